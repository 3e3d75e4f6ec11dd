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
# The fields answer to seven of them. ψ has four modes, as in `Mesh.modes`.
_MOVING = np.array([_PSI, _SLOPE, _NEXT_PSI, _NEXT_SLOPE, _U, _A, _STRETCH])
_ROWS = np.array([*_MOVING, _U_TIE, 11])[:, None]
_MODES = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [-1, 0, 1, 0], [0, 0, 0, 1]])
_VALUES, _SLOPES = _MODES.T @ SPACE.values, _MODES.T @ SPACE.slopes
_BY_PSI, _BY_P = _VALUES * SPACE.weights, _SLOPES * SPACE.weights
_INTEGRALS = np.vstack([SPACE.partial, SPACE.weights]).T.copy()
_PLACES = {x + y: (i, j) for i, x in enumerate(VARIABLES) for j, y in enumerate(VARIABLES)}
_TIES = -np.eye(PER_NODE, k=U) - np.eye(PER_NODE, k=-U)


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
        self.by_a, self.by_p = f["a"] if "a" in f else np.zeros(at.r.shape), f["p"]
        self.a_adjoint = ties[:, A_MULTIPLIER, None] + fields.to_right(self.by_a)
        self.by_u = f["u"] + 2 * self.a_adjoint * at.area_rate
        self.u_adjoint = ties[:, U_MULTIPLIER, None] + fields.to_right(self.by_u)
        self.by_psi = f["ψ"] - self.u_adjoint * at.sin
        lagrangian = f["value"] + self.u_adjoint * at.cos + self.a_adjoint * at.area_rate
        self.by_stretch = fields.across(lagrangian - at.p * self.by_p)

    def gradient(self) -> Floats:
        """Return the derivative by every unknown."""
        fields, f, rim = self.fields, self.fields.local, self.fields.mesh.rim
        local = _BY_PSI.dot(self.by_psi.T) * fields.lengths + _BY_P.dot(self.by_p.T)
        local[1::2] *= fields.mesh.spans
        gradient = np.zeros(len(fields.unknowns))
        nodes, nodal = at_nodes(gradient), fields.nodal
        nodes[:-1, PSI:U] = local[:2].T
        nodes[1:, PSI:U] += local[2:].T
        sums = np.array([f.cos, f.area_rate, self.by_u, self.by_a]) @ SPACE.weights
        sums = (sums * fields.lengths).T
        nodes[:, U:], nodes[:, :PSI] = -nodal[:, :PSI], -nodal[:, U:]
        nodes[:-1, U:] += nodal[1:, :PSI] + sums[:, 2:]
        nodes[1:, :PSI] += nodal[:-1, U:] + sums[:, :2]
        gradient[COAT], gradient[BARE] = self.by_stretch[:rim].sum(), self.by_stretch[rim:].sum()
        gradient[KINK], gradient[FORCE] = local[1, rim], -fields.integral(self.height["value"])
        return gradient

    def hessian(self) -> tuple[Floats, Floats]:
        """Return each element's second derivatives, and the gradient of its height."""
        fields, f = self.fields, self.fields.local
        shape, lengths = fields.psi.shape, fields.stretch
        elements = shape[0]

        def integrals(rate: Floats) -> Floats:
            """From the left node to each Gauss point, and last to the right node."""
            return rate.reshape(-1, shape[1]).dot(_INTEGRALS).reshape(7, elements, -1)

        # How ψ, p, u and a at each Gauss point answer to the `_MOVING` unknowns.
        rates = np.zeros((4, 7, *shape))
        rates[0, :4] = _VALUES[:, None]
        rates[1, :4], rates[1, 6] = _SLOPES[:, None] / lengths, -f.p
        rates[:2, 1:4:2] *= fields.mesh.spans[:, None]
        turning = rates[0] * (-lengths * f.sin)
        turning[6] = lengths * f.cos
        d_u = integrals(turning)
        d_u[4] = 1
        rates[2] = d_u[..., :-1]
        growth = lengths * f.area_rate
        widening = rates[2] * (2 * growth)
        widening[6] += growth
        d_a = integrals(widening)
        d_a[5] = 1
        rates[3] = d_a[..., :-1]

        second = np.zeros((4, 4, *shape))
        for key in self.density.keys() & _PLACES.keys():
            i, j = _PLACES[key]
            second[i, j] = second[j, i] = self.density[key]
        second[0, 0] -= self.u_adjoint * f.cos
        second[2, 2] += 4 * self.a_adjoint * f.area_rate
        # Two more sums over the Gauss points ride along: what a stretch multiplies, and the height.
        factors = np.zeros((4, 9, *shape))
        np.einsum("ijeq,jkeq->ikeq", second, rates, out=factors[:, :7])
        factors[0, 7], factors[2, 7], factors[3, 7] = self.by_psi, self.by_u, self.by_a
        for i, key in enumerate(VARIABLES):
            factors[i, 8] = self.height.get(key, 0)
        factors *= lengths * SPACE.weights
        rows = factors.transpose(2, 1, 0, 3).reshape(elements, 9, -1)
        sums = rows @ rates.transpose(2, 0, 3, 1).reshape(elements, -1, 7)

        # Half of each symmetric block, by rows, and then the height's row.
        half = np.zeros((elements, 12, 11))
        sums[:, :7] /= 2
        sums[:, 6] += sums[:, 7]
        sums[:, 6, 6] += self.by_stretch / 2
        sums[:, 7] = d_u[..., -1].T
        sums[:, 8, 6] += fields.across(self.height["value"])
        half[:, _ROWS, _MOVING] = sums
        half[:, _A_TIE, _MOVING] = d_a[..., -1].T
        half[:, _U_TIE, _NEXT_U] = half[:, _A_TIE, _NEXT_A] = -1
        return half[:, :11] + half[:, :11].transpose(0, 2, 1), half[:, 11]


