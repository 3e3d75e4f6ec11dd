"""Newton's method for a batch of minimisation problems, each with its own line search."""

from typing import Protocol, Self

import numpy as np

from femembrane.arrays import Flags, Floats, Indices
from femembrane.fem.functional import Expansion

LARGEST_STEP = 0.5
ROUNDING = 1e-13


class Problem(Protocol):
    """A batch of functionals of one Hermite field each."""

    def expand(self, dofs: Floats) -> Expansion:
        """Return the functionals near these fields."""

    def size(self, dofs: Floats, step: Floats) -> Floats:
        """Return how much a step changes each solution, where 1 is beyond recognition."""

    def __getitem__(self, which: Indices) -> Self:
        """Return some of the problems."""


def minimise(
    problem: Problem, start: Floats, precision: float, iterations: int = 20
) -> tuple[Floats, Flags]:
    """Return the last iterates, and which of them are local minima.

    A problem has converged when its Hessian is positive and its step is under `precision`.
    That step is still taken, which leaves an error of about its square. The stopping rule looks
    at the step, as the value may not feel a soft mode at all.
    """
    result, converged = start.copy(), np.zeros(start.shape[1], dtype=bool)
    active = np.arange(start.shape[1])
    origin, step, lowest = start, np.zeros_like(start), np.full(len(active), np.inf)
    for _ in range(iterations):
        trial = origin + step
        # A wild trial may overflow. It then counts as uphill and is halved like any other.
        with np.errstate(all="ignore"):
            expansion = problem.expand(trial)
            value = expansion.value()
            (newton,), negative = expansion.hessian().solve(
                expansion.gradient()[None], descend=True
            )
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
    return result, converged
