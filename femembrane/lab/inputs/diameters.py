"""A shell's radius, from a table that gives it, or its diameter, or both."""

import math
from contextlib import suppress

from femembrane.errors import InputError
from femembrane.tables.advice import listed
from femembrane.tables.table import Table
from femembrane.tables.vocabulary import Term
from femembrane.units.numerals import shown
from femembrane.units.quantities import parse_quantity

DIAMETER = Term(
    "length",
    loose="2r, diam, ø, bud diameter, shell diameter, particle diameter, virion diameter, "
    "sphere diameter",
    meaning="twice the radius of the shell's sphere",
    firm=False,
)
# Two measurements of one length agree to this share. A wrong column is off by far more.
LENGTH_TOLERANCE = 0.1


def radius_text(table: Table, row: int) -> str | None:
    """Return a row's radius with its unit, or else half its diameter, or None with neither."""
    radius, diameter = table.columns.get("radius"), table.columns.get("diameter")
    if radius and radius.cells[row]:
        return radius.quantity(row)
    if diameter and diameter.quantity(row):
        return f"{float(diameter.numbers[row]) / 2!r} {diameter.units[row]}".strip()
    return None


def radius_conflicts(table: Table) -> list[str]:
    """Return a warning if some rows have a diameter that is not twice their radius."""
    if not {"radius", "diameter"} <= table.columns.keys():
        return []
    columns, places = (table.columns["radius"], table.columns["diameter"]), []
    for row in range(len(table)):
        with suppress(InputError):  # an empty or bad cell leaves nothing to compare
            radius, diameter = (parse_quantity("", c.quantity(row), "length") for c in columns)
            if not math.isclose(2 * radius, diameter, rel_tol=LENGTH_TOLERANCE):
                places.append(table.place(row))
    radii, diameters = (shown(column.header) for column in columns)
    return [
        f"{diameters} is not twice {radii} in {listed(places)}. The radius is used. Check which "
        "is the sphere's."
    ] * bool(places)
