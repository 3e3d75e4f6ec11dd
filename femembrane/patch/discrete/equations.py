"""The conditions for a stationary patch, and their derivatives.

They are the gradient and Hessian of one Lagrangian: the energy, plus a multiplier times each
constraint. The elements give `Bulk`, and the pole, the rim and the outer edge give `_ends`.
"""

import math
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats
from femembrane.fem.bordered import Bordered
from femembrane.patch.discrete.energy import VARIABLES, Pole, Tail, densities, height, total
from femembrane.patch.discrete.fields import (
    A_MULTIPLIER,
    BARE,
    COAT,
    FORCE,
    FRAME,
    GROWTH,
    KINK,
    MOMENT,
    PARAMETER,
    PER_NODE,
    PSI,
    RIM,
    SLOPE,
    SPACE,
    TRAILING,
    U_MULTIPLIER,
    A,
    Fields,
    U,
    at_nodes,
)
from femembrane.patch.model import Model

# What an element depends on: its left node's ψ, slope, u and a, the right node's multipliers, ψ,
# slope, u and a, and the logarithm of its length.
_PSI, _SLOPE, _U, _A, _U_TIE, _A_TIE, _NEXT_PSI, _NEXT_SLOPE, _NEXT_U, _NEXT_A, _STRETCH = range(11)
_LOCAL = np.eye(11)
_MODES = np.array(
    [_LOCAL[_PSI], _LOCAL[_SLOPE], _LOCAL[_NEXT_PSI] - _LOCAL[_PSI], _LOCAL[_NEXT_SLOPE]]
)
_IS_SLOPE = (_LOCAL[_SLOPE] + _LOCAL[_NEXT_SLOPE]) > 0
_VALUES, _SLOPES = SPACE.values.T @ _MODES, SPACE.slopes.T @ _MODES
_PAIRS = {x + y: (i, j) for i, x in enumerate(VARIABLES) for j, y in enumerate(VARIABLES) if i <= j}
_INTEGRALS = np.vstack([SPACE.partial, SPACE.weights])


class Neck(NamedTuple):
    """A node at which r sin ψ is held, while the coat's area is left free.

    All across a narrow neck that product is the neck's radius, so any node near it will do.
    """

    node: int
    radius: float


