"""A patch on a mesh: where its unknowns lie, and how they move to another mesh.

The coat spans x from 0 to 1 and the bare membrane from 1 to 2. Each segment's length in t is an
unknown, so the mesh moves with the rim. ψ is a Hermite cubic, with a kink at the rim.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.fem.space import GAUSS_POINTS, hermite_space
from femembrane.patch.discrete.energy import Density, Local, cover, declared, densities
from femembrane.patch.model import Model

# A node's unknowns. u and a are integrated across each element, and a multiplier ties the result
# to the next node's value.
PER_NODE = 6
U_MULTIPLIER, A_MULTIPLIER, PSI, SLOPE, U, A = range(PER_NODE)
# The unknowns that follow the nodes': the logarithms of the segments' lengths, the jump of dψ/dx at
# the rim, the multipliers that hold the rim's area and the outer edge's radius and slope, the
# force, the logarithm of the coat's growth under a held neck, and the path's parameter.
TRAILING = 9
COAT, BARE, KINK, RIM, FRAME, MOMENT, FORCE, GROWTH, PARAMETER = range(-TRAILING, 0)

SPACE = hermite_space(GAUSS_POINTS)
_FROM_LEFT, _TO_RIGHT = SPACE.partial.T.copy(), (SPACE.weights - SPACE.partial).T.copy()
# x (1 − x)² and x² (x − 1), and then their slopes, by powers of x.
_BLENDS = np.array([[0.0, 1, -2, 1], [0, 0, -1, 1], [1, -4, 3, 0], [0, -2, 3, 0]])
_POWERS = np.arange(4.0)[:, None]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes in x. Without a coat they start at 1."""

    nodes: Floats

    @cached_property
    def rim(self) -> int:
        """The rim's node, and so the number of the coat's elements."""
        return int(self.nodes.searchsorted(1.0))

    @cached_property
    def spans(self) -> Floats:
        return self.nodes[1:] - self.nodes[:-1]

    @cached_property
    def segments(self) -> Indices:
        """Which unknown stretches each element."""
        return np.where(self.nodes[:-1] < 1, COAT, BARE)

    @cached_property
    def coated(self) -> Floats:
        """1 at the Gauss points of the coat's elements, and else 0."""
        return _at_points(1.0 * (self.segments == COAT))

    @property
    def elements(self) -> int:
        return len(self.nodes) - 1

    def lengths(self, unknowns: Floats) -> Floats:
        """Return each element's length in t."""
        return self.spans * np.exp(unknowns[self.segments])

    def modes(self, unknowns: Floats) -> Floats:
        """Return each element's left value, left slope, rise and right slope of ψ, as a row."""
        nodal = at_nodes(unknowns).T[PSI:U]
        modes = np.concatenate([nodal[:, :-1], nodal[:, 1:]])
        modes[1, self.rim] += unknowns[KINK]
        modes[1::2] *= self.spans
        modes[2] -= modes[0]
        return modes.T

    def divided(self, parts: int) -> "Mesh":
        """Return the mesh with every element cut into equal parts."""
        inner = self.nodes[:-1, None] + self.spans[:, None] * (np.arange(parts) / parts)
        return Mesh(np.append(inner, self.nodes[-1]))

    def transfer(self, onto: "Mesh", vectors: Floats) -> Floats:
        """Return unknowns on another mesh, from the first row, and any rates of theirs after it.

        ψ keeps its cubics, and u gets those of its own slope. The rest go linearly, as the first
        step of Newton's method mends them.
        """
        # A node takes the element on its left, which is the side of the kink that it stores.
        element = self.nodes[1:-1].searchsorted(onto.nodes)
        span = self.spans[element]
        x = (onto.nodes - self.nodes[element]) / span
        old = vectors[:, :-TRAILING].reshape(len(vectors), -1, PER_NODE)
        left, right = old.take(element, 1), old.take(element + 1, 1)
        rise = right - left
        new = left + x[:, None] * rise
        # A cubic is its chord plus x (1 − x) times a blend of its end slopes' excess over that.
        kink = vectors[:, KINK, None] * (element == self.rim)
        chord = rise[..., PSI] / span
        first, last = left[..., SLOPE] + kink - chord, right[..., SLOPE] - chord
        near, far, near_rate, far_rate = _BLENDS.dot(x**_POWERS)
        new[..., PSI] += span * (near * first + far * last)
        new[..., SLOPE] = chord + near_rate * first + far_rate * last
        length = self.lengths(vectors[0])[element]
        for weight, end in ((near, left), (far, right)):
            new[0, :, U] += weight * (length * np.cos(end[0, :, PSI]) - rise[0, :, U])
        return np.concatenate([new.reshape(len(vectors), -1), vectors[:, -TRAILING:]], axis=1)


