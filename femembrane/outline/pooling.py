"""Pool the likelihoods of several outlines, whose true values may differ.

Each bud's value is taken as drawn from a normal distribution. Its mean is what is pooled, and its
width is fitted too, so buds that disagree widen the interval.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr, stdtrit

from femembrane.outline.likelihood import CONFIDENCE, LAST_SCORE, Interval, Likelihood

_CELLS = 48
# The widest spread that is tried, and how far past the buds' own values the mean is.
_WIDEST, _REACH = 4.0, 30.0
_SPREADS = 12


class Pooled(NamedTuple):
    """The mean, and its interval. An end is None if the buds do not bound it."""

    value: float
    interval: Interval


def pooled(likelihoods: Sequence[Likelihood]) -> Pooled:
    """Return the mean of the values behind some likelihoods."""
    bests = np.array([one.values[one.scores.argmin()] for one in likelihoods])
    if (count := len(likelihoods)) == 1:
        return Pooled(float(bests[0]), likelihoods[0].interval)
    deviance = _Deviance(likelihoods)
    trials = np.union1d(np.quantile(bests, np.linspace(0, 1, 9)), [bests.mean()])
    at = int(np.argmin(list(map(deviance, trials))))
    bounds = (
        trials[max(at - 1, 0)] - deviance.finest,
        trials[min(at + 1, len(trials) - 1)] + deviance.finest,
    )
    best = minimize_scalar(deviance, bounds=bounds, options={"xatol": deviance.finest / 100})
    # With this rise, outlines that are each exact give Student's interval.
    student = stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    level = best.fun + count * math.log1p(student**2 / (count - 1))

    def end(side: int) -> float | None:
        far = (bests.max() if side > 0 else bests.min()) + side * _REACH
        if all(one.interval[side > 0] is None for one in likelihoods) or deviance(far) <= level:
            return None
        return brentq(lambda mean: deviance(mean) - level, best.x, far, xtol=deviance.finest / 100)

    return Pooled(float(best.x), (end(-1), end(1)))


class _Deviance:
    """−2 ln of the likelihood of a mean, at the spread that suits it best."""

    def __init__(self, likelihoods: Sequence[Likelihood]) -> None:
        edges, heights = [], []
        for one in likelihoods:
            inner = np.interp(
                np.linspace(0, 1, _CELLS + 1), np.linspace(0, 1, len(one.values)), one.values
            )
            middles = np.interp((inner[1:] + inner[:-1]) / 2, one.values, one.scores)
            # Where the walk ended short of rejection, the likelihood stays level for ever.
            tails = np.where(one.scores[[0, -1]] < LAST_SCORE, one.scores[[0, -1]], np.inf)
            edges.append([-np.inf, *inner, np.inf])
            heights.append(np.exp(-np.square([tails[0], *middles, tails[1]]) / 2))
        self.edges, self.heights = np.array(edges), np.array(heights)
        self.finest = float(np.median(np.diff(self.edges[:, 1:-1]), axis=1).min())

    def __call__(self, mean: float) -> float:
        widest = max(_WIDEST, np.ptp(self.edges[:, _CELLS // 2]), abs(mean - self.edges[0, 1]))
        spreads = np.linspace(math.log(self.finest), math.log(widest), _SPREADS)
        at = int(np.argmin([self._at(spread, mean) for spread in spreads]))
        bounds = spreads[max(at - 1, 0)], spreads[min(at + 1, _SPREADS - 1)]
        return minimize_scalar(self._at, bounds=bounds, args=(mean,), options={"xatol": 0.003}).fun

    def _at(self, log_spread: float, mean: float) -> float:
        shares = np.diff(ndtr((self.edges - mean) / math.exp(log_spread)))
        return -2 * float(np.log((shares * self.heights).sum(axis=1) + 1e-300).sum())
