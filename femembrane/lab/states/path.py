"""The states of a patch as one of its values changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from femembrane.arrays import Frozen
from femembrane.display import html_card
from femembrane.files import PathLike, write_columns
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.states.problem import CAUSES
from femembrane.lab.states.state import STATE_KEYS, State
from femembrane.patch.continuation.curve import Ending
from femembrane.units.parameters import attribute

__all__ = ["PatchPath"]


@dataclass(frozen=True, eq=False, repr=False)
class PatchPath(Frozen):
    """The states along a path. `trace` makes it.

    Attributes
    ----------
    patch : Patch
        Where the path starts.
    key : str
        The value that changes, such as "coat_area" or "height".
    branches : tuple of tuple of State
        Each unbroken curve, in order along it. The one from the start comes first.
    folds : tuple of State
        The states at which a curve turns back, or a flat coat buckles.
    endings : tuple of (State, str)
        The states at which a branch stops inside the range, each with its cause: "pinched",
        "filled its frame", "touched the wall", "cut itself" or "ran away".
    """

    patch: Patch
    key: str
    branches: tuple[tuple[State, ...], ...]
    folds: tuple[State, ...]
    endings: tuple[tuple[State, str], ...]

    @property
    def states(self) -> tuple[State, ...]:
        """Every state, branch after branch."""
        return tuple(state for branch in self.branches for state in branch)

    @property
    def error_estimate(self) -> float:
        """The largest relative error of any state's energy."""
        return max(state.error_estimate for state in self.states)

    @property
    def pinched(self) -> bool:
        """Whether a branch ends because its neck has narrowed to 0.5 nm."""
        return any(cause == Ending.PINCHED for _, cause in self.endings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence for each branch that ends before the path does."""
        return tuple(
            f"At {self.column} = {self.value_at(state) or 0:.6g}, {CAUSES[Ending(cause)]}."
            for state, cause in self.endings
        )

    @property
    def column(self) -> str:
        """The name of the changing value with its unit, such as "coat_area_nm2"."""
        return attribute(self.key)

    def value_at(self, state: State) -> float | None:
        """Return the changing value at a state, in the unit that `column` names.

        Parameters
        ----------
        state : State
            One of `states`.
        """
        return getattr(state if self.column in STATE_KEYS else state.patch, self.column)

    def to_dict(self) -> dict[str, list[Any]]:
        """Return the table that `to_csv` writes, by columns. A DataFrame takes it as it is."""
        rows = list(self._rows())
        return {name: [row[name] for row in rows] for name in rows[0]}

    def to_csv(self, path: PathLike) -> Path:
        """Write a row for each state, and return the file's path.

        Parameters
        ----------
        path : str or path
            The file. Its headers end in their units.
        """
        return write_columns(path, self.to_dict())

    def __repr__(self) -> str:
        return f"PatchPath({self._outline()})"

    def _repr_html_(self) -> str:
        header = list(dict.fromkeys([self.column, "height_nm", "force_pN", "energy_kT", "stable"]))
        rows = ([row[name] for name in header] for row in self._rows())
        return html_card(self._outline(), rows, header=header, notes=self.warnings)

    def _outline(self) -> str:
        ends = "".join(f", {cause}" for cause in dict.fromkeys(dict(self.endings).values()))
        return f"{len(self.states)} states along {self.key}, {len(self.folds)} at folds{ends}"

    def _rows(self) -> Iterator[dict[str, Any]]:
        for number, branch in enumerate(self.branches):
            for state in branch:
                ending = dict(self.endings).get(state)
                row = {self.column: self.value_at(state)} | state.to_dict()
                yield row | {"branch": number, "fold": state in self.folds, "ending": ending}
