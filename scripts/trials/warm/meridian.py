"""The bare membrane's exact meridian, by collocation. Lengths are in R and energies in κ.

With M = ψ̇ + sin ψ / r and G = ψ̇ sin ψ / r, on a cell of curvature c,

    ∇²M + M (M²/2 − 2G) = σ̃² (M − 2c)

and the axial force through any circle balances the cell's Laplace pressure and the force F:

    2πr [ (σ̃² + (sin²ψ/r² − ψ̇²)/2) sin ψ − Ṁ cos ψ ] = 2πσ̃²c r² + F
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_bvp
from scipy.special import k0e, k1e

from scripts.peers.equations import Floats, Membrane

# Screening lengths solved past the arms. The far end's error falls by e for each, both ways.
TAIL = 9.0
TOLERANCE = 1e-6
NODES = 200


def solve_meridian(
    rim: float, slope: float, sigma_tilde: float, cell: float, force: float, arms: float
) -> tuple[Callable[[Floats], Floats], float]:
    """Return (ψ, r, h, M, Ṁ) as a function of the arc length from the rim, and where it ends.

    The rim has the radius `rim`, the angle `slope` and the height 0.
    """
    tension = sigma_tilde**2
    length = arms + TAIL / sigma_tilde
    if cell:
        length = min(length, math.pi / 2 / abs(cell))  # Stay on the cell's near half.
    if length < 1.1 * arms:
        raise ValueError(f"Arms of {arms:g} R are too long for a cell of {1 / cell:g} R.")

    def rates(_: Floats, state: Floats) -> Floats:
        psi, r, _h, mean, mean_rate = state
        sin, cos = np.sin(psi), np.cos(psi)
        bending = mean * (mean - 2 * sin / r) ** 2 / 2
        laplacian = tension * (mean - 2 * cell) - bending
        return np.array([mean - sin / r, cos, -sin, mean_rate, laplacian - cos * mean_rate / r])

    def boundary(near: Floats, far: Floats) -> Floats:
        psi, r, _h, mean, mean_rate = far
        stress = tension + mean * (math.sin(psi) / r - mean / 2)
        axial = stress * math.sin(psi) - mean_rate * math.cos(psi)
        balance = axial - tension * cell * r - force / (2 * math.pi * r)
        decay = sigma_tilde * k1e(sigma_tilde * r) / k0e(sigma_tilde * r)
        screened = mean_rate + decay * (mean - 2 * cell)
        return np.array([near[0] - slope, near[1] - rim, near[2], balance, screened])

    arc, guess = _initial_guess(rim, slope, sigma_tilde, cell, length)
    solved = solve_bvp(rates, boundary, arc, guess, tol=TOLERANCE, max_nodes=20 * NODES)
    if not solved.success:
        raise RuntimeError(f"No meridian at ψ = {slope}, σ̃ = {sigma_tilde}: {solved.message}")
    return solved.sol, length


def _initial_guess(
    rim: float, slope: float, sigma_tilde: float, cell: float, length: float
) -> tuple[Floats, Floats]:
    """Return a graded mesh, and on it a screened catenoid that bends into the cell."""
    scale = rim / math.sin(slope)  # The radius of the cap that has this rim.
    membrane = Membrane.at(slope, sigma_tilde * scale, sigma_tilde * length + 8)
    points = np.linspace(0, 1, 10 * NODES)
    psi, y, q, _ = membrane.unscale(membrane.guess(points))
    known = cumulative_trapezoid(y / (1 + y), points, initial=0) * membrane.length / sigma_tilde
    arc = length * np.expm1(4 * np.linspace(0, 1, NODES)) / math.expm1(4)
    psi = np.interp(arc, known, psi) + cell * arc
    mean = np.interp(arc, known, q * sigma_tilde) + 2 * cell
    r = np.interp(arc, known, y / sigma_tilde)
    h = cumulative_trapezoid(-np.sin(psi), arc, initial=0)
    return arc, np.array([psi, r, h, mean, np.gradient(mean, arc)])
