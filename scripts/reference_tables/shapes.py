"""What the tables record of one membrane, measured on a peer's solution."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import simpson, solve_ivp
from scipy.optimize import minimize_scalar

from scripts.peers.collocation import Collocation
from scripts.peers.equations import Membrane, Solution
from scripts.peers.shooting import Shooting

Solver = Shooting | Collocation

# Both peers reach an open shape from a cold start up to this angle.
COLD_START = 1.2
_POINTS = np.linspace(0, 1, 4001)


class Shape(NamedTuple):
    """Lengths are in R and energies in κ."""

    energy: float
    bending_energy: float
    energy_slope: float
    rim_curvature: float
    depth: float
    neck_radius: float


def measure(solution: Solution) -> Shape:
    """Integrate along a solution, and add the Bessel tail, which is nothing if it ends level."""
    membrane, state = solution
    alpha, rim = membrane.alpha, math.sin(membrane.alpha)
    sigma_tilde = membrane.y_rim / rim
    psi, y, q, lam = membrane.unscale(state(_POINTS))
    area = math.pi * y * y * membrane.length / (1 + y)
    tail = membrane.far_state(*state(_POINTS[-1])[:2])
    far_q = tail[2] * membrane.q_scale
    bending = simpson(area * q * q, x=_POINTS)
    tension = simpson(area * 4 * np.sin(psi / 2) ** 2, x=_POINTS)
    drop = simpson(np.sin(psi) * y * membrane.length / (1 + y), x=_POINTS)
    nearest = int(np.argmin(y))
    around = _POINTS[max(nearest - 1, 0)], _POINTS[nearest + 1]
    neck = minimize_scalar(lambda at: state(at)[1], bounds=around, options={"xatol": 1e-12})
    excess = sigma_tilde * q[0]  # ψ̇₀ + 1, which keeps its digits on a soft membrane.
    return Shape(
        energy=bending + tension + math.pi * membrane.energy_scale * tail[4],
        bending_energy=bending + math.pi * y[-1] ** 2 * (psi[-1] ** 2 - far_q**2) / 2,
        # The rim identity, with the Hamiltonian's zero used to cancel its two terms in σ̃².
        energy_slope=-math.pi * (2 * rim * excess + lam[0] * math.cos(alpha) / rim),
        rim_curvature=excess - 1,
        depth=(drop - far_q) / sigma_tilde,
        neck_radius=rim * math.exp(min(neck.fun, 0)),
    )


def on_branch(peer: Solver, sigma_tilde: float, alpha: float, *, necked: bool) -> Shape | None:
    """Follow the open branch up to an angle, or the necked one down. None if it ends first."""
    start = max(alpha, math.pi - 0.1 / sigma_tilde) if necked else min(alpha, COLD_START)
    route, _ = peer.route(sigma_tilde, np.array([start, alpha]), necked=necked)
    solutions = list(peer.solutions(route))
    return measure(solutions[-1]) if len(solutions) == len(route) else None


def solved(peer: Solver, sigma_tilde: float, alpha: float, *, necked: bool = False) -> Shape:
    """Return the shape on a branch that is known to reach the angle."""
    if (shape := on_branch(peer, sigma_tilde, alpha, necked=necked)) is None:
        raise RuntimeError(f"{peer} failed at σ̃ = {sigma_tilde}, α = {alpha}.")
    return shape


def lowest(peer: Solver, sigma_tilde: float, alpha: float) -> Shape:
    """Return the shape of least energy. Only near closure can that be a necked one."""
    if sigma_tilde < 2 or alpha < 2.5 or sigma_tilde * math.sin(alpha) > 3:
        return solved(peer, sigma_tilde, alpha)
    shapes = (on_branch(peer, sigma_tilde, alpha, necked=necked) for necked in (False, True))
    return min(filter(None, shapes), key=lambda shape: shape.energy)


def taut_fold() -> float:
    """Return σ̃ sin α where the open branch folds, in the limit σ̃ → ∞.

    There α → π, and y = σ̃r is the only length. Each amplitude of the Bessel tail, shot inward,
    turns through π at some y. The least such y is the fold.
    """
    unscaled = Membrane(alpha=1, y_rim=1, length=1, q_scale=1, energy_scale=1)

    def overturned(_: float, state: np.ndarray) -> float:
        return state[0] - math.pi

    overturned.terminal = True  # type: ignore[attr-defined]

    def rim(log_angle: float) -> float:
        far = unscaled.far_state(math.exp(log_angle), math.log(16))
        shot = solve_ivp(
            unscaled.rates, (0, -40), far, "DOP853", events=overturned, rtol=1e-11, atol=1e-16
        )
        return math.exp(shot.y_events[0][0][1]) if shot.t_events[0].size else math.inf

    amplitudes = np.linspace(-17, -15, 21)
    best = int(np.argmin([rim(amplitude) for amplitude in amplitudes]))
    return minimize_scalar(rim, bracket=tuple(amplitudes[best - 1 : best + 2])).fun
