"""The wrapping of a finished particle, in laboratory units."""

from typing import Any

import numpy as np

from femembrane.budding.wrapping import BINDING, Wrapping, wrapping
from femembrane.errors import InputError
from femembrane.files import FORMAT_VERSION
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.scales import adhesion_unit, tension_unit
from femembrane.units.numerals import shown
from femembrane.units.quantities import parse_quantity

_TRANSITIONS = ("envelopment", "spinodal_low", "spinodal_high")
_DIAGRAM_POINTS = 24


def wrap_particle(case: Case, adhesion: str | None) -> dict[str, Any]:
    """Return the transitions of a case's particle, and its state if an adhesion is given."""
    strength = None
    if adhesion is not None:
        strength = parse_quantity("adhesion", adhesion, "tension", case.temperature_K)
        if strength < 0:
            raise InputError(
                f"adhesion = {shown(adhesion)} is negative. Give the energy gained by an area of "
                "contact, as 0 or more."
            )
    found, unit = wrapping(case.sigma_tilde), adhesion_unit(case)
    state = None if strength is None else found.state(strength / unit)
    keys = ("radius", "kappa", "sigma", "temperature")
    return {
        "format_version": FORMAT_VERSION,
        "inputs": {key: getattr(case, key) for key in keys} | {"adhesion": adhesion},
        "sigma_tilde": case.sigma_tilde,
        "adhesion_tilde": None if strength is None else strength / unit,
        "adhesion_pN_per_nm": strength,
        "outcome": state and state.outcome,
        "degree": state and state.degree,
        "partial_degree": state and state.partial_degree,
        "barrier_kT": state and state.barrier and state.barrier * case.kappa_kT,
        **{name: getattr(found, name) for name in _TRANSITIONS},
        "binding_pN_per_nm": BINDING * unit,
        **{f"{name}_pN_per_nm": getattr(found, name) * unit for name in _TRANSITIONS},
        "envelopment_barrier_kT": found.barrier * case.kappa_kT,
    }


def wrapping_diagram(case: Case) -> list[Wrapping]:
    """Return the transitions from no tension to beyond the case's own."""
    top = min(max(1.25 * case.sigma_tilde, 2.0), 1e6)
    # The lower spinodal does all its falling below σ̃ = 2.4, so that range keeps its points.
    early = np.linspace(0, 2.4, _DIAGRAM_POINTS // 2 + 1)
    tensions = np.union1d(early[early <= top], np.linspace(0, top, _DIAGRAM_POINTS // 2 + 1))
    return [wrapping(sigma_tilde) for sigma_tilde in np.unique(tensions.round(6)).tolist()]


def diagram_table(diagram: list[Wrapping], case: Case) -> dict[str, list[float]]:
    """Return a diagram's columns, reduced and in the units of a case."""
    unit = adhesion_unit(case)
    reduced = {name: [getattr(row, name) for row in diagram] for name in _TRANSITIONS}
    return {
        "sigma_tilde (1)": [row.sigma_tilde for row in diagram],
        **{f"{name} (kappa/2R^2)": values for name, values in reduced.items()},
        "sigma (pN/nm)": [tension_unit(case) * row.sigma_tilde**2 for row in diagram],
        **{f"{name} (pN/nm)": [unit * w for w in values] for name, values in reduced.items()},
        "envelopment_barrier (kT)": [row.barrier * case.kappa_kT for row in diagram],
    }
