"""One bud, described in laboratory units."""

import dataclasses
import difflib
import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from femembrane.errors import InputError
from femembrane.limits import SIGMA_TILDE_RANGE, check_count, check_sigma_tilde
from femembrane.units.keys import QUANTITIES
from femembrane.units.numerals import parse_count, parse_flag, shown
from femembrane.units.quantities import parse_quantity, quantity_text, thermal_energy

if TYPE_CHECKING:
    import pint

__all__ = ["PRESETS", "Case"]

Value: TypeAlias = "str | pint.Quantity[Any]"

TEMPERATURE_RANGE_K = (1.0, 1000.0)
GAGS_RANGE = (2, 10**9)
REQUIRED_KEYS = ("radius", "kappa", "sigma", "tau")


@dataclass(frozen=True, repr=False)
class Case:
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
        if not isinstance(self.name, str):
            raise InputError(f"name = {shown(self.name)} is not text. Put it in quotes.")
        state["cap_tension"] = parse_flag("cap_tension", self.cap_tension)
        gags = parse_count("gags_per_shell", self.gags_per_shell)
        state["gags_per_shell"] = check_count("gags_per_shell", gags, *GAGS_RANGE)
        for key, (kind, attribute) in QUANTITIES.items():
            given = state[key]
            if given is None and key not in (*REQUIRED_KEYS, "temperature"):
                state[attribute] = None
                continue
            number = parse_quantity(key, given, kind, state.get("temperature_K", 1.0))
            state[key] = quantity_text(key, given, kind)
            state[attribute] = _in_range(key, state[key], number)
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
    def kT_pN_nm(self) -> float:
        """The thermal energy in pN·nm."""
        return thermal_energy(self.temperature_K)

    @property
    def kappa_pN_nm(self) -> float:
        """The bending modulus in pN·nm."""
        return self.kappa_kT * self.kT_pN_nm

    @property
    def sigma_tilde(self) -> float:
        """The reduced tension R·√(σ/κ)."""
        return self.radius_nm * math.sqrt(self.sigma_pN_per_nm / self.kappa_pN_nm)

    @property
    def tau_tilde(self) -> float:
        """The reduced line tension Rτ/κ."""
        return self.radius_nm * self.tau_pN / self.kappa_pN_nm

    def replace(self, **changes: Any) -> "Case":
        """Return a copy with some values changed."""
        check_keys(changes)
        return dataclasses.replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """Return the values that were given, ready for JSON. `Case(**case.to_dict()) == case`."""
        return {key: getattr(self, key) for key in CASE_KEYS if getattr(self, key) is not None}

    def __repr__(self) -> str:
        changed = (key for key in CASE_KEYS if getattr(self, key) != getattr(Case, key, None))
        return f"Case({', '.join(f'{key}={getattr(self, key)!r}' for key in changed)})"


CASE_KEYS = tuple(item.name for item in dataclasses.fields(Case) if item.init)


def check_keys(keys: Iterable[str]) -> None:
    """Refuse a name that is not one of a case's values, and suggest the nearest."""
    for key in keys:
        if key not in CASE_KEYS:
            near = difflib.get_close_matches(key[:100].lower(), CASE_KEYS, n=1)
            raise unknown_key(key, near[0] if near else None)


def unknown_key(key: str, nearest: str | None) -> InputError:
    """Return the error for a name that is not one of a case's values."""
    guess = f"Did you mean '{nearest}'? " if nearest else ""
    return InputError(
        f"{shown(key)} is not a key of a case. {guess}The keys are {', '.join(CASE_KEYS)}."
    )


def _in_range(key: str, text: str, number: float) -> float:
    low, high = TEMPERATURE_RANGE_K
    if key == "temperature" and not low <= number <= high:
        raise InputError(f"{key} = {shown(text)} is out of range. Give {low:g} to {high:g} K.")
    if key in ("sigma", "tau"):
        if number < 0:
            raise InputError(f"{key} = {shown(text)} is negative. Give 0 or more.")
    elif key != "binding_energy" and number <= 0:
        raise InputError(f"{key} = {shown(text)} is not positive. Give a value above 0.")
    return number


_HIV = Case("70 nm", "20 kT", "0.24 kT/nm^2", "0.5 kT/nm", name="hiv")
PRESETS = {
    case.name: case for case in (_HIV, _HIV.replace(name="hiv-low-tension", sigma="0.01 pN/nm"))
}
