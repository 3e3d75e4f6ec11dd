"""The discrete problem: a batch of free membranes, each on its own mesh."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import k0e, k1e

from femembrane.arrays import Flags, Floats, Indices
from femembrane.cap.discrete.coordinate import Radius, level_of
from femembrane.cap.discrete.grading import Grading
from femembrane.cap.discrete.helfrich import Helfrich
from femembrane.cap.discrete.partials import Partials
from femembrane.cap.discrete.template import Slope, change_aperture, steepness_of, template
from femembrane.fem.functional import Expansion
from femembrane.fem.meshes import as_dofs, evaluate
from femembrane.fem.newton import minimise
from femembrane.fem.space import GAUSS_POINTS, Space, hermite_space, sum_before

_BATCHED = ("alpha", "sigma_tilde", "log_aperture", "wall_force", "nodes", "dofs")
# A neck with ln A under this is narrower than the catenoid's.
_NARROW = -0.1
# Inside this y, Bessel's decay is the template's own to 10⁻¹¹.
_UNSCREENED = 1e-6


@dataclass(frozen=True)
class Annulus:
    """Membranes between a cap's rim and a flat outer edge. The last axis runs over the batch.

    `nodes` are in ξ and `dofs` hold the field w. `wall_force` is the multiplier that holds the
    edge at a given radius; it is zero where the edge only truncates an unbounded membrane.
    """

    alpha: Floats
    sigma_tilde: Floats
    log_aperture: Floats
    wall_force: Floats
    nodes: Floats
    dofs: Floats
    gauss_points: int = GAUSS_POINTS

    @classmethod
    def from_template(
        cls, alpha: Floats, sigma_tilde: Floats, log_aperture: Floats, nodes: Floats
    ) -> Self:
        """Return the templates themselves, w = 0."""
        dofs = np.zeros((2 * len(nodes), len(alpha)))
        return cls(alpha, sigma_tilde, log_aperture, np.zeros_like(alpha), nodes, dofs)

    @classmethod
    def joined(cls, *parts: Self) -> Self:
        """Return batches with equally many elements as one."""
        stacks: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts], axis=-1)
            for name in _BATCHED
        }
        return replace(parts[0], **stacks)

    def __getitem__(self, which: Indices | Flags | slice | list[int]) -> Self:
        return replace(self, **{name: getattr(self, name)[..., which] for name in _BATCHED})

    def uncached(self) -> Self:
        """Return the same membranes without the arrays that were cached on the way, to be kept."""
        return replace(self)

    @property
    def elements(self) -> int:
        return len(self.nodes) - 1

    @cached_property
    def lengths(self) -> Floats:
        return self.nodes[1:] - self.nodes[:-1]

    @cached_property
    def grading(self) -> Grading:
        return Grading(self.alpha, self.sigma_tilde, self.log_aperture)

    @cached_property
    def rim_level(self) -> Floats:
        return level_of(self.sigma_tilde * np.sin(self.alpha))

    def template_at(self, xi: Floats) -> tuple[Floats, Floats]:
        """Return the template and its excess decay rate."""
        return template(xi, self.alpha, self.log_aperture, self.nodes[-1])

    @property
    def space(self) -> Space:
        return hermite_space(self.gauss_points)

    @cached_property
    def _template(self) -> tuple[Floats, Floats]:
        return self.template_at(self.space.coordinates(self.nodes))

    def bessel_field(self) -> Floats:
        """Return a start for Newton's method: the w that gives the tail Bessel's decay, K₁(y).

        The template itself decays as 1/sinh y. The start is exact for small slopes and for soft
        membranes. Round a narrow neck the tail begins at the neck.
        """
        rates = Slope(np.zeros(1), self._template[0]).cos
        gains = self.space.integrals(rates, self.lengths)
        levels = self.rim_level + sum_before(np.concatenate([gains, gains[:1]]))
        before = np.arange(len(levels))[:, None] < levels.argmin(axis=0)
        annulus = before & (self.log_aperture < _NARROW)
        radius = Radius(np.where(annulus, levels.min(axis=0), levels))
        y, k1 = radius.y, k1e(radius.y)
        # Rounding noise in w would swamp the energy that shapes a soft, almost closed neck.
        screened = y > _UNSCREENED
        factor = np.where(screened, k1 * np.expm1(-2 * y), -2)
        factor /= factor[0]
        # The level's rate at each node, from the Gauss point beside it.
        rate = np.concatenate([rates[0], rates[-1, -1:]])
        slope = (screened & ~annulus) * factor * rate * (1 - radius.tanh * (k0e(y) / k1 + 1 / y))
        return as_dofs(factor - 1, slope)

    def energy(self, dofs: Floats) -> Helfrich:
        """Return the energy density of a field at the Gauss points."""
        base, decay = self._template
        w, p = self.space.interpolate(dofs, self.lengths)
        slope = Slope(w, base)
        radius = Radius(self.rim_level + self.space.from_start(slope.cos, self.lengths))
        return Helfrich(slope, p, decay, radius)

    def expand(self, dofs: Floats) -> Expansion:
        """Return ε/π near a field, for Newton's method."""
        return Expansion(self.space, self.lengths, Partials(self.energy(dofs)), self.wall_force)

    @cached_property
    def _importance(self) -> Floats:
        """How much each node matters: in the tail, only as much as the slope that is left."""
        return np.exp(np.minimum(self.grading.screening - self.nodes, 0))

    def size(self, dofs: Floats, step: Floats) -> Floats:
        """Return the largest relative change of tan(ψ/2) that a step makes at a node."""
        return (abs(step[::2]) * self._importance / (abs(1 + dofs[::2]) + 0.1)).max(axis=0)

    def first_field(self) -> Floats:
        """Return where Newton's method starts: the field, or Bessel's for a bare template."""
        return self.dofs if self.dofs.any() else self.bessel_field()

    def minimised(self, precision: float, iterations: int = 20) -> tuple[Self, Flags]:
        """Return the membranes after Newton's method, and which of them reached a minimum."""
        dofs, converged = minimise(self, self.first_field(), precision, iterations)
        return replace(self, dofs=dofs), converged

    @cached_property
    def neck_weights(self) -> Floats:
        """Weights that average nodal values over the neck, or over the rim if there is none."""
        weights = np.cosh(np.minimum(abs(self.nodes - self.grading.neck), 50)) ** -4.0
        weights[:-1] *= self.lengths
        return weights / weights.sum(axis=0)

    @cached_property
    def solved_aperture(self) -> Floats:
        """ln A of the template whose neck lies where this shape's does."""
        factor = 1 + (self.neck_weights * self.dofs[::2]).sum(axis=0)
        return self.log_aperture - np.log(factor.clip(0.05, 20))

    @property
    def neck_place(self) -> Floats:
        """About where the neck lies in ξ. It moves outward from the open to the necked branch."""
        return steepness_of(self.alpha) - self.solved_aperture

    def remeshed(self, nodes: Floats) -> Self:
        """Return the same fields on other nodes."""
        return replace(self, nodes=nodes, dofs=as_dofs(*evaluate(self.nodes, self.dofs, nodes)))

    def recentred(self) -> Self:
        """Return the same shapes, each over the template that fits its neck."""
        old, new = self.log_aperture, self.solved_aperture
        w, p = change_aperture(self.nodes, self.dofs[::2], self.dofs[1::2], old, new)
        return replace(self, dofs=as_dofs(w, p), log_aperture=new)

    def regraded(self, tolerance: float, elements: int | None = None) -> Self:
        """Return the same fields on the meshes that suit their templates."""
        length = self.grading.length(tolerance)
        return self.remeshed(self.grading.nodes(length, elements or self.elements))
