"""Recognise the names that people give to values, in table headers and in case files."""

import difflib
import functools
import itertools
import re
from collections.abc import Collection
from typing import NamedTuple

from femembrane.units.keys import QUANTITIES
from femembrane.units.numerals import plain_text
from femembrane.units.quantities import Kind, is_unit

MAX_HEADER_LENGTH = 120

KINDS: dict[str, Kind] = {key: kind for key, (kind, _) in QUANTITIES.items()} | {
    "alpha": "angle",
    "completeness": "fraction",
    "cap_height": "length",
    "rim_diameter": "length",
}

_OTHER_NAMES = {
    "radius": "r, bud radius, cap radius, shell radius, particle radius, radius of curvature",
    "kappa": "κ, bending modulus, bending rigidity, bending stiffness, rigidity",
    "sigma": "σ, tension, membrane tension, surface tension",
    "tau": "τ, line tension",
    "temperature": "t, temp",
    "name": "case, case name",
    "cap_tension": "",
    "gags_per_shell": "gag per shell",
    "gag_concentration": "cg, gag density",
    "viscosity": "η, eta",
    "diffusion_constant": "diffusion, diffusion coefficient, diffusivity",
    "binding_energy": "ε, epsilon, gag binding energy",
    "alpha": "α, angle, cap angle, zenith angle",
    "completeness": "shell completeness, shell fraction",
    "cap_height": "h, height, bud height",
    "rim_diameter": "opening diameter",
}


class Heading(NamedTuple):
    """What a header stands for. `unit` is as written, and `clear` says that it suits the key."""

    key: str
    unit: str = ""
    clear: bool = True


def squashed(name: str) -> str:
    """Return a name without letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", plain_text(name).casefold())


_NAMES = {
    key: [key.replace("_", " "), *filter(None, others.split(", "))]
    for key, others in _OTHER_NAMES.items()
}
# A name may come with its symbol, as in "line tension τ".
_KEYS = {
    squashed(first + second): key
    for key, names in _NAMES.items()
    for first, second in itertools.permutations(["", *names], 2)
}
_TIME = re.compile(r"t ?[(\[](m?s|sec|min|h|d)[)\]]", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[{](.*)[)\]}]")


@functools.lru_cache(maxsize=4096)
def heading(text: str) -> Heading | None:
    """Read a header such as "Tension σ [pN/nm]" or "sigma_pN_per_nm". None if it is not ours."""
    if len(text) > MAX_HEADER_LENGTH:
        return None
    text = plain_text(text)
    if reversed_order := re.fullmatch(r"(%|percent)[ _](.+)", text, re.IGNORECASE):
        text = f"{reversed_order[2]} (%)"
    for word in reversed(list(re.finditer(r"[^\W_]+", text))):
        name = squashed(text[: word.end()])
        if name in _KEYS:
            found = _with_unit(_KEYS[name], text[word.end() :])
            # "t (s)" is a time, not a temperature with a wrong unit.
            if found and (found.clear or not (len(name) == 1 and name.isascii())):
                return found
    return None


def resembled_key(text: str, keys: Collection[str]) -> str | None:
    """Return the key that an unknown header was probably meant to be."""
    text = plain_text(text[:MAX_HEADER_LENGTH])
    if _TIME.fullmatch(text):
        return None
    label = re.split(r"[(\[{]", text)[0]
    words = re.findall(r"[^\W\d_]+", label.casefold())
    phrases = {"".join(words[i:j]) for i, j in itertools.combinations(range(len(words) + 1), 2)}
    scores = [
        (_likeness(phrase, name), len(name), key)
        for key in keys
        for name in map(squashed, _NAMES[key])
        for phrase in phrases
        if len(name) > 1 or not name.isascii() or words == [name]
    ]
    likeness, _, key = max(scores, default=(0, 0, ""))
    return key if likeness >= 0.8 else None


def keys_by_unit(text: str, keys: Collection[str]) -> list[str]:
    """Return the keys that suit the unit of a header whose name is only a symbol.

    A Western code page has no Greek, so "σ (pN/nm)" comes back as "? (pN/nm)" or "s (pN/nm)".
    """
    match = re.fullmatch(r"\S{0,2} ?[(\[](.+)[)\]]", plain_text(text[:MAX_HEADER_LENGTH]))
    return [key for key in keys if match and key in KINDS and is_unit(match[1], KINDS[key])]


def _with_unit(key: str, rest: str) -> Heading | None:
    rest = rest.lstrip(" _,:-)]").rstrip(" :*.'\"")
    if not rest:
        return Heading(key)
    bracketed = _BRACKETED.fullmatch(rest)
    unit = re.sub(r"^in[ _]", "", (bracketed[1] if bracketed else rest).strip(), flags=re.I)
    if bracketed and unit in ("", "-", "1", "0-1"):
        return Heading(key)
    if key not in KINDS:
        return Heading(key) if bracketed else None
    for spelling in (unit, unit.removeprefix("/").strip(" ()")):  # "radius / nm"
        if is_unit(spelling, KINDS[key]):
            return Heading(key, spelling)
    return Heading(key, unit, clear=False) if bracketed else None


def _likeness(phrase: str, name: str) -> float:
    if abs(len(phrase) - len(name)) > 3:
        return 0.0
    ratio = difflib.SequenceMatcher(None, phrase, name).ratio()
    swapped = sorted(phrase) == sorted(name)
    one_slip = len(phrase) == len(name) > 2 and sum(map(str.__ne__, phrase, name)) == 1
    # Among words of three letters one slip is too common to go by, unless they start alike.
    return max(ratio, 0.8) if swapped or (one_slip and phrase[:2] == name[:2]) else ratio
