"""The values of a prediction, apart from how it shows itself."""

from dataclasses import dataclass, field
from typing import Any

from femembrane.budding.landscape import Landscape
from femembrane.lab.inputs.case import Case
from femembrane.lab.run.crowding import Crowding
from femembrane.lab.run.timing import Growth
from femembrane.lab.run.verdict import Outcome, PublishedFit, Verdict

# `predict` fills in every field. This default serves programs that build one from fewer.
_UNSET: Any = None


@dataclass(frozen=True, repr=False)
class Findings:
    """What the wording reads. `Prediction` documents each field."""

    case: Case
    sigma_tilde: float
    tau_tilde: float
    outcome: Outcome
    alpha_0_rad: float | None
    shell_fraction: float | None
    barrier_kT: float | None
    alpha_barrier_rad: float | None
    alpha_m_rad: float | None
    tau_c_pN: float
    sigma_c_pN_per_nm: float | None
    alpha_c_rad: float
    alpha_snap_rad: float | None
    screening_length_nm: float | None
    tolerance: float
    published_fit: PublishedFit
    kinetics: Growth
    population: Crowding | None
    warnings: tuple[str, ...]
    landscape: Landscape = field(compare=False)
    alpha_0_spread_rad: float | None = None
    snap_barrier_kT: float | None = None
    alpha_fold_rad: float | None = None
    open_neck_radius_nm: float | None = None
    shut_neck_radius_nm: float | None = None
    shell_rigidity_scale_kT: float = _UNSET
    with_cap_tension: Verdict = _UNSET
    without_cap_tension: Verdict = _UNSET
