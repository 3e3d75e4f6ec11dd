"""Follow the whole curve of stationary shapes near closure, through its folds."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from femembrane.arrays import Floats
from femembrane.cap.branches.following import MESH_TOLERANCE
from femembrane.cap.discrete.adaptivity import failure, from_templates
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.template import (
    alpha_of,
    necked_aperture,
    open_aperture,
    steepness_of,
)
from femembrane.fem import arclength
from femembrane.fem.functional import Expansion
from femembrane.fem.meshes import as_dofs

# Inside a rim σ̃ sin α screening lengths wide, the rim's hold on the neck falls as exp(−σ̃ sin α).
# Past this width it drowns in rounding.
MAX_NECKED_RIM = 20.0
# The unstable branch is lost sooner. It is followed whole up to this σ̃, and above that to a
# rim of half as many screening lengths.
MAX_WHOLE_SIGMA = 12.0

_LARGEST_TURN = 0.35
_STEPS = (1e-5, 0.25, 1.0)


@dataclass(frozen=True)
class Point:
    """A stationary shape, with the curve's tangent in the plane of ln tan(α/2) and ln A."""

    annulus: Annulus
    tangent: Floats
    unstable_modes: int

    @property
    def alpha(self) -> float:
        return float(self.annulus.alpha[0])

    @property
    def rim(self) -> float:
        """σ̃ sin α."""
        return float(self.annulus.sigma_tilde[0]) * math.sin(self.alpha)

    @property
    def advancing(self) -> bool:
        """Whether α grows along the curve here."""
        return bool(self.tangent[0] > 0)

    @property
    def orientation(self) -> bool:
        """What no step may change: a fold flips both the direction of α and the stability."""
        return self.advancing == (self.unstable_modes == 0)

    @property
    def position(self) -> Floats:
        return np.concatenate([steepness_of(self.annulus.alpha), self.annulus.log_aperture])

    def advanced(self, length: float) -> "Point | None":
        """Return the point one pseudo-arclength step ahead, or None if Newton's method fails."""
        steepness, log_aperture = (self.position + length * self.tangent)[:, None]
        moved = replace(self.annulus, alpha=alpha_of(steepness), log_aperture=log_aperture)
        moved = moved.regraded(MESH_TOLERANCE, int(moved.grading.elements(MESH_TOLERANCE)[0]))
        copies = moved[[0, 0, 0]]

        def expand(steepnesses: Floats, dofs: Floats) -> Expansion:
            return replace(copies, alpha=alpha_of(steepnesses)).expand(np.tile(dofs[:, None], 3))

        # The template moved with the predictor, so what is left of ln A is the mean of −w.
        observe = as_dofs(-moved.neck_weights, 0 * moved.neck_weights)[:, 0]
        predicted = np.array([steepness[0], 0])
        with np.errstate(all="ignore"):
            found = arclength.correct(
                expand, moved.size, observe, moved.dofs[:, 0], predicted, self.tangent
            )
        if found is None:
            return None
        solved = replace(
            moved, alpha=alpha_of(np.array([found.parameter])), dofs=found.dofs[:, None]
        )
        return Point(solved.recentred(), found.tangent, found.unstable_modes)

    def ahead(self, length: float) -> "Point":
        """Return the point a short step ahead."""
        point = self.advanced(length)
        if point is None:
            raise failure(self.annulus, "continue along its branch")
        return point

    def distance(self, other: "Point") -> float:
        """Return the pseudo-arclength step that leads to a nearby point."""
        return float(self.tangent @ (other.position - self.position))


@dataclass(frozen=True)
class Trace:
    """The points of each branch in order from open to closed, and the folds that part them.

    With no fold, every point is in `open`. `necked_fold` is None if the necked branch is still
    there at MAX_NECKED_RIM.
    """

    open: tuple[Point, ...]
    unstable: tuple[Point, ...] = ()
    necked: tuple[Point, ...] = ()
    open_fold: Point | None = None
    necked_fold: Point | None = None


