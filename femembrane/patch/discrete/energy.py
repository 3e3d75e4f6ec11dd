"""The energy of a patch, in the conformal coordinate dt = ds/r.

With p = dψ/dt, r = eᵘ, and a the area inside a point less the coat's,

    E − f·height = ∫ [ πκ(a) (p + sin ψ − C(a) r)² + 2πσr² (1 − cos ψ) + (πPr³ − f r) sin ψ ] dt
                   + 2πτ r + 2πκ̄ (1 − cos ψ) at the rim,

where du/dt = cos ψ and da/dt = 2πr². A neck of any size is then about 1 long.
"""

from typing import NamedTuple

import numpy as np
from numpy import pi

from femembrane.arrays import Floats
from femembrane.patch.model import Model


class Cover(NamedTuple):
    """φ, the share of the membrane that is coated, with its derivatives by area."""

    share: Floats
    slope: Floats | float = 0.0
    bend: Floats | float = 0.0


class Densities(NamedTuple):
    """The integrand of E, term by term."""

    bending: Floats
    tension: Floats
    pressure: Floats


class Partials(NamedTuple):
    """First derivatives, by ψ, p, u and a."""

    psi: Floats
    p: Floats
    u: Floats
    a: Floats


def smooth_cover(a: Floats, width: float) -> Cover:
    """Return φ = ½[1 − tanh(a/w)]."""
    step = np.tanh(a / width)
    slope = (step * step - 1) / (2 * width)
    return Cover((1 - step) / 2, slope, slope * step * (-2 / width))


class Integrand:
    """The integrand of E − f·height at some points. A test derives its partials from `terms`."""

    def __init__(
        self, model: Model, force: float, cover: Cover, psi: Floats, p: Floats, u: Floats
    ) -> None:
        self.model, self.force, self.cover, self.p = model, force, cover, p
        self.sin, self.cos, self.r = np.sin(psi), np.cos(psi), np.exp(u)
        self.area_rate = 2 * pi * self.r * self.r
        self.versine = 2 * np.sin(psi / 2) ** 2
        self.stiffness = 2 * pi * (model.kappa + (model.coat_kappa - model.kappa) * cover.share)
        self.preferred = model.curvature * cover.share * self.r
        self.mismatch = p + self.sin - self.preferred
        self.moment = self.stiffness * self.mismatch
        self.stretching = model.sigma * self.area_rate
        self.pushing = model.pressure / 2 * self.area_rate * self.r
        self.pulling = force * self.r

    def terms(self) -> Densities:
        return Densities(
            bending=self.moment * self.mismatch / 2,
            tension=self.stretching * self.versine,
            pressure=self.pushing * self.sin,
        )

    def value(self) -> Floats:
        bending, tension, pressure = self.terms()
        return bending + tension + pressure - self.pulling * self.sin

    def first(self) -> Partials:
        """Return the first derivatives."""
        moment, mismatch = self.moment, self.mismatch
        contrast = 2 * pi * (self.model.coat_kappa - self.model.kappa)
        by_share = contrast / 2 * mismatch * mismatch - self.model.curvature * moment * self.r
        return Partials(
            psi=(moment + self.pushing - self.pulling) * self.cos + self.stretching * self.sin,
            p=moment,
            u=2 * self.stretching * self.versine
            + (3 * self.pushing - self.pulling) * self.sin
            - moment * self.preferred,
            a=by_share * self.cover.slope,
        )

    def second(self) -> Floats:
        """Return the matrix of second derivatives, on the last two axes, in `Partials`' order."""
        sin, cos, moment, stiffness = self.sin, self.cos, self.moment, self.stiffness
        by_p = np.zeros((4, *sin.shape))
        by_p[0], by_p[1], by_p[2] = stiffness * cos, stiffness, -stiffness * self.preferred
        second = np.zeros((4, 4, *sin.shape))
        if self.model.width:
            contrast = 2 * pi * (self.model.coat_kappa - self.model.kappa)
            _, slope, bend = self.cover
            mismatch, reach = self.mismatch, self.model.curvature * self.r
            by_p[3] = (contrast * mismatch - stiffness * reach) * slope
            second[0, 3] = second[3, 0] = by_p[3] * cos
            second[2, 3] = second[3, 2] = -by_p[3] * self.preferred - moment * reach * slope
            second[3, 3] = (contrast / 2 * mismatch * mismatch - moment * reach) * bend + (
                stiffness * reach - 2 * contrast * mismatch
            ) * (reach * slope * slope)
        second[1] = second[:, 1] = by_p
        second[0, 0] = (by_p[0] + self.stretching) * cos - (
            moment + self.pushing - self.pulling
        ) * sin
        second[0, 2] = second[2, 0] = (
            by_p[2] + 3 * self.pushing - self.pulling
        ) * cos + 2 * self.stretching * sin
        second[2, 2] = (
            4 * self.stretching * self.versine
            + (9 * self.pushing - self.pulling) * sin
            - (by_p[2] + moment) * self.preferred
        )
        return np.moveaxis(second, (0, 1), (-2, -1))


class Pole(NamedTuple):
    """The small cap that closes the pole. Without it, a catenoid hole would cost nothing.

    It is a clamped plate: its slope is too small for more than quadratic terms to count.
    """

    radius: float
    kappa: float
    preferred_slope: float

    @classmethod
    def of(cls, model: Model) -> "Pole":
        share = float(model.coated)
        if model.coated and model.width:
            share = (1 + float(np.tanh(model.area / model.width))) / 2
        radius, kappa = model.pole_radius, model.kappa + (model.coat_kappa - model.kappa) * share
        return cls(radius, kappa, model.curvature * share * radius / 2)

    @property
    def compliance(self) -> float:
        """How far a unit force lifts the centre above the cap's own edge."""
        return self.radius**2 / (16 * pi * self.kappa)

    def height(self, psi: float, force: float) -> float:
        return self.radius * psi / 2 + self.compliance * force

    def energy(self, psi: float, force: float) -> float:
        bending = 2 * pi * self.kappa * (psi - self.preferred_slope) ** 2
        return bending + self.compliance * force**2 / 2


class Tail(NamedTuple):
    """The part of a smooth edge that lies flat on a wall, beyond the lift-off.

    `energy` is its bending energy, `density` that per area at the lift-off, and `moment` is κC
    there. The rates are by area.
    """

    energy: float = 0.0
    density: float = 0.0
    density_rate: float = 0.0
    moment: float = 0.0
    moment_rate: float = 0.0

    @classmethod
    def of(cls, model: Model, a: float) -> "Tail":
        if not (model.on_wall and model.coated and model.width):
            return cls()
        share, slope, _ = map(float, smooth_cover(np.array(a), model.width))
        kappa, contrast, c = model.kappa, model.coat_kappa - model.kappa, model.curvature
        squares = -float(np.log1p(-share)) - share
        return cls(
            energy=c * c * model.width / 4 * (model.coat_kappa * squares - contrast * share**2 / 2),
            density=c * c * share**2 * (kappa + contrast * share) / 2,
            density_rate=c * c * share * (kappa + 1.5 * contrast * share) * slope,
            moment=c * share * (kappa + contrast * share),
            moment_rate=c * (kappa + 2 * contrast * share) * slope,
        )
