"""Turn a value with a unit into a float in the working unit of its kind.

The text is taken apart here and pint sees only known symbols with small whole powers: its own
parser evaluates arithmetic, drops commas and takes kT for kilotesla.
"""

import functools
import math
import re
from collections import Counter
from typing import Any, Literal, NamedTuple

from femembrane.errors import InputError
from femembrane.units.numerals import plain_text, shown, split_number

ROOM_TEMPERATURE_K = 298.15
MAGNITUDE_RANGE = (1e-30, 1e30)
_BOLTZMANN_PN_NM_PER_K = 1.380649e-2
_ZERO_CELSIUS_K = 273.15

Kind = Literal[
    "length",
    "area",
    "force",
    "pressure",
    "energy",
    "tension",
    "line_tension",
    "angle",
    "temperature",
    "area_density",
    "viscosity",
    "diffusion",
    "fraction",
]


class _Measure(NamedTuple):
    noun: str
    unit: str
    others: str


_MEASURES: dict[Kind, _Measure] = {
    "length": _Measure("a length", "nm", "µm or Å"),
    "area": _Measure("an area", "nm^2", "or µm^2"),
    "force": _Measure("a force", "pN", "nN or kT/nm"),
    "pressure": _Measure("a pressure", "MPa", "kPa or pN/nm^2"),
    "energy": _Measure("an energy", "kT", "pN nm or J"),
    "tension": _Measure("an energy per area", "pN/nm", "mN/m or kT/nm^2"),
    "line_tension": _Measure("a force", "pN", "or kT/nm"),
    "angle": _Measure("an angle", "rad", "or deg"),
    "temperature": _Measure("a temperature", "K", "or °C"),
    "area_density": _Measure("a number per area of membrane", "nm^-2", "or µm^-2"),
    "viscosity": _Measure("a viscosity", "Pa*s", "mPa s or cP"),
    "diffusion": _Measure("a diffusion constant", "nm^2/s", "or µm^2/s"),
    "fraction": _Measure("a share", "fraction", "or %"),
}

# symbol: (pint's definition, other spellings). No two spellings differ only in letter case.
_UNITS = {
    "nm": ("[length]", "nanometer nanometre"),
    "pN": ("[force]", "piconewton"),
    "s": ("[time]", "sec second"),
    "K": ("[temperature]", "kelvin"),
    "rad": ("[angle]", "radian"),
    "fraction": ("[share]", ""),
    "percent": ("0.01 * fraction", "% pct"),
    "deg": (f"{math.pi / 180!r} * rad", "° degree"),
    "pi": (f"{math.pi!r} * rad", "π"),
    "pm": ("1e-3 * nm", "picometer picometre"),
    "angstrom": ("0.1 * nm", "å a ångström"),
    "um": ("1e3 * nm", "μm micron micrometer micrometre"),
    "mm": ("1e6 * nm", "millimeter millimetre"),
    "cm": ("1e7 * nm", "centimeter centimetre"),
    "m": ("1e9 * nm", "meter metre"),
    "fN": ("1e-3 * pN", "femtonewton"),
    "nN": ("1e3 * pN", "nanonewton"),
    "uN": ("1e6 * pN", "μN micronewton"),
    "mN": ("1e9 * pN", "millinewton"),
    "N": ("1e12 * pN", "newton"),
    "dyn": ("1e-5 * N", "dyne"),
    "J": ("N * m", "joule"),
    "kJ": ("1e3 * J", "kilojoule"),
    "mJ": ("1e-3 * J", "millijoule"),
    "uJ": ("1e-6 * J", "μJ microjoule"),
    "aJ": ("1e-18 * J", "attojoule"),
    "zJ": ("1e-21 * J", "zeptojoule"),
    "erg": ("1e-7 * J", ""),
    "eV": ("1.602176634e-19 * J", ""),
    "kcal": ("4184 * J", ""),
    "mol": ("6.02214076e23", "mole"),
    "Pa": ("N / m ** 2", "pascal"),
    "kPa": ("1e3 * Pa", "kilopascal"),
    "mPa": ("1e-3 * Pa", "millipascal"),
    "poise": ("0.1 * Pa * s", ""),
    "cP": ("1e-3 * Pa * s", "centipoise"),
    "ms": ("1e-3 * s", "millisecond"),
    "us": ("1e-6 * s", "μs microsecond"),
}
_SYMBOLS = {"kt": "kT"} | {
    spelling.casefold(): symbol
    for symbol, (_, others) in _UNITS.items()
    for spelling in [symbol, *others.split()]
}
_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in [
        (r"(?<![a-z])k[ _]?(\{?b\}?)?[ _*·⋅]?t(?![a-z])", "kT"),
        (r"(?-i:^MPa$)", "pN/nm^2"),
        (r"_", " "),
        (r"\bper\b", "/"),
        (r"^(1|(molecule|gag)s?) ?/", "/"),
        (r"\b(pN)(nm)\b", r"\1 \2"),
        (r"\b(m?Pa)(s)\b", r"\1 \2"),
        (r"^(pi|π)[ *·]?rad$", "pi"),
        (r"^(°|deg(rees?)?) ?K$", "K"),
    ]
]
_CELSIUS = re.compile(r"(°|deg(rees?)?)?[ _]?C(elsius)?", re.IGNORECASE)
_FACTOR = re.compile(
    r"([^\W\d_]+|[°%])(?: ?(?:\^|\*\*) ?[({]?([+-]?[1-4])[)}]?|(-?[1-4]))?"
    r"(?:[ *·⋅∙•×.-]+|$|(?<=\d))"
)


