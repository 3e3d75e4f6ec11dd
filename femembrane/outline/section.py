"""A bud's section through its axis, posed in the plane, and the distance of points from it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.outline.bud import Bud
from femembrane.outline.family import Points

# The order of a section's parameters: its pole, its turn, its size, and its bud's two numbers.
X, Y, TURN, LOG_LENGTH, MEMBER, RIM = range(6)
PARAMETERS = 6


@dataclass(frozen=True)
class Section:
    """A bud with its pole at a point, its axis turned from +y, and ln of its screening length."""

    bud: Bud
    pole: complex
    turn: float
    log_length: float

    @property
    def screening_length(self) -> float:
        return math.exp(self.log_length)

    @property
    def radius(self) -> float:
        return self.bud.sigma_tilde * self.screening_length

    @cached_property
    def rotation(self) -> complex:
        return complex(math.cos(self.turn), math.sin(self.turn))

    def shifted(self, changes: Floats) -> "Section":
        """Return the section whose parameters differ by `changes`. Its bud may not exist."""
        x, y, turn, size, member, rim = changes.tolist()
        bud = Bud(self.bud.member + member, self.bud.rim + rim)
        return Section(bud, self.pole + complex(x, y), self.turn + turn, self.log_length + size)

    def curve(self, arcs: Floats) -> Points:
        """Return the points at arc lengths from the pole, negative on the left."""
        length = self.screening_length
        return self.pole + self.rotation * length * self.bud.curve(arcs / length)


@dataclass(frozen=True)
class Match:
    """Points measured against a section.

    `distance` is along the normal, positive on the side that the bud bulges toward, and `jacobian`
    holds its rates with the parameters. `arc` is the arc length from the pole to the nearest point,
    negative on the left, and `height` is that point's along the axis.
    """

    section: Section
    distance: Floats
    jacobian: Floats
    arc: Floats
    height: Floats

    @cached_property
    def squares(self) -> float:
        return float(self.distance @ self.distance)

    @property
    def on_cap(self) -> Flags:
        return abs(self.arc) < self.section.radius * self.section.bud.alpha

    @property
    def points_on_shorter_arm(self) -> int:
        on_arms = self.arc[~self.on_cap]
        return int(min(np.sum(on_arms > 0), np.sum(on_arms < 0)))


def measure(points: Points, section: Section) -> Match:
    """Return the normal distances of points from a section, and their rates."""
    bud, length = section.bud, section.screening_length
    upright = (points - section.pole) / (section.rotation * length)
    side = np.where(upright.real < 0, -1, 1)
    folded = abs(upright.real) + 1j * upright.imag

    top, radius = 1j * bud.pole_height, bud.sigma_tilde
    stations = bud.nearest_stations(folded + top)
    place = bud.membrane.at(stations)
    offset = (folded + top - place.point) / place.normal
    on_tail = stations == 0
    spoke = folded + 1j * radius
    zenith = np.arctan2(spoke.real, spoke.imag)
    gap = abs(np.where(on_tail, offset.real, offset))
    on_cap = (zenith < bud.alpha) & (abs(abs(spoke) - radius) <= gap)

    normal = np.where(on_cap, 1j * np.exp(-1j * zenith), place.normal)
    foot = np.where(on_cap, radius * (normal - 1j), place.point - top)
    arm = np.interp(-stations, -bud.stations, bud.arcs) - on_tail * offset.imag

    # To first order, only the curve's motion along its normal changes a distance.
    arm_rates = np.outer(bud.pole_height_rates, normal.imag)
    arm_rates[0] -= (place.point_by_member / normal).real
    bud_rates = np.where(on_cap, np.outer(bud.sigma_tilde_rates, normal.imag - 1), arm_rates)
    unfolded = side * normal.real + 1j * normal.imag
    shift = unfolded * (-section.rotation / length)
    rates = [shift.real, shift.imag, (upright / unfolded).imag, -(foot / normal).real, *bud_rates]
    return Match(
        section,
        distance=length * ((folded - foot) / normal).real,
        jacobian=length * np.array(rates).T,
        arc=length * side * np.where(on_cap, radius * zenith, arm),
        height=length * foot.imag,
    )
