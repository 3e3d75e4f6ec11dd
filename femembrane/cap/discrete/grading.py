"""Where to truncate the membrane and where to put the nodes, before any solve."""

import math

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.cap.discrete.coordinate import level_of
from femembrane.cap.discrete.template import steepness_of
from femembrane.fem.meshes import equidistribute

# The error in an element is its energy times h⁶, and the energy falls as e^(−2ξ) away from a
# feature. Equal errors then need a density of nodes that falls at a rate of about 2/7. The numbers
# in this file make the first mesh pass its error estimate in most cases. They set only the speed.
_TAIL_FALL = 0.24
_APPROACH_FALL = 0.14
_OVERHANG_FALL = 0.45
_QUIET_DENSITY = 0.6
_AROUND = np.array([-12, -8, -5, -3, -1.5, 0, 1, 2, 3, 4.5, 6, 8, 10, 13])[:, None]
_RIM_LAYER = np.linspace(0, 1, 13)[:, None]


def first_elements(shares: Floats, tolerance: float) -> Indices:
    """Return a first number of elements. It takes few values, so that batches are large."""
    unit = max(10, round(tolerance ** (-1 / 6)))
    return unit * np.ceil(shares.sum(axis=0) / 13.5).astype(np.intp)


class Grading:
    """The landmarks of each template in ξ, and a density of nodes that resolves them."""

    def __init__(self, alpha: Floats, sigma_tilde: Floats, log_aperture: Floats) -> None:
        self.rim = sigma_tilde * np.sin(alpha)
        self.rim_level = level_of(self.rim)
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
        """Return sample points, and the elements each interval needs for an error of 10⁻⁶."""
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
        beyond = xi - np.maximum(self.screening - 1.5, self.neck)
        screened = 1.3 * np.exp(np.minimum(-_TAIL_FALL * beyond, _APPROACH_FALL * beyond))
        flat_annulus = np.clip(self.rim_level, 0, self.neck)
        distance = np.minimum(1 + abs(xi - self.neck), np.maximum(xi - flat_annulus, 0))
        overhang = np.exp(-_OVERHANG_FALL * distance) * (2.35 * (self.neck > 0))
        # The template fits less well the softer the membrane.
        features = np.maximum(screened, overhang) * (1 + 1 / (1 + self.rim))
        # A thin layer at the rim holds next to no energy, but it sets the curvature there.
        weight = np.maximum((xi + layer) ** (1 / 7), 0.9 * np.sqrt(layer / (xi + layer)))
        rim = 4.2 * (1 - self.rim_layer) * np.exp(-2.2 * xi) * weight / (xi + layer)
        density = np.maximum(features, _QUIET_DENSITY * (beyond < 0)) + rim
        return points, density * (points[1:] - points[:-1])

    def nodes(self, length: Floats, elements: int) -> Floats:
        """Return graded nodes from the rim to `length`."""
        return equidistribute(*self.shares(length), elements)