class Bulk:
    """The elements' part of the Lagrangian near one shape."""

    def __init__(self, fields: Fields) -> None:
        self.fields, at, ties = fields, fields.local, fields.nodal[1:]
        self.terms, self.height = densities(fields.model, at), height(fields.model, at)
        work = {key: -fields.force * values for key, values in self.height.items() if fields.force}
        self.density = f = total([*self.terms.values(), work])
        # The multipliers, carried back from the right node to each Gauss point.
        self.by_a, self.by_p = f.get("a", 0 * at.r), f["p"]
        self.a_adjoint = ties[:, A_MULTIPLIER, None] + fields.to_right(self.by_a)
        self.by_u = f["u"] + 2 * self.a_adjoint * at.area_rate
        self.u_adjoint = ties[:, U_MULTIPLIER, None] + fields.to_right(self.by_u)
        self.by_psi = f["ψ"] - self.u_adjoint * at.sin
        lagrangian = f["value"] + self.u_adjoint * at.cos + self.a_adjoint * at.area_rate
        self.by_stretch = fields.across(lagrangian - at.p * self.by_p)

    def gradient(self) -> Floats:
        """Return the derivative by every unknown."""
        fields, f, rim = self.fields, self.fields.local, self.fields.mesh.rim
        local = (fields.weights * self.by_psi) @ _VALUES + (SPACE.weights * self.by_p) @ _SLOPES
        left_slope = local[:, _SLOPE] * fields.mesh.spans
        gradient = np.zeros_like(fields.unknowns)
        nodes, nodal = at_nodes(gradient), fields.nodal
        nodes[:-1, PSI], nodes[:-1, SLOPE] = local[:, _PSI], left_slope
        nodes[1:, PSI] += local[:, _NEXT_PSI]
        nodes[1:, SLOPE] += local[:, _NEXT_SLOPE] * fields.mesh.spans
        nodes[:, U:] = -nodal[:, :PSI]
        nodes[:-1, U] += nodal[1:, U_MULTIPLIER] + fields.across(self.by_u)
        nodes[:-1, A] += nodal[1:, A_MULTIPLIER] + fields.across(self.by_a)
        nodes[:, :PSI] = -nodal[:, U:]
        nodes[1:, U_MULTIPLIER] += nodal[:-1, U] + fields.across(f.cos)
        nodes[1:, A_MULTIPLIER] += nodal[:-1, A] + fields.across(f.area_rate)
        gradient[COAT], gradient[BARE] = self.by_stretch[:rim].sum(), self.by_stretch[rim:].sum()
        gradient[KINK], gradient[FORCE] = left_slope[rim], -fields.integral(self.height["value"])
        return gradient

    def hessian(self) -> tuple[Floats, Floats]:
        """Return each element's second derivatives, and the gradient of its height."""
        fields, f = self.fields, self.fields.local
        elements, points = fields.psi.shape
        lengths = fields.lengths[..., None]
        scale = np.where(_IS_SLOPE, fields.mesh.spans[:, None, None], 1.0)

        # How ψ, p, u and a at each Gauss point answer to the element's unknowns.
        rates = np.empty((elements, points, 4, 11))
        d_psi = rates[:, :, 0] = _VALUES * scale
        rates[:, :, 1] = _SLOPES * (scale / lengths)
        rates[:, :, 1, _STRETCH] = -f.p
        turning = d_psi * -f.sin[..., None]
        turning[..., _STRETCH] = f.cos
        d_u = lengths * (_INTEGRALS @ turning) + _LOCAL[_U]
        rates[:, :, 2] = d_u[:, :-1]
        widening = (2 * d_u[:, :-1] + _LOCAL[_STRETCH]) * f.area_rate[..., None]
        d_a = lengths * (_INTEGRALS @ widening) + _LOCAL[_A]
        rates[:, :, 3] = d_a[:, :-1]

        second = np.zeros((elements, points, 4, 4))
        for key, (i, j) in _PAIRS.items():
            second[..., i, j] = second[..., j, i] = self.density.get(key, 0)
        second[..., 0, 0] -= self.u_adjoint * f.cos
        second[..., 2, 2] += 4 * self.a_adjoint * f.area_rate
        weighted = (second * fields.weights[..., None, None]) @ rates
        flat = rates.reshape(elements, -1, 11)
        blocks = flat.transpose(0, 2, 1) @ weighted.reshape(elements, -1, 11)

        # Two sums over the Gauss points: what a stretch multiplies, and the height.
        factors = np.zeros((elements, 2, points, 4))
        factors[:, 0, :, 0], factors[:, 0, :, 2] = self.by_psi, self.by_u
        factors[:, 0, :, 3] = self.by_a
        for i, key in enumerate(VARIABLES):
            factors[:, 1, :, i] = self.height.get(key, 0)
        factors *= fields.weights[:, None, :, None]
        sums = factors.reshape(elements, 2, -1) @ flat
        sums[:, 1, _STRETCH] += fields.across(self.height["value"])

        mixed = np.zeros_like(blocks)
        mixed[:, _STRETCH] = sums[:, 0]
        mixed[:, _STRETCH, _STRETCH] += self.by_stretch / 2
        mixed[:, _U_TIE] = d_u[:, -1] - _LOCAL[_NEXT_U]
        mixed[:, _A_TIE] = d_a[:, -1] - _LOCAL[_NEXT_A]
        return blocks + mixed + mixed.transpose(0, 2, 1), sums[:, 1]


