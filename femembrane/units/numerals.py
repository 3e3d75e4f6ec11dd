"""Read numbers as people type them. Nothing here evaluates an expression."""

import math
import re
import reprlib
import unicodedata
from collections.abc import Iterable, Sequence

from femembrane.errors import InputError

MAX_VALUE_LENGTH = 200

_SUPERSCRIPTS = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_INVISIBLE = dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff\xad", "")
_LOOKALIKES = str.maketrans(
    _INVISIBLE | dict.fromkeys("−–‐‑", "-") | {"⁻": "-", "º": "°", "˚": "°", "’": "'"}
)
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?
    (?: 10\^[({]?(?P<power>[+-]?\d+)[)}]?
      | (?P<digits>[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)? | \d+(?:[.,]\d+)*\.? | [.,]\d+)
        (?: [eE](?P<exponent>[+-]?\d+) | \ ?[×xX*·⋅]\ ?10(?:\^|\*\*)[({]?(?P<times>[+-]?\d+)[)}]? )?
    )""",
    re.VERBOSE | re.ASCII,
)
# What follows a number may begin with a digit only as in "1/nm^2".
_MORE_DIGITS = re.compile(r"(?! 1 ?/)[ .,']*[0-9]")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FLAGS = dict.fromkeys(["true", "yes", "y", "on", "1", "1.0", "wahr", "vrai"], True)
_FLAGS |= dict.fromkeys(["false", "no", "n", "off", "0", "0.0", "falsch", "faux"], False)

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 70


def shown(value: object) -> str:
    """Return a value as a message quotes it: short, and with no control characters."""
    try:
        return _brief.repr(value)
    except ValueError:
        return "a number with thousands of digits"


def either(words: Sequence[str]) -> str:
    """Return some alternatives as a message lists them: "a, b or c"."""
    return f"{', '.join(words[:-1])} or {words[-1]}"


def plain_text(text: str) -> str:
    """Return text with ordinary spaces, signs and digits, and with `^` for superscripts."""
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(r"^\g<0>", text).translate(_LOOKALIKES)
        text = unicodedata.normalize("NFKC", text)
    return " ".join(text.split())


def starts_with_number(text: str) -> bool:
    """Say whether text looks like a value, as opposed to a name."""
    return bool(_NUMBER.match(plain_text(text[:MAX_VALUE_LENGTH])))


def split_number(name: str, text: str, decimal: str | None = None) -> tuple[float, str]:
    """Return the number that starts `text`, and what follows it.

    `decimal` is the decimal mark of the table that the text comes from, if that is known.
    """

    def refusal(reason: str) -> InputError:
        return InputError(f"{name} = {shown(text)} {reason}")

    if len(text) > MAX_VALUE_LENGTH:
        raise refusal(f"is too long. Give at most {MAX_VALUE_LENGTH} characters.")
    plain = plain_text(text)
    match = _NUMBER.match(plain)
    if not match:
        raise refusal("does not start with a number. Give a finite number, such as 0.24 or 1e-5.")
    if _MORE_DIGITS.match(plain, match.end()):
        raise refusal("holds more than one number. Give a single one.")
    digits = re.sub("[ ']", "", match["digits"] or "1")
    exponent = match["power"] or match["exponent"] or match["times"]
    marks = re.findall("[.,]", digits)
    if len(marks) > 1:
        if not _GROUPED.fullmatch(digits):
            raise refusal("has more than one decimal mark. Give a number such as 1234.5.")
        digits = digits.replace(marks[0], "")
    elif not exponent and _AMBIGUOUS.fullmatch(digits) and marks[0] != (decimal or "."):
        whole, part = digits.split(marks[0])
        raise refusal(
            f"is ambiguous: '{marks[0]}' may mark decimals or thousands. "
            f"Write {whole}.{part}0 or {whole}{part}."
        )
    mantissa = digits.replace(",", ".")
    number = float(f"{match['sign']}{mantissa}e{exponent or 0}")
    if math.isinf(number) or (number == 0 and float(mantissa) != 0):
        raise refusal("is too large or too small to compute with. Check its exponent.")
    return number, plain[match.end() :].strip()


def decimal_mark(cells: Iterable[str], *, semicolons: bool) -> str | None:
    """Return the decimal mark that these numbers show, or None if they show none or both."""
    certain, possible = set(), set()
    for cell in cells:
        match = _NUMBER.match(plain_text(cell[:MAX_VALUE_LENGTH]))
        digits = (match and match["digits"]) or ""
        marks = re.findall("[.,]", digits)
        if marks and marks.count(marks[-1]) == 1:
            possible.add(marks[-1])
            if not _AMBIGUOUS.fullmatch(digits):
                certain.add(marks[-1])
    if len(certain) == 1:
        return certain.pop()
    # Spreadsheets separate cells with semicolons where the comma is taken for decimals.
    return "," if semicolons and possible == {","} else None


def parse_count(name: str, value: object) -> object:
    """Return text or a float that stands for a whole number as an int, and the rest unchanged."""
    if isinstance(value, str):
        text = plain_text(value)
        # Nobody gives a count to three decimals, so 5,000 and 5.000 are both five thousand.
        digits = re.sub("[.,]", "", text) if _AMBIGUOUS.fullmatch(text) else value
        number, rest = split_number(name, digits)
        value = value if rest else number
    return int(value) if isinstance(value, float) and value.is_integer() else value


def parse_flag(name: str, value: object) -> bool:
    """Return true or false, however it is usually written."""
    word = plain_text(value).lower() if isinstance(value, str) else shown(value).lower()
    flag = _FLAGS.get(word.removeprefix("np.").removesuffix("_"))
    if flag is None:
        raise InputError(f"{name} = {shown(value)} is not a yes or a no. Give true or false.")
    return flag


def parse_plain(name: str, value: object, kind: str) -> object:
    """Return a flag or a count as such, and a value of any other kind unchanged."""
    if kind == "flag":
        return parse_flag(name, value)
    return parse_count(name, value) if kind == "count" else value
