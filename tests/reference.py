"""The independent reference tables in tests/data."""

import csv
from pathlib import Path
from types import SimpleNamespace

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent


def rows(table):
    with (DATA / f"{table}.csv").open() as file:
        return [
            SimpleNamespace(**{name: float(value) for name, value in row.items()})
            for row in csv.DictReader(file)
        ]
