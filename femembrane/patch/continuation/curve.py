"""A curve of stationary patches: its folds, the cause of its end, and its parts in a range."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from femembrane.errors import ConvergenceError
from femembrane.fem.arclength import Steps, walk
from femembrane.patch.continuation.arc import Arc, Event
from femembrane.patch.continuation.point import PatchPoint
from femembrane.patch.discrete.fields import BARE

Until = Callable[[PatchPoint, PatchPoint], bool]

STEPS = Steps(shortest=1e-5, first=0.3, longest=0.7, largest_turn=0.45, through_branching=1e-3)
_MOST_STEPS = 3000
# One fold, found on two meshes, agrees to well within this share.
_SAME_FOLD = 1e-4
# A stalled walk is tried again this often, each time with a tolerance this much finer.
_REFINEMENTS, _FINER = 3, 100
# A bare segment shorter than this in t has all but gone.
_SLIVER = 0.003
# A coat with this share of the slope that it prefers has been pressed flat on its wall.
_LEVELLED = 1e-6
# Past this slope the meridian has looped through itself.
_LOOPED = 1.5 * math.pi
# A rate under this is a plateau, if the height goes on growing.
_PLATEAU = 1e-4
# A surface this many times as wide as its outer edge, its coat and any held height together is a
# balloon. Like a soap bubble, that bears less pressure the larger it grows.
_BALLOON = 2.0
# A tube's force settles within a few of the membrane's lengths, or with no tension only falls. So
# one this long that nothing holds has run away, and so has a shorter one whose curve is this level.
_LONG_TUBE, _TUBE, _LEVEL = 30.0, 10.0, 1e-3


class Ending(StrEnum):
    """Why a curve goes no further."""

    PINCHED = "pinched"
    FILLED_FRAME = "filled its frame"
    TOUCHED_WALL = "touched the wall"
    CUT_ITSELF = "cut itself"
    RAN_AWAY = "ran away"
    BALLOONED = "ballooned"


class Curve(NamedTuple):
    """Points in order. An end has no cause where the curve was only cut off.

    Stability changes at `folds`, where the curve turns back or a flat patch buckles.
    """

    points: tuple[PatchPoint, ...]
    folds: frozenset[PatchPoint] = frozenset()
    beginning: Ending | None = None
    ending: Ending | None = None

    def reversed(self) -> "Curve":
        points = tuple(point.reversed() for point in self.points)
        folds = {new for old, new in zip(self.points, points, strict=True) if old in self.folds}
        return Curve(points[::-1], frozenset(folds), self.ending, self.beginning)

    def with_force_turns(self, only: float = 0.0) -> "Curve":
        """Return the curve with a point added wherever the force peaks or dips.

        With a sign for `only`, it is added where the force may be strongest that way, and no more.
        """
        points, strongest = [self.points[0]], max(only * p.measures.force for p in self.points)
        for before, after in pairwise(self.points):
            rates = before.force_rate, after.force_rate
            bound = max(only * p.measures.force + abs(p.force_rate) for p in (before, after))
            turns = min(rates) < 0 < max(rates) and not steady_force(before, after)
            if turns and bound >= strongest:
                points.append(Arc(before, after).root(lambda point: point.force_rate))
            points.append(after)
        return self._replace(points=tuple(points))

    def where(self, event: Event) -> Iterator[PatchPoint]:
        """Yield the points at which `event` passes through zero."""
        for before, after in pairwise(self.points):
            if (event(before) < 0) != (event(after) < 0):
                yield Arc(before, after).root(event)

    def at(self, parameter: float) -> Iterator[PatchPoint]:
        """Yield the points at a parameter."""
        if self.points[0].parameter == parameter:
            yield self.points[0]
        for before, after in pairwise(self.points):
            if after.parameter == parameter:
                yield after
            elif (before.parameter - parameter) * (after.parameter - parameter) < 0:
                yield Arc(before, after).at(parameter)

    def within(self, low: float, high: float) -> Iterator["Curve"]:
        """Yield the pieces whose parameter lies in a range."""
        points = list(self.points[:1])
        for before, after in pairwise(self.points):
            for limit in (low, high) if after.parameter > before.parameter else (high, low):
                if (before.parameter - limit) * (after.parameter - limit) < 0:
                    points.append(Arc(before, after).at(limit))
            points.append(after)
        piece: list[PatchPoint] = []
        for point in [*points, None]:
            if point is not None and low <= point.parameter <= high:
                piece.append(point)
                continue
            if len(piece) > 1:
                beginning = self.beginning if piece[0] is points[0] else None
                ending = self.ending if point is None else None
                yield Curve(tuple(piece), self.folds.intersection(piece), beginning, ending)
            piece = []


def follow(start: PatchPoint, until: Until) -> Curve:
    """Return the curve from a point on, until it ends or `until(before, after)` holds of a step."""
    points, folds = [start], list[PatchPoint]()
    for before, after in _steps(start):
        ending = _ending(before, after)
        if ending is Ending.PINCHED and neck_excess(before) > 0 and before.measures.neck_radius:
            after = Arc(before, after).root(neck_excess)
        if ending is not Ending.RAN_AWAY and before.rate * after.rate < 0:
            points.append(Arc(before, after).root(lambda point: point.rate))
            folds.append(points[-1])
            if _has_come_round(folds):
                return Curve(tuple(points), frozenset(folds))
        elif not after.measures.steepest and before.stable != after.stable:
            # A flat patch buckles with no turn of its own curve.
            points.append(Arc(before, after).bracketed(lambda point: point.stable - 0.5))
            folds.append(points[-1])
        points.append(after)
        if ending or until(before, after):
            return Curve(tuple(points), frozenset(folds), None, ending)
        if len(points) > _MOST_STEPS:
            break
    raise points[-1].failure(f"reach the end of its path in {_MOST_STEPS} steps")


def follow_to(start: PatchPoint, low: float, high: float) -> Curve:
    """Return the curve from a point on, until it ends or its parameter leaves a range."""
    return follow(start, lambda _, after: not low <= after.parameter <= high)


def neck_excess(point: PatchPoint) -> float:
    """Return the logarithm of the neck's radius over that at which it pinches."""
    neck = point.measures.neck_radius
    return math.log(neck / point.model.pinch) if neck else math.inf


