"""How long a case's bud takes to close or to stall."""

from dataclasses import dataclass
from typing import Literal

from femembrane.budding import kinetics
from femembrane.lab.inputs.case import Case

# 1 Pa·s in pN·s/nm², the unit that gives seconds with nm and pN.
_PASCAL_SECOND = 1e-6


@dataclass(frozen=True)
class Growth:
    """The kinetics of a case. What the case gives no values for is None.

    Attributes
    ----------
    time_unit : {"tau_diff", "tau_D"}
        The first where larger caps diffuse more slowly, and the second where the case gives one
        diffusion constant for all.
    time_unit_s : float or None
        That unit in seconds.
    stopping_time, stopping_time_s : float
        From one Gag to closure or to the stall, in that unit and in seconds.
    log10_escape_factor : float or None
        How many powers of ten slower a trapped bud grows on.
    log10_ripening_slowdown : float or None
        How many powers of ten slower growth by ripening is.
    """

    time_unit: Literal["tau_diff", "tau_D"]
    time_unit_s: float | None
    stopping_time: float
    stopping_time_s: float | None
    log10_escape_factor: float | None
    log10_ripening_slowdown: float | None


def growth(case: Case, alpha_0: float | None, barrier_kT: float | None) -> Growth:
    """Return the kinetics of a bud that stalls at `alpha_0`, or closes if that is None."""
    constant = case.diffusion_constant is not None
    time = kinetics.stopping_time(
        alpha_0, gags_per_shell=case.gags_per_shell, constant_diffusion=constant
    )
    seconds, binding = _time_unit_s(case), case.binding_energy_kT
    escape = None if barrier_kT is None else kinetics.log10_escape_factor(barrier_kT)
    slowdown = None if binding is None else kinetics.log10_ripening_slowdown(binding)
    return Growth(
        time_unit="tau_D" if constant else "tau_diff",
        time_unit_s=seconds,
        stopping_time=time,
        stopping_time_s=None if seconds is None else time * seconds,
        log10_escape_factor=escape,
        log10_ripening_slowdown=slowdown,
    )


def _time_unit_s(case: Case) -> float | None:
    if case.gag_concentration_per_nm2 is None:
        return None
    if case.diffusion_constant_nm2_per_s is not None:
        return kinetics.constant_diffusion_time(
            diffusion_constant=case.diffusion_constant_nm2_per_s,
            gag_concentration=case.gag_concentration_per_nm2,
            gags_per_shell=case.gags_per_shell,
        )
    if case.viscosity_Pa_s is None:
        return None
    return kinetics.diffusion_time(
        radius=case.radius_nm,
        viscosity=case.viscosity_Pa_s * _PASCAL_SECOND,
        gag_concentration=case.gag_concentration_per_nm2,
        thermal_energy=case.kT_pN_nm,
        gags_per_shell=case.gags_per_shell,
    )
