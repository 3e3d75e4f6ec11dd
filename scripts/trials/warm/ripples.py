"""Thermal ripples of the bare membrane on a flat cell, in quintic B-splines. Units are R and κ.

The membrane moves along its normal by u(s) cos mθ, with u = u̇ = 0 at the rim. Its energy to second
order is ½ cᵀKc in the splines' coefficients, whose thermal covariance is then (kT/κ) K⁻¹.
"""

import math

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import cholesky, solve_triangular

from scripts.peers.equations import Floats
from scripts.trials.warm.meridian import solve_meridian

DEGREE = 5
# Higher modes would add under 0.2 nm at the end of an arm of 150 nm, at κ = 20 kT.
MODES = 48
FAR_EDGE = 300.0
KNOT_SPACING = 0.06
KNOT_GROWTH = 1.3


class Ripples:
    """The normal modes round one rim, on the arms. `factors[m]` is F with F Fᵀ = K⁻¹."""

    def __init__(self, rim: float, slope: float, sigma_tilde: float, arms: float) -> None:
        breaks = _breaks(arms)
        knots = np.pad(breaks, DEGREE, mode="edge")
        # Without its first two splines, the basis is clamped at the rim.
        splines = BSpline(knots, np.eye(len(knots) - DEGREE - 1)[:, 2:], DEGREE)
        nodes, weights = np.polynomial.legendre.leggauss(DEGREE + 2)
        half = np.diff(breaks)[:, None] / 2
        arc = (breaks[:-1, None] + half * (1 + nodes)).ravel()
        meridian, end = solve_meridian(rim, slope, sigma_tilde, 0, 0, arms)
        psi, r, _, mean, mean_rate = meridian(np.minimum(arc, end))
        psi, mean, mean_rate = np.where(arc < end, [psi, mean, mean_rate], 0)
        r = r + np.maximum(arc - end, 0)
        basis = [splines(arc, order) for order in range(3)]
        area = r * (half * weights).ravel()
        edge = splines(breaks[-1])

        seen = np.count_nonzero(knots[2 : -DEGREE - 1] <= arms)
        self._splines = BSpline(knots, splines.c[:, :seen], DEGREE)
        factors = []
        for m in range(MODES + 1):
            form = _second_variation(m, sigma_tilde**2, basis, area, psi, r, mean, mean_rate)
            # The membrane past the edge. For m = 1 it may tilt against the cap for free.
            form += (-1 if m == 1 else m) * sigma_tilde**2 * np.outer(edge, edge)
            form *= math.pi if m else 2 * math.pi
            factors.append(solve_triangular(cholesky(form), np.eye(len(form))))
        self.factors = np.array(factors)[:, :seen]
        # The load at the edge that holds u = −r² cos 2θ / 2 far from the bud.
        load = -2 * math.pi * sigma_tilde**2 * (r[-1] + breaks[-1] - arc[-1]) ** 2 * edge
        self.saddle = self.factors[2] @ (factors[2].T @ load)

    def basis(self, arc: Floats) -> Floats:
        """Return the splines at arc lengths from the rim. On the coat, where arc < 0, all are 0."""
        return np.asarray(self._splines(np.maximum(arc, 0)))

    def variance(self, arc: Floats, m: int) -> Floats:
        """Return the variance of the coefficient of cos mθ, in R² kT/κ."""
        return np.asarray(((self.basis(arc) @ self.factors[m]) ** 2).sum(axis=-1))

    def draw(self, rng: np.random.Generator) -> Floats:
        """Return one snapshot's coefficients at kT = κ: a row for each of `harmonics`."""
        drawn = self.factors @ rng.standard_normal((MODES + 1, self.factors.shape[2], 2))
        return np.vstack([drawn[..., 0], drawn[..., 1]])


def harmonics(theta: Floats) -> Floats:
    """Return cos mθ for every mode and then sin mθ, with a row for each angle."""
    phase = np.outer(theta, np.arange(MODES + 1))
    return np.hstack([np.cos(phase), np.sin(phase)])


def _breaks(arms: float) -> Floats:
    """Return knots that are even on the arms, finer at the rim, and spread out to the far edge."""
    breaks = [0.0]
    step = KNOT_SPACING / 4
    while breaks[-1] < FAR_EDGE:
        breaks.append(breaks[-1] + step)
        step = step * KNOT_GROWTH if breaks[-1] > arms else min(step * KNOT_GROWTH, KNOT_SPACING)
    return np.array(breaks)


def _second_variation(
    m: int, tension: float, basis: list[Floats], area: Floats, *geometry: Floats
) -> Floats:
    """Return the matrix of 2∫e₂ r ds, where e₂ is the energy density's second-order part."""
    u, du, ddu = basis
    psi, r, mean, mean_rate = (column[:, None] for column in geometry)
    c2 = np.sin(psi) / r
    c1, wave = mean - c2, (m / r) ** 2
    hoop = np.cos(psi) * du / r - wave * u
    first = -(ddu + hoop) - (c1**2 + c2**2) * u
    stress = mean**2 / 2 + tension
    slope_weight = (stress - mean**2) / 2
    with_u = (
        mean * ((c1**3 + c2**3 + c2 * wave) * u + 2 * (c1 * ddu + c2 * hoop) + mean_rate * du)
        + mean**2 * first
        + (stress * c1 * c2 + slope_weight * wave) * u
    )
    pairs = (first, first / 2), (u, with_u), (du, (mean * c1 + slope_weight) * du)
    form = sum((left.T * area) @ right for left, right in pairs)
    return np.asarray(form + np.transpose(form))
