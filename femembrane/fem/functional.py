"""Gradient, Hessian and residual of J[w] = ∫ f(x, w, p, y) dx + force · y(end).

Here p = w', the state y obeys y' = c(x, w) with y(0) = 0, and w(0) is fixed. The state is
integrated, not approximated, and its multiplier is the adjoint λ(x) = force + ∫ₓ ∂f/∂y.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from femembrane.arrays import Floats
from femembrane.fem.banded import Hessian
from femembrane.fem.space import Space, contract


class Jet(Protocol):
    """An integrand and its partial derivatives, at the Gauss points of one field."""

    @property
    def density(self) -> Floats:
        """f"""

    @property
    def rate(self) -> Floats:
        """c"""

    def first(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Return f_w, f_p, f_y and c_w."""

    def second(self) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats, Floats]:
        """Return f_ww, f_wp, f_pp, f_wy, f_py, f_yy and c_ww."""


@dataclass
class Expansion:
    """A functional near one field, for each problem of a batch."""

    space: Space
    lengths: Floats
    jet: Jet
    force: Floats

    def __post_init__(self) -> None:
        f_w, self.flux, self.f_y, self.c_w = self.jet.first()
        self.adjoint = self.force + self.space.to_end(self.f_y, self.lengths)
        self.source = f_w + self.adjoint * self.c_w

    def integral(self, density: Floats) -> Floats:
        """Return the integral of a density over each problem's whole mesh."""
        return self.space.integrals(density, self.lengths).sum(axis=0)

    def value(self) -> Floats:
        """Return J."""
        return self.integral(self.jet.density + self.force * self.jet.rate)

    def gradient(self) -> Floats:
        """Return the derivative of J by the four modes of every element."""
        space = self.space
        sources = contract(space.values * space.weights, self.source)
        return self.lengths * sources + contract(space.slopes * space.weights, self.flux)

    def reaction(self) -> Floats:
        """Return the derivative of J by the fixed value w(0) alone."""
        value, _, rise, _ = self.gradient()[:, 0]
        return value - rise

    def hessian(self) -> Hessian:
        """Return the exact second derivative of J, element by element."""
        space, lengths = self.space, self.lengths
        f_ww, f_wp, f_pp, f_wy, f_py, f_yy, c_ww = self.jet.second()
        blocks = np.empty((5, 5, *lengths.shape))
        modes = blocks[1:, 1:]
        modes[:] = contract(
            np.concatenate([space.mass, space.mixed, space.stiffness], axis=2),
            np.concatenate([(f_ww + self.adjoint * c_ww) * lengths, f_wp, f_pp / lengths]),
        )

        # Inside an element, each mode also moves the state at the Gauss points after it.
        rate = lengths * self.c_w
        drift = contract(space.values[:, None] * space.partial, rate)
        weights = space.weights[:, None, None]
        curvature = f_yy * lengths * weights
        half = drift * (curvature / 2)
        coupling = (space.values * space.weights)[..., None, None] * (f_wy * lengths)
        coupling += (space.slopes * space.weights)[..., None, None] * f_py
        coupling += half
        cross = np.einsum("iqeb,jqeb->ijeb", coupling, drift)
        modes += cross + cross.transpose(1, 0, 2, 3)
        blocks[0, 1:] = blocks[1:, 0] = (coupling + half).sum(axis=1)
        blocks[0, 0] = curvature.sum(axis=0)
        return Hessian(blocks, contract(space.values * space.weights, rate), lengths)

    def residuals(self, f_pp: Floats) -> Floats:
        """Return each element's estimate of how far J lies above its exact stationary value.

        The exact flux f_p balances the source. Integrating the source recovers that flux to a
        higher order than the field has it, and the energy of their difference is the error.
        """
        imbalance = self.flux + self.space.to_end(self.source, self.lengths)
        return self.space.integrals(imbalance * (imbalance / f_pp), self.lengths) / 2
