"""The phase boundary with and without cap tension, and where a case lies beside it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from femembrane.arrays import Floats
from femembrane.budding import asymptotes, paper
from femembrane.budding.landscape import Landscape
from femembrane.budding.phase import PhaseDiagram
from femembrane.budding.threshold import critical_line_tensions
from femembrane.files import FORMAT_VERSION
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.scales import force_unit, tension_unit
from femembrane.lab.run.prediction import Prediction
from femembrane.lab.run.verdict import FIT_GAP, fit_applies
from femembrane.limits import SIGMA_TILDE_RANGE

# Tensions are taken from the lattice of the default diagram, so that its solves are shared.
_PER_DECADE = 4
# A view reaches this many steps past its features, and follows them this far from the case.
_MARGIN, _REACH = 2, 8
_MODELS = {"without_cap_tension": False, "with_cap_tension": True}

Polyline = tuple[Floats, Floats]


@dataclass(frozen=True)
class Boundaries:
    """Critical line tensions against the membrane's tension. A formula has a gap where it fails."""

    tension: Floats
    without_cap_tension: Floats
    with_cap_tension: Floats
    asymptotes: Polyline
    fits: Polyline


def boundaries(sigma_tildes: Floats, units: Case | None = None) -> Boundaries:
    """Return τ̃_c against rising σ̃, or τ_c in pN against σ in pN/nm for a case's R and κ."""
    sigma = np.sort(sigma_tildes)
    tension = sigma**2 * tension_unit(units) if units else sigma
    force = force_unit(units) if units else 1
    soft, stiff = sigma <= FIT_GAP[0], sigma >= FIT_GAP[1]

    def with_gap(low: Floats, high: Floats) -> Polyline:
        along = np.concatenate([tension[soft], [np.nan], tension[stiff]])
        return along, force * np.concatenate([low, [np.nan], high])

    return Boundaries(
        tension,
        force * critical_line_tensions(sigma, cap_tension=False),
        force * critical_line_tensions(sigma, cap_tension=True),
        with_gap(asymptotes.soft_threshold(sigma[soft]), asymptotes.stiff_threshold(sigma[stiff])),
        with_gap(paper.fitted_threshold(sigma[soft]), paper.fitted_threshold(sigma[stiff])),
    )


def nearby_tensions(case: Case, critical_pN_per_nm: list[float | None]) -> Floats:
    """Return σ̃ over a range that shows a case, and its critical tensions if they are near."""
    features = [math.sqrt(sigma / tension_unit(case)) for sigma in critical_pN_per_nm if sigma]
    centre = _PER_DECADE * math.log10(case.sigma_tilde or min(features, default=1))
    steps = np.clip([centre, *(_PER_DECADE * np.log10(features))], centre - _REACH, centre + _REACH)
    lattice = np.arange(math.floor(steps.min()) - _MARGIN, math.ceil(steps.max()) + _MARGIN + 1)
    return np.unique(np.clip(10.0 ** (lattice / _PER_DECADE), *SIGMA_TILDE_RANGE))


def summary(diagram: PhaseDiagram, found: Prediction | None) -> dict[str, Any]:
    """Return the keys of `femembrane phase --json`."""
    tensions, case = diagram.sigma_tilde, None
    if found:
        case = {"inputs": found.case.to_dict(), **_place(found.landscape)}
        case |= {key: _place(getattr(found, key).landscape) for key in _MODELS}
    fits = zip(tensions.tolist(), paper.fitted_threshold(tensions).tolist(), strict=True)
    return {
        "format_version": FORMAT_VERSION,
        **diagram.to_dict(),
        **{key: values.tolist() for key, values in _both(tensions).items()},
        "published_fit_tau_tilde_c": [fit if fit_applies(sigma) else None for sigma, fit in fits],
        "case": case,
    }


def tables(diagram: PhaseDiagram, case: Case | None) -> list[dict[str, Floats]]:
    """Return the columns of phase.csv and trapped.csv, also in the units of a case."""
    edge, trapped = diagram.boundary_columns(), diagram.trapped_columns()
    both = {f"{key} (1)": values for key, values in _both(diagram.sigma_tilde).items()}
    if case is None:
        return [edge | both, trapped]
    # The two boundaries go last, so that the other columns keep their places with any case.
    edge = _with_lab_units(edge, case) | _with_lab_units(edge | both, case)
    return [edge, _with_lab_units(trapped, case)]


def _place(found: Landscape) -> dict[str, Any]:
    return {
        key: getattr(found, key) for key in ("sigma_tilde", "tau_tilde", "tau_tilde_c", "outcome")
    }


def _both(sigma_tildes: Floats) -> dict[str, Floats]:
    return {
        f"tau_tilde_c_{key}": critical_line_tensions(sigma_tildes, on)
        for key, on in _MODELS.items()
    }


def _with_lab_units(columns: dict[str, Floats], case: Case) -> dict[str, Floats]:
    """Return a table of a diagram with its tensions and energies also in the units of a case."""
    converted = {"sigma (pN/nm)": columns["sigma_tilde (1)"] ** 2 * tension_unit(case)}
    for header, values in columns.items():
        if "tau_tilde" in header:
            in_pN = header.replace("_tilde", "").replace("(1)", "(pN)")
            converted[in_pN] = values * force_unit(case)
        elif "(kappa)" in header:
            converted[header.replace("kappa", "kT")] = values * case.kappa_kT
    return columns | converted
