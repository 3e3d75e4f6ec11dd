"""Least squares of the normal distances, from one section to the nearest minimum."""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from femembrane.arrays import Floats
from femembrane.outline.bud import Bud
from femembrane.outline.family import Points
from femembrane.outline.section import (
    LOG_LENGTH,
    MEMBER,
    PARAMETERS,
    TURN,
    Match,
    Section,
    X,
    Y,
    measure,
)

# What a step to a bud that does not exist costs at each point, on a trace of unit spread.
_FORBIDDEN = 1e3


@dataclass(frozen=True)
class Chart:
    """Sections near one, by six changes in which the valleys of the misfit run nearly straight.

    The turn is about the cap's centre, and the size is the cap's radius unless the screening
    length is held. So the cap, which the points fix best, stays put while the rest changes.
    """

    origin: Section
    holds_length: bool

    @property
    def _centre(self) -> complex:
        return self.origin.pole - 1j * self.origin.rotation * self.origin.radius

    def section(self, changes: Floats) -> Section | None:
        """Return the section at some changes, or None if there is no such bud."""
        x, y, turn, size, member, rim = changes.tolist()
        origin = self.origin
        bud = Bud(origin.bud.member + member, origin.bud.rim + rim)
        if not bud.exists or abs(size) > math.log(_FORBIDDEN):
            return None
        if not self.holds_length:
            size -= math.log(bud.sigma_tilde / origin.bud.sigma_tilde)
        pole = self._centre + (origin.pole - self._centre + complex(x, y)) * cmath.exp(1j * turn)
        return Section(bud, pole, origin.turn + turn, origin.log_length + size)

    def jacobian(self, match: Match) -> Floats:
        """Return the rates of the distances with the changes."""
        section, rates = match.section, np.eye(PARAMETERS)
        turned = section.rotation / self.origin.rotation
        pole_rates = np.array([turned, 1j * turned, 1j * (section.pole - self._centre)])
        rates[[X, Y], : TURN + 1] = pole_rates.real, pole_rates.imag
        if not self.holds_length:
            rates[LOG_LENGTH, MEMBER:] = -section.bud.sigma_tilde_rates / section.bud.sigma_tilde
        return match.jacobian @ rates


def descend(
    points: Points, start: Section, *, tolerance: float, steps: int, hold_length: bool = False
) -> Match:
    """Return the closest section near `start`, to a relative `tolerance` in the sum of squares."""
    chart = Chart(start, hold_length)
    free = np.eye(PARAMETERS)[:, np.arange(PARAMETERS) != (LOG_LENGTH if hold_length else -1)]

    @lru_cache(maxsize=4)
    def measured(*values: float) -> Match | None:
        section = chart.section(free @ values)
        return measure(points, section) if section else None

    def distances(values: Floats) -> Floats:
        match = measured(*values)
        return match.distance if match else np.full(len(points), _FORBIDDEN)

    def accepted(values: Floats) -> Match:
        match = measured(*values)
        assert match, "no step is taken to a bud that does not exist"
        return match

    found = least_squares(
        distances,
        np.zeros(free.shape[1]),
        lambda values: chart.jacobian(accepted(values)) @ free,
        ftol=tolerance,
        xtol=1e-8,
        gtol=1e-14,
        max_nfev=steps,
    )
    return accepted(found.x)
