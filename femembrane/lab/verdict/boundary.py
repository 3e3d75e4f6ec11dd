"""The phase diagram round one case, in its laboratory units."""

import numpy as np

from femembrane.arrays import Floats
from femembrane.budding.phase import PhaseDiagram, phase_diagram
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.scales import force_unit, tension_unit
from femembrane.limits import SIGMA_TILDE_RANGE


def nearby_boundary(case: Case) -> PhaseDiagram:
    """Return the boundary within a factor of 1,000 of the case's membrane tension."""
    tensions = (case.sigma_tilde or 1) * np.logspace(-1.5, 1.5, 25)
    tensions = np.unique(np.clip(tensions, *SIGMA_TILDE_RANGE))
    return phase_diagram(tensions, shares=(), cap_tension=case.cap_tension)


def with_lab_units(columns: dict[str, Floats], case: Case) -> dict[str, Floats]:
    """Return a table of a diagram with its tensions and energies also in the units of a case."""
    converted = {"sigma (pN/nm)": columns["sigma_tilde (1)"] ** 2 * tension_unit(case)}
    for header, values in columns.items():
        if "tau_tilde" in header:
            converted[header.replace("_tilde", "").replace("(1)", "(pN)")] = values * force_unit(
                case
            )
        elif "(kappa)" in header:
            converted[header.replace("kappa", "kT")] = values * case.kappa_kT
    return columns | converted
