"""The reference tables of patches (coats, pulls and coat_folds), each row with its `Patch`."""

import csv
from types import SimpleNamespace

from reference import DATA

from femembrane.lab.inputs.patch import Patch

UNITS = {
    "kappa": "pN_nm",
    "sigma": "pN_per_nm",
    "coat_radius": "nm",
    "coat_kappa": "pN_nm",
    "coat_gaussian": "pN_nm",
    "tau": "pN",
    "edge_width": "nm2",
    "pressure": "MPa",
    "frame_radius": "nm",
    "coat_area": "nm2",
}


def patch_rows(table):
    """Return the rows. An empty cell is None. A pull's force is a result, and not in its patch."""
    with (DATA / f"{table}.csv").open() as file:
        return [
            SimpleNamespace(patch=patch_of(row), **{key: _cell(text) for key, text in row.items()})
            for row in csv.DictReader(file)
        ]


def patch_of(row):
    cells = {key: row[f"{key}_{unit}"] for key, unit in UNITS.items()}
    values = {key: f"{cell} {UNITS[key]}" for key, cell in cells.items() if cell}
    return Patch(**values, support=row["support"])


def _cell(text):
    return text if text.isalpha() else float(text) if text else None
