"""The outlines in one long table."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from femembrane.arrays import Flags
from femembrane.errors import InputError
from femembrane.lab.fit.sources.coordinates import (
    coordinates,
    groups_in,
    labels,
    read_points,
    row_problems,
)
from femembrane.lab.fit.sources.scale import Scale
from femembrane.lab.fit.sources.slices import stacked
from femembrane.lab.fit.trace import Trace
from femembrane.tables.advice import listed
from femembrane.tables.table import Source, Table
from femembrane.tables.vocabulary import squashed
from femembrane.units.numerals import parse_flag, shown

# Fewer rows than this in a run are no outline, so their label stands for something else.
_SHORTEST_RUN = 8


def outlines_in(
    source: Source, scale: Scale, group: str | None, warnings: list[str]
) -> list[Trace]:
    """Return a table's outlines, in the order of their first rows, and add to `warnings`."""
    table = read_points(source, group, warnings)
    points, problems = coordinates(table, scale, warnings), row_problems(table)
    coat = _coat(table, problems, warnings)
    owners, names = _names(table)
    outlines = []
    for label, name, rows in _rows_by_bud(table, names, warnings):
        bad = next((f"{table.place(r)}: {problems[r]}" for r in rows if r in problems), None)
        own = points[rows, :2] if np.isnan(points[rows, 2:]).all() else points[rows]
        given = ~np.isnan(own).any(axis=1)
        trace = Trace(name, label if "group" in table.columns else None, own[given], error=bad)
        if not bad and (gaps := [table.place(row) for row in np.array(rows)[~given]]):
            lacking = "x or y" if own.shape[1] == 2 else "x, y or z"
            trace = replace(
                trace, warnings=(f"Points without {lacking} are left out: {listed(gaps)}.",)
            )
        trace = replace(trace, coat=coat[rows][given]) if coat[rows].any() else trace
        outlines.append((owners[rows[0]] if owners else "", trace))
    return stacked(outlines, warnings) if owners else [trace for _, trace in outlines]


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


def _names(table: Table) -> tuple[list[str] | None, list[str]]:
    """Return each row's object if the table holds contours, which may be slices, and its name."""
    buds, objects, contours = (
        [""] * len(table) if len(set(found := labels(table, key))) == len(table) else found
        for key in ("bud", "object", "contour")  # such a column numbers points, and not buds
    )
    images, runs = labels(table, "image"), len(list(groupby(labels(table, "image"))))
    # With a z, a slice is no image of its own.
    sliced = (
        "z" in table.columns and any(images) and "slice" in squashed(table.columns["image"].header)
    )
    if sliced or not 1 < len(set(images)) <= runs <= len(images) / _SHORTEST_RUN:
        images = [""] * len(table)
    loosely_named = any(buds) and "bud" not in squashed(table.columns["bud"].header)
    if any(buds) and not (loosely_named and any(contours)):
        return None, _joined(images, buds)
    owners = _joined(images, buds, objects)
    return owners if any(contours) and "z" in table.columns else None, _joined(owners, contours)


def _joined(*columns: list[str]) -> list[str]:
    return ["/".join(filter(None, parts)) for parts in zip(*columns, strict=True)]


def _rows_by_bud(
    table: Table, names: list[str], warnings: list[str]
) -> Iterator[tuple[str, str, list[int]]]:
    groups = groups_in(table, warnings)
    runs: dict[tuple[str, str], list[list[int]]] = defaultdict(list)
    for key, run in groupby(range(len(table)), key=lambda row: (groups[row], names[row])):
        runs[key].append(list(run))
    repeated = []
    for (group, name), parts in runs.items():
        # Two long runs under one name are two buds, as when each image counts from 1.
        if len(parts) > 1 and min(map(len, parts)) >= 2 * _SHORTEST_RUN:
            repeated.append(shown(name))
            yield from ((group, f"{name} ({i})", rows) for i, rows in enumerate(parts, 1))
        else:
            yield group, name, [row for rows in parts for row in rows]
    if repeated:
        warnings.append(
            f"{table.name}: These names come again after other buds, and each time are fitted "
            f"as a new bud: {listed(repeated)}. If they are one, keep its rows together."
        )
