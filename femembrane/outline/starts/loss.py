"""The misfit by which the closest bud is sought, before its ripples are known."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import k0e, k1e

from femembrane.arrays import Floats
from femembrane.outline.pose import Match

# A cell of 1 µm must bend the arms by more than ripples of 1 nm do, or it is mostly taken as flat.
_RIPPLE_NM, _CELL_NM = 1.0, 1000.0


@dataclass(frozen=True)
class RoughLoss:
    """Weighted distances, less what the first `cell_terms` of the cell's curvatures can explain.

    A distance past any `scale` counts only by its logarithm.
    """

    weights: Floats
    scale: float | None
    cell_terms: int

    def __call__(self, match: Match) -> tuple[Floats, Floats]:
        left = self._off_cell(match)
        distance, rates, weights = left[:, 0], left[:, 1:], self.weights[: len(left)]
        if self.scale is None:
            return weights * distance, weights[:, None] * rates
        slopes = weights / np.hypot(1, distance / self.scale)
        return weights * self.scale * np.arcsinh(distance / self.scale), slopes[:, None] * rates

    def on_cell(self, match: Match) -> Match:
        """Return a match whose distances are from the bud on its curved cell."""
        return replace(match, distance=self._off_cell(match)[:, 0])

    def _off_cell(self, match: Match) -> Floats:
        """Return the distances and their rates, by columns, with the cell's part taken out."""
        left = both = np.column_stack([match.distance, match.jacobian])
        if not self.cell_terms:
            return both
        shapes, given = _cell_shapes(match)[:, : self.cell_terms], self.weights[: len(both)] ** 2
        for _ in range(3 if self.scale else 1):  # so that strays count less and less
            weights = given / (1 + (left[:, 0] / (self.scale or np.inf)) ** 2)
            prior = weights.sum() * (_RIPPLE_NM * _CELL_NM) ** 2 * np.eye(self.cell_terms)
            weighted = weights * shapes.T
            left = both - shapes @ np.linalg.solve(weighted @ shapes + prior, weighted @ both)
        return left


def _cell_shapes(match: Match) -> Floats:
    """Return how a unit of the mean curvature, and of a saddle either way, moves the arms.

    This is small-slope theory, clamped at the rim or the neck. `Compliance` has the true shapes.
    """
    posed = match.posed
    length, arm = posed.screening_length, ~match.on_cap & (match.psi < np.pi / 2)
    inner = length * posed.bud.neck
    r = np.maximum(match.foot.real * arm, inner)
    x, edge = r / length, inner / length
    decay = (k0e(x) * np.exp(edge - x) - k0e(edge)) / k1e(edge)
    bowl = (r**2 - inner**2) / 2 + inner * length * decay
    saddle = (r - inner**2 / r) ** 2 / 2 * match.phase**2
    return np.column_stack([bowl, saddle.real, saddle.imag]) * np.cos(match.psi)[:, None]
