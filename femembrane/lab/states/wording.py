"""What a coat's growth and a pull share: their sentences, their table and their JSON."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

from femembrane.arrays import Frozen
from femembrane.display import html_card
from femembrane.lab.inputs.bilayer import torn
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.slips import slips
from femembrane.lab.states.path import PatchPath
from femembrane.lab.states.state import State

_LANDMARKS = {
    "rest": "At rest",
    "peak": "At the peak",
    "at_coat_area": "At the area given",
    "before_snap": "Before the snap",
    "after_snap": "After the snap",
    "final": "At the end",
}


class PatchAnswer(Frozen, ABC):
    """A path and what it comes to. `_keys` names its numbers, and `_landmarks` its states."""

    _keys: ClassVar[tuple[str, ...]]
    _landmarks: ClassVar[tuple[str, ...]]
    patch: Patch
    path: PatchPath
    reached: tuple[State, ...]

    @property
    @abstractmethod
    def headline(self) -> str: ...

    @property
    def notes(self) -> tuple[str, ...]:
        """What else a reader should know."""
        return tuple(self._notes())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the answer should not be taken at its word."""
        return (*slips(self.patch), *torn(self.patch.sigma_pN_per_nm), *self._warnings())

    @property
    def error_estimate(self) -> float:
        """The largest relative error of any energy on the path."""
        return self.path.error_estimate

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.patch.summary(),
            **{key: getattr(self, key) for key in ("headline", *self._keys, "error_estimate")},
            **{key: (state := getattr(self, key)) and state.to_dict() for key in self._landmarks},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def _repr_html_(self) -> str:
        rows = ((key, getattr(self, key)) for key in self._keys)
        return html_card(self.headline, rows, notes=self.notes, warnings=self.warnings)

    @abstractmethod
    def _notes(self) -> Iterator[str]: ...

    @abstractmethod
    def _warnings(self) -> Iterator[str]: ...


def inputs(patch: Patch) -> str:
    """Return the values of a patch that play a part, in working units."""
    optional = {
        "coat radius": (patch.coat_radius_nm, "nm"),
        "coat area": (patch.coat_area_nm2, "nm²"),
        "κ_c": (patch.coat_kappa and patch.coat_kappa_kT, "kT"),
        "κ̄": (patch.coat_gaussian_kT, "kT"),
        "τ": (patch.tau_pN, "pN"),
        "edge width": (patch.edge_width_nm2, "nm²"),
        "pressure": (patch.pressure_MPa, "MPa"),
        "force" + " on the coat" * (patch.force_on == "coat"): (patch.force_pN, "pN"),
    }
    edge = "unbounded" if patch.unbounded else "on a wall"
    if patch.frame_radius_nm:
        edge = f"{patch.support} at {number(patch.frame_radius_nm)} nm"
    return ", ".join(
        [
            f"κ = {number(patch.kappa_kT)} kT",
            f"σ = {number(patch.sigma_pN_per_nm)} pN/nm",
            *(
                f"{name} = {number(value)} {unit}"
                for name, (value, unit) in optional.items()
                if value
            ),
            edge,
            f"{patch.temperature_K:.5g} K",
        ]
    )


def landmarks(found: PatchAnswer) -> list[list[str]]:
    """Return a table of the states that the sentences speak of, with its header."""
    columns = {
        "Area (nm²)": "coat_area_nm2",
        "Height (nm)": "height_nm",
        **({"Coat height (nm)": "coat_height_nm"} if found.patch.force_on == "coat" else {}),
        "Force (pN)": "force_pN",
        "Energy (kT)": "energy_kT",
        "Rim (rad)": "rim_angle_rad",
        "Neck radius (nm)": "neck_radius_nm",
    }
    states = {_LANDMARKS[key]: state for key in found._landmarks if (state := getattr(found, key))}
    cells = {
        head: [getattr(state, key) for state in states.values()] for head, key in columns.items()
    }
    if found.path.key == "coat_radius":
        cells = {"Coat radius (nm)": list(map(found.path.value_at, states.values()))} | cells
    shown = {head: values for head, values in cells.items() if any(values)}
    rows = zip(states, *shown.values(), strict=True)
    texts = (
        [label, *("–" if v is None else number(round(v, 5)) for v in values)]
        for label, *values in rows
    )
    return [["", *shown], *texts]


def number(value: float, digits: int = 4) -> str:
    """Return a number to some figures, with no exponent if it is large."""
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value + 0:.{digits}g}"


def area(value: float) -> str:
    """Return an area with its unit."""
    return f"{number(value)} nm²"


def doubts(states: dict[str, State | None]) -> Iterator[str]:
    """Yield each of the states' warnings once, with the first place at which it holds."""
    said = set()
    for where, state in states.items():
        for warning in state._doubts() if state else ():
            if warning not in said:
                said.add(warning)
                yield f"{where}, {warning[0].lower()}{warning[1:]}"
