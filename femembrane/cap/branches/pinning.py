"""A stretch of the S-shaped curve from one batch of solves, with no walk along it.

The angle turns back at a fold, but the neck's place does not. So each solve pins the neck and
finds the angle, stable or not, and the results are polynomials in the neck's place.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts2
from scipy.optimize import brentq

from femembrane.arrays import Floats
from femembrane.cap.discrete.adaptivity import failure, templates
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.fem.newton import LARGEST_STEP

# With these the folds' angles and the energies are good to 10⁻⁹ at any tension.
_POINTS = 24
_MESH_TOLERANCE = 1e-8
_PRECISION = 3e-5
# A stretch whose steepness has larger last coefficients than this is refused.
_LARGEST_TAIL = 1e-6
_ITERATIONS = 15
# Of the difference in the steepness. It sets only the rate of convergence.
_DIFFERENCE = 1e-6


@dataclass(frozen=True)
class Stretch:
    """The steepness and dε/dα as polynomials in the neck's place, and its shapes."""

    steepness: Chebyshev
    energy_slope: Chebyshev
    shapes: Annulus

    def alpha(self, place: float) -> float:
        return float(alpha_of(np.array(self.steepness(place))))

    def folds(self) -> list[float]:
        """Return the places at which α turns back, the open branch's end first."""
        low, high = self.steepness.domain
        turns = self.steepness.deriv().roots()
        return [float(turn.real) for turn in turns if not turn.imag and low < turn.real < high]

    def place(self, steepness: float, low: float, high: float) -> float:
        """Return the place between two others that has this steepness, or the nearer end."""
        misses = self.steepness(np.array([low, high])) - steepness
        if misses[0] * misses[1] >= 0:
            return (low, high)[np.argmin(abs(misses))]
        return brentq(self.steepness - steepness, low, high, xtol=1e-14)

    def work(self, start: float, end: float) -> float:
        """Return the rise of ε between two places of equal angle, as the area of the loop.

        Near the onset the difference of the energies themselves would be all error.
        """
        places = _places(start, end, 2 * _POINTS)
        excess = alpha_of(self.steepness(places)) - self.alpha(start)
        area = Chebyshev.fit(places, excess * self.energy_slope.deriv()(places), len(places) - 1)
        return -float(area.integ(lbnd=start)(end))


def stretches(alphas: Floats, sigma_tildes: Floats, first: Floats, last: Floats) -> list[Stretch]:
    """Return the curve at each tension between two places of the neck, near a given angle."""
    middle = steepness_of(alphas) - (first + last) / 2
    # One mesh serves a whole stretch, so that its error is smooth along it.
    start = templates(alphas, sigma_tildes, middle, _MESH_TOLERANCE)
    places = _places(first, last, _POINTS).T
    solved = pinned(start[np.repeat(np.arange(len(first)), _POINTS)], places.ravel())
    found = Assessment(solved)
    columns = [steepness_of(solved.alpha), found.energy_slope]
    result = []
    for row, values in enumerate(np.reshape(columns, (2, -1, _POINTS)).swapaxes(0, 1)):
        steepness, slope = (Chebyshev.fit(places[row], v, _POINTS - 1) for v in values)
        shapes = solved[row * _POINTS : (row + 1) * _POINTS]
        if not np.abs(steepness.coef[-2:]).max() < _LARGEST_TAIL:
            raise failure(shapes, "show where its branches fold")
        result.append(Stretch(steepness, slope, shapes))
    return result


def pinned(start: Annulus, places: Floats) -> Annulus:
    """Return the stationary shapes with their necks at these places, at the angles that takes."""

    def turned(annulus: Annulus, steepness: Floats, dofs: Floats) -> Annulus:
        return replace(
            annulus, alpha=alpha_of(steepness), log_aperture=steepness - places, dofs=dofs
        )

    steepness = steepness_of(start.alpha)
    here = turned(start, steepness, start.dofs)
    here = replace(here, dofs=here.first_field())
    # The template's neck is at the place, so the shape's is too if w averages to 0 there.
    weights = here.neck_weights
    moving = np.ones(len(places), dtype=bool)
    for _ in range(_ITERATIONS):
        expansion = here.expand(here.dofs)
        gradient = expansion.gradient()
        ahead = turned(here, steepness + _DIFFERENCE, here.dofs).expand(here.dofs).gradient()
        loads = np.array([gradient, (ahead - gradient) / _DIFFERENCE])
        newton, along = expansion.hessian().solve(loads).steps
        miss, rate = ((weights * w[::2]).sum(axis=0) for w in (here.dofs + newton, along))
        shift = -miss / rate
        step = newton + shift * along
        size = np.maximum(here.size(here.dofs, step), abs(shift))
        share = moving * LARGEST_STEP / 2 / np.maximum(size, LARGEST_STEP / 2)
        steepness = steepness + share * shift
        here = turned(here, steepness, here.dofs + share * step)
        moving &= ~(size < _PRECISION)
        if not moving.any():
            return here
    raise failure(here[moving], "show where its branches fold")


def _places(first: Floats | float, last: Floats | float, count: int) -> Floats:
    return first + np.multiply.outer((1 + chebpts2(count)) / 2, last - first)
