"""A chain of element blocks with a few dense rows and columns, laid out for LAPACK.

`banded` serves batches of minimisations. A lone saddle-point system needs pivoting instead.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from femembrane.arrays import Floats, Indices


class Bordered(NamedTuple):
    """The matrix [[chain, columns], [rows, corner]].

    The chain's unknowns go node by node. `head` covers the first node, and each of `blocks`
    covers the last unknowns of one node and all of the next. `scales` holds the size of each
    unknown, a node to a row. Without them, pivoting would pick by unit and not by weight.
    """

    head: Floats
    blocks: Floats
    columns: Floats
    rows: Floats
    corner: Floats
    scales: Floats

    def solve(self, loads: Floats) -> tuple[Floats, bool]:
        """Return x with Kx = loads, a column each, and whether det K > 0. NaN if K is singular."""
        scales = np.concatenate([self.scales.ravel(), np.ones(len(self.corner))])[:, None]
        solved, positive = self._balanced()._solve(scales * loads)
        return scales * solved, positive

    def negative_eigenvalues(self) -> int:
        """Count them for a symmetric matrix, by adding up those of its Schur complements."""
        return self._balanced()._negative_eigenvalues()

    def _balanced(self) -> "Bordered":
        scales, flat = self.scales, self.scales.ravel()
        covered = np.concatenate([scales[:-1], scales[1:]], axis=1)[:, -self.blocks.shape[1] :]
        return Bordered(
            self.head * (scales[0, :, None] * scales[0]),
            self.blocks * covered[:, :, None] * covered[:, None, :],
            self.columns * flat[:, None],
            self.rows * flat,
            self.corner,
            scales,
        )

    def _solve(self, loads: Floats) -> tuple[Floats, bool]:
        size, border = self.columns.shape
        reach = self.blocks.shape[1] - 1
        places = _band_places(len(self.head), *self.blocks.shape[:2])
        entries = np.concatenate([self.head.ravel(), self.blocks.ravel()])
        band = np.bincount(places, entries, size * (3 * reach + 1)).reshape(size, -1).T
        sides = np.concatenate([self.columns.T, loads[:size].T]).T
        band, swaps, solved, singular = lapack.dgbsv(reach, reach, band, sides, True, True)
        pulled = self.rows @ solved
        schur, schur_swaps, outer, schur_singular = lapack.dgesv(
            self.corner - pulled[:, :border], loads[size:] - pulled[:, border:]
        )
        if singular or schur_singular:
            return np.full_like(loads, np.nan), False
        inner = solved[:, border:] - solved[:, :border] @ outer
        flips = _sign_flips(band[2 * reach], swaps) + _sign_flips(schur.diagonal(), schur_swaps)
        return np.concatenate([inner, outer]), flips % 2 == 0

    def _negative_eigenvalues(self) -> int:
        node, border = len(self.head), len(self.corner)
        start = 2 * node - self.blocks.shape[1]
        couplings = self.columns.reshape(-1, node, border)
        left = np.block([[self.head, couplings[0]], [couplings[0].T, self.corner]])
        kept = np.ix_(*2 * [np.r_[:node, 2 * node : 2 * node + border]])
        count = 0
        for block, coupling in zip(self.blocks, couplings[1:], strict=True):
            front = np.zeros((2 * node + border, 2 * node + border))
            front[kept] = left
            front[start : 2 * node, start : 2 * node] += block
            front[node : 2 * node, 2 * node :] = coupling
            front[2 * node :, node : 2 * node] = coupling.T
            factors, pivots, solved, _ = lapack.dsysv(front[:node, :node], front[:node, node:])
            count += _negative_pivots(factors, pivots)
            left = front[node:, node:] - front[node:, :node] @ solved
        return count + _negative_pivots(*lapack.dsytrf(left)[:2])


def _sign_flips(pivots: Floats, swaps: Indices) -> int:
    return int(np.count_nonzero(pivots < 0) + np.count_nonzero(swaps != np.arange(len(swaps))))


def _negative_pivots(factors: Floats, pivots: Indices) -> int:
    """Bunch and Kaufman's 2 × 2 pivots, marked by negative indices, have one of each sign."""
    paired = pivots < 0
    return int(np.count_nonzero(factors.diagonal()[~paired] < 0) + np.count_nonzero(paired) // 2)


@lru_cache(maxsize=128)
def _band_places(node: int, elements: int, width: int) -> Indices:
    """Return where each entry of the head and the blocks lies in LAPACK's band storage."""
    reach = width - 1

    def places(unknowns: Indices) -> Indices:
        row, column = unknowns[..., :, None], unknowns[..., None, :]
        return (3 * reach * column + 2 * reach + row).ravel()

    covered = node * np.arange(elements)[:, None] + np.arange(2 * node - width, 2 * node)
    return np.concatenate([places(np.arange(node)), places(covered)])
