"""From a case to its rate constants, and from their solution to laboratory units."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from femembrane.arrays import Floats
from femembrane.budding import kinetics
from femembrane.budding.free_energy import Caps, rim_energy
from femembrane.budding.landscape import landscape
from femembrane.budding.ripening.equations import Rates
from femembrane.budding.ripening.evolution import SMALLEST_CAP, Evolution, evolve
from femembrane.budding.ripening.sizes import solve_sizes
from femembrane.errors import InputError
from femembrane.files import PathLike
from femembrane.lab.grow import request
from femembrane.lab.grow.population import AT_THE_TRAP, Population
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.case_file import load_case
from femembrane.lab.inputs.slips import slips
from femembrane.lab.inputs.values import Value
from femembrane.lab.run.timing import growth
from femembrane.lab.wording import membrane_cautions
from femembrane.limits import check_number
from femembrane.units.quantities import parse_parameter

# Discs that cover this share of a plane are, on average, about one diameter apart.
CROWDED = 0.2
# Caps have stalled if, in the run's second half, their angle and share changed by less.
_STALLED = 0.02
_NM2_PER_UM2 = 1e6


def grow(
    case: Case | PathLike,
    times: "Iterable[Value] | Value | None" = None,
    *,
    until: "Value | None" = None,
    gag_supply: "Value | None" = None,
    tolerance: float = 1e-3,
    progress: Callable[[int, int], None] = lambda *_: None,
) -> Population:
    """Follow every cap in time, from Gag that is all free to the shells that leave.

    Parameters
    ----------
    case : Case, str or path
        With a Gag concentration, a binding energy, and one Gag's diffusion constant or the
        membrane's viscosity. A summary of `grow` also gives its supply and its last time.
    times : iterable of str or pint.Quantity, optional
        When to report, such as ["1 s", "5 min"]. They must rise.
    until : str or pint.Quantity, optional
        Or only the last time, with the rest chosen for you. By default it is an hour.
    gag_supply : str or pint.Quantity, optional
        Gags that keep arriving, such as "5 um^-2/s".
    tolerance : float
        The error allowed, from 10⁻⁴ to 10⁻²: relative in free Gag and the angles, and absolute
        in the shares.
    progress : callable, optional
        Is told how many of the times a pass has reached, and of how many. There are two passes
        or more.

    Examples
    --------
    >>> gag = {"gag_concentration": "3000 um^-2", "diffusion_constant": "0.5 um^2/s"}
    >>> grow(load_case("hiv", binding_energy="5 kT", **gag), until="1 h").headline
    'After 1 h, next to no Gag has left, and the buds stay stalled at 37.4° ± 3.3°.'
    """
    source, case = case, load_case(case)
    request.check_case(case)
    tolerance = check_number("tolerance", tolerance, *request.TOLERANCE_RANGE)
    if times is not None and until is not None:
        raise InputError("times and until both say when to stop. Give one of them.")
    until, gag_supply = request.stored(source, until, gag_supply)
    supply = 0.0 if gag_supply is None else parse_parameter("gag_supply", gag_supply)
    area = gag_area_nm2(case)
    concentration, diffusion = case.gag_concentration_per_nm2 or 0, _diffusion_nm2_per_s(case)
    if times is None:
        end = request.read_time("until", "1 h" if until is None else until)
        seconds = request.times_until(end, 1 / (diffusion * concentration))
    else:
        seconds = request.read_times(times, case.gags_per_shell)

    rates = rates_of(case, supply, tolerance)
    followed = np.union1d(seconds, seconds[-1] / 2)
    asked = np.searchsorted(followed, seconds)

    def advance(time: float) -> None:
        progress(int(seconds.searchsorted(time, "right")), len(seconds))

    found, error = evolve(rates, concentration * area, followed, tolerance, advance)
    in_caps, mean, spread = found.caps
    alpha_0 = landscape(case.sigma_tilde, case.tau_tilde, case.cap_tension).alpha_0
    critical = None if alpha_0 is None else rates.critical_free_gag()
    trapped = critical is not None and bool(found.states[-1, 0] < critical)
    halfway = int(followed.searchsorted(seconds[-1] / 2))
    per_um2 = _NM2_PER_UM2 / area
    return Population(
        case=case,
        gag_supply_per_um2_s=supply * _NM2_PER_UM2,
        diffusion_constant_um2_per_s=diffusion / _NM2_PER_UM2,
        time_s=seconds,
        free_gag_per_um2=found.states[asked, 0] * per_um2,
        in_caps=in_caps[asked],
        released=found.released[asked],
        mean_alpha_rad=mean[asked],
        alpha_spread_rad=spread[asked],
        distribution=found.states[asked, :-1] * per_um2,
        half_released_s=found.half_released,
        stalled=trapped and _is_steady(found, halfway, alpha_0 or 0, tolerance),
        critical_free_gag_per_um2=None if critical is None else critical * per_um2,
        alpha_0_rad=alpha_0,
        paper_alpha_rad=_paper_law(case, alpha_0, seconds),
        tolerance=tolerance,
        error_estimate=error,
        warnings=(*_cautions(case, found), *slips(until=until, gag_supply=gag_supply)),
    )


def gag_area_nm2(case: Case) -> float:
    """Return A_G = 4πR²/N."""
    return 4 * math.pi * case.radius_nm**2 / case.gags_per_shell


def rates_of(case: Case, supply_per_nm2_s: float, tolerance: float) -> Rates:
    """Return a case's rate constants, in 1/s."""
    reach, area = request.REACH_NM / case.radius_nm, gag_area_nm2(case)
    # Interpolation is checked before its last halving, and so ends several times better than this.
    errors = tolerance / case.kappa_kT, tolerance / 2
    alpha, elastic, resistance = solve_sizes(case.gags_per_shell, case.sigma_tilde, reach, *errors)
    caps = Caps(alpha, elastic, 0 * alpha).in_model(case.sigma_tilde, case.cap_tension)
    energy = case.kappa_kT * (caps.energy + rim_energy(alpha, case.tau_tilde))
    bonds = abs(case.binding_energy_kT or 0) * np.arange(len(alpha))
    gain = 2 * math.pi * _diffusion_nm2_per_s(case) / (resistance * area)
    return Rates.balanced(gain, energy - bonds, supply_per_nm2_s * area)