def _at_points(values: Floats) -> Floats:
    return values.repeat(GAUSS_POINTS).reshape(-1, GAUSS_POINTS)


def at_nodes(unknowns: Floats) -> Floats:
    """Return a view of the nodes' unknowns, a node to a row."""
    return unknowns[:-TRAILING].reshape(-1, PER_NODE)


def narrowest(unknowns: Floats) -> tuple[int, float]:
    """Return the node that is narrowest beside the widest before it, and their ratio."""
    u = at_nodes(unknowns)[:, U]
    drops = np.maximum.accumulate(u) - u
    node = int(drops.argmax())
    return node, math.exp(-drops[node])


class Fields:
    """The fields of a patch at the Gauss points, with axes (element, point)."""

    def __init__(self, model: Model, mesh: Mesh, unknowns: Floats) -> None:
        self.model, self.mesh, self.unknowns = model, mesh, unknowns
        self.nodal = at_nodes(unknowns)
        self.force = float(unknowns[FORCE])
        self.lengths = mesh.lengths(unknowns)
        # dt/dξ on the unit cell. It is repeated, as NumPy broadcasts slowly along so short an axis.
        self.stretch = _at_points(self.lengths)
        modes = mesh.modes(unknowns)
        self.psi, self._rises = modes.dot(SPACE.values), modes.dot(SPACE.slopes)
        self.u = self.nodal[:-1, U, None] + self.from_left(np.cos(self.psi))
        self.area_rate = 2 * np.pi * np.exp(2 * self.u)

    @cached_property
    def local(self) -> Local:
        a = self.nodal[:-1, A, None] + self.from_left(self.area_rate)
        coat = cover(self.model, a, self.mesh.coated)
        return Local(self.psi, self._rises / self.stretch, self.u, a, coat)

    def rim_terms(self, model: Model) -> dict[str, Density]:
        """Return the rim's energy by term. It is a function of ψ and u alone, as p jumps there."""
        if not (model.coated and declared(model, at_rim=True)):
            return {}
        psi, _, u = self.nodal[self.mesh.rim, PSI:A]
        return densities(model, Local(psi, 0 * psi, u, 0 * psi, (0.5, 0, 0)), at_rim=True)

    def from_left(self, density: Floats) -> Floats:
        """Return the integral from each element's left node to its Gauss points."""
        return self.stretch * density.dot(_FROM_LEFT)

    def to_right(self, density: Floats) -> Floats:
        """Return the integral from the Gauss points to each element's right node."""
        return self.stretch * density.dot(_TO_RIGHT)

    def across(self, density: Floats) -> Floats:
        """Return the integral over each element."""
        return self.lengths * density.dot(SPACE.weights)

    def integral(self, density: Floats) -> float:
        """Return the integral over the whole mesh."""
        return float(self.lengths.dot(density).dot(SPACE.weights))

    def with_true_areas(self) -> Floats:
        """Return the unknowns with a integrated afresh from the rim, which a guess gets wrong."""
        unknowns = self.unknowns.copy()
        areas = at_nodes(unknowns)[:, A]
        areas[0], areas[1:] = 0, np.cumsum(self.across(self.area_rate))
        areas -= areas[self.mesh.rim]
        return unknowns
