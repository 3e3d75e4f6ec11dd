"""The scikit-fem basis, laid out as tables that serve a whole batch of meshes at once.

Arrays run over (Gauss point, element, problem), so that each contraction is one matrix product.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from skfem import Basis, MeshLine
from skfem.assembly import Dofs

from femembrane.arrays import Floats, Indices
from femembrane.fem.element import HermiteElement

GAUSS_POINTS = 5
# An error estimate takes more points than the solve, so that the quadrature's error shows in it.
EXTRA_POINTS = 2


def contract(table: Floats, array: Floats) -> Floats:
    """Sum the last axis of `table` against the first axis of `array`."""
    product = table.reshape(-1, len(array)) @ array.reshape(len(array), -1)
    return product.reshape(table.shape[:-1] + array.shape[1:])


def sum_before(parts: Floats) -> Floats:
    """Return, for each element, the sum over the elements before it."""
    sums = np.zeros_like(parts)
    np.cumsum(parts[:-1], axis=0, out=sums[1:])
    return sums


def sum_after(parts: Floats) -> Floats:
    """Return, for each element, the sum over the elements after it."""
    return sum_before(parts[::-1])[::-1]


class Space:
    """Hermite cubics on a unit cell, which each problem stretches to each of its elements.

    An element's four modes are its left value, left slope, rise and right slope. With the rise
    in place of the right value, a constant has no derivative even in floating point.
    """

    def __init__(self, gauss_points: int) -> None:
        basis = Basis(
            MeshLine(), HermiteElement(), intorder=2 * gauss_points - 1, disable_doflocs=True
        )
        self.points: Floats = basis.X[0]
        self.weights: Floats = basis.W
        self.values = np.array([function[0] for (function,) in basis.basis])
        self.slopes = np.array([function.grad[0, 0] for (function,) in basis.basis])
        self.values[0], self.slopes[0] = 1, 0

        # Integrals of the interpolating polynomial, from the left node to each Gauss point.
        # In Legendre polynomials, (2n + 1) Pₙ integrates to Pₙ₊₁ − Pₙ₋₁, with P₋₁ = −1.
        p = legendre.legvander(2 * self.points - 1, gauss_points)
        integrals = p[:, 1:] - np.column_stack([-p[:, 0], p[:, :-2]])
        self.partial: Floats = integrals @ p[:, :-1].T * self.weights / 2

        def products(left: Floats, right: Floats) -> Floats:
            return left[:, None] * right * self.weights

        mixed = products(self.values, self.slopes)
        self.mass = products(self.values, self.values)
        self.mixed = mixed + mixed.transpose(1, 0, 2)
        self.stiffness = products(self.slopes, self.slopes)

    def modes(self, dofs: Floats, lengths: Floats) -> Floats:
        """Return the four modes of every element."""
        modes = dofs[_element_dofs(len(lengths))]
        modes[1::2] *= lengths
        modes[2] -= modes[0]
        return modes

    def interpolate(self, dofs: Floats, lengths: Floats) -> tuple[Floats, Floats]:
        """Return a field and its derivative at the Gauss points."""
        modes = self.modes(dofs, lengths)
        return contract(self.values.T, modes), contract(self.slopes.T, modes) / lengths

    def coordinates(self, nodes: Floats) -> Floats:
        """Return the positions of the Gauss points."""
        return nodes[:-1] + self.points[:, None, None] * (nodes[1:] - nodes[:-1])

    def integrals(self, density: Floats, lengths: Floats) -> Floats:
        """Return the integral over each element."""
        return lengths * contract(self.weights, density)

    def from_start(self, density: Floats, lengths: Floats) -> Floats:
        """Return the integral from the first node to each Gauss point."""
        before = sum_before(self.integrals(density, lengths))
        return before + lengths * contract(self.partial, density)

    def to_end(self, density: Floats, lengths: Floats) -> Floats:
        """Return the integral from each Gauss point to the last node.

        This is the exact adjoint of `from_start` under the Gauss rule.
        """
        after = sum_after(self.integrals(density, lengths))
        return after + lengths * contract(self.weights - self.partial, density)


@lru_cache(maxsize=64)
def hermite_space(gauss_points: int) -> Space:
    """Return the tables for a Gauss rule."""
    return Space(gauss_points)


@lru_cache(maxsize=64)
def _element_dofs(elements: int) -> Indices:
    """Return scikit-fem's numbering of each element's degrees of freedom."""
    return Dofs(MeshLine(np.arange(elements + 1.0)), HermiteElement()).element_dofs
