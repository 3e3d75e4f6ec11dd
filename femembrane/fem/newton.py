"""Newton's method for a batch of problems, each with its own damping and line search."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, Self

import numpy as np

from femembrane.arrays import Flags, Floats, Indices
from femembrane.fem.functional import Expansion, Workspace

# A step is cut to this size, where 1 changes a solution beyond recognition.
LARGEST_STEP = 0.5
# A value may rise by this share and still count as downhill.
ROUNDING = 1e-13
# What an element's Hessian takes with up to seven Gauss points, in floats.
_WORK = 160


class Step(NamedTuple):
    """Newton's step from some iterates, and its size, where 1 is beyond recognition.

    A minimisation also gives the `value` that must fall, and says which iterates are `stable`.
    """

    change: Floats
    size: Floats
    value: Floats | float = 0.0
    stable: Flags | bool = True


class Iterates(NamedTuple):
    """The last iterates, a column for each problem, and which of them have converged."""

    unknowns: Floats
    converged: Flags


class Problem(Protocol):
    """A batch of functionals of one Hermite field each."""

    def expand(self, dofs: Floats) -> Expansion:
        """Return the functionals near these fields."""

    def size(self, dofs: Floats, step: Floats) -> Floats:
        """Return how much a step changes each solution, where 1 is beyond recognition."""

    def __getitem__(self, which: Indices) -> Self:
        """Return some of the problems."""


def newton(
    step_from: Callable[[Floats, Indices], Step],
    start: Floats,
    precision: float,
    iterations: int,
    largest_step: float = LARGEST_STEP,
) -> Iterates:
    """Return the solutions near `start`. `step_from` is told which problems are still active.

    A problem has converged when it is stable and its step is under `precision`. That step is
    still taken, which leaves an error of about its square. The stopping rule looks at the step,
    as the value may not feel a soft mode at all.
    """
    result, converged = start.copy(), np.zeros(start.shape[1], dtype=bool)
    active = np.arange(start.shape[1])
    origin, step, lowest = start, np.zeros_like(start), np.full(len(active), np.inf)
    for _ in range(iterations):
        trial = origin + step
        # A wild trial may overflow. It then counts as uphill and is halved like any other.
        with np.errstate(all="ignore"):
            change, size, value, stable = step_from(trial, active)
            change = change * (largest_step / np.maximum(size, largest_step))
        downhill = (value <= lowest + ROUNDING * abs(lowest)) & np.isfinite(size)
        origin = np.where(downhill, trial, origin)
        step = np.where(downhill, change, step / 2)
        lowest = np.where(downhill, value, lowest)

        done = downhill & stable & (size <= precision)
        result[:, active] = np.where(done, origin + step, origin)
        converged[active] = done
        if done.all():
            break
        if done.any():
            left = np.flatnonzero(~done)
            active, lowest = active[left], lowest[left]
            origin, step = origin[:, left], step[:, left]
    return Iterates(result, converged)


def minimise(problem: Problem, start: Floats, precision: float, iterations: int) -> Iterates:
    """Return the minima that lie downhill from `start`."""
    work, batches = Workspace(_WORK * start.size // 2), {start.shape[1]: problem}

    def downhill(dofs: Floats, active: Indices) -> Step:
        part = batches.get(len(active)) or batches.setdefault(len(active), problem[active])
        work.reset()
        expansion = part.expand(dofs)
        (step,), negative = expansion.hessian(work).solve(expansion.gradient()[None], descend=True)
        return Step(step, part.size(dofs, step), expansion.value(), negative == 0)

    return newton(downhill, start, precision, iterations)
