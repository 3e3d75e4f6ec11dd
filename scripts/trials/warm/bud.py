"""One bud's true values and its mean shape, in nm."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scripts.peers.equations import Floats
from scripts.trials.warm.meridian import solve_meridian
from scripts.trials.warm.ripples import Ripples

KT = 1.380649e-2 * 298.15  # pN nm
STEP = 1e-3  # Of the one-sided differences behind a bound.


@dataclass(frozen=True, kw_only=True)
class Bud:
    """A rigid cap and its membrane. The cap's centre is the origin, and its pole is at h = R.

    `cell_radius` is negative for an inward bud. `saddle` is half the difference of the cell's two
    curvatures, in 1/nm, and acts to first order. `force`, in pN, pulls the bud outward. With a
    `flare`, the coat goes on past α along an arc of that radius, in R, until its slope has fallen
    to `flare_slope`. `arms` is the bare membrane's arc length, in R.
    """

    radius: float = 60.0
    alpha: float = 1.5
    sigma_tilde: float = 2.0
    cell_radius: float = math.inf
    saddle: float = 0.0
    force: float = 0.0
    flare: float = 0.0
    flare_slope: float = 0.5
    arms: float = 2.5
    kappa_kT: float = 20.0

    @property
    def sigma(self) -> float:
        """The true tension, in pN/nm."""
        return self.kappa_kT * KT * (self.sigma_tilde / self.radius) ** 2

    @property
    def coat_length(self) -> float:
        """The arc length from the pole to the coat's end."""
        return self.radius * (self.alpha + self.flare * (self.alpha - self.flare_slope))

    @property
    def length(self) -> float:
        """The arc length from the pole to an arm's end."""
        return self.coat_length + self.arms * self.radius

    def meridian(self, arc: Floats) -> Floats:
        """Return r, h and ψ at arc lengths from the pole. The normal is (sin ψ, cos ψ)."""
        r, h, psi = self._coat(np.minimum(arc, self.coat_length) / self.radius)
        bare = arc > self.coat_length
        psi[bare], r[bare], drop = self._bare(self.from_rim(arc[bare]))[:3]
        h[bare] += drop
        return np.array([self.radius * r, self.radius * h, psi])

    def from_rim(self, arc: Floats) -> Floats:
        """Turn arc lengths from the pole, in nm, into those from the coat's end, in R."""
        return (arc - self.coat_length) / self.radius

    @cached_property
    def ripples(self) -> Ripples:
        """The ripples of the same bud on a flat cell, with no force."""
        return Ripples(*self._rim(), self.sigma_tilde, self.arms)

    @property
    def ripple_scale(self) -> float:
        """The ripples' unit, R √(kT/κ), in nm."""
        return self.radius / math.sqrt(self.kappa_kT)

    def snapshot(self, rng: np.random.Generator, warm: bool) -> Floats:
        """Return the normal displacement's coefficients, in nm: ripples, and the cell's saddle."""
        drawn = self.ripples.draw(rng) * (self.ripple_scale if warm else 0)
        drawn[2] += self.saddle * self.radius**2 * self.ripples.saddle
        return drawn

    def sensitivities(self, arc: Floats) -> Floats:
        """Return how far the surface moves along its normal, for each unknown of the shape.

        The rows are for ln σ, the cell's curvature, R, α and, if it has one, the flare's two.
        """
        r, h, psi = self.meridian(arc)
        moved = np.array([other.meridian(arc) for other in self._neighbours])
        return np.asarray((moved[:, 0] - r) * np.sin(psi) + (moved[:, 1] - h) * np.cos(psi)) / STEP

    @cached_property
    def _neighbours(self) -> list["Bud"]:
        grown = 1 + STEP
        neighbours = [
            replace(self, sigma_tilde=self.sigma_tilde * math.exp(STEP / 2)),
            replace(self, cell_radius=1 / (1 / self.cell_radius + STEP / (10 * self.radius))),
            replace(self, radius=self.radius * grown, sigma_tilde=self.sigma_tilde * grown),
            replace(self, alpha=self.alpha + STEP),
        ]
        if self.flare:
            neighbours.append(replace(self, flare=self.flare + STEP))
            neighbours.append(replace(self, flare_slope=self.flare_slope + STEP))
        return neighbours

    @cached_property
    def _bare(self) -> Callable[[Floats], Floats]:
        cell = self.radius / self.cell_radius
        force = self.force * self.radius / (self.kappa_kT * KT)
        return solve_meridian(*self._rim(), self.sigma_tilde, cell, force, self.arms)[0]

    def _rim(self) -> tuple[float, float]:
        r, _, psi = self._coat(np.array([self.coat_length / self.radius]))[:, 0]
        return r, psi

    def _coat(self, arc: Floats) -> Floats:
        top = np.minimum(arc, self.alpha)
        psi = top - (arc - top) / self.flare if self.flare else top
        r = np.sin(top) + self.flare * (np.sin(top) - np.sin(psi))
        h = np.cos(top) + self.flare * (np.cos(top) - np.cos(psi))
        return np.array([r, h, psi])
