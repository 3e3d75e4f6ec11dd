"""The fits of many outlines, and each group's pooled tension."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from femembrane.arrays import Frozen
from femembrane.display import html_card
from femembrane.files import FORMAT_VERSION, PathLike, spare_inputs, write_columns
from femembrane.lab.fit import wording
from femembrane.lab.fit.bud_fit import BudFit, Settings, lengths
from femembrane.outline.likelihood import Interval
from femembrane.outline.pooling import pooled
from femembrane.tables.frames import to_frame

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Fits", "PooledTension"]


@dataclass(frozen=True)
class PooledTension:
    """The geometric mean over a group's buds that are not flagged. With none, it has no values.

    Attributes
    ----------
    buds, buds_used : int
        How many buds the group has, and how many of them count.
    screening_length_nm, sigma_pN_per_nm : float or None
        √(κ/σ) and the tension σ.
    screening_length_nm_interval, sigma_pN_per_nm_interval : tuple
        Their 95% intervals, which allow for buds that differ. An open end is None.
    """

    buds: int
    buds_used: int
    screening_length_nm: float | None = None
    screening_length_nm_interval: Interval = (None, None)
    sigma_pN_per_nm: float | None = None
    sigma_pN_per_nm_interval: Interval = (None, None)

    @classmethod
    def _of(cls, buds: Iterable[BudFit], settings: Settings) -> Self:
        buds = list(buds)
        used = [bud._fitted.likelihood for bud in buds if bud._fitted and not bud.flagged]
        if not used:
            return cls(len(buds), 0)
        mean, ends = pooled(used)
        tension = settings.tension(mean), settings.tensions(ends)
        return cls(len(buds), len(used), math.exp(mean), lengths(ends), *tension)


@dataclass(frozen=True, repr=False)
class Fits(Frozen):
    """What `fit` returns.

    Attributes
    ----------
    buds : tuple of BudFit
        One for each outline, in the order of the input.
    groups : mapping of str to PooledTension
        Each group's tension. Outlines with no group are under "all".
    inputs : mapping
        The values that were assumed, as they were given.
    warnings : tuple of str
        What was left out or assumed in reading the input.
    """

    buds: tuple[BudFit, ...]
    groups: Mapping[str, PooledTension]
    inputs: Mapping[str, Any]
    warnings: tuple[str, ...]
    _paths: tuple[Path, ...] = field(default=(), compare=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the tensions rest on."""
        return tuple(wording.notes(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the results and their inputs, ready for JSON."""
        return {
            "format_version": FORMAT_VERSION,
            "inputs": dict(self.inputs),
            "buds": [bud.to_dict() for bud in self.buds],
            "groups": {name: asdict(group) for name, group in self.groups.items()},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def to_csv(self, path: PathLike) -> Path:
        """Write a row for each bud, which `infer` reads as it is, and return the path.

        Parameters
        ----------
        path : str or path
            The CSV file to write. It may not be a file that was read.
        """
        spare_inputs([path], self._paths)
        return write_columns(path, self._columns())

    def to_frame(self) -> "pd.DataFrame":
        """Return the table of `to_csv` as a pandas DataFrame, with numbers as numbers."""
        return to_frame(self._columns())

    def _columns(self) -> dict[str, list[Any]]:
        grouped = any(bud.group for bud in self.buds)
        rows = [
            {
                "bud": bud.name,
                **({"group": bud.group} if grouped else {}),
                "radius (nm)": bud.radius_nm,
                "alpha (rad)": bud.alpha_rad,
                **tension_cells(bud),
                "rms (nm)": bud.rms_nm,
                "tau (pN)": bud.tau_pN,
                "flagged": bud.flagged,
                "warnings": None if bud.error else " ".join(bud.warnings) or None,
                "error": bud.error,
            }
            for bud in self.buds
        ]
        return {header: [row[header] for row in rows] for header in rows[0]}

    def __repr__(self) -> str:
        return f"Fits({wording.tally(self)})"

    def _repr_html_(self) -> str:
        header, *rows = wording.bud_rows(self.buds)
        notes = [wording.tally(self), *self.notes]
        return html_card(
            wording.headline(self), rows, header=header, notes=notes, warnings=self.warnings
        )


def tension_cells(found: BudFit | PooledTension) -> dict[str, float | None]:
    """Return the tension, its interval and the screening length, under their headers."""
    low, high = found.sigma_pN_per_nm_interval
    return {
        "sigma (pN/nm)": found.sigma_pN_per_nm,
        "sigma_low (pN/nm)": low,
        "sigma_high (pN/nm)": high,
        "screening_length (nm)": found.screening_length_nm,
    }