def residual(fields: Fields, model: Model, bulk: Floats, neck: Neck | None) -> Floats:
    """Return every equation, from the bulk's gradient and the ends of `model`."""
    x, nodal, rim = fields.unknowns, fields.nodal, fields.mesh.rim
    result, pole = bulk.copy(), Pole.of(model)
    nodes, slope = at_nodes(result), float(nodal[0, PSI])
    nodes[0, U_MULTIPLIER] += math.log(pole.radius)
    nodes[0, A_MULTIPLIER] += math.pi * pole.radius**2 - model.area
    nodes[0, PSI] += 4 * math.pi * pole.kappa * (slope - pole.preferred_slope)
    nodes[0, PSI] -= fields.force * pole.radius / 2
    for term in fields.rim_terms(model).values():
        nodes[rim, [PSI, U]] += term["ψ"], term["u"]
    if model.coated:
        nodes[rim, A] += x[RIM]
        result[RIM] = nodal[rim, A]
    nodes[-1, U] += x[FRAME]
    nodes[-1, PSI] += x[MOMENT]
    if model.on_wall:
        # The energy is cubic in the radius of lift-off, so that is found from dψ/ds = 0 instead.
        tail = Tail.of(model, nodal[-1, A])
        nodes[-1, A] -= tail.density
        result[FRAME] = x[MOMENT] - 2 * math.pi * tail.moment * np.exp(nodal[-1, U])
    else:
        result[FRAME] = nodal[-1, U] - math.log(model.outer_radius)
    result[MOMENT] = nodal[-1, PSI]
    if model.height is None:
        result[FORCE] = fields.force - model.force
    else:
        result[FORCE] += model.height - pole.height(slope, fields.force)
    if neck:
        psi, u = nodal[neck.node, [PSI, U]]
        result[GROWTH] = u + np.log(np.sin(psi) / neck.radius)
    return result


def active(model: Model, neck: Neck | None = None) -> list[int]:
    """Return which of the trailing unknowns this model has."""
    return [
        BARE,
        FRAME,
        *([COAT, KINK, RIM] if model.coated else []),
        *([] if model.support == "hinged" else [MOMENT]),
        *([] if model.unbounded else [FORCE]),
        *([GROWTH] if neck else []),
    ]


def jacobian(
    bulk: Bulk, unknowns: list[int], neck: Neck | None = None, *, edge_held: bool = False
) -> Bordered:
    """Return the derivative of `residual` by the nodes' unknowns and these trailing ones."""
    fields, model = bulk.fields, bulk.fields.model
    nodal, rim = fields.nodal, fields.mesh.rim
    pole, tail = Pole.of(model), Tail.of(model, nodal[-1, A])
    blocks, lift = bulk.hessian()
    head = np.zeros((PER_NODE, PER_NODE))
    head[[U, U_MULTIPLIER, A, A_MULTIPLIER], [U_MULTIPLIER, U, A_MULTIPLIER, A]] = -1
    head[PSI, PSI] = 4 * math.pi * pole.kappa

    # The trailing unknowns' rows, element by element, and then where they meet one another.
    local = np.zeros((TRAILING, *lift.shape))
    local[COAT, :rim], local[BARE, rim:] = blocks[:rim, _STRETCH], blocks[rim:, _STRETCH]
    local[KINK, rim], local[FORCE] = blocks[rim, _SLOPE], -lift
    corner = np.zeros((TRAILING, TRAILING))
    corner[:, COAT] = local[:, :rim, _STRETCH].sum(axis=1)
    corner[:, BARE] = local[:, rim:, _STRETCH].sum(axis=1)
    corner[:, KINK] = local[:, rim, _SLOPE]
    corner[:, FORCE] = corner[FORCE]
    corner[FORCE, FORCE] = -pole.compliance
    rows = np.zeros((TRAILING, *nodal.shape))
    rows[:, 1:] = local[..., _U_TIE:_STRETCH]
    rows[:, :-1, PSI:] += local[..., :_U_TIE]
    rows[FORCE, 0, PSI] -= pole.radius / 2
    rows[RIM, rim, A] = rows[FRAME, -1, U] = rows[MOMENT, -1, PSI] = 1
    for term in fields.rim_terms(model).values():
        blocks[rim, _PSI:_A:_U, _PSI:_A:_U] += [[term["ψψ"], term["ψu"]], [term["ψu"], term["uu"]]]
    blocks[-1, _NEXT_A, _NEXT_A] -= tail.density_rate

    # So far all is symmetric. These equations are not derivatives of the Lagrangian.
    columns = rows.copy()
    if model.on_wall and not edge_held:
        rows[FRAME, -1, U:] = -2 * math.pi * np.exp(nodal[-1, U]) * np.array(tail[-2:])
        corner[FRAME, MOMENT] = 1
    if model.height is None:
        rows[FORCE], corner[FORCE] = 0, 0
        corner[FORCE, FORCE] = 1
    if neck:
        rows[GROWTH, neck.node, [PSI, U]] = 1 / np.tan(nodal[neck.node, PSI]), 1
    shape, scales = (len(unknowns), -1), np.ones_like(nodal)
    scales[:, [A, A_MULTIPLIER]] = np.exp(np.outer(nodal[:, U], [2, -2]))
    return Bordered(
        head,
        blocks[:, :_STRETCH, :_STRETCH],
        columns[unknowns].reshape(shape).T,
        rows[unknowns].reshape(shape),
        corner[unknowns][:, unknowns],
        scales,
    )


