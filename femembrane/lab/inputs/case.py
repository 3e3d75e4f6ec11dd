"""One bud, described in laboratory units."""

import math
from dataclasses import KW_ONLY, dataclass, field

from femembrane.errors import InputError
from femembrane.lab.inputs.values import Value, Values, keys_of
from femembrane.limits import SIGMA_TILDE_RANGE, check_sigma_tilde
from femembrane.units.numerals import shown
from femembrane.units.parameters import CASE

REQUIRED_KEYS = ("radius", "kappa", "sigma", "tau")


@dataclass(frozen=True, repr=False)
class Case(Values):
    """A Gag shell and its membrane. Each value is text with its unit, or a pint quantity.

    Parameters
    ----------
    radius : str or pint.Quantity
        The shell's radius R, such as "70 nm".
    kappa : str or pint.Quantity
        The membrane's bending modulus κ, such as "20 kT".
    sigma : str or pint.Quantity
        The membrane's tension σ, such as "0.1 pN/nm".
    tau : str or pint.Quantity
        The line tension τ of the shell's rim, such as "2 pN".
    temperature : str or pint.Quantity
        It sets kT, in the other values and in every result.
    name : str
        A label for reports and tables.
    cap_tension : bool
        Whether the main verdict counts the work of drawing the cap's own area against tension.
        A prediction holds both verdicts either way.
    gags_per_shell : int
        The number of Gags in a closed shell.
    gag_concentration : str or pint.Quantity, optional
        Gags per area of membrane, such as "100 um^-2", for the kinetics and the crowding.
    viscosity : str or pint.Quantity, optional
        The membrane's, such as "1 Pa s". With a concentration it gives times in seconds.
    diffusion_constant : str or pint.Quantity, optional
        One for caps of every size, such as "1 um^2/s", in place of a viscosity.
    binding_energy : str or pint.Quantity, optional
        Of one Gag and of either sign, such as "5 kT", for the rate of ripening.

    Attributes
    ----------
    radius_nm, kappa_kT, sigma_pN_per_nm, tau_pN, temperature_K : float
        The values as numbers, in the units that end their names.
    gag_concentration_per_nm2, viscosity_Pa_s : float or None
        Likewise, or None if not given.
    diffusion_constant_nm2_per_s, binding_energy_kT : float or None
        Likewise.

    Examples
    --------
    >>> Case(radius="70 nm", kappa="20 kT", sigma="0.24 kT/nm^2", tau="0.5 kT/nm").radius_nm
    70.0
    """

    _parameters = CASE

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
        self._read()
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
