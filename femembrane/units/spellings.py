"""Take a written unit apart: SI prefixes, products, powers and people's habits.

pint is not used for this. Its parser evaluates arithmetic, drops commas and takes kT for kilotesla,
and it takes longer to load than a case takes to solve. The tests hold these tables to pint's.
"""

import functools
import itertools
import math
import re
from fractions import Fraction
from typing import NamedTuple


class Unit(NamedTuple):
    """A size, and the powers of nm, pN, s, K, rad and a share that it is measured in.

    kT counts as 1 pN·nm here, and `thermal` is its power, since its size depends on the case.
    """

    size: Fraction
    dimension: tuple[int, ...] = (0, 0, 0, 0, 0, 0)
    thermal: int = 0

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        """Return the product of this unit and a power of another."""
        powers = zip(self.dimension, other.dimension, strict=True)
        return Unit(
            self.size * other.size**power,
            tuple(own + power * others for own, others in powers),
            self.thermal + power * other.thermal,
        )


def _unit(size: str | float, nm: int = 0, pN: int = 0, s: int = 0, *rest: int) -> Unit:
    return Unit(Fraction(size), (nm, pN, s, *rest, 0, 0, 0)[:6])


# name: (symbol, power of ten)
_SI = {
    **{"quecto": ("q", -30), "ronto": ("r", -27), "yocto": ("y", -24), "zepto": ("z", -21)},
    **{"atto": ("a", -18), "femto": ("f", -15), "pico": ("p", -12), "nano": ("n", -9)},
    **{"micro": ("u", -6), "milli": ("m", -3), "centi": ("c", -2), "deci": ("d", -1), "": ("", 0)},
    **{"deca": ("da", 1), "hecto": ("h", 2), "kilo": ("k", 3), "mega": ("M", 6), "giga": ("G", 9)},
    **{"tera": ("T", 12), "peta": ("P", 15), "exa": ("E", 18), "zetta": ("Z", 21)},
    **{"yotta": ("Y", 24), "ronna": ("R", 27), "quetta": ("Q", 30)},
}
_PREFIXES = dict(_SI.values(), μ=-6)
# symbol: (unit, its names). These take any prefix.
_METRIC = {
    "m": (_unit("1e9", 1), "meter metre"),
    "N": (_unit("1e12", 0, 1), "newton"),
    "dyn": (_unit("1e7", 0, 1), "dyne"),
    "J": (_unit("1e21", 1, 1), "joule"),
    "erg": (_unit("1e14", 1, 1), ""),
    "eV": (_unit("160.2176634", 1, 1), "electronvolt"),
    "cal": (_unit("4.184e21", 1, 1), "calorie"),
    "Pa": (_unit("1e-6", -2, 1), "pascal"),
    "bar": (_unit("0.1", -2, 1), ""),
    "P": (_unit("1e-7", -2, 1, 1), "poise"),
    "g": (_unit("1", -1, 1, 2), "gram"),
    "s": (_unit("1", 0, 0, 1), "sec second"),
    "Hz": (_unit("1", 0, 0, -1), "hertz"),
    "K": (_unit("1", 0, 0, 0, 1), "kelvin"),
    "rad": (_unit("1", 0, 0, 0, 0, 1), "radian"),
    "mol": (_unit("6.02214076e23"), "mole"),
}
_PLAIN = {
    "kT": Unit(Fraction(1), _METRIC["J"][0].dimension, thermal=1),
    "å a angstrom ångström": _unit("0.1", 1),
    "micron": _unit("1e3", 1),
    "atm atmosphere": _unit("0.101325", -2, 1),
    "torr": _unit("101325/760000000", -2, 1),
    "mmHg": _unit("133.322387415e-6", -2, 1),
    "min minute": _unit("60", 0, 0, 1),
    "h hr hrs hour": _unit("3600", 0, 0, 1),
    "day": _unit("86400", 0, 0, 1),
    "deg ° degree": _unit(math.pi / 180, 0, 0, 0, 0, 1),
    "pi π": _unit(math.pi, 0, 0, 0, 0, 1),
    "fraction": _unit("1", 0, 0, 0, 0, 0, 1),
    "% percent pct": _unit("0.01", 0, 0, 0, 0, 0, 1),
}
_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in [
        (r"(?<![a-z])k[ _]?(\{?b\}?)?[ _*·⋅]?t(?![a-z])", "kT"),
        (r"_", " "),
        (r"\bper\b", "/"),
        (r"^(1|(molecule|gag)s?) ?/", "/"),
        (r"\b(pN)(nm)\b", r"\1 \2"),
        (r"\b(m?Pa)(s)\b", r"\1 \2"),
        (r"\b(?:square|sq\.?) ([^\W\d]+)", r"\1^2"),
        (r"^(pi|π)[ *·]?rad$", "pi"),
        (r"^(°|deg(rees?)?) ?K$", "K"),
    ]
]
_FACTOR = re.compile(
    r"([^\W\d_]+|[°%])(?: ?(?:\^|\*\*) ?[({]?([+-]?[1-4])[)}]?|(-?[1-4]))?"
    r"(?:[ *·⋅∙•×.-]+|$|(?<=\d))"
)
_WORD = re.compile(r"[^\W\d_]+")
_MOLAR = re.compile(r"[nμump]M\b")
_MOST_FACTORS = 8
CELSIUS = re.compile(r"(°|deg(rees?)?)?[ _]?C(elsius)?", re.IGNORECASE)