def residual(fields: Fields, model: Model, bulk: Floats, neck: Neck | None) -> Floats:
    """Return every equation, from the bulk's gradient and the ends of `model`."""
    x, nodal, rim = fields.unknowns, fields.nodal, fields.mesh.rim
    result, pole = bulk.copy(), Pole.of(model)
    nodes, slope = at_nodes(result), float(nodal[0, PSI])
    nodes[0, U_MULTIPLIER] += math.log(pole.radius)
    nodes[0, A_MULTIPLIER] += math.pi * pole.radius**2 - model.area
    nodes[0, PSI] += 4 * math.pi * pole.kappa * (slope - pole.preferred_slope)
    nodes[0, PSI] -= fields.force * pole.lever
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
    head = _TIES.copy()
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
    rows[FORCE, 0, PSI] -= pole.lever
    rows[RIM, rim, A] = rows[FRAME, -1, U] = rows[MOMENT, -1, PSI] = 1
    for term in fields.rim_terms(model).values():
        blocks[rim, _PSI:_A:_U, _PSI:_A:_U] += [[term["ψψ"], term["ψu"]], [term["ψu"], term["uu"]]]
    blocks[-1, _NEXT_A, _NEXT_A] -= tail.density_rate

    # So far all is symmetric. These equations are not derivatives of the Lagrangian.
    chosen = np.array(unknowns)
    columns = rows[chosen]
    if model.on_wall and not edge_held:
        rows[FRAME, -1, U:] = -2 * math.pi * np.exp(nodal[-1, U]) * np.array(tail[-2:])
        corner[FRAME, MOMENT] = 1
    if model.height is None:
        rows[FORCE], corner[FORCE] = 0, 0
        corner[FORCE, FORCE] = 1
    if neck:
        rows[GROWTH, neck.node, [PSI, U]] = 1 / np.tan(nodal[neck.node, PSI]), 1
    shape, scales = (len(unknowns), -1), np.ones(nodal.shape)
    scales[:, A] = np.exp(2 * nodal[:, U])
    scales[:, A_MULTIPLIER] /= scales[:, A]
    return Bordered(
        head,
        blocks[:, :_STRETCH, :_STRETCH],
        columns.reshape(shape).T,
        rows[chosen].reshape(shape),
        corner[chosen[:, None], chosen],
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
    gradient, interior = bulk.gradient(), model.interior
    here = residual(fields, model, gradient, neck)
    unknowns = active(model, neck)
    matrix = jacobian(bulk, unknowns, neck)
    if stiffening:
        matrix.blocks[:, _PSI, _PSI] += stiffening * math.tau * model.kappa * fields.lengths

    def rate(changed: Model) -> Floats:
        inner = gradient
        if changed.interior != interior:
            inner = Bulk(Fields(changed, fields.mesh, fields.unknowns)).gradient()
        return (residual(fields, changed, inner, neck) - here) / nudge

    if neck:
        growth = rate(model._replace(area=model.area * (1 + nudge)))
        matrix.columns[:, -1], matrix.corner[:, -1] = growth[:-TRAILING], growth[unknowns]
    loads = -np.array([here, rate(nudged)])
    places = np.arange(len(here) - TRAILING + len(unknowns))
    places[-len(unknowns) :] = unknowns
    solved, positive = matrix.solve(loads.T[places])
    steps = np.zeros(loads.shape)
    steps.T[places] = solved
    steps[1, PARAMETER] = 1
    return NewtonStep(steps[0], steps[1], positive)
