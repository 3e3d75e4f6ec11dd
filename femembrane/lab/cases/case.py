"""One bud, described in laboratory units."""

import math
from dataclasses import KW_ONLY, dataclass, field

from femembrane.errors import InputError
from femembrane.lab.cases.values import Value, Values, keys_of
from femembrane.limits import SIGMA_TILDE_RANGE, check_count, check_sigma_tilde
from femembrane.units.keys import QUANTITIES
from femembrane.units.numerals import parse_count, parse_flag, shown

__all__ = ["PRESETS", "Case"]

GAGS_RANGE = (2, 10**9)
REQUIRED_KEYS = ("radius", "kappa", "sigma", "tau")


@dataclass(frozen=True, repr=False)
class Case(Values):
    """A Gag shell and its membrane. Each value is text with its unit, or a pint quantity.

    `radius` is the shell's, `kappa` and `sigma` are the membrane's bending modulus and tension, and
    `tau` is the rim's line tension. kT means the thermal energy at `temperature`. `cap_tension`
    adds the work of drawing the cap's own area against tension.

    The kinetics use `gag_concentration` (Gags per area of membrane), its `viscosity` or a
    size-independent `diffusion_constant`, and a Gag's `binding_energy` (of either sign).

    >>> Case(radius="70 nm", kappa="20 kT", sigma="0.24 kT/nm^2", tau="0.5 kT/nm").radius_nm
    70.0
    """

    radius: Value
    kappa: Value
    sigma: Value
    tau: Value
    temperature: Value = "298.15 K"
    _: KW_ONLY
    name: str = "custom"
    cap_tension: bool = False
    gags_per_shell: int = 5000
    gag_concentration: "Value | None" = None
    viscosity: "Value | None" = None
    diffusion_constant: "Value | None" = None
    binding_energy: "Value | None" = None

    radius_nm: float = field(init=False, compare=False)
    kappa_kT: float = field(init=False, compare=False)
    sigma_pN_per_nm: float = field(init=False, compare=False)
    tau_pN: float = field(init=False, compare=False)
    temperature_K: float = field(init=False, compare=False)
    gag_concentration_per_nm2: float | None = field(init=False, compare=False)
    viscosity_Pa_s: float | None = field(init=False, compare=False)
    diffusion_constant_nm2_per_s: float | None = field(init=False, compare=False)
    binding_energy_kT: float | None = field(init=False, compare=False)

    def __post_init__(self) -> None:
        state = vars(self)
        state["cap_tension"] = parse_flag("cap_tension", self.cap_tension)
        gags = parse_count("gags_per_shell", self.gags_per_shell)
        state["gags_per_shell"] = check_count("gags_per_shell", gags, *GAGS_RANGE)
        self._read(QUANTITIES, may_be_zero=("sigma", "tau"), signed=("binding_energy",))
        try:
            check_sigma_tilde(self.sigma_tilde)
        except InputError:
            low, high = SIGMA_TILDE_RANGE
            scale = self.kappa_pN_nm / self.radius_nm**2
            raise InputError(
                f"radius = {shown(self.radius)}, kappa = {shown(self.kappa)} and sigma = "
                f"{shown(self.sigma)} give a reduced tension R·√(σ/κ) of {self.sigma_tilde:.3g}, "
                f"outside the solver's {low:g} to {high:g}. Check their units, or give a sigma of "
                f"0 or from {low**2 * scale:.3g} to {high**2 * scale:.3g} pN/nm."
            ) from None

    @property
    def sigma_tilde(self) -> float:
        """The reduced tension R·√(σ/κ)."""
        return self.radius_nm * math.sqrt(self.sigma_pN_per_nm / self.kappa_pN_nm)

    @property
    def tau_tilde(self) -> float:
        """The reduced line tension Rτ/κ."""
        return self.radius_nm * self.tau_pN / self.kappa_pN_nm


CASE_KEYS = keys_of(Case)

_HIV = Case("70 nm", "20 kT", "0.24 kT/nm^2", "0.5 kT/nm", name="hiv")
PRESETS = {
    case.name: case for case in (_HIV, _HIV.replace(name="hiv-low-tension", sigma="0.01 pN/nm"))
}
