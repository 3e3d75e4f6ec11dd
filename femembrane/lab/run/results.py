"""The result files of one run."""

import math
from pathlib import Path
from typing import Any

from femembrane.files import versions, write_columns, write_json
from femembrane.lab.run.details import Details

_SHAPE_LENGTHS = ("depth", "neck_radius", "outer_radius")
_TABLES = ("landscape", "profile", "kinetics")
RESULT_FILES = ("summary.json", *(f"{name}.csv" for name in _TABLES))


def summary(details: Details) -> dict[str, Any]:
    """Return the contents of summary.json. A length without bound, as with no tension, is None."""
    shape, case = details.shape, details.prediction.case
    lengths = {f"{name}_nm": getattr(shape, name) * case.radius_nm for name in _SHAPE_LENGTHS}
    return details.prediction.to_dict() | {
        "shape": {
            "alpha_rad": shape.alpha,
            "energy_kT": shape.energy * case.kappa_kT,
            **{name: value if math.isfinite(value) else None for name, value in lengths.items()},
            "elements": shape.elements,
            "error_estimate": shape.error_estimate,
        },
        "error_estimate": float(details.curve.error_estimate.max()),
        "versions": versions(),
    }


def write_results(details: Details, data: dict[str, Any], folder: Path) -> list[Path]:
    """Write the `summary` and the tables. Nothing is written until everything is computed."""
    tables = {name: getattr(details, name) for name in _TABLES}
    written = [write_columns(folder / f"{name}.csv", columns) for name, columns in tables.items()]
    return [write_json(folder / "summary.json", data), *written]
