"""A solved membrane, point by point along its meridian."""

from dataclasses import dataclass

from femembrane.arrays import Floats, Frozen


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Frozen):
    """The free membrane from the rim outward, in units of R and κ.

    Attributes
    ----------
    s : ndarray
        Arc length from the rim, in R.
    r, h : ndarray
        Radius and height, in R, with the cap's centre at the origin.
    psi : ndarray
        The slope angle ψ, in radians.
    meridional_curvature, mean_curvature : ndarray
        dψ/ds and H, in 1/R. The cap has a mean curvature of −1.
    gaussian_curvature : ndarray
        In 1/R².
    energy_density : ndarray
        2H² + σ̃²(1 − cos ψ), in κ/R².
    """

    s: Floats
    r: Floats
    h: Floats
    psi: Floats
    meridional_curvature: Floats
    mean_curvature: Floats
    gaussian_curvature: Floats
    energy_density: Floats

    def __repr__(self) -> str:
        return f"Profile({len(self.s)} points, r from {self.r[0]:.4g} to {self.r[-1]:.4g})"
