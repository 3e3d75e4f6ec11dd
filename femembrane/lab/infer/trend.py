"""Whether buds are growing and not stalled: their line tension then rises with their angle.

Noise in an angle moves the line tension with it, so stalled buds show a trend too. For noise of
variance s², cov(τ, α) = s² × the mean of ∂τ/∂α (Stein's lemma), whatever their R and σ.
A trend counts only if the s that would explain it is more than any reading's error.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from femembrane.lab.infer.buds import BudRow, line_tensions
from femembrane.lab.inputs.case import Case
from femembrane.tables.advice import listed
from femembrane.units.numerals import shown

# A generous error for an angle that is read off a micrograph. Worse angles give false alarms.
ANGLE_ERROR_DEG = 8.0
# The lower end of a 95% interval is used. scripts/trials/infer.py measures the false alarms.
_FALSE_ALARMS = 0.025
_FEWEST_BUDS = 5
# The share of an angle over which ∂τ/∂α is taken.
_STEP = 0.01


def trend_warnings(groups: Mapping[str, list[BudRow]], membrane: Case) -> list[str]:
    """Return a warning if the buds of some groups cannot be stalled by one line tension."""
    names = [shown(name) for name, buds in groups.items() if has_trend(buds, membrane)]
    where = f" in {listed(names)}" if len(groups) > 1 else ""
    return [
        f"The line tension rises with the angle{where}, by more than errors of "
        f"{ANGLE_ERROR_DEG:g}° in the angles would explain. Such buds are growing and not stalled, "
        "or differ in line tension. If they are growing, the true line tension is above these."
    ] * bool(names)


def has_trend(buds: list[BudRow], membrane: Case) -> bool:
    """Say whether line tension and angle vary together by more than noise in the angle explains."""
    used = [bud for bud in buds if bud.tau_pN is not None]
    alphas, taus = np.array([(b.alpha_rad, b.tau_pN) for b in used], float).reshape(-1, 2).T
    noise, freedom = math.radians(ANGLE_ERROR_DEG), len(used) - 1
    if len(used) < _FEWEST_BUDS or alphas.std(ddof=1) <= noise:
        return False
    lower = [replace(b, alpha_rad=a * (1 - _STEP)) for b, a in zip(used, alphas, strict=True)]
    slope = np.mean((taus - line_tensions(lower, membrane)) / (_STEP * alphas))
    # The covariance is a difference of two independent variances, those of the sum and of the
    # difference of the standardised values. Each is taken at its less favourable bound.
    (var_alpha, covariance), (_, var_tau) = np.cov(alphas, taus)
    most = math.sqrt(var_alpha * var_tau)
    of_sum, of_difference = freedom / chdtri(freedom, [_FALSE_ALARMS, 1 - _FALSE_ALARMS])
    least = ((most + covariance) * of_sum - (most - covariance) * of_difference) / 2
    return bool(least > slope * noise**2)