@functools.lru_cache(maxsize=1024)
def readings(text: str) -> frozenset[Unit]:
    """Return every unit that the text may mean: Nm is a newton metre, or nm with a slip of case.

    A symbol in its proper case has one reading. All that follows a slash is below the line.
    """
    if _MOLAR.search(text):  # nM is no slip for nm
        return frozenset()
    for pattern, replacement in _PHRASES:
        text = pattern.sub(replacement, text)
    factors = []
    for level, part in enumerate(map(str.strip, text.split("/"))):
        if part.startswith("(") and part.endswith(")"):
            part = part[1:-1].strip()
        if level and not part:
            return frozenset()
        while part:
            if not (match := _FACTOR.match(part)):
                return frozenset()
            factors.append((_word(match[1], int(match[2] or match[3] or 1)), -1 if level else 1))
            part = part[match.end() :]
    found = {_unit(1)} if 0 < len(factors) <= _MOST_FACTORS else set()
    for choices, sign in factors:
        found = {unit.times(choice, sign) for unit in found for choice in choices}
    return frozenset(found)


def with_small_prefixes(text: str) -> str:
    """Return the text with M, P and Z taken for slips of m, p and z: PN becomes pN."""

    def lowered(word: re.Match[str]) -> str:
        prefixed = word[0][0] in "MPZ" and word[0][1:] in _METRIC
        return word[0][0].lower() + word[0][1:] if prefixed else word[0]

    return _WORD.sub(lowered, text)


def _word(word: str, power: int) -> set[Unit]:
    """Return what a word and its power may mean. In "Nm^-1" the power is the last symbol's."""
    one = _unit(1)
    if unit := _exact(word):
        return {one.times(unit, power)}
    found = {one.times(unit, power) for unit in _in_any_case(word.casefold())}
    for cut in range(1, len(word)):
        first, last = _exact(word[:cut]), _exact(word[cut:])
        # People close up a force, an energy or a pressure with the length or time that follows.
        if first and last and first.dimension[1] and word[cut:][-1] in "ms":
            found.add(first.times(last, power))
    return found


def _exact(word: str) -> Unit | None:
    if word == "kT":
        return _PLAIN[word]
    for symbol, (unit, _) in _METRIC.items():
        if word.endswith(symbol) and (power := _PREFIXES.get(word[: -len(symbol)])) is not None:
            return unit.times(_unit(10), power)
    return None


def _in_any_case(word: str) -> list[Unit]:
    """Return the units that a word in lower case may be, whether symbol or name."""
    if word == "mpa":  # the one capital prefix that is in daily use here
        return [_METRIC["Pa"][0].times(_unit(10), power) for power in (-3, 6)]
    spellings = _spellings()
    unit = spellings.get(word) or (len(word) > 3 and spellings.get(word.removesuffix("s")))
    unit = _exact(unit) if isinstance(unit, str) else unit
    return [unit] if unit else []


@functools.cache
def _spellings() -> dict[str, Unit | str]:
    """Return the unit, or its proper symbol, for each spelling in lower case."""
    found: dict[str, Unit | str] = {}
    for prefix, symbol in itertools.product(filter(str.islower, _PREFIXES), _METRIC):
        found[(prefix + symbol).casefold()] = prefix + symbol
    for symbol, (_, names) in _METRIC.items():
        found[symbol.casefold()] = symbol
        for (long, (short, _)), name in itertools.product(_SI.items(), names.split()):
            found[long + name] = short + symbol
    found |= {f"{prefix}sec": f"{prefix}s" for prefix in "muμn"}
    for names, unit in _PLAIN.items():
        found |= dict.fromkeys(names.casefold().split(), unit)
    return found
