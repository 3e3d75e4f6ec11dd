"""What the model says about one case, in laboratory units."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any, Literal

from femembrane.budding import paper
from femembrane.budding.free_energy import TOLERANCE
from femembrane.budding.kinetics import gag_angle
from femembrane.budding.landscape import Landscape, landscape
from femembrane.budding.threshold import critical_tension, threshold
from femembrane.cap.curve import snap_angle
from femembrane.errors import InputError
from femembrane.files import FORMAT_VERSION
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.scales import force_unit, tension_unit
from femembrane.lab.verdict.crowding import Crowding, crowding
from femembrane.lab.verdict.growth import Growth, growth

Outcome = Literal["complete", "trapped"]


@dataclass(frozen=True)
class PublishedFit:
    """The verdict of Zhang and Nguyen's fitted threshold, for comparison."""

    outcome: Outcome
    tau_c_pN: float


@dataclass(frozen=True, repr=False)
class Prediction:
    """Whether a bud closes or stalls. The attributes are the keys of `femembrane run --json`.

    Attributes:
        alpha_0_rad, shell_fraction: where the bud stalls, as an angle and a share of the shell.
        barrier_kT, alpha_barrier_rad: what one bud must pay to escape, and where that is highest.
        alpha_m_rad: the maximum of the free energy per Gag. These five are None if it completes.
        tau_c_pN: budding completes from this line tension up, at the case's membrane tension.
        sigma_c_pN_per_nm: budding completes from this membrane tension down, at the case's line
            tension. None if that lies outside the solver's range.
        alpha_c_rad: the largest angle at which any line tension can stall a bud.
        alpha_snap_rad: where the neck snaps shut, or None if it closes smoothly.
        screening_length_nm: √(κ/σ), or None with no tension.
        tolerance: the relative error allowed in each membrane energy.
        population: None unless the case gives a Gag concentration.
        landscape: the same result in reduced units.
    """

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

    def to_dict(self) -> dict[str, Any]:
        """Return the prediction and its inputs, ready for strict JSON."""
        data: dict[str, Any] = {"format_version": FORMAT_VERSION, "inputs": self.case.to_dict()}
        for name, value in vars(self).items():
            if name not in ("case", "landscape"):
                data[name] = dict(vars(value)) if dataclasses.is_dataclass(value) else value
        return data | {"warnings": list(self.warnings)}

    def __repr__(self) -> str:
        verdict = "complete"
        if self.alpha_0_rad is not None:
            verdict = (
                f"trapped at {math.degrees(self.alpha_0_rad):.3g}° behind {self.barrier_kT:.4g} kT"
            )
        return f"Prediction({self.case.name!r}: {verdict}, tau_c = {self.tau_c_pN:.4g} pN)"


def predict(case: Case) -> Prediction:
    """Return whether the bud of a case closes or stalls, and by what margin.

    >>> predict(Case(radius="70 nm", kappa="20 kT", sigma="0.24 kT/nm^2", tau="0.5 kT/nm"))
    Prediction('custom': trapped at 44.8° behind 90.11 kT, tau_c = 3.026 pN)
    """
    if not isinstance(case, Case):
        raise InputError(f"{case!r} is not a Case. Make one with Case(...) or load_case(...).")
    sigma_tilde, tau_tilde = case.sigma_tilde, case.tau_tilde
    found = landscape(sigma_tilde, tau_tilde, case.cap_tension)
    alpha_c = threshold(sigma_tilde, case.cap_tension).alpha_c
    force_pN = force_unit(case)
    critical = critical_tension(tau_tilde, case.cap_tension)
    fitted = float(paper.fitted_threshold(sigma_tilde))
    barrier_kT = None if found.barrier is None else found.barrier * case.kappa_kT
    population = crowding(case, found, alpha_c)
    return Prediction(
        case=case,
        sigma_tilde=sigma_tilde,
        tau_tilde=tau_tilde,
        outcome=found.outcome,
        alpha_0_rad=found.alpha_0,
        shell_fraction=None if found.alpha_0 is None else math.sin(found.alpha_0 / 2) ** 2,
        barrier_kT=barrier_kT,
        alpha_barrier_rad=found.alpha_barrier,
        alpha_m_rad=found.alpha_m,
        tau_c_pN=found.tau_tilde_c * force_pN,
        sigma_c_pN_per_nm=None if critical is None else critical**2 * tension_unit(case),
        alpha_c_rad=alpha_c,
        alpha_snap_rad=snap_angle(sigma_tilde),
        screening_length_nm=case.radius_nm / sigma_tilde if sigma_tilde else None,
        tolerance=TOLERANCE,
        published_fit=PublishedFit(
            "trapped" if tau_tilde < fitted else "complete", fitted * force_pN
        ),
        kinetics=growth(case, found.alpha_0, barrier_kT),
        population=population,
        warnings=_warnings(case, found, population),
        landscape=found,
    )


def _warnings(case: Case, found: Landscape, population: Crowding | None) -> tuple[str, ...]:
    warnings = []
    if found.alpha_0 is not None and found.alpha_0 < gag_angle(case.gags_per_shell):
        warnings.append(
            "The trap is smaller than one Gag, so no shell starts to grow. The model treats the "
            "cap as a continuum, so its angle and barrier are only a guide here."
        )
    if population and not population.independent:
        warnings.append(population.warning())
    if case.viscosity and case.diffusion_constant:
        warnings.append(
            "The case gives a viscosity and a diffusion constant. The kinetics use the diffusion "
            "constant, the same for caps of every size."
        )
    return tuple(warnings)
