"""The solver's curves of one patch, and the states and the path that are read off them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from femembrane.lab.inputs.patch import Patch
from femembrane.lab.states.path import PatchPath
from femembrane.lab.states.problem import model_of, no_state
from femembrane.lab.states.state import State
from femembrane.patch.continuation.accuracy import Equilibrium, solution, solution_near, solutions
from femembrane.patch.continuation.curve import Curve
from femembrane.patch.continuation.point import PatchPoint
from femembrane.patch.hysteresis import StableBranch, stable_branches, stages


@dataclass(frozen=True)
class Continuation:
    """The curves along which `key` changes. `flat` holds any end that no curve reaches."""

    patch: Patch
    key: str
    curves: list[Curve]
    tolerance: float
    in_units: Callable[[Equilibrium], State]
    flat: Sequence[PatchPoint] = ()
    flat_last: bool = False

    @cached_property
    def stable(self) -> list[StableBranch]:
        return stable_branches(self.curves)

    @property
    def starts_stable(self) -> bool:
        return any(b.curve is self.curves[0] and not b.first for b in self.stable[:1])

    @cached_property
    def path(self) -> PatchPath:
        branches: list[list[State]] = []
        folds, endings = [], []
        for curve in self.curves:
            solved = list(solutions(curve, self.tolerance))
            branches.append(states := list(map(self.in_units, solved)))
            folds += [state for state, one in zip(states, solved, strict=True) if one.fold]
            ends = (states[0], curve.beginning), (states[-1], curve.ending)
            endings += [(state, cause.value) for state, cause in ends if cause]
        for point in self.flat:
            branches = branches or [[]]
            place = len(branches[0]) if self.flat_last else 0
            branches[0].insert(place, self.in_units(solution(point, self.tolerance)))
        return PatchPath(
            self.patch, self.key, tuple(map(tuple, branches)), tuple(folds), tuple(endings)
        )

    def state(self, point: PatchPoint) -> State:
        """Return a state on a stable branch, checked on a finer mesh."""
        fold = any(point in curve.folds for curve in self.curves)
        solved = solution_near(point, self.tolerance, fold=fold)
        # It could only have lost its stability with the sign of its determinant.
        like_the_first = solved.point.positive == self.stable[0].sign
        return self.in_units(solved._replace(known_stable=like_the_first or None))

    def passed(self, parameters: Iterable[float], direction: float = 1.0) -> list[State]:
        """Return the states that a slow change goes through at these parameters, while it lasts."""
        if not self.stable:
            raise no_state(model_of(self.patch), self.curves, "stable state")
        route = list(stages(self.stable, direction))
        found = (next(filter(None, (stage.at(x) for stage in route)), None) for x in parameters)
        return [self.state(point) for point in found if point]
