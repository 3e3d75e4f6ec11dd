"""The transitions of a particle's wrapping over a range of tensions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femembrane.arrays import Floats
from femembrane.budding.wrapping import BINDING, Wrapping, wrappings
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.scales import adhesion_unit, tension_unit
from femembrane.lab.wrap.particle import TRANSITIONS
from femembrane.limits import SIGMA_TILDE_RANGE

_STEPS = 12
# The lower spinodal does all its falling below this σ̃, so that range keeps its own points.
_EARLY = 2.4


@dataclass(frozen=True)
class Transitions:
    """Adhesions against rising tension: in pN/nm for a case, and else w̃ against σ̃²."""

    tension: Floats
    envelopment: Floats
    spinodal_low: Floats
    spinodal_high: Floats
    binding: float
    marked: float | None


def wrapping_diagram(case: Case) -> list[Wrapping]:
    """Return the transitions from no tension to beyond the case's own."""
    top = min(max(1.25 * case.sigma_tilde, 2.0), SIGMA_TILDE_RANGE[1])
    early = np.linspace(0, _EARLY, _STEPS + 1)
    tensions = np.union1d(early[early <= top], np.linspace(0, top, _STEPS + 1))
    return wrappings(np.unique(tensions.round(6)).tolist())


def transitions(
    diagram: Sequence[Wrapping], case: Case | None, marked: float | None = None
) -> Transitions:
    """Return a diagram, and a reduced adhesion to mark on it, in the units of a case."""
    rows = sorted(diagram, key=lambda row: row.sigma_tilde)
    unit, tension = (adhesion_unit(case), tension_unit(case)) if case else (1, 1)
    return Transitions(
        tension=tension * np.array([row.sigma_tilde**2 for row in rows]),
        **{name: unit * np.array([getattr(row, name) for row in rows]) for name in TRANSITIONS},
        binding=unit * BINDING,
        marked=None if marked is None else unit * marked,
    )


def diagram_table(diagram: Sequence[Wrapping], case: Case) -> dict[str, Floats]:
    """Return the columns of a diagram in rising tension, reduced and in the units of a case."""
    reduced, lab = transitions(diagram, None), transitions(diagram, case)
    return {
        "sigma_tilde (1)": np.array([row.sigma_tilde for row in diagram]),
        **{f"{name} (kappa/2R^2)": getattr(reduced, name) for name in TRANSITIONS},
        "sigma (pN/nm)": lab.tension,
        **{f"{name} (pN/nm)": getattr(lab, name) for name in TRANSITIONS},
        "envelopment_barrier (kT)": case.kappa_kT * np.array([row.barrier for row in diagram]),
    }