def _diffusion_nm2_per_s(case: Case) -> float:
    """Return one Gag's constant. From a viscosity it is the paper's kT/(ηR sin α), at α_G."""
    if case.diffusion_constant_nm2_per_s is not None:
        return case.diffusion_constant_nm2_per_s
    rim_nm = case.radius_nm * math.sin(kinetics.gag_angle(case.gags_per_shell))
    return case.kT_pN_nm / ((case.viscosity_Pa_s or 0) * 1e-6 * rim_nm)  # Pa is 10⁻⁶ pN/nm²


def _is_steady(found: Evolution, halfway: int, alpha_0: float, tolerance: float) -> bool:
    """Short of the trap the share counts too, as the mean stands still while new caps crowd in."""
    share, angle = np.isclose(found.caps[:2, halfway], found.caps[:2, -1], rtol=_STALLED, atol=0)
    steady = angle and (share or found.caps[1, -1] > AT_THE_TRAP * alpha_0)
    left = found.released * found.totals / found.totals[-1]
    return bool(steady and left[-1] - left[halfway] < tolerance)


def _paper_law(case: Case, alpha_0: float | None, seconds: Floats) -> Floats:
    unit = growth(case, alpha_0, None)
    return kinetics.cap_angle(
        seconds / (unit.time_unit_s or 1),
        alpha_0=alpha_0,
        gags_per_shell=case.gags_per_shell,
        constant_diffusion=unit.time_unit == "tau_D",
    )


def _cautions(case: Case, found: Evolution) -> Iterator[str]:
    small = np.arange(2, SMALLEST_CAP)
    if (share := found.states[-1, small - 1] @ small / found.totals[-1]) > 1 / 2:
        yield (
            f"At the end, {share:.0%} of the Gag is bound in clusters of under {SMALLEST_CAP} "
            "Gags, which are too small to count as caps."
        )
    if (fullest := found.fullest) > CROWDED:
        yield (
            f"Gag comes to cover {100 * fullest:.3g}% of the membrane. Above {CROWDED:.0%} the "
            "caps are no longer apart: they touch and merge, which this model leaves out."
        )
    if case.viscosity and case.diffusion_constant:
        yield "The case gives a viscosity and a diffusion constant. Only the second is used."
    yield from membrane_cautions(case)
