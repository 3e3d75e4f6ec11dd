"""A solved membrane, point by point along its meridian."""

from dataclasses import dataclass, fields

from femembrane.arrays import Floats, Frozen, frozen


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Frozen):
    """The free membrane from the rim outward, in units of R and κ.

    `s` is arc length, `r` and `h` are radius and height with the cap's centre at the origin, and
    `psi` is the slope angle. The cap has a mean curvature of −1. `meridional_curvature` is dψ/ds
    and `energy_density` is 2H² + σ̃²(1 − cos ψ).
    """

    s: Floats
    r: Floats
    h: Floats
    psi: Floats
    meridional_curvature: Floats
    mean_curvature: Floats
    gaussian_curvature: Floats
    energy_density: Floats

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, frozen(getattr(self, field.name)))

    def __repr__(self) -> str:
        return f"Profile({len(self.s)} points, r from {self.r[0]:.4g} to {self.r[-1]:.4g})"