def steady_force(before: PatchPoint, after: PatchPoint, within: float = _PLATEAU) -> bool:
    """Whether the force has settled, as it does on a long tube."""
    rate = max(abs(before.force_rate), abs(after.force_rate))
    return rate < within * abs(after.measures.force)


def _has_come_round(folds: list[PatchPoint]) -> bool:
    """Whether the last fold has been met before, on a curve that is a closed loop."""
    marks = np.array([(f.parameter, f.measures.energy, f.measures.height) for f in folds])
    # Neighbouring folds turn opposite ways, and so are never the same, however close.
    return bool(np.isclose(marks[:-2], marks[-1], rtol=_SAME_FOLD, atol=0).all(axis=1).any())


def _steps(start: PatchPoint) -> Iterator[tuple[PatchPoint, PatchPoint]]:
    """Yield each step from a point on. Where the mesh's error stalls the walk, refine it."""
    last = start
    for _ in range(_REFINEMENTS):
        with suppress(ConvergenceError):
            for point in islice(walk(start, STEPS), 1, None):
                yield last, point
                last = point
        start = replace(last, tolerance=last.tolerance / _FINER).remeshed.settled or last
    raise last.stalled()


def _ending(before: PatchPoint, after: PatchPoint) -> Ending | None:
    model, measures = after.model, after.measures
    if neck_excess(after) < min(0, neck_excess(before)):
        return Ending.PINCHED
    if model.coated and after.unknowns[BARE] < math.log(_SLIVER):
        return Ending.TOUCHED_WALL if model.on_wall else Ending.FILLED_FRAME
    if model.on_wall and measures.steepest < _LEVELLED * model.curvature * measures.rim_radius:
        return Ending.TOUCHED_WALL
    if measures.steepest > _LOOPED:
        return Ending.CUT_ITSELF
    size = measures.outer_radius + math.sqrt(model.area / math.pi) + abs(model.height or 0)
    if measures.widest > _BALLOON * size:
        return Ending.BALLOONED
    rate, length = max(abs(before.rate), abs(after.rate)), model.membrane_length
    # What is left of the height is bare tube, even if the whole coat is drawn out.
    tube = abs(measures.height) - size - model.area * (1 / length + model.curvature)
    if model.height is None and tube > length * (_TUBE if rate < _LEVEL else _LONG_TUBE):
        return Ending.RAN_AWAY
    stretching = abs(measures.height) > 1.03 * abs(before.measures.height)
    return Ending.RAN_AWAY if stretching and rate < _PLATEAU and measures.steepest > 1 else None
