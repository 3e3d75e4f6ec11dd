"""Least squares of the normal distances, from one bud to the nearest minimum.

SciPy's `least_squares` needs fixed coordinates. Here each step starts from the bud's own frame, in
which a pose in space has simple rates and the valleys of the misfit run nearly straight.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.outline.pose import (
    LOG_LENGTH,
    MEMBER,
    PARAMETERS,
    SHIFT,
    Match,
    Observed,
    PosedBud,
    measure,
)

# Levenberg's dampings, over the largest curvature. The least that keeps a step short is taken.
_DAMPINGS = np.geomspace(1e-14, 1e6, 61)[:, None]
# The trust region's radius, with shifts in the points' spread, and the rest as they are.
_FIRST_RADIUS, _WIDEST_RADIUS, _LEAST_RADIUS = 0.5, 2.0, 1e-7

# The residuals of a match and their rates, whose sum of squares is minimised.
Loss = Callable[[Match], tuple[Floats, Floats]]


class Minimum(NamedTuple):
    match: Match
    squares: float


def descend(
    observed: Observed,
    start: PosedBud,
    loss: Loss,
    free: list[int],
    *,
    tolerance: float,
    steps: int,
) -> Minimum:
    """Return the best bud near `start`, once a step would gain under `tolerance` of the squares."""
    units = np.ones(PARAMETERS)
    units[SHIFT] = observed.spread
    match, radius = measure(observed, start), _FIRST_RADIUS
    residual, rates = loss(match)
    for _ in range(steps):
        left, sizes, right = np.linalg.svd((rates * units)[:, free], full_matrices=False)
        along = residual @ left
        choices = -sizes * along / (sizes**2 + _DAMPINGS * sizes[0] ** 2)
        lengths = np.linalg.norm(choices, axis=1)
        chosen = int(np.argmax(lengths <= radius))
        gain = along @ along - np.sum((along + sizes * choices[chosen]) ** 2)
        if gain <= tolerance * (residual @ residual) or lengths[chosen] < _LEAST_RADIUS:
            break
        step = np.zeros(PARAMETERS)
        step[free] = units[free] * (choices[chosen] @ right)
        achieved = -math.inf
        if ahead := _stepped(match.posed, step, keep_radius=LOG_LENGTH in free):
            trial = measure(observed, ahead)
            new_residual, new_rates = loss(trial)
            achieved = float(residual @ residual - new_residual @ new_residual)
            if achieved > 0:
                match, residual, rates = trial, new_residual, new_rates
        radius = min(2 * radius, _WIDEST_RADIUS) if achieved > gain / 4 else lengths[chosen] / 3
    return Minimum(match, float(residual @ residual))


def _stepped(posed: PosedBud, step: Floats, *, keep_radius: bool) -> PosedBud | None:
    """Step so that the cap's radius, which the points fix best, changes just as its rates say."""
    ahead = posed.moved(step)
    if not (ahead and keep_radius):
        return ahead
    growth = float(posed.bud.sigma_tilde_rates @ step[MEMBER:]) / posed.bud.sigma_tilde
    excess = math.log(ahead.bud.sigma_tilde / posed.bud.sigma_tilde) - growth
    return replace(ahead, log_length=ahead.log_length - excess) if abs(excess) < 5 else None
