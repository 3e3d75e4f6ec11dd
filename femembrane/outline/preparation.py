"""From points as they are given to those that are fitted."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from femembrane.arrays import Flags, Floats
from femembrane.errors import InputError
from femembrane.outline.pose import Match, Observed
from femembrane.outline.starts.planes import order_of, plane_of
from femembrane.outline.starts.polygons import corners_of

# Six parameters, and two residuals to show the noise.
MIN_POINTS = 8
# A circle takes three.
_LEAST_COAT = 4
# A cloud needs enough to show a surface. Past the second number, ripples limit it and not points.
_LEAST_CLOUD, _MOST_CLOUD = 60, 6000
# A point strays if it is this many deviations, and more than a bilayer in nm, from its neighbours'
# surface, or they are that many from the bud's.
_STRAY_DEVIATIONS, _BILAYER, _NEIGHBOURS = 4.0, 5.0, 15


@dataclass(frozen=True)
class Prepared:
    """Points to fit. A point p of theirs lies at `origin` + `frame` p in the input."""

    observed: Observed
    coat: Flags | None
    origin: Floats
    frame: Floats
    only_corners: bool = False


def prepared(points: Floats, coat: Flags | None, offset: float) -> Prepared:
    """Return a section in its own plane and in order, or a cloud's sample in a random order."""
    marks = np.zeros(len(points), bool) if coat is None else coat
    _, distinct = np.unique(points, return_index=True, axis=0)
    _need(len(distinct), MIN_POINTS, "distinct")
    origin, frame = np.zeros(3), np.eye(3)
    if points.shape[1] == 3:
        # The sample is drawn from the sorted points, so that their order does not matter.
        chosen = np.random.default_rng(0).permutation(distinct)[:_MOST_CLOUD]
        if not (plane := plane_of(points[chosen])):
            _need(len(chosen), _LEAST_CLOUD, "that do not lie in one plane")
            cloud = Observed(points[chosen], False, offset)
            return Prepared(cloud, _if_marked(marks[chosen]), origin, frame)
        origin, frame = plane
        points = (points - origin) @ frame[:, :2]
    given = np.sort(distinct)
    order = given[order_of(points[given])]
    trace, marks = points[order, 0] + 1j * points[order, 1], marks[order]
    if (corners := corners_of(trace)) is not None:
        _need(len(corners), MIN_POINTS, "corners of straight lines")
        trace, marks = corners, marks[abs(corners[:, None] - trace).argmin(axis=1)]
    section = Observed(np.column_stack([trace.real, trace.imag, 0 * trace.real]), True, offset)
    return Prepared(section, _if_marked(marks), origin, frame, corners is not None)


def _need(count: int, least: int, kind: str) -> None:
    if count < least:
        raise InputError(f"Too few points: {count} {kind}, and a fit needs {least}. Trace more.")


def _if_marked(marks: Flags) -> Flags | None:
    if 0 < marks.sum() < _LEAST_COAT:
        raise InputError(
            f"Only {marks.sum()} points are marked as coat, and a fit needs {_LEAST_COAT}. Mark "
            "every point from one end of the coat to the other."
        )
    return marks if marks.any() else None


def on_surface(match: Match, leeway: Floats) -> tuple[Flags, float]:
    """Return which of a cloud's points belong to the bud, and their variance along its normal.

    The bud's surface is known to `leeway` at each point.
    """
    across = match.foot.real * match.phase
    feet = np.column_stack([across.real, across.imag, match.foot.imag])
    near = KDTree(feet).query(feet, _NEIGHBOURS)[1]
    local = np.median(match.distance[near], axis=1)
    gaps = abs(match.distance - local)
    # A normal deviate's median size is 0.67 of its deviation.
    limit = max(_STRAY_DEVIATIONS * float(np.median(gaps)) / 0.67, _BILAYER)
    kept = (gaps < limit) & (abs(local) < _STRAY_DEVIATIONS * leeway + limit)
    return kept, float(np.mean(gaps[gaps < limit] ** 2))