def thermal_energy(temperature_K: float) -> float:
    """Return kT in pN·nm."""
    return _BOLTZMANN_PN_NM_PER_K * temperature_K


def parse_quantity(
    name: str, value: object, kind: Kind, temperature_K: float = ROOM_TEMPERATURE_K
) -> float:
    """Return text such as "0.24 kT/nm^2", or a pint quantity, in the working unit of `kind`.

    Those units are nm, kT, pN/nm (tension and adhesion), pN (line tension), rad, K, nm⁻², Pa·s and
    nm²/s. kT is the thermal energy at `temperature_K`. Only a fraction may come without a unit.
    """
    text = quantity_text(name, value, kind)
    number, unit = split_number(name, text)
    measure = _MEASURES[kind]
    conversion = _conversion(unit, kind)
    if conversion is None:
        if not unit:
            cause = "has no unit"
        elif _powers(unit) is None:
            cause = f"has {shown(unit)} after its number, which is not a known unit"
        else:
            cause = f"is not {measure.noun}"
        raise InputError(
            f"{name} = {shown(value)} {cause}. Give one number and {unit_advice(kind)}, "
            f'as in "{number:g} {measure.unit}".'
        )
    factor, thermal_power, offset = conversion
    result = number * factor * thermal_energy(temperature_K) ** thermal_power + offset
    low, high = MAGNITUDE_RANGE
    if abs(result) > high or (abs(result) < low and number != 0 and not offset):
        raise InputError(
            f"{name} = {shown(value)} is outside {low:g} to {high:g} {measure.unit}, the limits "
            "on any value's size. Check its exponent and its unit."
        )
    return result


def quantity_text(name: str, value: Any, kind: Kind) -> str:
    """Return a value as text, so that it can be saved, compared and sent to another process."""
    if isinstance(value, str):
        return str(value)
    if not (hasattr(value, "magnitude") and hasattr(value, "units")):
        return shown(value.item() if getattr(value, "ndim", None) == 0 else value)
    unit = "pN*nm" if kind == "energy" else _MEASURES[kind].unit
    try:
        # The user's registry knows the user's units. It fails on kT, which we read ourselves.
        if not value.unitless and value.is_compatible_with(unit):
            return f"{_tidy(float(value.m_as(unit)), kind)!r} {unit}"
        return f"{float(value.magnitude)!r} {value.units:~C}"
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{name} = {shown(value)} is not one real number with a unit. Give a single value."
        ) from error


def is_unit(text: str, kind: Kind) -> bool:
    """Say whether `text` is a unit for values of this kind."""
    return _conversion(plain_text(text), kind) is not None


def unit_advice(kind: Kind) -> str:
    """Return the words that tell a user which units a kind takes."""
    measure = _MEASURES[kind]
    return f"a unit such as {measure.unit}, {measure.others}".replace(", or", " or")


@functools.lru_cache(maxsize=1024)
def _conversion(unit: str, kind: Kind) -> tuple[float, int, float] | None:
    """Return the factor, the power of kT and the offset that lead to the working unit."""
    if kind == "temperature" and _CELSIUS.fullmatch(unit):
        return 1.0, 0, _ZERO_CELSIUS_K
    powers = _powers(unit or ("fraction" if kind == "fraction" else ""))
    if powers is None:
        return None
    powers.subtract(_powers(_MEASURES[kind].unit))
    thermal_power = powers.pop("kT", 0)
    powers.update(pN=thermal_power, nm=thermal_power)
    ratio = {symbol: power for symbol, power in powers.items() if power}
    if not ratio:  # the usual units need no registry, which saves importing pint
        return 1.0, thermal_power, 0.0
    registry = _registry()
    factor, rest = registry.get_root_units(registry.UnitsContainer(ratio))
    return None if rest.dimensionality else (_tidy(factor, kind), thermal_power, 0.0)


def _powers(unit: str) -> Counter[str] | None:
    """Return the power of each symbol in a unit. All that follows a slash is below the line."""
    # Letter case is forgiven, but MN/m and nM are not slips for mN/m and nm.
    if unit not in (unit.upper(), unit.title()) and re.search(
        r"\bM(?!Pa$)[^\W\d]|[nμump]M\b", unit
    ):
        return None
    for pattern, replacement in _PHRASES:
        unit = pattern.sub(replacement, unit)
    powers: Counter[str] = Counter()
    for level, part in enumerate(map(str.strip, unit.split("/"))):
        if part.startswith("(") and part.endswith(")"):
            part = part[1:-1].strip()
        if level and not part:
            return None
        while part:
            match = _FACTOR.match(part)
            if not match or not (symbol := _symbol(match[1])):
                return None
            powers[symbol] += int(match[2] or match[3] or 1) * (-1 if level else 1)
            part = part[match.end() :]
    return powers if 0 < sum(map(abs, powers.values())) <= 8 else None


def _symbol(word: str) -> str | None:
    word = word.casefold()
    return _SYMBOLS.get(word) or (_SYMBOLS.get(word.removesuffix("s")) if len(word) > 3 else None)


def _tidy(number: float, kind: Kind) -> float:
    """Drop the round-off that a chain of powers of ten leaves. Angles need every bit, to hit π."""
    return float(number if kind == "angle" else f"{number:.15g}")


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    for symbol, (definition, _) in _UNITS.items():
        registry.define(f"{symbol} = {definition}")
    return registry
