"""Reasons not to trust a fit."""

import math
from enum import Enum, auto

import numpy as np
from scipy.linalg import orth

from femembrane.outline.family import Points
from femembrane.outline.noise import noise_of, scatter
from femembrane.outline.section import LOG_LENGTH, Match

# Under this many points, the residuals say little of the noise.
ENOUGH_POINTS = 20
# These three are in units of the tracing noise. Smooth noise alone passed neither of the first two
# in the trials of scripts/trials/fit.py.
MISFIT = 2.5
SIDE_GAP = 2.2
LEAST_HEIGHT = 4.0
# A cap that is shallower than this, in radians, is a ripple.
LEAST_ANGLE = 0.15
# Noise gives three more parameters this score in about one outline of 500.
_SIDE_SCORE = 4.0
# No noise excuses a residual over this share of the cap's radius, or of the trace's own spread.
_ROUGHEST = 0.08
# Unless a plain circle misses by this many times the residual, the trace shows no membrane. The
# second number, in the trace's spread, is the residual of an exact arc.
_BEATS_A_CIRCLE, _EXACT = 1.7, 1e-5
# With fewer points past the rim, a side has no arm.
ARM_POINTS = 5


class Doubt(Enum):
    """What is wrong with an outline, or with its fit."""

    FEW_POINTS = auto()
    FLAT = auto()
    MISFIT = auto()
    SIDES = auto()
    UNSTABLE = auto()
    AMBIGUOUS = auto()
    NO_ARMS = auto()


def side_gap(match: Match) -> float:
    """Return the root mean square distance between one side and the mirror image of the other."""
    order = np.argsort(match.arc)
    arc, distance = match.arc[order], match.distance[order]
    shared = abs(arc) <= min(-arc[0], arc[-1])
    gaps = distance[shared] - np.interp(-arc[shared], arc, distance)
    return math.sqrt(gaps @ gaps / max(len(gaps), 1))


def _side_score(match: Match) -> float:
    """Return the score of a fit in which each side has its own size, angle and tension."""
    order = np.argsort(match.arc)
    if match.points_on_shorter_arm < ARM_POINTS or len(order) < ENOUGH_POINTS:
        return 0.0
    shared, distance = match.jacobian[order], match.distance[order]
    apart = np.column_stack([shared, np.sign(match.arc[order, None]) * shared[:, LOG_LENGTH:]])
    narrow, wide = orth(shared, 1e-8), orth(apart, 1e-8)
    gain = wide @ (distance @ wide) - narrow @ (distance @ narrow)
    return noise_of(distance, apart).score(float(gain @ gain), gain)


def _circle_misfit(points: Points) -> float:
    """Return the root mean square distance of points from about the nearest circle."""
    terms = np.column_stack([points.real, points.imag, np.ones(len(points))])
    x, y, _ = np.linalg.lstsq(terms, abs(points) ** 2)[0] / 2
    return float(abs(points - complex(x, y)).std())


def doubts_of(
    points: Points, match: Match, stated_noise: float, has_rival: bool
) -> tuple[Doubt, ...]:
    """Return the doubts about a fit. The noise is as stated, or as the points show if greater."""
    count, bud = len(match.distance), match.section.bud
    noise = max(stated_noise, scatter(match.distance[np.argsort(match.arc)]))
    rms = math.sqrt(match.squares / count)
    found = {
        Doubt.FEW_POINTS: count < ENOUGH_POINTS,
        Doubt.FLAT: np.ptp(match.height) < LEAST_HEIGHT * noise or bud.alpha < LEAST_ANGLE,
        Doubt.MISFIT: rms > min(MISFIT * noise, _ROUGHEST * min(match.section.radius, 1)),
        Doubt.NO_ARMS: _circle_misfit(points) < _BEATS_A_CIRCLE * rms + _EXACT,
        Doubt.SIDES: side_gap(match) > SIDE_GAP * noise or _side_score(match) > _SIDE_SCORE,
        Doubt.UNSTABLE: not bud.is_stable,
        Doubt.AMBIGUOUS: has_rival,
    }
    return tuple(doubt for doubt, holds in found.items() if holds)
