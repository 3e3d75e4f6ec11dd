"""The scikit-fem basis, laid out as tables that serve a whole batch of meshes at once.

Arrays run over (Gauss point, element, problem), so that each contraction is one matrix product.
"""

from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre
from skfem import Basis, MeshLine

from femembrane.arrays import Floats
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
    sums = np.zeros(parts.shape)
    np.add.accumulate(parts[:-1], out=sums[1:])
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

        self.partial = self.integrals_to(self.points)

        def products(left: Floats, right: Floats) -> Floats:
            return left[:, None] * right * self.weights

        mixed = products(self.values, self.slopes)
        self.mass = products(self.values, self.values)
        self.mixed = mixed + mixed.transpose(1, 0, 2)
        self.stiffness = products(self.slopes, self.slopes)

    def integrals_to(self, places: Floats) -> Floats:
        """Return the weights that integrate from the left node to some places in the cell."""
        # In Legendre polynomials, (2n + 1) Pₙ integrates to Pₙ₊₁ − Pₙ₋₁, with P₋₁ = −1.
        count = len(self.points)
        p = legendre.legvander(2 * np.append(self.points, places) - 1, count)
        integrals = p[count:, 1:] - np.column_stack([-p[count:, 0], p[count:, :-2]])
        return integrals @ p[:count, :-1].T * self.weights / 2

    @cached_property
    def dense_partial(self) -> Floats:
        """`integrals_to` places so close that a smooth minimum shows among them to about 10⁻⁸."""
        return self.integrals_to(np.arange(2049) / 2048)

    def modes(self, dofs: Floats, lengths: Floats) -> Floats:
        """Return the four modes of every element."""
        values, slopes = dofs[::2], dofs[1::2]
        left, right = slopes[:-1] * lengths, slopes[1:] * lengths
        return np.array([values[:-1], left, values[1:] - values[:-1], right])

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