def unstable_modes(fields: Fields) -> int:
    """Return the number of ways in which the energy falls, with every constraint kept.

    On a wall, the radius of lift-off is held.
    """
    model = fields.model
    unknowns = [i for i in active(model) if i != FORCE]
    unknowns += [] if model.height is None else [FORCE]
    # Each constraint and its multiplier bring one negative eigenvalue.
    constraints = 2 * len(fields.nodal) + len({RIM, FRAME, MOMENT, FORCE} & {*unknowns})
    return jacobian(Bulk(fields), unknowns, edge_held=True).negative_eigenvalues() - constraints


class NewtonStep(NamedTuple):
    """Newton's step, the unknowns' rates by the parameter, and the determinant's sign."""

    newton: Floats
    rates: Floats
    positive: bool


def linearise(
    fields: Fields, nudged: Model, nudge: float, neck: Neck | None, stiffening: float
) -> NewtonStep:
    """Solve the linearised equations. `nudged` is the model at the parameter plus `nudge`.

    `stiffening` is the strength of a spring on ψ, against the bare membrane's rigidity.
    """
    model, bulk = fields.model, Bulk(fields)
    gradient = bulk.gradient()
    here = residual(fields, model, gradient, neck)
    unknowns = active(model, neck)
    matrix = jacobian(bulk, unknowns, neck)
    if stiffening:
        matrix.blocks[:, _PSI, _PSI] += stiffening * math.tau * model.kappa * fields.lengths[:, 0]
    if neck:
        grown = residual(fields, model._replace(area=model.area * (1 + nudge)), gradient, neck)
        growth = (grown - here) / nudge
        matrix.columns[:, -1], matrix.corner[:, -1] = growth[:-TRAILING], growth[unknowns]
    if nudged.interior != model.interior:
        gradient = Bulk(Fields(nudged, fields.mesh, fields.unknowns)).gradient()
    loads = np.array([-here, (here - residual(fields, nudged, gradient, neck)) / nudge])
    steps = np.zeros_like(loads)
    solved, positive = matrix.solve(
        np.concatenate([loads[:, :-TRAILING], loads[:, unknowns]], axis=1).T
    )
    steps[:, :-TRAILING] = solved[: -len(unknowns)].T
    steps[:, unknowns] = solved[-len(unknowns) :].T
    steps[1, PARAMETER] = 1
    return NewtonStep(steps[0], steps[1], positive)
