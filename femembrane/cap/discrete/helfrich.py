"""The energy that is minimised: Helfrich bending, and the work against tension.

    ε / π = ∫ [ m² + 2y² (1 − cos ψ) ] / G dξ,    m = G ψ' + sin ψ = −2rH,    Y' = cos ψ

Here y = σ̃r, G = y / tanh y and Y = ln sinh y (`coordinate`), and tan(ψ/2) = b (1 + w)
(`template`). `partials` differentiates it, and a test derives those derivatives from this page.
"""

from dataclasses import dataclass
from functools import cached_property

from femembrane.arrays import Floats
from femembrane.cap.discrete.coordinate import Radius
from femembrane.cap.discrete.template import Slope


@dataclass(frozen=True)
class Helfrich:
    """The energy density at some points, from ψ, p = w', δ = −b'/b − 1 and y."""

    slope: Slope
    p: Floats
    decay: Floats
    radius: Radius

    @cached_property
    def imbalance(self) -> Floats:
        """G (1 + δ) − 1. A catenoid's two curvatures cancel in it before any rounding."""
        return self.radius.metric * self.decay + self.radius.excess

    @cached_property
    def moment(self) -> Floats:
        """m = G ψ' + sin ψ."""
        return self.slope.psi_w * (self.radius.metric * self.p - self.imbalance * self.slope.factor)

    @cached_property
    def pull(self) -> Floats:
        """2y² / G."""
        return 2 * self.radius.y * self.radius.tanh

    @property
    def bending(self) -> Floats:
        return self.moment**2 / self.radius.metric

    @property
    def tension(self) -> Floats:
        return self.pull * self.slope.versine

    @property
    def density(self) -> Floats:
        return self.bending + self.tension
