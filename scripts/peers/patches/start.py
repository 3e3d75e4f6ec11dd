"""Turn a rough meridian into a start for collocation, with estimates of moment and multiplier."""

import math

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator
from scipy.special import k1e

from scripts.peers.equations import Floats
from scripts.peers.patches.equations import Loads, Model, Point
from scripts.peers.patches.problem import Problem

FAR = 12.0  # Decay lengths past the coat, at which ψ has fallen by e⁻¹² and the tail is linear.
SAMPLES = 1000
STIFFEST = 50.0  # A stiffer coat would magnify the meridian's roughness into a useless moment.


def start_from(
    model: Model,
    meridian: Floats,
    mesh: Floats,
    pole: float,
    height: float | None = None,
    rim: float | None = None,
) -> tuple[Problem, Floats, Floats]:
    """Return a reduced model's problem, and its functions and parameters for rows s, r and ψ."""
    s, r, psi = _resampled(meridian, pole)
    if rim is not None:
        rim += meridian[1, 0] - meridian[0, 0]
    else:
        area = 2 * math.pi * cumulative_trapezoid(r, s, initial=0) + math.pi * pole**2
        rim = float(np.interp(model.coat_area, area, s, right=math.inf))
    has_rim = bool(model.coat_area) and (rim < s[-1] or model.support != "wall")
    far = None
    if model.support != "wall" and math.isinf(model.frame_radius):
        far = r[s <= rim].max() + FAR / math.sqrt(model.sigma)
        s, r, psi = _ended_at(far, s, r, psi, math.sqrt(model.sigma))
    problem = Problem(model=model, segments=1 + has_rim, pole=pole, far=far, height=height)

    t = cumulative_trapezoid(1 / r, s, initial=0)
    meeting = np.interp(rim, s, t) if has_rim else t[-1]
    places = np.array([start + (meeting - start) * mesh for start in (0, t[-1])])[: 1 + has_rim]
    excess = cumulative_trapezoid(2 * math.pi * r * (1 - np.cos(psi)), s, initial=0)
    shape = PchipInterpolator(t, [psi, np.log(r), excess], axis=1)
    states, force = _states(problem, places, shape)
    guess = states[: problem.width].swapaxes(0, 1).reshape(-1, mesh.size)
    lengths = np.abs(places[:, -1] - places[:, 0])
    if height is None:
        return problem, guess, lengths
    fall = cumulative_trapezoid(lengths @ (np.exp(states[1]) * np.sin(states[0])), mesh, initial=0)
    return problem, np.vstack([guess, fall]), np.append(lengths, force)


def _resampled(meridian: Floats, pole: float) -> Floats:
    """Return the meridian from the cap outward, finely enough to integrate ds/r."""
    s, r, psi = meridian[:, np.unique(meridian[0], return_index=True)[1]]
    known = np.array([s - s[0] + r[0], r, psi])
    known = np.hstack([np.zeros((3, 1)), known[:, known[0] > 0]])
    count = known.shape[1]
    between = np.interp(np.linspace(0, count - 1, 4 * count), np.arange(count), known[0])
    s = np.union1d(between[between > pole], np.geomspace(pole, known[0, -1], SAMPLES))
    return np.vstack([s, PchipInterpolator(known[0], known[1:], axis=1)(s)])


def _ended_at(far: float, s: Floats, r: Floats, psi: Floats, decay: float) -> Floats:
    """Cut the meridian at the radius `far`, or continue it to there as K₁(r/λ)."""
    s, r, psi = (row[r < far] for row in (s, r, psi))
    radii = np.geomspace(r[-1], far, SAMPLES)[1:]
    tail = psi[-1] * k1e(decay * radii) / k1e(decay * r[-1]) * np.exp(decay * (r[-1] - radii))
    return np.hstack([[s, r, psi], [s[-1] + radii - r[-1], radii, tail]])


def _states(problem: Problem, places: Floats, shape: PchipInterpolator) -> tuple[Floats, float]:
    """Return (ψ, u, m, γ, c) on each segment, and the force that best explains them."""
    model = problem.model
    psi, u, excess = shape(places)
    states = np.array([psi, u, 0 * u, 0 * u, excess])
    coated = np.array([[bool(model.coat_area)], [0.0]])[: problem.segments]
    point = Point(model, states, Loads(0.0, model.coat_area), coated)
    # At m = 0, `turning` is the ψ' that the coat prefers.
    states[2] = np.fmin(point.kappa, STIFFEST) * (shape(places, 1)[0] - point.turning) / point.r

    def misfit(force: float) -> Floats:
        """Fill in γ for this force, and return by how much m then misses its equation."""
        loads = Loads(force, model.coat_area)
        states[3] = 0
        # (γ/r)' is free of γ, and γ is nearly 0 at the outer edge.
        source = Point(model, states, loads, coated).rates()[3] / point.r
        ratio = cumulative_trapezoid(source, places, initial=0)
        at_rim = ratio[1, -1] - model.tau / point.r[1, -1] if problem.segments == 2 else 0
        ratio[0] += at_rim - ratio[0, -1]
        states[3] = ratio * point.r
        rate = Point(model, states, loads, coated).rates()[2]
        # Near the pole, a rough meridian says little about m.
        weight = np.minimum(point.r, 1) ** 2
        miss = states[2] - cumulative_trapezoid(rate, places, initial=0)
        return (weight * (miss - np.average(miss, 1, weight**2, keepdims=True))).ravel()

    force = model.force
    if problem.height is not None:  # The misfit is linear in the force.
        unloaded = misfit(0.0)
        slope = misfit(1.0) - unloaded
        force = -float(slope @ unloaded / (slope @ slope))
    misfit(force)
    return states, force
