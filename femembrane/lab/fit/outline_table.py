"""The outlines in one long table."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.errors import InputError
from femembrane.lab.fit.trace import Trace
from femembrane.outline.fitting import MIN_POINTS
from femembrane.tables.advice import listed
from femembrane.tables.columns import Column
from femembrane.tables.reader import read_table
from femembrane.tables.table import Source, Table
from femembrane.tables.vocabulary import Term, Vocabulary
from femembrane.units.numerals import parse_flag, shown

MAX_OUTLINE_ROWS = 500_000
PIXELS = ("px", "pixel", "pixels")

_WORDS = Vocabulary(
    {
        **{
            axis: Term(
                "length",
                f"{axis} coordinate, {axis} coord, {axis} position, position {axis}",
                meaning="a coordinate of each traced point",
                other_units=("", *PIXELS),
            )
            for axis in "xyz"
        },
        "coat": Term("flag", "coated, is coat, is coated"),
        "bud": Term(
            "text",
            "bud id, bud name",
            "outline, trace, contour, pit, particle, roi, name, label, id",
        ),
        "image": Term("text", loose="slice, frame, micrograph, tomogram, file", firm=False),
        "group": Term("text", loose="condition, genotype, treatment"),
    }
)


def outlines_in(
    source: Source, nm_in: Callable[[str], float], group: str | None, warnings: list[str]
) -> list[Trace]:
    """Return a table's outlines, in the order of their first rows, and add to `warnings`."""
    table = read_table(
        source,
        _WORDS,
        needed=[("x",), ("y",)],
        chosen={"group": group},
        headerless=("x", "y"),
        across="bud",
        max_rows=MAX_OUTLINE_ROWS,
    )
    warnings += table.warnings
    axes = [table.columns[axis] for axis in "xyz" if axis in table.columns]
    unit = next((axis.unit for axis in axes if axis.unit), "")
    points = np.column_stack([_in_nm(axis, unit, nm_in) for axis in axes])
    problems = table.problems | {row: why for axis in axes for row, why in axis.problems.items()}
    coat = _coat(table, problems, warnings)
    outlines = []
    for (label, name), rows in _rows_by_bud(table, warnings):
        bad = next((f"{table.place(r)}: {problems[r]}" for r in rows if r in problems), None)
        own = points[rows, :2] if np.isnan(points[rows, 2:]).all() else points[rows]
        given = ~np.isnan(own).any(axis=1)
        gaps = [table.place(row) for row in np.array(rows)[~given]]
        lacking = "x or y" if own.shape[1] == 2 else "x, y or z"
        left_out = (f"Points without {lacking} are left out: {listed(gaps)}.",) * bool(gaps)
        label_or_none = label if "group" in table.columns else None
        marks = coat[rows][given] if coat[rows].any() else None
        outlines.append(Trace(name, label_or_none, own[given], () if bad else left_out, bad, marks))
    return outlines


def _coat(table: Table, problems: dict[int, str], warnings: list[str]) -> Flags:
    """Return which rows are coated, and add to `problems`. An empty cell is bare."""
    cells = table.columns["coat"].cells if "coat" in table.columns else [""] * len(table)
    marks, refusals = {"": False}, {}
    for cell in set(cells) - {""}:
        try:
            marks[cell] = parse_flag("coat", re.sub(r"[.,]0+$", "", cell))
        except InputError:
            refusals[cell] = f"coat = {shown(cell)} is not 1 or 0. Give 1 where it is coated."
    if refusals and len(marks) == 1:  # it may name the coat's protein
        warnings.append(f"{table.name}: The column coat holds no 1 or 0, and so is not used.")
    else:
        problems |= {row: refusals[cell] for row, cell in enumerate(cells) if cell in refusals}
    return np.array([marks.get(cell, False) for cell in cells])


def _in_nm(column: Column, other_unit: str, nm_in: Callable[[str], float]) -> Floats:
    """A coordinate with no unit has that of the other."""
    given = ~np.isnan(column.numbers)
    units = {unit for unit, there in zip(column.units, given, strict=True) if there}
    sizes = {unit: nm_in(unit or other_unit) for unit in units}
    return column.numbers * np.array([sizes.get(unit, 1.0) for unit in column.units])


def _rows_by_bud(table: Table, warnings: list[str]) -> Iterator[tuple[tuple[str, str], list[int]]]:
    names, groups = _labels(table, "bud"), _labels(table, "group")
    if len(set(names)) == len(names):  # the column numbers points, and not buds
        names = [""] * len(names)
    images = _labels(table, "image")
    if 1 < len(set(images)) <= len(list(groupby(images))) <= len(images) / MIN_POINTS:
        names = ["/".join(filter(None, pair)) for pair in zip(images, names, strict=True)]
    runs: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for key, run in groupby(range(len(table)), key=lambda row: (groups[row], names[row])):
        runs[key].append(list(run))
    repeated = []
    for (group, name), parts in runs.items():
        # Two long runs under one name are two buds, as when each image counts from 1.
        if len(parts) > 1 and min(map(len, parts)) >= 2 * MIN_POINTS:
            repeated.append(shown(name))
            yield from (((group, f"{name} ({i})"), rows) for i, rows in enumerate(parts, 1))
        else:
            yield (group, name), [row for rows in parts for row in rows]
    if repeated:
        warnings.append(
            f"{table.name}: These names come again after other buds, and each time are fitted "
            f"as a new bud: {listed(repeated)}. If they are one, keep its rows together."
        )


def _labels(table: Table, key: str) -> list[str]:
    """Return a column's labels. An empty cell has the one above it."""
    if key not in table.columns:
        return [""] * len(table)
    labels = [""]
    for cell in table.columns[key].cells:
        labels.append(" ".join(cell.split()) or labels[-1])
    return labels[1:]
