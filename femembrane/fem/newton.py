"""Newton's method for a batch of minimisation problems, each with its own line search."""

from typing import NamedTuple, Protocol, Self

import numpy as np

from femembrane.arrays import Flags, Floats, Indices
from femembrane.fem.functional import Expansion
from femembrane.fem.workspace import Workspace

# A step is cut to this size, where 1 changes a solution beyond recognition.
LARGEST_STEP = 0.5
# A value may rise by this share and still count as downhill.
ROUNDING = 1e-13
# What an element's Hessian and its elimination take with up to seven Gauss points, in floats.
_WORK = 220


class Minimum(NamedTuple):
    """The last iterates, and which of them are local minima."""

    dofs: Floats
    converged: Flags


class Problem(Protocol):
    """A batch of functionals of one Hermite field each."""

    def expand(self, dofs: Floats) -> Expansion:
        """Return the functionals near these fields."""

    def size(self, dofs: Floats, step: Floats) -> Floats:
        """Return how much a step changes each solution, where 1 is beyond recognition."""

    def __getitem__(self, which: Indices) -> Self:
        """Return some of the problems."""


def minimise(problem: Problem, start: Floats, precision: float, iterations: int = 20) -> Minimum:
    """Return the minima that lie downhill from `start`.

    A problem has converged when its Hessian is positive and its step is under `precision`.
    That step is still taken, which leaves an error of about its square. The stopping rule looks
    at the step, as the value may not feel a soft mode at all.
    """
    result, converged = start.copy(), np.zeros(start.shape[1], dtype=bool)
    active = np.arange(start.shape[1])
    origin, step, lowest = start, np.zeros_like(start), np.full(len(active), np.inf)
    work = Workspace(_WORK * start.size // 2)
    for _ in range(iterations):
        trial = origin + step
        # A wild trial may overflow. It then counts as uphill and is halved like any other.
        with np.errstate(all="ignore"):
            value, newton, negative = _newton_step(problem.expand(trial), work)
            size = problem.size(trial, newton)
            newton *= LARGEST_STEP / np.maximum(size, LARGEST_STEP)
        downhill = (value <= lowest + ROUNDING * abs(lowest)) & np.isfinite(size)
        origin = np.where(downhill, trial, origin)
        step = np.where(downhill, newton, step / 2)
        lowest = np.where(downhill, value, lowest)

        done = downhill & (negative == 0) & (size <= precision)
        result[:, active] = np.where(done, origin + step, origin)
        converged[active] = done
        if done.all():
            break
        if done.any():
            left = np.flatnonzero(~done)
            problem, active, lowest = problem[left], active[left], lowest[left]
            origin, step = origin[:, left], step[:, left]
    return Minimum(result, converged)


def _newton_step(expansion: Expansion, work: Workspace) -> tuple[Floats, Floats, Indices]:
    """Return the value, a step that leads downhill, and the number of unstable modes."""
    work.reset()
    response = expansion.hessian(work).solve(expansion.gradient()[None], descend=True)
    return expansion.value(), response.steps[0], response.unstable_modes
