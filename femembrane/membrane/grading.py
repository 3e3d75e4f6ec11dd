"""Where to truncate the membrane and where to put the nodes, before any solve."""

import math

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.fem.meshes import equidistribute
from femembrane.membrane.coordinate import level_of
from femembrane.membrane.template import steepness_of

# The error in an element is its energy times h⁶, and the energy falls as e^(−2ξ) away from a
# feature. Equal errors then need a density of nodes that falls at a rate of about 2/7.
_TAIL_FALL = 0.33
_APPROACH_FALL = 0.15
_QUIET_DENSITY = 0.2
_AROUND = np.array([-12, -8, -5, -3, -1.5, 0, 1, 2, 3, 4.5, 6, 8, 10, 13])[:, None]
_RIM_LAYER = np.linspace(0, 1, 13)[:, None]


def first_elements(shares: Floats, tolerance: float) -> Indices:
    """Return a first number of elements. It takes few values, so that batches are large."""
    unit = max(10, round(1.1 * tolerance ** (-1 / 6)))
    return unit * np.ceil(shares.sum(axis=0) / 5).astype(np.intp)


class Grading:
    """The landmarks of each template in ξ, and a density of nodes that resolves them."""

    def __init__(self, alpha: Floats, sigma_tilde: Floats, log_aperture: Floats) -> None:
        self.rim_level = level_of(sigma_tilde * np.sin(alpha))
        steepness = steepness_of(alpha) - log_aperture
        self.neck = np.maximum(steepness, 0)
        self.screening = np.maximum(np.logaddexp(0, 2 * steepness) - self.rim_level, self.neck)
        self.rim_layer = np.exp(-np.maximum(log_aperture, 0))

    def length(self, tolerance: float) -> Floats:
        """Return where to truncate, so that what is cut off is a small share of the tolerance."""
        return self.screening + 3 - math.log(tolerance) / 2

    def elements(self, tolerance: float) -> Indices:
        """Return a first number of elements for each template."""
        return first_elements(self.shares(self.length(tolerance))[1], tolerance)

    def shares(self, length: Floats) -> tuple[Floats, Floats]:
        """Return sample points, and how many nodes each interval between them deserves."""
        layer = self.rim_layer / 2
        samples = [
            layer * np.expm1(_RIM_LAYER * np.log1p(length / layer))[:-1],
            self.neck + _AROUND[3:9],
            self.screening + _AROUND,
            length[None],
        ]
        points = np.sort(np.clip(np.concatenate(samples), 0, length), axis=0)
        xi = (points[1:] + points[:-1]) / 2

        # A soft membrane leaves the catenoid gradually, well before it is screened.
        beyond = xi - np.maximum(self.screening - 1, self.neck)
        screened = np.exp(np.where(beyond > 0, -_TAIL_FALL, _APPROACH_FALL) * beyond)
        flat_annulus = np.clip(self.rim_level, 0, self.neck)
        distance = np.minimum(1 + abs(xi - self.neck), np.maximum(xi - flat_annulus, 0))
        overhang = np.where(self.neck > 0, np.exp(-_TAIL_FALL * distance), 0)
        quiet = np.where(beyond < 0, _QUIET_DENSITY, 0)
        rim = 0.7 * (1 - self.rim_layer) * np.exp(-xi) / (xi + layer) ** (6 / 7)
        density = np.maximum(np.maximum(screened, overhang), quiet) + rim
        return points, density * (points[1:] - points[:-1])

    def nodes(self, length: Floats, elements: int) -> Floats:
        """Return graded nodes from the rim to `length`."""
        return equidistribute(*self.shares(length), elements)
