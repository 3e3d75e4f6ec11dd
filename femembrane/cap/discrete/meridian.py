"""The free membrane's meridian in space, from its slope angle."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from femembrane.arrays import Floats
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.coordinate import Radius, level_of
from femembrane.cap.discrete.helfrich import Helfrich
from femembrane.cap.discrete.template import Slope
from femembrane.fem.meshes import evaluate
from femembrane.fem.space import GAUSS_POINTS, hermite_space, sum_before
from femembrane.membrane.profile import Profile

_GRID_STEP = 0.1


def flat_profile(alpha: float, points: int, extent: float) -> Profile:
    """Return the plane round a cap that is closed, or too small to bend it."""
    r = np.linspace(0 if alpha == math.pi else math.sin(alpha), extent, points)
    zero = np.zeros(points)
    psi = np.append(alpha, zero[1:])
    return Profile(r - r[0], r, zero + math.cos(alpha), psi, zero, zero, zero, zero)


@dataclass(frozen=True)
class Meridian:
    """One solved membrane as a curve. Past its clamped edge it goes on flat."""

    annulus: Annulus

    @property
    def edge(self) -> float:
        """The ξ of the clamp."""
        return float(self.annulus.nodes[-1, 0])

    @cached_property
    def _grid(self) -> Floats:
        """Points close enough that a Gauss rule between them is exact to rounding."""
        nodes = self.annulus.nodes[:, 0]
        return np.union1d(nodes, np.linspace(0, nodes[-1], 50 + int(nodes[-1] / _GRID_STEP))[:-1])

    def _slope(self, xi: Floats) -> tuple[Slope, Floats, Floats]:
        """Return the slope, w' and the template's decay at any ξ."""
        annulus = self.annulus
        # The template's decay is infinite at the edge itself, so stop a rounding error short.
        inside = np.minimum(xi, self.edge * (1 - 1e-15))
        w, p = evaluate(annulus.nodes, annulus.dofs, inside.reshape(-1, 1))
        base, decay = annulus.template_at(inside)
        base = np.where(xi > self.edge, 0, base)
        return Slope(w.reshape(xi.shape), base), p.reshape(xi.shape), decay

    def _integrate(self, xi: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the level Y, the arc length and the drop below the rim, at any ξ."""
        annulus, space = self.annulus, hermite_space(GAUSS_POINTS)
        inside = np.minimum(xi, self._grid[-1])
        grid = np.union1d(self._grid[self._grid < inside.max()], inside)
        grid = np.append(grid, grid[-1])[:, None]
        lengths = np.diff(grid, axis=0)
        slope, _, _ = self._slope(space.coordinates(grid))
        speed = Radius(annulus.rim_level + space.from_start(slope.cos, lengths)).tanh
        speed /= annulus.sigma_tilde
        at = np.searchsorted(grid[:, 0], inside)
        gain, s, drop = (
            sum_before(space.integrals(rate, lengths))[at, 0]
            for rate in (slope.cos, speed, speed * slope.sin)
        )
        edge, level = annulus.rim_level + gain, annulus.rim_level + gain + (xi - inside)
        return level, s + (Radius(level).y - Radius(edge).y) / annulus.sigma_tilde, drop

    def _radius(self, xi: float) -> float:
        return float((Radius(self._integrate(np.array([xi]))[0]).y / self.annulus.sigma_tilde)[0])

    @cached_property
    def _neck(self) -> float:
        """The ξ at which the radius is smallest: where an overhang ends, or else 0.

        On the necked branch the overhang may begin some way out from the rim.
        """
        overhang = np.flatnonzero(self._slope(self._grid)[0].tan_half > 1)
        if not overhang.size:
            return 0.0
        bracket = self._grid[overhang[-1] : overhang[-1] + 2]
        # The radius is stationary here, so its error is the square of this root's.
        xi = brentq(lambda xi: self._slope(np.array([xi]))[0].cos[0], *bracket, xtol=1e-6)
        return xi if self._radius(xi) < math.sin(self.annulus.alpha[0]) else 0.0

    def neck_radius(self) -> float:
        """Return the smallest radius."""
        return self._radius(self._neck) if self._neck else math.sin(self.annulus.alpha[0])

    def profile(self, points: int, extent: float) -> Profile:
        """Return points out to the radius `extent`, crowded where the membrane turns."""
        end = self._reach(level_of(self.annulus.sigma_tilde[0] * np.array(extent)))
        line = self.at(self._spread(points, end))
        return replace(line, r=np.append(line.r[:-1], extent))

    def at(self, xi: Floats) -> Profile:
        """Return the points at values of ξ that rise from 0."""
        alpha, sigma_tilde = self.annulus.alpha[0], self.annulus.sigma_tilde[0]
        level, s, drop = self._integrate(xi)
        slope, p, decay = self._slope(xi)
        radius = Radius(level)
        energy = Helfrich(slope, p, decay, radius)
        r, psi = radius.y / sigma_tilde, 2 * np.arctan(slope.tan_half)
        r[0], psi[0] = math.sin(alpha), alpha
        mean, meridional = -energy.moment / (2 * r), (energy.moment - slope.sin) / r
        return Profile(
            s=s,
            r=r,
            h=math.cos(alpha) - drop,
            psi=psi,
            meridional_curvature=meridional,
            mean_curvature=mean,
            gaussian_curvature=meridional * slope.sin / r,
            energy_density=2 * mean**2 + sigma_tilde**2 * slope.versine,
        )

    def _reach(self, level: Floats) -> float:
        """Return the ξ, outside the neck, at which a level is reached."""

        def short(xi: float) -> float:
            return float(level - self._integrate(np.array([xi]))[0][0])

        edge = float(self._grid[-1])
        if (rest := short(edge)) > -1e-9 * edge:
            return edge + rest if rest > 1e-9 * edge else edge
        return brentq(short, self._neck, edge, xtol=1e-14)

    def _spread(self, points: int, end: float) -> Floats:
        """Return values of ξ that are even in a sum of turning, arc length and ξ itself."""
        edge = min(end, self._grid[-1])
        xi = np.union1d(self._grid[self._grid < edge], np.linspace(0, edge, 200))
        xi = np.union1d(xi, np.linspace(edge, end, 200))
        _, s, _ = self._integrate(xi)
        turning = np.cumsum(abs(np.diff(np.arctan(self._slope(xi)[0].tan_half), prepend=0)))
        measures = [turning - turning[0], s, np.minimum(xi, edge)]
        measure = sum(part / part[-1] for part in measures if part[-1] > 0)
        return np.interp(np.linspace(0, 1, points), measure / np.max(measure), xi)
