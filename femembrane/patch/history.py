"""What a patch does as a parameter is turned slowly: it stays stable while it can, then jumps."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from scipy.optimize import brentq

from femembrane.patch.continuation.accuracy import Solution, solution_near, stabilities
from femembrane.patch.continuation.curve import Curve, Ending
from femembrane.patch.continuation.point import Point


class Run(NamedTuple):
    """A stable part of a curve, from one index to another. Any fold at an end belongs to it."""

    curve: Curve
    first: int
    last: int

    @property
    def points(self) -> tuple[Point, ...]:
        return self.curve.points[self.first : self.last + 1]

    @property
    def necked(self) -> bool:
        return any(point.measures.neck_radius for point in self.points)

    def end(self, direction: float) -> Point:
        """Return the end that lies furthest up or down the parameter.

        A point beside a fold, on another mesh, may lie a little further than the fold itself.
        """
        return max(self.points[0], self.points[-1], key=lambda point: direction * point.parameter)

    def at(self, parameter: float) -> Point | None:
        return next(Curve(self.points).at(parameter), None)


class Leg(NamedTuple):
    """The part of a run that a patch goes along, from where it landed on it."""

    run: Run
    start: Point
    end: Point

    @property
    def gives_way(self) -> bool:
        """Whether it ends by losing stability."""
        return self.end in self.run.curve.folds

    @property
    def ending(self) -> Ending | None:
        """Why its curve stops, if it does so where this leg ends."""
        curve = self.run.curve
        return {curve.points[0]: curve.beginning, curve.points[-1]: curve.ending}.get(self.end)

    def require_end(self, parameter: float) -> None:
        """Refuse a last leg that stops short of its goal for no cause."""
        if not (self.gives_way or self.ending or abs(self.end.parameter - parameter) < 1e-9):
            raise self.end.failure("tell why it loses its stability")

    def at(self, parameter: float) -> Point | None:
        passed = (self.start.parameter - parameter) * (self.end.parameter - parameter) <= 0
        return self.run.at(parameter) if passed else None

    @property
    def points(self) -> list[Point]:
        low, high = sorted([self.start.parameter, self.end.parameter])
        inner = [point for point in self.run.points if low < point.parameter < high]
        inner.sort(key=lambda point: abs(point.parameter - self.start.parameter))
        return [self.start, *inner, self.end]


class Coexistence(NamedTuple):
    """Two stable states of equal energy, and the saddle between them if one was found."""

    one: Solution
    other: Solution
    saddle: Solution | None

    @property
    def barrier(self) -> float | None:
        return self.saddle and self.saddle.potential - self.one.potential


def stable_runs(curves: list[Curve]) -> list[Run]:
    """Return the stable parts of some curves, in their order."""
    runs = []
    for curve in curves:
        for stable, group in groupby(enumerate(stabilities(curve)), key=lambda pair: pair[1]):
            places = [place for place, _ in group]
            if stable:
                runs.append(
                    Run(curve, max(places[0] - 1, 0), min(places[-1] + 1, len(curve.points) - 1))
                )
    return runs


def legs(runs: list[Run], direction: float = 1.0, first: Run | None = None) -> Iterator[Leg]:
    """Yield the legs from the first run's start. A jump lands on the nearest lower state."""
    first = first or runs[0]
    leg = Leg(first, first.end(-direction), first.end(direction))
    while True:
        yield leg
        if not leg.gives_way:
            return
        edge = leg.end
        further = [r for r in runs if direction * (r.end(direction).parameter - edge.parameter) > 0]
        landings = [
            Leg(run, point, run.end(direction))
            for run in further
            if (point := run.at(edge.parameter)) and _potential(point) < _above(edge)
        ]
        if not landings:
            return
        leg = min(landings, key=lambda new: abs(new.start.measures.height - edge.measures.height))


def coexistence(one: Run, other: Run, tolerance: float) -> Coexistence | None:
    """Return where two runs have equal energy, if they do anywhere."""
    low = max(run.end(-1).parameter for run in (one, other))
    high = min(run.end(1).parameter for run in (one, other))

    def pair(parameter: float) -> list[Point]:
        return [point for run in (one, other) if (point := run.at(parameter))]

    def excess(parameter: float) -> float:
        first, second = map(_potential, pair(parameter))
        return first - second

    if low >= high or excess(low) * excess(high) > 0:
        return None
    parameter = brentq(excess, low, high, xtol=1e-7)
    first, second = (solution_near(point, tolerance) for point in pair(parameter))
    since = one.last if one.curve is other.curve and one.last <= other.first else 0
    between = Curve(other.curve.points[since : other.first + 1]).at(parameter)
    saddle = max(between, key=_potential, default=None)
    return Coexistence(first, second, solution_near(saddle, tolerance) if saddle else None)


def _potential(point: Point) -> float:
    return point.measures.potential


def _above(point: Point) -> float:
    """A jump may be so small that only the mesh's error tells its ends apart."""
    return point.measures.potential + 10 * point.tolerance * point.measures.energy_scale
