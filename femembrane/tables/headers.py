"""Find a table's header row, and decide which column holds which value."""

import itertools
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from femembrane.errors import InputError
from femembrane.tables.cells import MAX_TITLE_ROWS, Line
from femembrane.tables.columns import KINDS, heading, keys_by_unit, resembled_key, squashed
from femembrane.units.numerals import plain_text, shown, starts_with_number
from femembrane.units.quantities import is_unit


class Column(NamedTuple):
    """A column's place, counted from 0, and the unit that its header gives ("" for none)."""

    position: int
    unit: str


def rate_top(lines: list[Line], keys: Collection[str]) -> tuple[int, ...]:
    """Score the best header among the first rows of a file."""
    return max((_rating(line, keys) for line in lines), default=())


def split_at_header(lines: list[Line], keys: Collection[str]) -> tuple[Line, list[Line]]:
    """Return the header and the rows below it. Titles, comments and repeated headers are left."""
    ratings = [_rating(line, keys) for line in lines[: MAX_TITLE_ROWS + 1]]
    if not any(ratings):
        guesses = (
            f"Is {shown(cell)} meant to be {key}? "
            for line in lines[:3]
            for cell in line.cells[:20]
            if (key := resembled_key(cell, keys))
        )
        raise InputError(
            f"It has no header row that names a known column. {next(guesses, '')}Give headers "
            f"such as 'radius (nm)', between commas, semicolons or tabs, from: {', '.join(keys)}."
        )
    at = ratings.index(max(ratings))
    header = lines[at]
    if any(_starts_table(*pair, keys) for pair in itertools.pairwise(lines[:at])):
        raise _second_header(header)
    body = [line for line in lines[at + 1 :] if line.cells != header.cells]
    body = [line for line in body if not _is_remark(line)]
    if body and (merged := _with_units_row(header, body[0], keys)):
        header, body = merged, body[1:]
    for line, below in itertools.pairwise(body):
        if _starts_table(line, below, keys):  # its columns or units may differ from the first's
            raise _second_header(line)
    return header, body


def find_columns(header: Line, keys: Collection[str]) -> dict[str, Column]:
    """Return the column of each key that the header names, and refuse a key named twice."""
    found = [(i, h) for i, h in enumerate(map(heading, header.cells)) if h and h.key in keys]
    clear = {h.key for _, h in found if h.clear}
    columns: dict[str, Column] = {}
    for position, (key, unit, is_clear) in found:
        if key in clear and not is_clear:  # "radius (SD)" beside "radius (nm)"
            continue
        if key in columns:
            raise _repeated(key, header.cells[columns[key].position], header.cells[position])
        columns[key] = Column(position, unit)
    for cell in header.cells:
        # Spreadsheets and pandas number a repeated header: "sigma2", "sigma (pN/nm).1".
        copy = re.fullmatch(r"(.{2,100}?)[ ._]?\d", cell.strip())
        if copy and not heading(cell) and (h := heading(copy[1])) and h.key in columns:
            raise _repeated(h.key, header.cells[columns[h.key].position], cell)
    return columns


def refuse_near_misses(
    headers: Sequence[str], keys: Collection[str], found: Collection[str]
) -> None:
    """Refuse an unknown header that was probably meant for a key that has no column."""
    for header in headers:
        meant = [resembled_key(header, keys), *keys_by_unit(header, keys)]
        if missing := [key for key in meant if key and key not in found]:
            raise InputError(
                f"The column {shown(header)} is unknown, but looks like {missing[0]}, which has no "
                f"column. Name it {missing[0]}, with any unit in brackets, or, if it is something "
                "else, give it a name unlike that."
            )


def find_named(header: Line, name: str) -> int:
    """Return the place of the column that the user names, in any letter case."""
    wanted = heading(name)
    for same in (
        lambda cell: cell.strip() == name.strip(),
        lambda cell: squashed(cell) == squashed(name) != "",
        lambda cell: wanted and (found := heading(cell)) and found.key == wanted.key,
    ):
        places = [i for i, cell in enumerate(header.cells) if same(cell)]
        if len(places) > 1:
            raise _repeated(name, header.cells[places[0]], header.cells[places[1]])
        if places:
            return places[0]
    choices = ", ".join(map(shown, filter(None, header.cells[:30])))
    raise InputError(f"It has no column {shown(name)}. Name one of {choices}.")


def cell_at(line: Line, position: int) -> str:
    """Return a cell without the spaces around it, or "" past the end of a short row."""
    return line.cells[position].strip() if position < len(line.cells) else ""


def _rating(line: Line, keys: Collection[str]) -> tuple[int, ...]:
    found = [h for h in map(heading, line.cells) if h and h.key in keys]
    if not found:
        return ()
    return (
        not any(map(starts_with_number, line.cells)) or len(found) > 1,  # not "temperature, 310 K"
        sum(h.clear for h in found),
        len(found),
        sum(bool(h.unit) for h in found),
        sum(map(bool, line.cells)),
    )


def _names_quantity(cell: str, keys: Collection[str]) -> bool:
    found = heading(cell)
    return bool(found and found.key in keys and found.key in KINDS)


def _starts_table(line: Line, below: Line, keys: Collection[str]) -> bool:
    return not any(map(starts_with_number, line.cells)) and any(
        _names_quantity(name, keys) and starts_with_number(cell)
        for name, cell in zip(line.cells, below.cells, strict=False)
    )


def _is_remark(line: Line) -> bool:
    """Say whether a line is a comment or a rule. "#1" may be a name, and "#N/A" is an error."""
    return line.cells[0].startswith("# ") or not "".join(line.cells).strip(" #-–—=_`")


def _with_units_row(header: Line, line: Line, keys: Collection[str]) -> Line | None:
    """Return the header with the units from the row below it, if that is a row of units."""
    if any(starts_with_number(cell) and "/" not in cell[:3] for cell in line.cells):
        return None
    units = [plain_text(cell_at(line, i)).strip("[]") for i in range(len(header.cells))]
    units = [unit[1:-1] if unit[:1] + unit[-1:] == "()" else unit for unit in units]
    units = [unit if unit.strip("-–—") else "" for unit in units]
    if not any(
        unit and found and found.key in keys and is_unit(unit, KINDS.get(found.key, "fraction"))
        for found, unit in zip(map(heading, header.cells), units, strict=True)
    ):
        return None
    pairs = zip(header.cells, units, strict=True)
    return Line(header.number, [f"{name} ({unit})" if unit else name for name, unit in pairs])


def _repeated(key: str, first: str, second: str) -> InputError:
    return InputError(
        f"The columns {shown(first)} and {shown(second)} both give {key}. Remove or rename one."
    )


def _second_header(line: Line) -> InputError:
    return InputError(
        f"Line {line.number} is the header of a second table. Keep one table in a file or sheet."
    )
