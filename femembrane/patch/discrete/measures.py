"""What is read off a solved sheet: its energy by term, its sizes, and its error."""

import math
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.fem.element import shape_functions
from femembrane.patch.discrete.energy import Pole, Tail
from femembrane.patch.discrete.equations import Bulk
from femembrane.patch.discrete.sheet import A_MULTIPLIER, PSI, SPACE, U_MULTIPLIER, A, Sheet, U

# The residuals tend to the true error from either side. Doubled, they stayed above it in every
# trial of scripts/trials/patches.py.
_SAFETY = 2.0
# Where the terms of the energy cancel, its error is measured against this share of their sizes.
_CANCELLATION = 1e-3
# An energy under this many κ is that of a flat patch.
_FLAT = 1e-20


class Terms(NamedTuple):
    """The energy, term by term."""

    bending: float
    tension: float
    pressure: float
    line: float
    gaussian: float


class Measures(NamedTuple):
    """A sheet's numbers.

    `potential` is what a state makes stationary: the energy, less the work of a given force.
    `residuals` estimates each element's part of the energy's error, and `slack` is the part that
    Newton's method left in the constraints.
    """

    terms: Terms
    energy: float
    potential: float
    energy_scale: float
    height: float
    force: float
    rim_radius: float
    rim_angle: float
    outer_radius: float
    neck_radius: float | None
    steepest: float
    residuals: Floats
    slack: float

    @property
    def error(self) -> float:
        """The estimated relative error of the energy."""
        return _SAFETY * (float(self.residuals.sum()) + self.slack) / self.energy_scale


def measure(sheet: Sheet) -> Measures:
    """Return the measures of a solved sheet."""
    model, nodal, bulk = sheet.model, sheet.nodal, Bulk(sheet)
    pole, slope = Pole.of(model), float(nodal[0, PSI])
    bending, tension, pressure = (float(np.vdot(sheet.weights, t)) for t in sheet.integrand.terms())
    radius = angle = 0.0
    if model.coated:
        radius, angle = math.exp(nodal[sheet.mesh.rim, U]), float(nodal[sheet.mesh.rim, PSI])
    terms = Terms(
        bending + pole.energy(slope, sheet.force) + Tail.of(model, nodal[-1, A]).energy,
        tension,
        pressure,
        line=2 * math.pi * model.tau * radius,
        gaussian=4 * math.pi * model.gaussian * math.sin(angle / 2) ** 2,
    )
    energy, height = sum(terms), bulk.height + pole.height(slope, sheet.force)
    f, gaps = sheet.integrand, nodal[:-1, U:] - nodal[1:, U:]
    slack = nodal[1:, U_MULTIPLIER] @ (gaps[:, 0] + sheet.across(f.cos))
    slack += nodal[1:, A_MULTIPLIER] @ (gaps[:, 1] + sheet.across(f.area_rate))
    slack += 0 if model.height is None else sheet.force * (model.height - height)
    return Measures(
        terms=terms,
        energy=energy,
        potential=energy - (sheet.force * height if model.height is None else 0),
        energy_scale=max(abs(energy), _CANCELLATION * sum(map(abs, terms)), _FLAT * model.kappa),
        height=height,
        force=sheet.force,
        rim_radius=radius,
        rim_angle=angle,
        outer_radius=math.exp(nodal[-1, U]),
        neck_radius=_neck_radius(sheet),
        steepest=float(abs(nodal[:, PSI]).max()),
        residuals=_residuals(bulk),
        slack=abs(float(slack)),
    )


def _residuals(bulk: Bulk) -> Floats:
    """The exact moment balances its source, so integrating the source recovers it to a higher
    order than the field has it. The energy of their difference is the error.
    """
    sheet = bulk.sheet
    imbalance = bulk.by_p - sheet.from_left(bulk.by_psi)
    imbalance -= (imbalance @ SPACE.weights)[:, None]
    return sheet.across(imbalance * imbalance / sheet.integrand.stiffness) / 2


def _neck_radius(sheet: Sheet) -> float | None:
    """Return the least radius at which the meridian turns from inward to outward."""
    cos, u = sheet.integrand.cos.ravel(), sheet.u.ravel()
    before = np.flatnonzero((cos[:-1] < 0) & (cos[1:] >= 0))
    if not before.size:
        return None
    i = before[np.argmin(u[before])]
    t = (np.cumsum(sheet.lengths)[:, None] - sheet.lengths * (1 - SPACE.points)).ravel()
    span = t[i + 1] - t[i]
    cubics, _ = shape_functions(cos[i] / (cos[i] - cos[i + 1]))
    return math.exp(cubics @ [u[i], span * cos[i], u[i + 1], span * cos[i + 1]])
