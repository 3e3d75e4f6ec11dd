"""How a bud's bare membrane yields: to heat, to the cell's curvature, and to a force on the bud."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.integrate import cumulative_trapezoid

from femembrane.arrays import Floats
from femembrane.errors import ConvergenceError
from femembrane.membrane.second_variation import Stiffness
from femembrane.outline.family import Points
from femembrane.outline.pose import PosedBud

# Higher modes hold about 0.2 nm, 200 nm from the axis, and pass for errors of tracing.
_MODES = np.arange(32)
# Elements: over the points, for each e-fold of the radius (more where the membrane is steep, as in
# a neck), and for each e-fold of the distance from the rim in screening lengths.
_OVER_POINTS, _BY_RADIUS, _BY_SLOPE, _BY_SCREENING = 9, 1.2, 2.0, 2.0
# The edge lies this many screening lengths past twice the points' reach.
_EDGE = 10.0
_GAUSS_POINTS, _GAUSS_WEIGHTS = leggauss(4)
_TABLE = 160
# An unstable shape has no ripples, so it is held further out by such steps in the station.
_HOLD_STEP = 0.2


class Compliance:
    """The membrane of a bud from the arc length `clamp` to `reach`, both counted from the pole."""

    def __init__(self, posed: PosedBud, clamp: float, reach: float) -> None:
        self._bud, self._length = posed.bud, posed.screening_length
        start = max(clamp / self._length, float(self._bud.arcs[0]))
        while True:
            self._start = start
            self._reach = max(reach / self._length, 1.05 * start)
            self._stiffness = Stiffness(self._nodes(), self._bud.geometry, tension=1)
            try:
                self._stiffness.solve(_MODES, np.zeros((self._stiffness.unknowns, 1)))
                return
            except ConvergenceError:
                if start > self._bud.arcs[-1]:
                    raise
                start += _HOLD_STEP * math.tanh(self._bud.geometry(np.array([start])).r[0])

    def _nodes(self) -> Floats:
        span, edge = self._reach - self._start, 2 * self._reach + _EDGE
        past = np.append(0, np.geomspace(1e-3 * min(span, 1), edge - self._start, _TABLE))
        point, psi = self._bud.meridian(self._start + past)
        count = (
            _OVER_POINTS * np.minimum(past / span, 1)
            + _BY_SCREENING * np.log1p(past)
            + cumulative_trapezoid(
                (_BY_RADIUS + _BY_SLOPE * np.sin(psi)) / point.real, past, initial=0
            )
        )
        return self._start + np.interp(np.linspace(0, count[-1], int(count[-1]) + 2), count, past)

    def _amplitudes(self, arcs: Floats) -> Floats:
        places = np.maximum(arcs / self._length, self._start)
        return self._length * self._stiffness.amplitudes(_MODES, places)

    def variance(self, arcs: Floats) -> Floats:
        """Return the thermal variance of the normal displacement, in units of kT/κ."""
        return np.sum(self._amplitudes(arcs) ** 2, axis=(0, 1))

    def covariance(self, arcs: Floats, harmonics: Points) -> Floats:
        """Return that between patches, from each one's arc length and its mean of exp(imθ)."""
        amplitudes, covariance = self._amplitudes(arcs), np.zeros((len(arcs), len(arcs)))
        for part in (harmonics.real, harmonics.imag):
            if abs(part).max() > 1e-6:
                factor = (amplitudes * part[:, None]).reshape(-1, len(arcs))
                covariance += factor.T @ factor
        return covariance

    @staticmethod
    def harmonics(phase: Points) -> Points:
        """Return exp(imθ) with axes (place, mode)."""
        return np.vander(phase, len(_MODES), increasing=True)

    @cached_property
    def _responses(self) -> tuple[Floats, Floats]:
        """A table of arc lengths, and there the three displacements of `displacements`."""
        stiffness, nodes = self._stiffness, self._stiffness.nodes
        halves = np.diff(nodes)[:, None] / 2
        places = (nodes[:-1, None] + halves * (1 + _GAUSS_POINTS)).ravel()
        r = self._bud.meridian(np.append(places, nodes[-1]))[0].real
        areas = 2 * math.pi * r[:-1] * (halves * _GAUSS_WEIGHTS).ravel()
        edge = stiffness.values(nodes[-1:])[0]
        # The cell's pressure is 2σc, and the edge takes all of its force, that on the cap too.
        pressure = 2 * (areas @ stiffness.values(places) - math.pi * r[-1] ** 2 * edge)
        mean, saddle = stiffness.solve([0, 2], np.column_stack([pressure, -edge]))
        saddle = saddle[:, 1] * -(r[-1] ** 2) / 2 / (edge @ saddle[:, 1])
        table = self._start + (self._reach - self._start) * np.linspace(0, 1.05, _TABLE) ** 2
        shapes = stiffness.values(table) @ np.column_stack([mean[:, 0], saddle, mean[:, 1]])
        return self._length * table, self._length**2 * shapes

    def displacements(self, arcs: Floats) -> Floats:
        """Return the first-order displacement along the normal, in three rows.

        They are for a unit of the cell's mean curvature, of half the difference between its two
        curvatures (times cos 2θ), and of a force over κ that pulls the bud outward.
        """
        table, shapes = self._responses
        return np.array([np.interp(arcs, table, shape) for shape in shapes.T])
