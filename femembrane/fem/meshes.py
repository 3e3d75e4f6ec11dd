"""Batches of line meshes, one a column, and the transfer of fields between them."""

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.fem.element import shape_functions


def locate(nodes: Floats, points: Floats) -> tuple[Indices, Floats]:
    """Return the element that holds each point, and how far along it the point lies."""
    columns = np.arange(nodes.shape[1])
    # Complex numbers sort by real part first, so one search serves every column exactly.
    found = np.searchsorted((columns + 1j * nodes).T.ravel(), columns + 1j * points, side="right")
    element = np.clip(found - 1 - columns * len(nodes), 0, len(nodes) - 2)
    left, right = nodes[element, columns], nodes[element + 1, columns]
    return element, (points - left) / (right - left)


def equidistribute(nodes: Floats, shares: Floats, elements: int) -> Floats:
    """Return new nodes on the same interval that divide the old elements' shares equally."""
    total = np.zeros_like(nodes)
    np.cumsum(shares, axis=0, out=total[1:])
    targets = (np.arange(1, elements) / elements)[:, None] * total[-1]
    element, fraction = locate(total, targets)
    columns = np.arange(nodes.shape[1])
    left, right = nodes[element, columns], nodes[element + 1, columns]
    return np.concatenate([nodes[:1], left + fraction * (right - left), nodes[-1:]])


def evaluate(nodes: Floats, dofs: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return a Hermite field and its derivative at any points. It is constant past its ends."""
    element, fraction = locate(nodes, points)
    columns = np.arange(nodes.shape[1])
    length = nodes[element + 1, columns] - nodes[element, columns]
    left, left_slope, right, right_slope = (dofs[2 * element + i, columns] for i in range(4))
    modes = np.array([length * left_slope, right - left, length * right_slope])
    values, slopes = shape_functions(np.clip(fraction, 0, 1))
    derivative = np.where(fraction > 1, 0, (modes * slopes[1:]).sum(axis=0) / length)
    return left + (modes * values[1:]).sum(axis=0), derivative


def as_dofs(values: Floats, slopes: Floats) -> Floats:
    """Return nodal values and slopes in scikit-fem's order, node by node."""
    return np.stack([values, slopes], axis=1).reshape(-1, values.shape[1])
