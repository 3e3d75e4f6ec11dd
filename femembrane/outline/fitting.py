"""Fit one outline: the best section, the likelihood of its screening length, and the doubts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from femembrane.arrays import Floats
from femembrane.errors import ConvergenceError, InputError
from femembrane.outline.descent import descend
from femembrane.outline.doubts import ARM_POINTS, Doubt, doubts_of, side_gap
from femembrane.outline.family import Points
from femembrane.outline.likelihood import (
    CRITICAL_SCORE,
    LOG_LENGTH_RANGE,
    Judge,
    Likelihood,
    at_length,
    likelihood_of,
    valleys_of,
)
from femembrane.outline.polygons import corners_of
from femembrane.outline.section import Match, Section, measure
from femembrane.outline.starts import first_guesses, same_sphere

# Six parameters, and two residuals to show the noise.
MIN_POINTS = 8
_CURVE_POINTS = 400
# Every guess gets a few steps. The two best go on, with any within this factor of the best's sum.
_TRIAL_STEPS = 8
_CONTENDER = 2.0
# Past this angle a bud has a neck to mistake for its rim.
_NECKED_ALPHA = 2.2
_NECK_TRIALS = 6
# A fit that beats the best by this share of its sum of squares starts the search again.
_BETTER = 1e-3
_RESTARTS = 5
# Real, lopsided buds miss a two-armed fit by up to this factor in the sum of squares. Two readings
# differ if the cosine between their axes is under the second number.
_LOPSIDED, _SAME_AXIS = 9.0, 0.95


@dataclass(frozen=True, eq=False)
class OutlineFit:
    """A fit, in the trace's own frame and unit.

    `likelihood` is that of ln of the screening length. `distance` and `arc` are those of `Match`,
    for each of `points`. Those are `only_corners` if the trace was straight between them.
    `curve` is the fitted section, with arc lengths `curve_arc`.
    """

    radius: float
    alpha: float
    screening_length: float
    likelihood: Likelihood
    doubts: tuple[Doubt, ...]
    side_gap: float
    points: Points
    only_corners: bool
    distance: Floats
    arc: Floats
    curve: Points
    curve_arc: Floats

    @property
    def cap(self) -> Points:
        """The part of `curve` that is the cap."""
        return self.curve[abs(self.curve_arc) <= self.radius * self.alpha]


def _polished(points: Points, start: Section) -> Match:
    """Return the minimum near a section, or the best fit at the range's end if it is beyond."""
    match = descend(points, start, tolerance=1e-8, steps=100)
    allowed = float(np.clip(match.section.log_length, *LOG_LENGTH_RANGE))
    return match if allowed == match.section.log_length else at_length(points, match, allowed)


def _are_alike(first: Match, second: Match) -> bool:
    """Return whether two fits differ by much less than either misses the points."""
    change = first.distance - second.distance
    return bool(change @ change < 1e-3 * min(first.squares, second.squares) + 1e-12)


def _minima(points: Points, guesses: Iterable[Section], known: Iterable[Match] = ()) -> list[Match]:
    """Return the distinct minima that the promising guesses lead to, the lowest first."""
    trials = [descend(points, guess, tolerance=1e-3, steps=_TRIAL_STEPS) for guess in guesses]
    trials.sort(key=lambda trial: trial.squares)
    minima = list(known)
    for rank, trial in enumerate(trials):
        promising = rank < 2 or trial.squares < _CONTENDER * trials[0].squares
        if promising and not any(_are_alike(trial, other) for other in minima):
            minimum = _polished(points, trial.section)
            if not any(_are_alike(minimum, other) for other in minima):
                minima.append(minimum)
    return sorted(minima, key=lambda minimum: minimum.squares)


def _are_other_readings(first: Match, second: Match) -> bool:
    """Return whether two fits take mostly different points for the cap."""
    shared = np.sum(first.on_cap & second.on_cap)
    return bool(2 * shared < min(first.on_cap.sum(), second.on_cap.sum()))


def _may_be_lopsided(best: Match, other: Match) -> bool:
    """Return whether a reading with one arm may be only a lopsided bud with two."""
    arms = best.points_on_shorter_arm < ARM_POINTS <= other.points_on_shorter_arm
    turned = (other.section.rotation / best.section.rotation).real < _SAME_AXIS
    return arms and turned and other.squares < _LOPSIDED * best.squares


def _two_armed_first(minima: list[Match]) -> list[Match]:
    """Drop the readings that take one arm for the cap, if the data allow a bud with two arms."""
    judge = Judge(minima[0])
    for minimum in minima:
        if minimum.points_on_shorter_arm >= ARM_POINTS and judge.score(minimum) < CRITICAL_SCORE:
            return [other for other in minima if not _are_other_readings(minimum, other)]
    return minima


def _profile(points: Points, minima: list[Match]) -> tuple[Judge, Likelihood]:
    """Return the judge of the best fit, and the likelihood along each valley that it allows."""
    for _ in range(_RESTARTS):
        judge = Judge(minima[0])
        valleys = valleys_of(points, minima, judge)
        lowest = min((match for valley in valleys for match in valley), key=lambda m: m.squares)
        if lowest.squares >= (1 - _BETTER) * judge.best.squares - 1e-12:
            return judge, likelihood_of(valleys, judge)
        best = min(lowest, _polished(points, lowest.section), key=lambda match: match.squares)
        minima = [best, *minima]
    raise ConvergenceError("The fit did not settle on one shape. Check that this is one bud.")


def fit_outline(points: Points, noise: float) -> OutlineFit:
    """Return the fit of points in the order of tracing, whose errors are about `noise` in size."""
    points = points[np.sort(np.unique(points, return_index=True)[1])]
    corners = corners_of(points) if len(points) >= MIN_POINTS else None
    points = points if corners is None else corners
    if len(points) < MIN_POINTS:
        kind = "distinct" if corners is None else "corners of straight lines"
        raise InputError(
            f"Too few points: {len(points)} {kind}, and a fit needs {MIN_POINTS}. Trace more."
        )
    centre, spread = points.mean(), float(points.std())
    scaled = (points - centre) / spread
    minima = _minima(scaled, first_guesses(scaled))
    if minima[0].section.bud.alpha > _NECKED_ALPHA:
        others = sorted(same_sphere(minima[0].section), key=lambda s: measure(scaled, s).squares)
        minima = _minima(scaled, others[:_NECK_TRIALS], minima)
        leader = minima[0].section
        minima = _minima(scaled, same_sphere(leader, [leader.bud.member]), minima)
    minima = _two_armed_first(minima)
    judge, likelihood = _profile(scaled, minima)

    best, section = judge.best, judge.best.section
    rivals = [other for other in minima if _are_other_readings(best, other)]
    has_rival = any(judge.score(rival) < CRITICAL_SCORE for rival in rivals) or any(
        _may_be_lopsided(best, other) for other in minima
    )
    arcs = np.linspace(best.arc.min(), best.arc.max(), _CURVE_POINTS)
    return OutlineFit(
        radius=spread * section.radius,
        alpha=section.bud.alpha,
        screening_length=spread * section.screening_length,
        likelihood=Likelihood(math.log(spread) + likelihood.values, likelihood.scores),
        doubts=doubts_of(scaled, best, noise / spread, has_rival),
        side_gap=spread * side_gap(best),
        points=points,
        only_corners=corners is not None,
        distance=spread * best.distance,
        arc=spread * best.arc,
        curve=centre + spread * section.curve(arcs),
        curve_arc=spread * arcs,
    )
