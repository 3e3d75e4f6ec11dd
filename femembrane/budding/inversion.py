"""The inverse question: what line tension holds a bud at the angle where it was seen?"""

import numpy as np

from femembrane.arrays import Flags, Floats
from femembrane.budding.batch.series import THRESHOLD_ANGLES
from femembrane.budding.free_energy import open_caps

RESAMPLES = 4000
_STEP = 1e-4


def stalling_tensions(alphas: Floats, sigma_tildes: Floats, cap_tension: bool) -> Floats:
    """Return T(α) for open caps, each at its own tension, from one batch of solves."""
    return open_caps(alphas, sigma_tildes).in_model(sigma_tildes, cap_tension).stalling_tension


def can_stall(alphas: Floats, sigma_tildes: Floats, cap_tension: bool) -> Flags:
    """Return which angles lie below α_c. That is where T still rises."""
    stalls = alphas <= THRESHOLD_ANGLES[0]
    unsure = ~stalls & (alphas < THRESHOLD_ANGLES[1])
    before, after = (
        stalling_tensions(alphas[unsure] + step, sigma_tildes[unsure], cap_tension)
        for step in (-_STEP, _STEP)
    )
    stalls[unsure] = after > before
    return stalls


def median_interval(values: Floats, seed: int) -> tuple[float, float]:
    """Return the 95% percentile bootstrap interval of the median.

    T is curved, so noise in the angles would bias a mean of the line tensions. It rises, so it
    leaves their median in place. The values are sorted first, so their order does not matter.
    """
    random, ordered = np.random.default_rng(seed), np.sort(values)
    rounds = max(1, len(values) * RESAMPLES // 2_000_000)
    shape = (-(-RESAMPLES // rounds), len(values))
    medians = [np.median(random.choice(ordered, shape), axis=1) for _ in range(rounds)]
    low, high = np.quantile(medians, [0.025, 0.975])
    return float(low), float(high)
