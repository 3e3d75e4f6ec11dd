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
from femembrane.fem.space import GAUSS_POINTS, hermite_space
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

    def _gains(self, nodes: Floats, level: Floats) -> Floats:
        """Return what the level Y, the arc length and the drop gain between close nodes."""
        space, lengths = hermite_space(GAUSS_POINTS), nodes[1:] - nodes[:-1]
        slope, _, _ = self._slope(space.coordinates(nodes))
        speed = Radius(level + space.from_start(slope.cos, lengths)).tanh / self.annulus.sigma_tilde
        rates = slope.cos, speed, speed * slope.sin
        return np.array([space.integrals(rate, lengths) for rate in rates])

    @cached_property
    def _on_grid(self) -> Floats:
        """The level, the arc length and the drop below the rim."""
        rim = self.annulus.rim_level
        sums = np.insert(self._gains(self._grid[:, None], rim)[..., 0], 0, 0, axis=1).cumsum(axis=1)
        sums[0] += rim
        return sums

    def _integrate(self, xi: Floats) -> tuple[Floats, Floats, Floats]:
        """Return those three at any ξ."""
        inside = np.minimum(xi, self.edge)
        before = np.searchsorted(self._grid, inside, side="right") - 1
        start = self._on_grid[:, before]
        level, s, drop = start + self._gains(np.array([self._grid[before], inside]), start[0])[:, 0]
        outside = level + (xi - inside)
        return outside, s + (Radius(outside).y - Radius(level).y) / self.annulus.sigma_tilde, drop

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

        levels = self._on_grid[0]
        if (rest := float(level - levels[-1])) > -1e-9 * self.edge:
            return self.edge + rest if rest > 1e-9 * self.edge else self.edge
        # On the necked branch the radius may rise before it falls to the neck.
        last = max(np.flatnonzero(levels < level), default=0)
        # The bracket takes one more interval, in case a root on the grid has the wrong sign there.
        low, high = self._grid[last], self._grid[min(last + 2, len(levels) - 1)]
        return brentq(short, low, high, xtol=1e-14) if levels[last] < level else low

    def _spread(self, points: int, end: float) -> Floats:
        """Return values of ξ that are even in a sum of turning, arc length and ξ itself."""
        edge = min(end, self.edge)
        xi = np.union1d(self._grid[self._grid < edge], np.linspace([0, edge], [edge, end], 200))
        _, s, _ = self._integrate(xi)
        turning = np.cumsum(abs(np.diff(np.arctan(self._slope(xi)[0].tan_half), prepend=0)))
        measures = [turning - turning[0], s, np.minimum(xi, edge)]
        measure = sum(part / part[-1] for part in measures if part[-1] > 0)
        return np.interp(np.linspace(0, 1, points), measure / np.max(measure), xi)
