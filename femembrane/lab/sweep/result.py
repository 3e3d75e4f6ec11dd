"""The table that a sweep returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from femembrane.display import counted, html_card
from femembrane.lab.inputs.words import Base
from femembrane.tables.frames import to_frame
from femembrane.tables.table import Table
from femembrane.units.parameters import QUANTITIES, attribute, working_unit

if TYPE_CHECKING:
    import pandas as pd

Result = tuple[Any, ...]

_SHOWN = ("outcome", "alpha_0_rad", "snap_area_nm2", "barrier_kT", "error")


@dataclass(frozen=True, repr=False)
class SweepResult:
    """A table of results. Iterate over it for each row as a dictionary.

    Give it to `plots.sweep` to draw it.

    Attributes
    ----------
    columns : tuple of str
        The input's own, then the base case's other values, then the case's values as numbers
        (`radius_nm`, `tau_pN` and so on), then the keys of `femembrane run --json` made flat,
        or those of `coat` for patches. A number's key ends in its unit.
    rows : tuple of tuple
        One for each row of the input. A file's own cells are text, as written.
    errors : tuple of str
        A line for each row that failed.
    resumed : int
        How many rows an interrupted sweep had already finished.
    warnings : tuple of str
        What was left out of the input, and once for each column any value that is unusual.
    lost : int
        How many of the failed rows were lost with their worker. The same sweep solves them again.
    """

    columns: tuple[str, ...]
    rows: tuple[Result, ...]
    errors: tuple[str, ...]
    resumed: int
    warnings: tuple[str, ...] = ()
    lost: int = 0
    _source: Table | None = field(default=None, compare=False)
    _cases: Mapping[int, Base] = field(default_factory=dict, compare=False)  # by row, if it is one

    @cached_property
    def _varied(self) -> dict[str, list[Any]]:
        """The values of each parameter that differs among the cases, by its label."""
        varied, cases = {}, list(self._cases.values())
        for key in cases[0]._parameters if cases else ():
            given = [getattr(case, key) for case in cases]
            if key == "name" or len(set(given)) == 1:
                continue
            if key in QUANTITIES and None not in given:
                numbers = [getattr(case, attribute(key)) for case in cases]
                varied[f"{key} ({working_unit(key)})"] = numbers
            else:
                varied[key] = [v if type(v) is int else str(v) for v in given]
        return varied

    def to_frame(self) -> "pd.DataFrame":
        """Return the results as a pandas DataFrame, with a file's numbers as numbers too."""
        rows = self.rows
        if self._source is not None:
            pairs = zip(self._source.typed_cells(), rows, strict=True)
            rows = tuple((*cells, *row[len(cells) :]) for cells, row in pairs)
        return to_frame(dict(zip(self.columns, zip(*rows, strict=True), strict=True)))

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        warned = "".join(f"\nWarning: {warning}" for warning in self.warnings)
        return f"SweepResult({counted(len(self), 'row')}, {len(self.errors)} failed){warned}"

    def _repr_html_(self) -> str:
        inputs = self.columns[: self.columns.index("outcome")]
        varied = [i for i in range(len(inputs)) if len({row[i] for row in self.rows}) > 1]
        places = [
            *varied[:4],
            *(self.columns.index(name) for name in _SHOWN if name in self.columns),
        ]
        return html_card(
            f"A sweep of {counted(len(self), 'row')}, of which {len(self.errors)} failed.",
            ([row[i] for i in places] for row in self.rows),
            header=[self.columns[i] for i in places],
            warnings=self.warnings,
        )
