"""A solved membrane."""

import math
from dataclasses import dataclass, field
from typing import Literal

from femembrane.cap.discrete.meridian import Meridian, flat_profile
from femembrane.errors import InputError
from femembrane.limits import MAX_POINTS, MAX_RADIUS, check_count, check_number
from femembrane.membrane.profile import Profile

# How far a profile reaches when the membrane has no edge, in R.
_UNBOUNDED_EXTENT = 10.0


@dataclass(frozen=True, repr=False)
class Shape:
    """The free membrane round one cap. Lengths are in R, energies in κ and angles in radians.

    Attributes
    ----------
    alpha : float
        The cap's angle.
    sigma_tilde : float
        The reduced tension R√(σ/κ).
    energy, bending_energy, tension_energy : float
        ε, and the two terms of which it is the sum.
    energy_slope : float
        dε/dα.
    rim_curvature : float
        dψ/ds at the rim, in 1/R.
    depth : float
        The rim's height above the far membrane. It is infinite for the catenoid.
    neck_radius : float
        The smallest radius of the free membrane.
    branch : {"open", "necked"}
        Where there is one branch it is "open", unless asked otherwise.
    outer_radius : float
        Where the slope is clamped to zero, or infinity for an exact shape.
    elements : int
        The size of the mesh, or 0 for an exact shape.
    error_estimate : float
        The relative error of `energy`, from mesh and truncation together.
    """

    alpha: float
    sigma_tilde: float
    energy: float
    bending_energy: float
    tension_energy: float
    energy_slope: float
    rim_curvature: float
    depth: float
    neck_radius: float
    branch: Literal["open", "necked"]
    outer_radius: float
    elements: int
    error_estimate: float
    _meridian: Meridian | None = field(default=None, compare=False)

    def profile(self, points: int = 200, *, extent: float | None = None) -> Profile:
        """Return the membrane as a curve, from the rim outward.

        Parameters
        ----------
        points : int
            How many places to give. They crowd where the membrane turns.
        extent : float, optional
            The radius to reach, in R. By default it is `outer_radius`, or 10 where that is
            infinite. Beyond `outer_radius` the membrane is flat.
        """
        points = check_count("points", points, 2, MAX_POINTS)
        if extent is None:
            extent = self.outer_radius if math.isfinite(self.outer_radius) else _UNBOUNDED_EXTENT
        elif check_number("extent", extent, 0, MAX_RADIUS) <= math.sin(self.alpha):
            raise InputError(
                f"extent = {extent!r} does not reach past the rim. "
                f"Give a radius above {math.sin(self.alpha):.6g} (in R)."
            )
        if self._meridian is None:
            return flat_profile(self.alpha, points, extent)
        return self._meridian.profile(points, extent)

    def __repr__(self) -> str:
        return (
            f"Shape(alpha={self.alpha:.6g}, sigma_tilde={self.sigma_tilde:.6g}, {self.branch}: "
            f"energy={self.energy:.9g} (relative error {self.error_estimate:.1g}), "
            f"neck_radius={self.neck_radius:.4g}, {self.elements} elements)"
        )
