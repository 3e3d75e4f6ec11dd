"""The phase diagram: where buds stall, at what angle, and behind what barrier."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femembrane.arrays import Floats, Frozen
from femembrane.budding.free_energy import check_cap_tension
from femembrane.budding.landscape import traps
from femembrane.budding.paper import fitted_threshold
from femembrane.budding.threshold import thresholds
from femembrane.errors import InputError
from femembrane.files import PathLike, write_columns
from femembrane.limits import check_array, check_sigma_tilde

MAX_AXIS_POINTS = 1000
TENSIONS = np.logspace(-5, 5, 41)
SHARES = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99)
_TENSIONS_AT_ONCE = 50


@dataclass(frozen=True, eq=False, repr=False)
class PhaseDiagram(Frozen):
    """The boundary between trapped and complete budding, and the trapped states below it.

    Attributes
    ----------
    cap_tension : bool
        Whether the cap's own work against tension is counted.
    sigma_tilde, tau_tilde_c, alpha_c, peak_energy : ndarray
        The tensions, and at each what a `Threshold` holds.
    shares : ndarray
        The values of τ̃/τ̃_c at which the traps are found.
    alpha_0, barrier : ndarray
        In radians and in κ, with a row for each tension and a column for each share.
    """

    cap_tension: bool
    sigma_tilde: Floats
    tau_tilde_c: Floats
    alpha_c: Floats
    peak_energy: Floats
    shares: Floats
    alpha_0: Floats
    barrier: Floats

    @property
    def tau_tilde(self) -> Floats:
        """The line tension at each entry of `alpha_0` and `barrier`."""
        return np.outer(self.tau_tilde_c, self.shares)

    def boundary_columns(self) -> dict[str, Floats]:
        """Return the boundary as a table, by header."""
        return {
            "sigma_tilde (1)": self.sigma_tilde,
            "tau_tilde_c (1)": self.tau_tilde_c,
            "alpha_c (rad)": self.alpha_c,
            "peak_energy (kappa)": self.peak_energy,
            "published_fit_tau_tilde_c (1)": fitted_threshold(self.sigma_tilde),
        }

    def trapped_columns(self) -> dict[str, Floats]:
        """Return the trapped states as a table, by header."""
        return {
            "sigma_tilde (1)": np.repeat(self.sigma_tilde, len(self.shares)),
            "tau_tilde (1)": self.tau_tilde.ravel(),
            "alpha_0 (rad)": self.alpha_0.ravel(),
            "barrier (kappa)": self.barrier.ravel(),
        }

    def to_csv(self, path: PathLike, *, trapped: bool = False) -> Path:
        """Write the boundary, or else the trapped states.

        Parameters
        ----------
        path : str or path
            The CSV file to write.
        trapped : bool
            Write the trapped states.
        """
        return write_columns(path, self.trapped_columns() if trapped else self.boundary_columns())

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes, ready for strict JSON."""
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    def __repr__(self) -> str:
        return (
            f"PhaseDiagram({len(self.sigma_tilde)} tensions from {self.sigma_tilde.min():g} to "
            f"{self.sigma_tilde.max():g}, {self.alpha_0.size} trapped states)"
        )


def phase_diagram(
    sigma_tildes: ArrayLike | None = None,
    *,
    shares: ArrayLike = SHARES,
    cap_tension: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> PhaseDiagram:
    """Return the phase diagram, by default at 41 tensions from 10⁻⁵ to 10⁵.

    Parameters
    ----------
    sigma_tildes : array_like, optional
        The reduced tensions R√(σ/κ).
    shares : array_like
        The values of τ̃/τ̃_c, from 0 to under 1, at which to find the trap. With none, only the
        boundary is computed.
    cap_tension : bool
        As in `threshold`.
    progress : callable, optional
        Is called with the numbers of tensions done and in all.

    Examples
    --------
    >>> phase_diagram([1.0, 100.0], shares=[]).tau_tilde_c.round(3)
    array([ 0.232, 35.322])
    """
    given = TENSIONS if sigma_tildes is None else sigma_tildes
    sigmas = [*map(check_sigma_tilde, check_array("sigma_tildes", given, MAX_AXIS_POINTS).ravel())]
    if not sigmas or not all(sigmas):
        raise InputError(
            "sigma_tildes is empty or holds 0, where no bud stalls. Give some above 0."
        )
    fractions = check_array("shares", shares, MAX_AXIS_POINTS).ravel()
    if (outside := fractions[(fractions < 0) | (fractions >= 1)]).size:
        raise InputError(f"shares holds {outside[0]:g}, where no bud stalls. Give 0 to under 1.")

    cap_tension = check_cap_tension(cap_tension)
    edge, trapped = np.zeros((3, len(sigmas))), np.zeros((2, len(sigmas), len(fractions)))
    for first in range(0, len(sigmas), _TENSIONS_AT_ONCE):
        rows = slice(first, first + _TENSIONS_AT_ONCE)
        some = np.array(sigmas[rows])
        found = thresholds(some, cap_tension)
        edge[:, rows] = np.transpose([(at.tau_tilde_c, at.alpha_c, at.peak_energy) for at in found])
        if len(fractions):
            taus = np.outer(edge[0, rows], fractions).ravel()
            each = [
                trap.landscape for trap in traps(some.repeat(len(fractions)), taus, cap_tension)
            ]
            table = [[at.alpha_0 or 0 for at in each], [at.barrier or 0 for at in each]]
            trapped[:, rows] = np.reshape(table, (2, len(some), -1))
        for done in range(first, first + len(some)):
            if progress:
                progress(done + 1, len(sigmas))
    return PhaseDiagram(
        cap_tension, np.array(sigmas), edge[0], edge[1], edge[2], fractions, trapped[0], trapped[1]
    )
