"""Whether a case's buds are far enough apart to be treated one at a time."""

import math
from dataclasses import dataclass
from typing import Any

from femembrane.budding import population
from femembrane.budding.kinetics import gag_angle
from femembrane.budding.landscape import Landscape
from femembrane.cap.solve import solve
from femembrane.lab.cases.case import Case
from femembrane.limits import MAX_RADIUS


@dataclass(frozen=True)
class Crowding:
    """The population of caps at `alpha_rad`: where they stall, or else at α_c.

    `ideal_energy_kT` is the membrane's energy round a lone cap, and `cell_energy_kT` the same
    inside the cap's own cell. That is None if the cell is no wider than the shell.
    """

    alpha_rad: float
    caps_per_um2: float
    spacing_nm: float
    free_energy_kT_per_um2: float
    independence_ratio: float
    independent: bool
    ideal_energy_kT: float
    cell_energy_kT: float | None

    def warning(self) -> str:
        """Return what to tell a user whose caps are not independent."""
        cell = "its cell is no wider than the shell, so there is no room to compute more"
        if self.cell_energy_kT is not None:
            cell = f"in its finite cell it is {self.cell_energy_kT:.4g} kT"
        return (
            f"The caps are too crowded to be independent: at {math.degrees(self.alpha_rad):.3g}° "
            f"they are {self.spacing_nm:.3g} nm apart, so d/(r_s + 2R) = "
            f"{self.independence_ratio:.2g}, under {population.INDEPENDENT_RATIO:g}. The membrane "
            f"energy of a lone cap is {self.ideal_energy_kT:.4g} kT; {cell}. The outcome is that "
            "of a lone cap."
        )


def crowding(case: Case, landscape: Landscape, alpha_c: float) -> Crowding | None:
    """Return the population at the angle that decides the outcome, given a Gag concentration."""
    if case.gag_concentration_per_nm2 is None:
        return None
    gags: dict[str, Any] = {
        "gag_concentration": case.gag_concentration_per_nm2,
        "gags_per_shell": case.gags_per_shell,
    }
    deciding = alpha_c if landscape.alpha_0 is None else landscape.alpha_0
    alpha, sigma_tilde = max(deciding, gag_angle(case.gags_per_shell)), case.sigma_tilde
    spacing = float(population.spacing(alpha, **gags))
    ratio = float(population.independence_ratio(alpha, sigma_tilde, radius=case.radius_nm, **gags))
    density = population.free_energy_density(landscape(alpha), kappa=case.kappa_kT, **gags)
    wall = min(spacing / (2 * case.radius_nm), MAX_RADIUS)
    in_cell = solve(alpha, sigma_tilde, outer_radius=wall).energy if wall > 1 else None
    return Crowding(
        alpha_rad=alpha,
        caps_per_um2=1e6 * float(population.cap_density(alpha, **gags)),
        spacing_nm=spacing,
        free_energy_kT_per_um2=1e6 * float(density),
        independence_ratio=ratio,
        independent=ratio >= population.INDEPENDENT_RATIO,
        ideal_energy_kT=solve(alpha, sigma_tilde).energy * case.kappa_kT,
        cell_energy_kT=None if in_cell is None else in_cell * case.kappa_kT,
    )
