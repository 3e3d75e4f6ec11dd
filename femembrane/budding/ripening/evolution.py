"""The population at given times, to a tolerance that a second, coarser run confirms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from femembrane.arrays import Floats
from femembrane.budding.ripening.equations import Rates, Stepper
from femembrane.budding.ripening.sizes import size_angles
from femembrane.errors import ConvergenceError

SMALLEST_CAP = 10
"""A cluster of fewer Gags is not counted as a cap."""
FEWEST_IN_CAPS = 1e-3
"""With a smaller share of the Gag in caps, they have no mean angle."""
MAX_STEPS = 15_000

# Each run's relative error for a step, over the tolerance. Most cases need the first two.
_STEP_ERRORS = (1.0, 0.1, 1e-2, 1e-3)
# A size that holds under this share of the Gag, over N, is no longer followed in relative terms.
_RARE = 1e-3
# Sizes join the system in doublings, once the last holds this share of the Gag.
_FIRST_SIZES, _REACHED = 128, 1e-30
# Less free Gag than this share of all Gag is as good as none.
_NO_FREE_GAG = 1e-9


@dataclass(frozen=True)
class Evolution:
    """The state x at each time, in rows, with all the Gag that there has been by then.

    `half_released` is when half of it had first left, and `fullest` is the largest share of the
    membrane that Gag ever covered.
    """

    states: Floats
    totals: Floats
    half_released: float | None
    fullest: float

    @property
    def released(self) -> Floats:
        """The share of all Gag that has left in shells."""
        return np.minimum(self.states.shape[1] * self.states[:, -1] / self.totals, 1)

    @cached_property
    def caps(self) -> Floats:
        """The rows: the share of all Gag in caps, and their angle's mean and spread, by Gag."""
        shell, counted = self.states.shape[1], slice(SMALLEST_CAP - 1, None)
        weighted = np.arange(1, shell) * size_angles(shell) ** np.arange(3)[:, None]
        share, *moments = weighted[:, counted] @ self.states[:, :-1][:, counted].T / self.totals
        mean, square = moments / np.where(share < FEWEST_IN_CAPS, np.nan, share)
        return np.array([share, mean, np.sqrt(np.maximum(square - mean**2, 0))])

    def distance(self, other: "Evolution") -> float:
        """Return the largest difference: relative in free Gag and angles, absolute in shares."""
        free, others = self.states[:, 0], other.states[:, 0]
        differences = [
            (free - others) / (free + _NO_FREE_GAG * self.totals),
            self.released - other.released,
            self.caps[0] - other.caps[0],
            *np.nan_to_num(other.caps[1:] / self.caps[1:] - 1),
            self.states @ np.arange(1, self.states.shape[1] + 1) / self.totals - 1,
        ]
        return float(np.abs(differences).max())


def evolve(
    rates: Rates,
    free: float,
    times: Floats,
    tolerance: float,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[Evolution, float]:
    """Follow Gag that is all free at first, with x_1 = `free`, and return it with its error.

    `times` rise, and `progress` is told the time that the present run has reached.
    """
    coarse, error = None, np.inf
    for factor in _STEP_ERRORS:
        fine = _run(rates, free, times, factor * tolerance, progress)
        if coarse and (error := fine.distance(coarse)) <= tolerance:
            return fine, error
        coarse = fine
    raise ConvergenceError(
        f"The population's error is {error:.2g}, above the tolerance of {tolerance:g}, even with "
        "the finest steps. Give a larger tolerance, or an earlier last time."
    )


def _run(
    rates: Rates, free: float, times: Floats, rtol: float, progress: Callable[[float], None]
) -> Evolution:
    shell = len(rates.gain) + 1
    states = np.zeros((len(times), shell))
    done, half, fullest = 0, None, free
    gags = np.arange(1.0, shell + 1)

    def past_half(time: float, solver: Stepper) -> float:
        return float(shell * solver.dense_output()(time)[-1] - (free + rates.supply * time) / 2)

    for solver in _steps(rates, free, times[-1], rtol):
        size, total = solver.n, free + rates.supply * solver.t
        if (due := np.searchsorted(times, solver.t, side="right")) > done:
            states[done:due, :size] = solver.dense_output()(times[done:due]).T
            done = int(due)
        if half is None and size == shell and shell * solver.y[-1] > total / 2:
            half = brentq(past_half, solver.t_old, solver.t, (solver,), xtol=rtol * solver.t / 100)
        fullest = max(fullest, total - gags[size - 1] * solver.y[-1])
        progress(solver.t)
    # A count may be below zero within its error. Cutting that off shows in the check on all Gag.
    return Evolution(np.maximum(states, 0, out=states), free + rates.supply * times, half, fullest)


def _steps(rates: Rates, free: float, end: float, rtol: float) -> Iterator[Stepper]:
    """Yield the stepper after each step. Sizes that no cap has reached yet are left out."""
    shell = len(rates.gain) + 1

    def begin(time: float, state: Floats, size: int) -> Stepper:
        atol = rtol * free * _RARE / (shell * np.arange(1, size + 1))
        atol[0] = rtol * free * _NO_FREE_GAG
        padded = np.pad(state, (0, size - len(state)))
        return Stepper(rates.up_to(size), time, padded, end, rtol, atol)

    solver = begin(0, np.array([free]), min(_FIRST_SIZES, shell))
    for _ in range(MAX_STEPS):
        time, state = solver.t, solver.y
        if failure := solver.step():
            raise ConvergenceError(
                f"The population cannot be followed past {time:.3g} s. {failure}"
            )
        if solver.n < shell and abs(solver.y[-1]) > _REACHED * free:
            solver = begin(time, state, min(2 * solver.n, shell))
            continue
        yield solver
        if solver.status == "finished":
            return
    raise ConvergenceError(
        f"The population took {MAX_STEPS:,} steps, the limit, to reach {solver.t:.3g} s, as it "
        "does when buds keep coming in waves. Give an earlier last time."
    )
