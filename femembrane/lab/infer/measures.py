"""A bud's angle from what a micrograph shows, and whether its several measures agree."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from femembrane.errors import InputError
from femembrane.lab.infer.bud_table import MEASURES, cell, number
from femembrane.lab.inputs.diameters import LENGTH_TOLERANCE
from femembrane.tables.advice import listed
from femembrane.tables.table import Table
from femembrane.units.numerals import shown

# How many radii of the rim each of these measures spans.
RIMS = {"rim_diameter": 2, "rim_radius": 1}

# Two measures disagree if their angles differ by this share, and by more than one reading's error.
# A diameter that is taken for the radius makes height and rim differ by 30% or more.
_ANGLE_TOLERANCE, _READING_ERROR = 0.15, math.radians(2)


class _Conflict(NamedTuple):
    row: int
    used: float
    other: float | None


def given_measures(table: Table, row: int) -> list[str]:
    """Return the measures that a row fills in, the one to use first."""
    return [key for key in MEASURES if cell(table, key, row)]


def angle(measure: str, value: float, radius: float) -> float:
    """Return the cap angle in rad. Of the two caps that a rim fits, it is the smaller's."""
    kind = MEASURES[measure].kind
    if kind == "angle":
        return value
    largest = 1 if kind == "fraction" else RIMS.get(measure, 2) * radius
    if value > largest:
        raise InputError(
            f"{measure} = {value:g} nm exceeds the {largest:g} nm that a sphere of radius "
            f"{radius:g} nm allows. Check both values and their units."
        )
    share = value / largest
    return math.asin(share) if measure in RIMS else 2 * math.asin(math.sqrt(share))


def disagreements(table: Table, buds: Iterable[tuple[int, float, float]]) -> list[str]:
    """Return a warning for each measure that contradicts some buds: (row, radius, angle)."""
    if len(MEASURES.keys() & table.columns.keys()) < 2:
        return []
    conflicts: dict[tuple[str, str], list[_Conflict]] = {}
    for row, radius, alpha in buds:
        used, *others = given_measures(table, row)
        for key in others:
            try:
                other = _contrary_angle(key, number(table, key, row), radius, alpha)
                if other is None:
                    continue
            except InputError:
                other = None
            conflicts.setdefault((used, key), []).append(_Conflict(row, alpha, other))
    return [_warning(table, *pair, found) for pair, found in conflicts.items()]


def _contrary_angle(measure: str, value: float, radius: float, alpha: float) -> float | None:
    """Return the angle that a measure means, or None if it agrees with `alpha`."""
    # Near 90° a rim, and near 180° a height, says little of the angle.
    if MEASURES[measure].kind == "length":
        reach = RIMS[measure] * math.sin(alpha) if measure in RIMS else 1 - math.cos(alpha)
        if math.isclose(value, radius * reach, rel_tol=LENGTH_TOLERANCE):
            return None
    other = angle(measure, value, radius)
    if measure in RIMS and alpha > math.pi / 2:
        other = math.pi - other
    agrees = math.isclose(other, alpha, rel_tol=_ANGLE_TOLERANCE, abs_tol=_READING_ERROR)
    return None if agrees else other


def _warning(table: Table, used: str, other: str, conflicts: list[_Conflict]) -> str:
    first, second = (shown(table.columns[key].header) for key in (used, other))
    angles = [math.degrees(found.other) for found in conflicts if found.other is not None]
    meaning = f"means α = {span(angles, '°')}" if angles else "fits no cap of that radius"
    text = (
        f"{first} and {second} disagree in {listed([table.place(c.row) for c in conflicts])}: the "
        f"first, which is used, means α = {span([math.degrees(c.used) for c in conflicts], '°')}, "
        f"and the second {meaning}."
    )
    if used == "cap_height" and other in RIMS:
        if radii := _chord_radii(table, other, [found.row for found in conflicts]):
            text += f" Height and rim together give R = {span(radii, ' nm')}."
        return f"{text} Check that the radius is not a diameter."
    return f"{text} Check what each column measures, and that the radius is not a diameter."


def _chord_radii(table: Table, rim: str, rows: list[int]) -> list[float]:
    """Return the radii of the spheres through the buds' poles and rims."""
    radii = []
    for row in rows:
        with suppress(InputError, ZeroDivisionError):
            height, half = number(table, "cap_height", row), number(table, rim, row) / RIMS[rim]
            radii.append((height**2 + half**2) / (2 * height))
    return radii


def span(values: list[float], unit: str) -> str:
    """Return the range of some values in whole units, such as "130° to 140°"."""
    ends = dict.fromkeys(f"{end:.0f}{unit}" for end in (min(values), max(values)))
    return " to ".join(ends)
