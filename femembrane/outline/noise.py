"""What a trace's residuals say of its errors, which may be smooth along it.

The errors are taken as stationary and Gaussian, and are seen through their first cosine modes. A
bank of spectra, from white to very smooth, is weighed by restricted likelihood, which allows for
the modes that the fit has absorbed. A change of the fitted curve is then judged against the noise
that each spectrum puts in that direction. So doubt about the spectrum widens the intervals too.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.fft import dct
from scipy.linalg import orth
from scipy.special import ndtri, softmax, stdtr

from femembrane.arrays import Floats

# The fit's parameters lie in the first ten or so modes. Far higher ones would add nothing but the
# rounding of pixels and the corners of polygons.
_MODES = 40
# Each spectrum is [1 + (k/k₀)²/ν]^(−ν), plus a white share, with k in half-waves a trace. ν = 1 is
# a random walk with a restoring force, and a large ν is a Gaussian blur. Under the least k₀, errors
# pass for the bud itself. The trials of scripts/trials/fit.py check this bank.
_CORNERS = np.geomspace(2.5, 60, 12)
_DECAYS = (1, 3, 50)
_WHITE_SHARES = (1e-5, 1e-3, 0.02, 0.12)
_WHITE_PRIOR = 0.5
# Waves four times as dense as the modes, so that the errors do not repeat within a trace.
_WAVES = np.arange(0.125, 1.5 * _MODES, 0.25)
# Traces with more points than this have the same modes, to well within the least white share.
_MANY_POINTS = 400
# No trace is better than this share of its spread, about 0.01 nm.
_FLOOR = 1e-4


def _modes(values: Floats) -> Floats:
    return dct(values, norm="ortho", axis=0)[:_MODES]


@dataclass(frozen=True)
class _Bank:
    """Each spectrum's covariance of the modes, the inverse of its factor, and its ln prior."""

    covariances: Floats
    whiteners: Floats
    log_priors: Floats


@lru_cache(maxsize=4)
def _bank(points: int) -> _Bank:
    waves = _WAVES[points > _WAVES]
    phases = np.pi * np.outer((np.arange(points) + 0.5) / points, waves)
    shapes = _modes(np.hstack([np.cos(phases), np.sin(phases)])) / math.sqrt(4 * points)
    white = np.eye(len(shapes))
    covariances = [white]
    for corner, decay in product(_CORNERS, _DECAYS):
        smooth = shapes * np.tile((1 + (waves / corner) ** 2 / decay) ** -decay, 2) @ shapes.T
        covariances += [smooth + share * white for share in _WHITE_SHARES]
    others = len(covariances) - 1
    priors = np.append(_WHITE_PRIOR, np.full(others, (1 - _WHITE_PRIOR) / others))
    whiteners = np.linalg.inv(np.linalg.cholesky(covariances))
    return _Bank(np.array(covariances), whiteners, np.log(priors))


@dataclass(frozen=True)
class Noise:
    """Covariances scaled to the residuals, their probabilities, and the freedom left over."""

    covariances: Floats
    weights: Floats
    freedom: int

    def score(self, gain: float, direction: Floats) -> float:
        """Return how unlikely noise is to gain so much in the sum of squares, along a direction.

        The result is the normal deviate of the same two-sided probability: 1.96 at 5%.
        """
        if gain <= 0 or not direction.any():
            return 0.0
        modes = _modes(direction / np.linalg.norm(direction))
        # What lies past the last mode is given that mode's noise.
        beyond = max(0, 1 - float(modes @ modes)) * self.covariances[:, -1, -1]
        variances = self.covariances @ modes @ modes + beyond + _FLOOR**2
        tail = self.weights @ stdtr(self.freedom, -np.sqrt(gain / variances))
        return float(-ndtri(max(tail, 1e-300)))


def noise_of(residuals: Floats, regressors: Floats) -> Noise:
    """Return the noise behind residuals, in order along a trace, from a fit of `regressors`."""
    bank = _bank(min(len(residuals), _MANY_POINTS))
    basis = orth(_modes(regressors / np.maximum(abs(regressors).max(axis=0), 1e-300)), 1e-8)
    freedom = len(basis) - basis.shape[1]
    # The last diagonal entry of R is the whitened residual, and the others give the determinant.
    whitened = bank.whiteners @ np.column_stack([basis, _modes(residuals)])
    diagonals = np.maximum(
        abs(np.asarray(np.linalg.qr(whitened, "r")).diagonal(axis1=1, axis2=2)), 1e-100
    )
    evidence = (
        np.log(bank.whiteners.diagonal(axis1=1, axis2=2)).sum(axis=1)
        - np.log(diagonals[:, :-1]).sum(axis=1)
        - freedom * np.log(diagonals[:, -1])
    )
    scales = diagonals[:, -1, None, None] ** 2 / freedom
    return Noise(scales * bank.covariances, softmax(evidence + bank.log_priors), freedom)


def scatter(residuals: Floats) -> float:
    """Return the deviation of the part of the residuals that differs between neighbours."""
    return float(np.median(abs(np.diff(residuals, 2))) / (math.sqrt(6) * ndtri(0.75)))