@lru_cache(maxsize=8)
def trace(sigma_tilde: float) -> Trace:
    """Return the curve from an open bud to a nearly closed one."""
    points = list(walk_from_open(sigma_tilde))
    if all(point.advancing for point in points):
        slowest, place = slowest_point(points)
        if slowest.advancing:
            return Trace(tuple(points))
        points.insert(place, slowest)
    folds = list(_folds(points))
    if not points[-1].advancing:
        closed = _start(math.pi - math.asin(0.3 / sigma_tilde), sigma_tilde, necked=True)
        rest = [replace(point, tangent=-point.tangent) for point in _walk(closed)][::-1]
        points, folds = points + rest, folds + list(_folds(rest))

    back = [i for i, point in enumerate(points) if not point.advancing]
    first, last = back[0], back[-1] + 1
    return Trace(
        open=tuple(points[:first]),
        unstable=tuple(points[first:last]),
        necked=tuple(points[last:]),
        open_fold=folds[0],
        necked_fold=folds[-1] if len(folds) > 1 else None,
    )


@lru_cache(maxsize=64)
def open_fold(sigma_tilde: float) -> Point | None:
    """Return the end of the open branch, without tracing the rest unless the S is tiny."""
    return next(_folds(walk_from_open(sigma_tilde)), None) or trace(sigma_tilde).open_fold


def walk_from_open(sigma_tilde: float) -> Iterator[Point]:
    """Yield the points that the walk from an open bud steps on."""
    alpha = max(2.2, math.pi - math.asin(min(1, 6 / sigma_tilde)))
    return _walk(_start(alpha, sigma_tilde, necked=False))


def slowest_point(points: list[Point]) -> tuple[Point, int]:
    """Return the point where α advances least, and its place in the list.

    Just above the onset, the whole S can hide between two steps.
    """
    place = int(np.argmin([point.tangent[0] for point in points]))
    if place in (0, len(points) - 1):
        return points[place], place
    before, middle, after = points[place - 1 : place + 2]
    length = minimize_scalar(
        lambda length: middle.ahead(length).tangent[0],
        bounds=(middle.distance(before), middle.distance(after)),
        options={"xatol": 1e-4},
    ).x
    return middle.ahead(length), place + int(length > 0)


def _start(alpha: float, sigma_tilde: float, *, necked: bool) -> Point:
    """Return a stable point, headed for the other branch."""
    parameters = np.array([alpha]), np.array([sigma_tilde])
    aperture = (necked_aperture if necked else open_aperture)(*parameters)
    _, template = next(from_templates(*parameters, aperture, MESH_TOLERANCE))
    annulus, _ = template.relaxed(1e-3)
    return Point(annulus.recentred(), np.array([-1.0 if necked else 1.0, 0]), 0).ahead(0)


def _walk(point: Point) -> Iterator[Point]:
    """Yield points until the bud is nearly closed or its neck is out of reach."""
    shortest, step, longest = _STEPS
    whole = point.annulus.sigma_tilde[0] <= MAX_WHOLE_SIGMA
    unstable_rim = MAX_WHOLE_SIGMA if whole else MAX_WHOLE_SIGMA / 2
    yield point
    while True:
        found = point.advanced(step)
        turn = (
            math.pi if found is None else math.acos(min(1.0, float(found.tangent @ point.tangent)))
        )
        if found is None or turn > _LARGEST_TURN or found.orientation != point.orientation:
            step /= 2
            if step < shortest:
                raise failure(point.annulus, "continue along its branch")
            continue
        point, step = found, min(longest, step * _LARGEST_TURN / max(1.5 * turn, 0.2))
        yield point
        closing = point.advancing and point.rim < 0.3 and point.alpha > 3
        if closing or point.rim > (unstable_rim if point.unstable_modes else MAX_NECKED_RIM):
            return


def _folds(points: Iterable[Point]) -> Iterator[Point]:
    """Yield the folds between consecutive points."""
    return (_fold(a, b) for a, b in pairwise(points) if a.advancing != b.advancing)


def _fold(before: Point, after: Point) -> Point:
    """Return the point between two others at which α turns back."""
    length = before.distance(after)
    # The ends are known, and solving them again on another mesh could flip a sign near zero.
    ends = {0: before.tangent[0], length: after.tangent[0]}
    root = brentq(lambda s: ends.get(s) or before.ahead(s).tangent[0], 0, length, xtol=1e-6)
    return before.ahead(root)
