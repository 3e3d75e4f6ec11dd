"""What lies between the two shapes at the snap: the open branch's end, and the barrier."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from femembrane.cap.branches.pinning import stretches
from femembrane.cap.branches.snap import find_snap, is_narrow, near_onset
from femembrane.cap.discrete.adaptivity import failure
from femembrane.cap.discrete.template import steepness_of

# The unstable shape at the snap has its neck short of the place a − b/σ̃. A test scans that.
_LAST_PLACE = (2.55, 1.4)


class Saddle(NamedTuple):
    """The angle at which the open branch folds, and the rise of ε at the snap's angle, in κ."""

    alpha_open_fold: float
    barrier: float


@lru_cache(maxsize=64)
def find_saddle(sigma_tilde: float) -> Saddle | None:
    """Return the way out of the open shape, or None where there is one branch."""
    if (snap := find_snap(sigma_tilde)) is None:
        return None
    sigma, alpha = np.array([sigma_tilde]), np.array([snap.alpha])
    if is_narrow(sigma_tilde):
        (stretch,) = near_onset(sigma)
    else:
        last = _LAST_PLACE[0] - _LAST_PLACE[1] / sigma
        (stretch,) = stretches(alpha, sigma, snap.open.neck_place - 0.03, last)
    low, high = stretch.steepness.domain
    fold, end, *_ = *stretch.folds(), high
    steepness = float(steepness_of(alpha)[0])
    opened, saddle = stretch.place(steepness, low, fold), stretch.place(steepness, fold, end)
    if opened == low or saddle == high:
        raise failure(snap.open, "find the barrier to its snap")
    return Saddle(stretch.alpha(fold), max(0.0, stretch.work(opened, saddle)))
