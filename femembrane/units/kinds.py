"""The kinds of quantity, their working units, and the sizes that they have in a laboratory."""

import math
from typing import Literal, NamedTuple

Kind = Literal[
    "length",
    "area",
    "force",
    "pressure",
    "energy",
    "tension",
    "line_tension",
    "angle",
    "temperature",
    "area_density",
    "viscosity",
    "diffusion",
    "fraction",
]


class Measure(NamedTuple):
    """What a kind is called, and its usual units. The first of them is the working unit."""

    noun: str
    units: tuple[str, ...]


class Usual(NamedTuple):
    """An example, and the sizes met in practice, in the working unit. They limit no input.

    They only steer hints and tell a slip of letter case from a prefix, so round figures serve.
    """

    example: str
    low: float
    high: float
    zero: bool = False
    negative: bool = False

    def holds(self, value: float, slack: float = 1) -> bool:
        """Say whether a value is in the range, widened by a factor at either end."""
        size = abs(value) if self.negative else value
        return self.low / slack <= size <= self.high * slack or (self.zero and value == 0)


MEASURES: dict[Kind, Measure] = {
    "length": Measure("a length", ("nm", "µm", "m")),
    "area": Measure("an area", ("nm^2", "µm^2", "m^2")),
    "force": Measure("a force", ("pN", "nN", "N")),
    "pressure": Measure("a pressure", ("MPa", "kPa", "Pa")),
    "energy": Measure("an energy", ("kT", "pN nm", "J")),
    "tension": Measure("an energy per area", ("pN/nm", "µN/m", "N/m")),
    "line_tension": Measure("a force", ("pN", "kT/nm", "N")),
    "angle": Measure("an angle", ("rad", "deg")),
    "temperature": Measure("a temperature", ("K", "degC")),
    "area_density": Measure("a number per area of membrane", ("nm^-2", "µm^-2")),
    "viscosity": Measure("a viscosity", ("Pa*s", "mPa s")),
    "diffusion": Measure("a diffusion constant", ("nm^2/s", "µm^2/s", "cm^2/s")),
    "fraction": Measure("a share", ("fraction", "%")),
}

# By the value's name where that narrows it, or else by its kind.
USUAL: dict[str, Usual] = {
    "length": Usual("100 nm", 1, 1e4),
    "area": Usual("19000 nm^2", 10, 1e6),
    "force": Usual("10 pN", 0.1, 1e4, zero=True, negative=True),
    "pressure": Usual("1 kPa", 1e-6, 2, zero=True, negative=True),
    "energy": Usual("20 kT", 1, 1e4),
    "tension": Usual("0.1 pN/nm", 1e-4, 10, zero=True),
    "line_tension": Usual("2 pN", 0.01, 50, zero=True),
    "angle": Usual("120 deg", 0.01, math.pi, zero=True),
    "temperature": Usual("37 degC", 273, 373),
    "area_density": Usual("0.002 nm^-2", 1e-6, 0.1),
    "viscosity": Usual("0.002 Pa*s", 5e-4, 1),
    "diffusion": Usual("1 µm^2/s", 1e3, 1e8),
    "fraction": Usual("60 %", 0, 1),
    "radius": Usual("70 nm", 5, 1000),
    "coat_radius": Usual("50 nm", 5, 1000),
    "frame_radius": Usual("400 nm", 20, 1e4),
    "extent": Usual("300 nm", 20, 1e4),
    "kappa": Usual("20 kT", 2, 200),
    "coat_kappa": Usual("300 kT", 2, 1e4),
    "coat_gaussian": Usual("-20 kT", 1, 1e3, zero=True, negative=True),
    "binding_energy": Usual("5 kT", 0.1, 50, zero=True, negative=True),
    "edge_width": Usual("125 nm^2", 1, 1e4, zero=True),
}


def usual(name: str, kind: Kind) -> Usual:
    """Return what is usual for a value, by its key or its flag."""
    named = name.lstrip("-").replace("-", "_")
    return USUAL[named if named in USUAL and named not in MEASURES else kind]
