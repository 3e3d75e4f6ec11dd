"""The likelihood of one number, and its interval."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtri

from femembrane.arrays import Floats, Frozen

CONFIDENCE = 0.95
CRITICAL_DEVIANCE = float(ndtri((1 + CONFIDENCE) / 2) ** 2)

Interval = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class Likelihood(Frozen):
    """The deviance, −2 ln of the likelihood over its peak, at rising `values` of a parameter.

    Beyond an end that is well rejected it goes on rising, and beyond any other it stays level.
    """

    values: Floats
    deviances: Floats

    @property
    def best(self) -> float:
        return float(self.values[self.deviances.argmin()])

    @property
    def interval(self) -> Interval:
        """The least interval that holds every value not rejected at 5%. An open end is None."""
        return self.within(CRITICAL_DEVIANCE)

    def within(self, level: float) -> Interval:
        """Return the least interval outside which the deviance is above a level."""
        inside = np.flatnonzero(self.deviances <= level)

        def end(last: int, beyond: int) -> float | None:
            if not 0 <= beyond < len(self.values):
                return None
            pair = [last, beyond]
            return float(np.interp(level**0.5, self.deviances[pair] ** 0.5, self.values[pair]))

        return end(inside[0], inside[0] - 1), end(inside[-1], inside[-1] + 1)

    def at(self, values: Floats) -> Floats:
        """Return the deviance at any values."""
        deviances = CubicSpline(self.values, self.deviances)(values.clip(*self.values[[0, -1]]))
        for end, inner in ((0, 1), (-1, -2)):
            if self.deviances[end] > 2 * CRITICAL_DEVIANCE:
                steps = (values - self.values[end]) / (self.values[end] - self.values[inner])
                rise = max(self.deviances[end] - self.deviances[inner], 0)
                deviances += rise * np.maximum(steps, 0)
        return deviances
