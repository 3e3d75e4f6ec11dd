"""The solver's curves of one patch, and the states and the path that are read off them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from femembrane.lab.inputs.patch import Patch
from femembrane.lab.states.path import PatchPath
from femembrane.lab.states.problem import model_of, no_state
from femembrane.lab.states.smoothing import NUDGE, Tangent
from femembrane.lab.states.state import State, state_on_path
from femembrane.patch.continuation.accuracy import Equilibrium, solution, solution_near, solutions
from femembrane.patch.continuation.curve import Curve
from femembrane.patch.continuation.point import PatchPoint
from femembrane.patch.hysteresis import StableBranch, Stage, stable_branches, stages
from femembrane.patch.model import Model


@dataclass(frozen=True)
class Continuation:
    """The curves along which `key` changes. `flat` holds any end that no curve reaches.

    `value` gives the key's value in its working unit, from a point's patch and parameter.
    """

    patch: Patch
    key: str
    curves: list[Curve]
    tolerance: float
    value: Callable[[Model, float], float | None]
    flat: Sequence[PatchPoint] = ()
    flat_last: bool = False

    @cached_property
    def stable(self) -> list[StableBranch]:
        return stable_branches(self.curves)

    @property
    def starts_stable(self) -> bool:
        return any(b.curve is self.curves[0] and not b.first for b in self.stable[:1])

    @cached_property
    def solved(self) -> dict[PatchPoint, tuple[State, PatchPoint]]:
        """The state of every point, and the point that it was refined to."""
        return {
            point: (self.in_units(one), one.point)
            for curve in self.curves
            for point, one in zip(curve.points, solutions(curve, self.tolerance), strict=True)
        }

    @cached_property
    def path(self) -> PatchPath:
        branches: list[list[State]] = []
        folds, endings = [], []
        for curve in self.curves:
            branches.append(states := [self.solved[point][0] for point in curve.points])
            folds += [self.solved[point][0] for point in curve.points if point in curve.folds]
            ends = (states[0], curve.beginning), (states[-1], curve.ending)
            endings += [(state, cause.value) for state, cause in ends if cause]
        for point in self.flat:
            branches = branches or [[]]
            place = len(branches[0]) if self.flat_last else 0
            branches[0].insert(place, self.in_units(solution(point, self.tolerance)))
        tangents = {state: self._tangent(point) for state, point in self.solved.values()}
        found = tuple(map(tuple, branches)), tuple(folds), tuple(endings)
        return PatchPath(self.patch, self.key, *found, _tangents=tangents)

    def value_at(self, point: PatchPoint) -> float | None:
        return self.value(point.model, point.parameter)

    def in_units(self, solved: Equilibrium) -> State:
        return state_on_path(solved, self.patch, self.key, self.value_at(solved.point))

    def reached(self, route: list[Stage]) -> tuple[State, ...]:
        """Return the path's states that a slow change goes through."""
        points = dict.fromkeys(point for stage in route for point in stage.points)
        flat = self.path.states[: len(self.flat)]
        return (*flat, *(self.solved[point][0] for point in points if point in self.solved))

    def state(self, point: PatchPoint) -> State:
        """Return a state on a stable branch, checked on a finer mesh."""
        fold = any(point in curve.folds for curve in self.curves)
        solved = solution_near(point, self.tolerance, fold=fold)
        # It could only have lost its stability with the sign of its determinant.
        like_the_first = solved.point.positive == self.stable[0].sign
        return self.in_units(solved._replace(known_stable=like_the_first or None))

    def passed(self, parameters: Iterable[float], direction: float = 1.0) -> list[PatchPoint]:
        """Return the points that a slow change goes through at these parameters, while it lasts."""
        if not self.stable:
            raise no_state(model_of(self.patch), self.curves, "stable state")
        route = list(stages(self.stable, direction))
        found = (next(filter(None, (stage.at(x) for stage in route)), None) for x in parameters)
        return list(filter(None, found))

    def _tangent(self, point: PatchPoint) -> Tangent:
        sides = []
        for step in (-NUDGE, NUDGE):
            model = point.family.member(point.unknowns, step * point.rate)
            sides.append((model, self.value(model, point.parameter + step * point.rate)))
        return Tangent(point.tangent, sides)
