"""Tables of cases that come from options or from Python, and not from a file."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from femembrane.errors import InputError
from femembrane.lab.cases.case import CASE_KEYS, QUANTITIES, Case
from femembrane.lab.cases.case_table import CaseTable, Row
from femembrane.lab.cases.values import unknown_key
from femembrane.lab.cases.words import CASE_WORDS
from femembrane.limits import check_count
from femembrane.tables.cells import MAX_ROWS
from femembrane.units.numerals import parse_count, shown, split_number

_FORMS = '"tau=1 pN; 2 pN", "tau=1 pN:4 pN:7" or "sigma=0.01 pN/nm:1 pN/nm:9:log"'


def grid_table(axes: Iterable[str], base: Case) -> CaseTable:
    """Return every combination of some axes, each KEY=A;B;C or KEY=FIRST:LAST:COUNT[:log]."""
    values: dict[str, list[str]] = {}
    for axis in axes:
        name, equals, text = axis.partition("=")
        if not equals:
            raise InputError(f"The grid {shown(axis)} has no '='. Give one such as {_FORMS}.")
        found = CASE_WORDS.heading(name)
        if found is None:
            raise unknown_key(Case, name, CASE_WORDS.resembled_key(name))
        if found.key in values:
            raise InputError(f"The grid varies {found.key} twice. Give it once.")
        words = _span(found.key, text) if ":" in text else text.split(";")
        values[found.key] = _with_units(found.key, words, found.unit)
        base.replace(**{found.key: values[found.key][-1]})  # A wrong unit would spoil every row.
    if (size := math.prod(map(len, values.values()))) > MAX_ROWS:
        raise InputError(f"The grid has {size:,} rows. Give at most {MAX_ROWS:,}.")
    rows = (dict(zip(values, row, strict=True)) for row in itertools.product(*values.values()))
    return _table(list(values), rows)


def cases_table(cases: Iterable[Case]) -> CaseTable:
    """Return cases as a table with a column for each key that any of them gives."""
    listed = list(itertools.islice(cases, MAX_ROWS + 1)) if isinstance(cases, Iterable) else []
    if not 0 < len(listed) <= MAX_ROWS or not all(isinstance(case, Case) for case in listed):
        raise InputError(
            f"Cannot sweep {shown(cases)}. Give the path of a table, a DataFrame, a mapping of "
            f"columns, or 1 to {MAX_ROWS:,} Cases."
        )
    keys = [key for key in CASE_KEYS if any(getattr(case, key) is not None for case in listed)]
    return _table(keys, ({key: getattr(case, key) for key in CASE_KEYS} for case in listed))


def _table(keys: list[str], rows: Iterable[dict]) -> CaseTable:
    def cells(values: dict) -> tuple[str, ...]:
        return tuple("" if values[key] is None else str(values[key]) for key in keys)

    # Lines are counted as in the result, where the header is the first.
    numbered = (Row(f"line {line}", cells(values), values) for line, values in enumerate(rows, 2))
    return CaseTable(tuple(keys), tuple(keys), tuple(numbered))


def _with_units(key: str, words: list[str], unit: str) -> list[str]:
    """Return values in which a bare number takes the unit of the key, or of the last value."""
    words = [word.strip() for word in words]
    if key not in QUANTITIES:
        return words
    units = [split_number(key, word)[1] for word in words]
    common = unit or units[-1]
    return [word if own else f"{word} {common}" for word, own in zip(words, units, strict=True)]


def _span(key: str, text: str) -> list[str]:
    parts = [part.strip() for part in text.split(":")]
    if key not in QUANTITIES or len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise InputError(f"The range {shown(text)} of {key} is unclear. Give one such as {_FORMS}.")
    (first, unit), (last, last_unit) = (split_number(key, part) for part in parts[:2])
    if unit and last_unit and unit != last_unit:
        raise InputError(f"The range {shown(text)} has two units. Give both ends in one.")
    if parts[3:] and min(first, last) <= 0:
        raise InputError(f"The range {shown(text)} is logarithmic. Give ends above 0.")
    count = check_count(f"The count of {key}", parse_count(key, parts[2]), 2, MAX_ROWS)
    spaced = (np.geomspace if parts[3:] else np.linspace)(first, last, count)
    return [f"{value:.12g} {unit or last_unit}" for value in spaced]
