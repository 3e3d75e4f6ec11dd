"""The numbers that define a patch, and the lengths that follow from them."""

import math
from typing import NamedTuple

import numpy as np

# The pole is closed by a spherical cap of this share of the smallest length. Its error in the
# energy goes as the fourth power, so it stays under the tightest tolerance.
_POLE = 1e-3
# An unbounded membrane is clamped this many screening lengths out, where its slope is e⁻²⁴.
_FAR = 24.0
# By this many of the membrane's lengths a tube's force has settled, or with no tension only falls.
_TUBE = 200.0


class Model(NamedTuple):
    """A patch. `curvature` is C = 2/R_c, `width` is the edge's, and `frame` may be infinite.

    With a `height` the pole is held there, and `force` is ignored. If the force is `spread` on the
    coat, a height is the coat's mean. A neck of radius `pinch` ends a path.
    """

    kappa: float
    sigma: float
    curvature: float
    area: float
    coat_kappa: float
    gaussian: float
    tau: float
    width: float
    pressure: float
    force: float
    frame: float
    support: str
    pinch: float
    height: float | None = None
    spread: bool = False

    @property
    def coated(self) -> bool:
        return self.area > 0

    @property
    def loads_coat(self) -> bool:
        """Whether the force is spread. With no coat it is at the pole, as on a very small one."""
        return self.spread and self.coated

    @property
    def on_wall(self) -> bool:
        return self.support == "wall"

    @property
    def unbounded(self) -> bool:
        return math.isinf(self.frame) and not self.on_wall

    @property
    def lies_flat(self) -> bool:
        """Whether nothing lifts it off its wall."""
        pulled = self.force if self.height is None else self.height
        return self.on_wall and not pulled and not (self.coated and self.curvature)

    @property
    def two_sided(self) -> bool:
        """Whether the mirror image of a state is a state too."""
        return not (self.curvature or self.pressure or self.force)

    @property
    def can_run_away(self) -> bool:
        """Whether a load could draw it into a tube or blow it into a balloon."""
        return bool(self.force or (self.pressure and not self.on_wall))

    @property
    def longest_tube(self) -> float:
        """The height past which a force is taken to draw a tube without end."""
        return _TUBE * self.membrane_length + self.area / self.membrane_length

    @property
    def membrane_length(self) -> float:
        """About the least of the lengths that tension, pressure and the frame set."""
        tension, pressure = self.sigma / self.kappa, self.pressure / self.kappa
        return (abs(tension) ** 3 + pressure**2 + (3 / self.frame) ** 6) ** (-1 / 6)

    @property
    def pole_radius(self) -> float:
        """Where the mesh starts."""
        coat = self.curvature**2 + math.pi / self.area if self.coated else 0
        return _POLE * (self.membrane_length**-2 + coat) ** -0.5

    @property
    def outer_radius(self) -> float:
        """Where the mesh ends, unless on a wall."""
        if not self.unbounded:
            return self.frame
        return math.sqrt((self.area + _FAR * self.width) / math.pi) + _FAR * self.membrane_length

    @property
    def bud_radius(self) -> float:
        """The radius of the closed coat: its own, or that at which a flat coat's rim buckles it."""
        if self.curvature:
            return 2 / self.curvature
        return 4 * self.coat_kappa / self.tau if self.tau > 0 else math.inf

    @property
    def closed_area(self) -> float:
        return 4 * math.pi * self.bud_radius**2

    @property
    def interior(self) -> "Model":
        """This patch without the numbers that act at the ends alone, and in no density."""
        return self._replace(area=self.area * self.spread, force=0.0, frame=0.0, height=None)


class Tube(NamedTuple):
    radius: float
    force: float


def long_tube(model: Model) -> Tube | None:
    """Return the bare tube whose radius minimises the force πκ/r + 2πσr + πPr², if any."""
    curvatures = np.roots([model.kappa, 0, -2 * model.sigma, -2 * model.pressure])
    curvature = max((root.real for root in curvatures if not root.imag), default=0)
    if curvature <= 0:
        return None
    r = 1 / float(curvature)
    return Tube(r, math.pi * (model.kappa / r + 2 * model.sigma * r + model.pressure * r**2))
