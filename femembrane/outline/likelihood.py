"""The profile likelihood of the screening length: the best fit at each length, and its score."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from femembrane.arrays import Floats, Frozen
from femembrane.outline.descent import descend
from femembrane.outline.family import Points
from femembrane.outline.noise import noise_of
from femembrane.outline.section import LOG_LENGTH, MEMBER, PARAMETERS, Match

CONFIDENCE = 0.95
CRITICAL_SCORE = float(ndtri((1 + CONFIDENCE) / 2))
# A walk ends at this score, where the likelihood is 3·10⁻⁴ of its peak.
LAST_SCORE = 4.0
# The screening lengths that are searched, for a trace of unit spread. Below them the rim is a
# corner and above them the arms are a catenoid, to far better than any tracing.
LOG_LENGTH_RANGE = (math.log(1e-3), math.log(3e2))
# Steps aim at this rise in the score. Only where the score is level may they pass the first limit.
_SCORE_STEP = 1.1
_LONG_STEP, _LONGEST_STEP = 0.6, 2.0
_MAX_STEPS = 40
_SUBDIVISIONS = 8

Interval = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class Likelihood(Frozen):
    """Scores z at rising `values` of a parameter, whose likelihood is exp(−z²/2).

    Beyond either end it stays as it is there.
    """

    values: Floats
    scores: Floats

    @property
    def interval(self) -> Interval:
        """The least interval that holds every value not rejected at 5%. An open end is None."""
        inside = np.flatnonzero(self.scores <= CRITICAL_SCORE)

        def end(last: int, beyond: int) -> float | None:
            if not 0 <= beyond < len(self.values):
                return None
            pair = [last, beyond]
            return float(np.interp(CRITICAL_SCORE, self.scores[pair], self.values[pair]))

        return end(inside[0], inside[0] - 1), end(inside[-1], inside[-1] + 1)

    def at(self, value: float) -> float:
        return float(np.interp(value, self.values, self.scores))


class Judge:
    """Scores other sections against the best one, by the noise in its residuals."""

    def __init__(self, best: Match) -> None:
        self.best = best
        self._order = np.argsort(best.arc)
        self._noise = noise_of(best.distance[self._order], best.jacobian[self._order])

    def score(self, match: Match) -> float:
        # A section that bulges the other way has its distances of the other sign.
        sign = math.copysign(1, (match.section.rotation / self.best.section.rotation).real)
        change = (sign * match.distance - self.best.distance)[self._order]
        return self._noise.score(match.squares - self.best.squares, change)

    def deviation(self, match: Match) -> float:
        """Return about how far ln of the length must move from a match to score 1."""
        change = match.jacobian @ _valley(match)
        size = max(float(change @ change), 1e-30)
        step = math.sqrt(max(match.squares, 1e-7) / len(change) / size)
        return step / max(self._noise.score(step**2 * size, change[self._order]), 1e-3)


def _valley(match: Match) -> Floats:
    """Return how the parameters follow ln of the length, so as to disturb the fit least."""
    others = np.delete(match.jacobian, LOG_LENGTH, axis=1)
    rates = np.linalg.lstsq(others, -match.jacobian[:, LOG_LENGTH], rcond=1e-9)[0]
    return np.insert(rates, LOG_LENGTH, 1)


def at_length(points: Points, match: Match, log_length: float) -> Match:
    """Return the best fit at another screening length, near a match."""
    step = log_length - match.section.log_length
    ahead = match.section.shifted(step * _valley(match))
    same_size = match.section.shifted(step * -np.eye(PARAMETERS)[MEMBER])
    guesses = [ahead, same_size, match.section]
    start = next(guess for guess in guesses if guess.bud.exists)
    return descend(
        points, replace(start, log_length=log_length), tolerance=1e-4, steps=25, hold_length=True
    )


def _walk(points: Points, start: Match, end: float, judge: Judge) -> Iterator[Match]:
    """Yield the best fits at lengths toward `end`, until the data reject them."""
    match, score = start, judge.score(start)
    step = min(_SCORE_STEP * judge.deviation(start), _LONG_STEP)
    shortest = step / 10
    for _ in range(_MAX_STEPS):
        here = match.section.log_length
        if score >= LAST_SCORE or here == end:
            return
        there = end if abs(end - here) < 1.2 * step else here + math.copysign(step, end - here)
        ahead = at_length(points, match, there)
        rise = judge.score(ahead) - score
        # A leap may be a descent that lost its valley, and would end the interval too soon.
        if rise > 2.5 * _SCORE_STEP and step > shortest:
            step /= 3
            continue
        yield ahead
        match, score = ahead, score + rise
        longest = _LONGEST_STEP if abs(rise) < 0.1 else _LONG_STEP
        step = float(np.clip(step * _SCORE_STEP / max(abs(rise), 0.4), shortest, longest))


def valleys_of(points: Points, minima: Sequence[Match], judge: Judge) -> list[list[Match]]:
    """Return the best fits on both sides of each minimum that counts, in order of their lengths."""
    valleys: list[list[Match]] = []
    for minimum in minima:
        score = judge.score(minimum)
        if score >= LAST_SCORE:
            continue
        # A minimum that is hardly better than a known valley at its length adds nothing.
        if valleys and likelihood_of(valleys, judge).at(minimum.section.log_length) < score + 0.2:
            continue
        shorter, longer = (list(_walk(points, minimum, end, judge)) for end in LOG_LENGTH_RANGE)
        valleys.append([*reversed(shorter), minimum, *longer])
    return valleys


def likelihood_of(valleys: Sequence[Sequence[Match]], judge: Judge) -> Likelihood:
    """Return the likelihood of ln of the length, from the best of the valleys at each."""
    curves = []
    for valley in valleys:
        lengths = np.array([match.section.log_length for match in valley])
        scores = np.array([judge.score(match) for match in valley])
        if scores.min() == 0:  # a score that passes through zero is smooth only with its sign
            scores[: scores.argmin()] *= -1
        curves.append(PchipInterpolator(lengths, scores))
    nodes = np.unique(np.concatenate([curve.x for curve in curves]))
    places = np.arange((len(nodes) - 1) * _SUBDIVISIONS + 1) / _SUBDIVISIONS
    values = np.interp(places, np.arange(len(nodes)), nodes)
    scores = np.fmin.reduce([abs(curve(values, extrapolate=False)) for curve in curves])
    return Likelihood(values, np.nan_to_num(scores, nan=LAST_SCORE))
