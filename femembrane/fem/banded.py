"""One banded solve for a whole batch: block elimination from the far end (a Riccati sweep).

LAPACK's banded solvers would add up the nodal stiffnesses first. That rounds away any mode
10¹⁶ times softer than its neighbours, and tells nothing of an indefinite matrix's inertia.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.fem.meshes import as_dofs
from femembrane.fem.workspace import Workspace

# An element's unknowns: three that it inherits at its left node, and two of its own.
STATE, VALUE, SLOPE, RISE, NEXT_SLOPE = range(5)


class Response(NamedTuple):
    """The steps that balance some loads, and the Hessian's number of negative eigenvalues."""

    steps: Floats
    unstable_modes: Indices


@dataclass(frozen=True)
class Hessian:
    """A second derivative as a chain of 5 × 5 blocks, with axes (row, column, element, problem).

    `drift` holds how much each of an element's four modes changes the state across it.
    """

    blocks: Floats
    drift: Floats
    lengths: Floats
    work: Workspace

    def solve(self, loads: Floats, *, descend: bool = False) -> Response:
        """Return x with H x + load = 0 for each load.

        `loads` has axes (load, mode, element, problem), and x has (load, dof, problem). With
        `descend`, negative pivots change sign, so that x always leads downhill.
        """
        count, (elements, batch) = len(loads), self.lengths.shape
        # The loads ride along as leading columns, so one sweep eliminates everything.
        system = self.work.empty(elements, 5, count + 5, batch)
        system[:, :, count:] = self.blocks.transpose(2, 0, 1, 3)
        system[:, STATE, :count] = 0
        system[:, 1:, :count] = loads.transpose(2, 1, 0, 3)
        transfer = self._transfer()

        rows = self.work.empty(2, elements, count + 4, batch)
        pivots = np.empty((2, elements, batch))
        rest = np.zeros((3, count + 3, batch))
        for element in reversed(range(elements)):
            block, onward = system[element], transfer[element]
            pulled = np.einsum("kib,kjb->ijb", onward, rest)
            block[:, :count] += pulled[:, :count]
            block[:, count:] += np.einsum("ikb,kjb->ijb", pulled[:, count:], onward)
            for own, row in ((1, rows[1, element]), (0, rows[0, element, :-1])):
                pivot = pivots[own, element] = block[-1, -1]
                np.divide(block[-1, :-1], abs(pivot) if descend else pivot, out=row)
                block = block[:-1, :-1] - block[:-1, -1:] * row
            rest = block

        # The first node's value is fixed and its slope is free.
        pivot = rest[SLOPE, -1]
        unknowns = np.zeros((elements + 1, 5, count, batch))
        unknowns[0, SLOPE] = -rest[SLOPE, :count] / (abs(pivot) if descend else pivot)
        advance, offset = _closed_loop(rows, transfer, count)
        for element in range(elements):
            moved = np.einsum("ijb,jlb->ilb", advance[element], unknowns[element, :3])
            np.add(moved, offset[element], out=unknowns[element + 1, :3])

        scales = np.concatenate([self.lengths, self.lengths[-1:]])
        steps = [as_dofs(x[:, VALUE], x[:, SLOPE] / scales) for x in np.moveaxis(unknowns, 2, 0)]
        return Response(np.array(steps), (pivots < 0).sum(axis=(0, 1)) + (pivot < 0))

    def _transfer(self) -> Floats:
        """Return the map from each element's five unknowns to the three that the next inherits."""
        elements, batch = self.lengths.shape
        transfer = self.work.empty(elements, 3, 5, batch)
        transfer[:, VALUE:] = 0
        transfer[:, STATE, 1:] = self.drift.transpose(1, 0, 2)
        transfer[:, STATE, STATE] = transfer[:, VALUE, VALUE] = transfer[:, VALUE, RISE] = 1
        transfer[:-1, SLOPE, NEXT_SLOPE] = self.lengths[1:] / self.lengths[:-1]
        transfer[-1, SLOPE, NEXT_SLOPE] = 1
        return transfer


def _closed_loop(rows: Floats, transfer: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the affine map from node to node that is left once the own unknowns are eliminated."""
    rise = rows[0, :, None, :-1]
    next_slope = rows[1, :, None, :-1] - rows[1, :, None, -1:] * rise
    pull = transfer[:, :, RISE, None] * rise + transfer[:, :, NEXT_SLOPE, None] * next_slope
    return transfer[:, :, :3] - pull[:, :, count:], -pull[:, :, :count]
