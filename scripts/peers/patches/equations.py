"""The shape equations of a coated patch, in the conformal coordinate dt = ds/r.

With m = κ(M − C), q = P r²/2 − f/2π, and γ the multiplier of ṙ = cos ψ:

    ψ' = r (m/κ + C) − sin ψ                u' = cos ψ,  where u = ln r
    m' = (σr + γ) sin ψ + q cos ψ           c' = 2π r² (1 − cos ψ),  where c = a − πr²
    γ' = m (ψ' − sin ψ) + γ cos ψ + (P r² − q) sin ψ

The multiplier μ of the area is gone from the last, by the first integral that `multiplier` solves.
So κ(a) and C(a) are never differentiated along the curve, and both kinds of edge read alike.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from scripts.peers.equations import Floats


@dataclass(frozen=True, kw_only=True)
class Model:
    """A patch's numbers in one set of units, such as pN and nm. A `coat_area` of 0 is no coat."""

    kappa: float
    sigma: float
    coat_kappa: float
    coat_curvature: float = 0.0  # C = 2/R_c
    coat_area: float = 0.0
    coat_gaussian: float = 0.0
    tau: float = 0.0
    edge_width: float = 0.0
    pressure: float = 0.0
    force: float = 0.0
    frame_radius: float = math.inf
    support: str = "clamped"

    @classmethod
    def of(cls, patch: Any) -> Self:
        """Return the numbers of a `femembrane.Patch`, in pN and nm."""
        return cls(
            kappa=patch.kappa_pN_nm,
            sigma=patch.sigma_pN_per_nm,
            coat_kappa=patch.coat_kappa_pN_nm,
            coat_curvature=2 / (patch.coat_radius_nm or math.inf),
            coat_area=patch.coat_area_nm2 or 0.0,
            coat_gaussian=patch.coat_gaussian_pN_nm,
            tau=patch.tau_pN,
            edge_width=patch.edge_width_nm2,
            pressure=patch.pressure_MPa,
            force=patch.force_pN,
            frame_radius=patch.frame_radius_nm or math.inf,
            support=patch.support,
        )

    @property
    def length(self) -> float:
        """The shortest length that the numbers set."""
        tension, pressure = self.sigma / self.kappa, abs(self.pressure) / self.kappa
        curvatures = (self.coat_curvature / 2, tension ** (1 / 2), pressure ** (1 / 3))
        return 1 / max(*curvatures, 1 / self.frame_radius)

    def reduced(self) -> Self:
        """Return the same model in units of `length` and κ."""
        length, kappa = self.length, self.kappa
        return replace(
            self,
            kappa=1.0,
            sigma=self.sigma * length**2 / kappa,
            coat_kappa=self.coat_kappa / kappa,
            coat_curvature=self.coat_curvature * length,
            coat_area=self.coat_area / length**2,
            coat_gaussian=self.coat_gaussian / kappa,
            tau=self.tau * length / kappa,
            edge_width=self.edge_width / length**2,
            pressure=self.pressure * length**3 / kappa,
            force=self.force * length / kappa,
            frame_radius=self.frame_radius / length,
        )

    def material(self, past_rim: Any, coated: Any) -> tuple[Any, Any, Any]:
        """Return κ, C and dφ/da where a − A_c is `past_rim`. A sharp edge goes by `coated`."""
        share, slope = coated, 0.0
        if self.edge_width and self.coat_area:
            share = (1 - np.tanh(past_rim / self.edge_width)) / 2
            slope = 2 * share * (share - 1) / self.edge_width
        kappa = self.kappa + (self.coat_kappa - self.kappa) * share
        return kappa, self.coat_curvature * share, slope


class Loads(NamedTuple):
    """The two numbers of a model that a solve may treat as unknown."""

    force: Any
    coat_area: Any


class Point:
    """The equations at states (ψ, u, m, γ, c). A bare patch needs no c, and may leave it out."""

    def __init__(self, model: Model, state: Floats, loads: Loads, coated: Any) -> None:
        self.model = model
        self.psi, u, self.m, self.gamma, *excess = state
        self.r, self.sin, self.cos = np.exp(u), np.sin(self.psi), np.cos(self.psi)
        self.versine = 2 * np.sin(self.psi / 2) ** 2
        self.disc = math.pi * self.r**2
        self.past_rim = sum(excess) + self.disc - loads.coat_area
        self.kappa, self.curvature, self.fading = model.material(self.past_rim, coated)
        self.q = (model.pressure * self.disc - loads.force) / (2 * math.pi)
        self.total_curvature = self.m / self.kappa + self.curvature
        self.turning = self.r * self.total_curvature - self.sin

    def rates(self) -> list[Any]:
        """Return ψ', u', m', γ' and c'."""
        r, sin, cos, gamma, q = self.r, self.sin, self.cos, self.gamma, self.q
        return [
            self.turning,
            cos,
            (self.model.sigma * r + gamma) * sin + q * cos,
            self.m * (self.turning - sin) + gamma * cos + (self.model.pressure * r**2 - q) * sin,
            2 * self.disc * self.versine,
        ]

    def jacobian(self) -> Floats:
        """Return the derivatives of `rates` by ψ, u, m, γ, c and then the force."""
        model, r, sin, cos, m, q = self.model, self.r, self.sin, self.cos, self.m, self.q
        stiffening = (model.coat_kappa - model.kappa) / self.kappa**2
        by_area = r * self.fading * (model.coat_curvature - m * stiffening)
        by_u = r * self.total_curvature + 2 * self.disc * by_area
        pull, push = model.sigma * r + self.gamma, model.pressure * r**2
        found = np.zeros((5, 6, *r.shape))
        found[0, 0], found[0, 1], found[0, 2], found[0, 4] = -cos, by_u, r / self.kappa, by_area
        found[1, 0] = -sin
        found[2, 0], found[2, 1] = pull * cos - q * sin, model.sigma * r * sin + push * cos
        found[2, 3], found[2, 5] = sin, -cos / (2 * math.pi)
        found[3, 0], found[3, 1] = (
            (push - q - 2 * m) * cos - self.gamma * sin,
            m * by_u + push * sin,
        )
        found[3, 2], found[3, 3] = self.turning - sin + m * r / self.kappa, cos
        found[3, 4], found[3, 5] = m * by_area, sin / (2 * math.pi)
        found[4, 0], found[4, 1] = 2 * self.disc * sin, 4 * self.disc * self.versine
        return found

    @property
    def density(self) -> Any:
        """The energy of bending and tension per area."""
        return self.m**2 / (2 * self.kappa) + self.model.sigma * self.versine

    @property
    def multiplier(self) -> Any:
        """μ, from the first integral. It is 0 on bare membrane, and −dE/dA_c at the pole."""
        conserved = self.m * self.turning + self.gamma * self.cos - self.q * self.sin
        return conserved / self.r - self.density

    @property
    def fall(self) -> Any:
        """The height lost per unit of t."""
        return self.r * self.sin

    @property
    def energy_rate(self) -> Any:
        """The energy per unit of t."""
        return self.disc * (2 * self.density + self.model.pressure * self.fall)
