"""A segment of the S-shaped curve from one batch of solves, with no walk along it.

The angle turns back at a fold, but the neck's place does not. So each solve pins the neck and
finds the angle, stable or not, and the results are polynomials in the neck's place.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.optimize import brentq

from femembrane.arrays import Floats, Indices
from femembrane.cap.discrete.adaptivity import failure, templates
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.assessment import Assessment
from femembrane.cap.discrete.template import alpha_of, steepness_of
from femembrane.fem import chebyshev
from femembrane.fem.newton import LARGEST_STEP, Step, newton

# With these the folds' angles and the energies are good to 10⁻⁹ at any tension.
_POINTS = 24
_MESH_TOLERANCE = 1e-8
_PRECISION = 3e-5
# A segment whose steepness has larger last coefficients than this is refused.
_LARGEST_TAIL = 1e-6
_ITERATIONS = 15
# Of the difference in the steepness. It sets only the rate of convergence.
_DIFFERENCE = 1e-6


@dataclass(frozen=True)
class Segment:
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
        places = chebyshev.nodes(2 * _POINTS, start, end, ends=True)
        excess = alpha_of(self.steepness(places)) - self.alpha(start)
        area = chebyshev.interpolant(places, excess * self.energy_slope.deriv()(places))
        return -float(area.integ(lbnd=start)(end))


def segments(alphas: Floats, sigma_tildes: Floats, first: Floats, last: Floats) -> list[Segment]:
    """Return the curve at each tension between two places of the neck, near a given angle."""
    middle = steepness_of(alphas) - (first + last) / 2
    # One mesh serves a whole segment, so that its error is smooth along it.
    start = templates(alphas, sigma_tildes, middle, _MESH_TOLERANCE)
    places = chebyshev.nodes(_POINTS, first, last, ends=True).T
    solved = pinned(start[np.repeat(np.arange(len(first)), _POINTS)], places.ravel())
    found = Assessment(solved)
    columns = [steepness_of(solved.alpha), found.energy_slope]
    result = []
    for row, values in enumerate(np.reshape(columns, (2, -1, _POINTS)).swapaxes(0, 1)):
        steepness, slope = (chebyshev.interpolant(places[row], v) for v in values)
        shapes = solved[row * _POINTS : (row + 1) * _POINTS]
        if not chebyshev.tail(steepness.coef) < _LARGEST_TAIL:
            raise failure(shapes, "show where its branches fold")
        result.append(Segment(steepness, slope, shapes))
    return result


def pinned(start: Annulus, places: Floats) -> Annulus:
    """Return the stationary shapes with their necks at these places, at the angles that takes."""

    def at(dofs: Floats, steepness: Floats, which: Indices) -> Annulus:
        turned = alpha_of(steepness), steepness - places[which]
        return replace(start[which], alpha=turned[0], log_aperture=turned[1], dofs=dofs)

    def step_from(unknowns: Floats, active: Indices) -> Step:
        dofs, steepness = unknowns[:-1], unknowns[-1]
        here = at(dofs, steepness, active)
        expansion = here.expand(dofs)
        gradient = expansion.gradient()
        ahead = at(dofs, steepness + _DIFFERENCE, active).expand(dofs).gradient()
        loads = np.array([gradient, (ahead - gradient) / _DIFFERENCE])
        fixed, rates = expansion.hessian().solve(loads).steps
        # The template's neck is at the place, so the shape's is too if w averages to 0 there.
        miss, rate = ((weights[:, active] * w[::2]).sum(axis=0) for w in (dofs + fixed, rates))
        shift = -miss / rate
        step = fixed + shift * rates
        return Step(np.vstack([step, shift]), np.maximum(here.size(dofs, step), abs(shift)))

    every, steepness = np.arange(len(places)), steepness_of(start.alpha)
    first = at(start.dofs, steepness, every)
    weights, unknowns = first.neck_weights, np.vstack([first.first_field(), steepness])
    unknowns, converged = newton(step_from, unknowns, _PRECISION, _ITERATIONS, LARGEST_STEP / 2)
    if not converged.all():
        raise failure(start[~converged], "show where its branches fold")
    return at(unknowns[:-1], unknowns[-1], every)
