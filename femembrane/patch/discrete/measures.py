"""What is read off a solved patch: its energy by term, its sizes, and its error."""

import math
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.fem.element import shape_functions
from femembrane.patch.discrete.energy import TERMS, Pole, Tail, mean_height
from femembrane.patch.discrete.equations import Bulk
from femembrane.patch.discrete.fields import A_MULTIPLIER, PSI, SPACE, U_MULTIPLIER, A, Fields, U

# The residuals tend to the true error from either side. Doubled, they stayed above it in every
# trial of scripts/trials/patches.py.
_SAFETY = 2.0
# Where the terms of the energy cancel, its error is measured against this share of their sizes.
_CANCELLATION = 1e-3
# An energy under this many κ is that of a flat patch.
_FLAT = 1e-20


class Measures(NamedTuple):
    """A patch's numbers.

    `potential` is what a state makes stationary: the energy, less the work of a given force.
    `height` is that through which the force works.
    `residuals` estimates each element's part of the energy's error, and `slack` is the part that
    Newton's method left in the constraints.
    """

    terms: dict[str, float]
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
    widest: float
    residuals: Floats
    slack: float

    @property
    def error(self) -> float:
        """The estimated relative error of the energy."""
        return _SAFETY * (float(self.residuals.sum()) + self.slack) / self.energy_scale


def measure(fields: Fields) -> Measures:
    """Return the measures of a solved patch."""
    model, nodal, bulk = fields.model, fields.nodal, Bulk(fields)
    pole, slope = Pole.of(model), float(nodal[0, PSI])
    terms = dict.fromkeys(TERMS, 0.0)
    terms |= {name: fields.integral(term["value"]) for name, term in bulk.terms.items()}
    terms |= {name: float(term["value"]) for name, term in fields.rim_terms(model).items()}
    terms["bending"] += pole.energy(slope, fields.force) + Tail.of(model, nodal[-1, A]).energy
    energy, sizes = sum(terms.values()), sum(map(abs, terms.values()))
    height = fields.integral(bulk.height["value"]) + pole.height(slope, fields.force)
    rim = nodal[fields.mesh.rim]
    f, gaps = fields.local, nodal[:-1, U:] - nodal[1:, U:]
    slack = nodal[1:, U_MULTIPLIER] @ (gaps[:, 0] + fields.across(f.cos))
    slack += nodal[1:, A_MULTIPLIER] @ (gaps[:, 1] + fields.across(f.area_rate))
    slack += 0 if model.height is None else fields.force * (model.height - height)
    return Measures(
        terms=terms,
        energy=energy,
        potential=energy - (fields.force * height if model.height is None else 0),
        energy_scale=max(abs(energy), _CANCELLATION * sizes, _FLAT * model.kappa),
        height=height,
        force=fields.force,
        rim_radius=math.exp(rim[U]) if model.coated else 0.0,
        rim_angle=float(rim[PSI]) if model.coated else 0.0,
        outer_radius=math.exp(nodal[-1, U]),
        neck_radius=_neck_radius(fields),
        steepest=float(abs(nodal[:, PSI]).max()),
        widest=math.exp(nodal[:, U].max()),
        residuals=_residuals(bulk),
        slack=abs(float(slack)),
    )


def heights(fields: Fields) -> tuple[float, float]:
    """Return the pole's height and the coat's mean height. With no coat they are one."""
    model, at, pole = fields.model, fields.local, Pole.of(fields.model)
    tip = pole.radius * fields.nodal[0, PSI] / 2 + pole.compliance * fields.force
    top = fields.integral(at.r * at.sin) + float(tip)
    return top, fields.integral(mean_height(model, at)["value"]) if model.coated else top


def _residuals(bulk: Bulk) -> Floats:
    """The exact moment balances its source, so integrating the source recovers it to a higher
    order than the field has it. The energy of their difference is the error.
    """
    fields = bulk.fields
    imbalance = bulk.by_p - fields.from_left(bulk.by_psi)
    imbalance -= (imbalance @ SPACE.weights)[:, None]
    return fields.across(imbalance * imbalance / bulk.density["pp"]) / 2


def _neck_radius(fields: Fields) -> float | None:
    """Return the least radius at which the meridian turns from inward to outward."""
    cos, u = fields.local.cos.ravel(), fields.u.ravel()
    before = ((cos[:-1] < 0) & (cos[1:] >= 0)).nonzero()[0]
    if not before.size:
        return None
    i = before[np.argmin(u[before])]
    t = (fields.lengths.cumsum()[:, None] - fields.stretch * (1 - SPACE.points)).ravel()
    span = t[i + 1] - t[i]
    cubics, _ = shape_functions(cos[i] / (cos[i] - cos[i + 1]))
    return math.exp(cubics @ [u[i], span * cos[i], u[i + 1], span * cos[i + 1]])
