"""What the peers share: the route through the angles, and the choice between two branches."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scripts.peers.equations import Floats, Membrane

NECKED_TAIL = 4.0  # A necked shape's neck is narrower than the catenoid's, so lies further out.
CLOSURE_STEP = 0.35  # The longest step in ln cos(α/2).
NECKING_STEP = 0.25  # And in σ̃ sin α, on the necked branch.


@dataclass(frozen=True, kw_only=True)
class Peer(ABC):
    """A solver with its settings. `tail` is the domain's length in ξ at small angles."""

    tail: float

    @abstractmethod
    def follow(self, route: Sequence[Membrane]) -> Sequence[float]:
        """Return the energy of each membrane, started from those before it, up to a failure."""

    def energies(self, sigma_tilde: float, alphas: Floats, *, snaps: bool = False) -> Floats:
        """Return ε in κ at rising angles, and NaN where the solver failed.

        The open branch is followed upward. With `snaps`, the necked branch is also followed down
        from closure through the angles where it can be the lower, and the lower is kept.
        """
        energies = self._sweep(sigma_tilde, alphas, necked=False)
        near = (alphas > 2.5) & (sigma_tilde * np.sin(alphas) < 3)
        if snaps and near.any():
            start = max(alphas[-1], math.pi - 0.1 / sigma_tilde)
            downward = np.append(start, alphas[near][::-1])
            necked = self._sweep(sigma_tilde, downward, necked=True)[:0:-1]
            energies[near] = np.fmin(energies[near], necked)
        return energies

    def route(
        self, sigma_tilde: float, alphas: Floats, *, necked: bool
    ) -> tuple[list[Membrane], NDArray[np.intp]]:
        """Return the membranes to pass through, and the places among them of those asked for."""
        tail = self.tail + necked * NECKED_TAIL
        angles, stops = _subdivide(alphas, necked * sigma_tilde)
        return [Membrane.at(alpha, sigma_tilde, tail) for alpha in angles.tolist()], stops

    def _sweep(self, sigma_tilde: float, alphas: Floats, *, necked: bool) -> Floats:
        route, stops = self.route(sigma_tilde, alphas, necked=necked)
        found = self.follow(route)
        return np.append(found, np.full(len(route) - len(found), np.nan))[stops]


def extrapolate(history: Sequence[Floats]) -> Floats:
    """Predict the next of evenly spaced solutions from up to three before it."""
    weights = {1: [1], 2: [-1, 2], 3: [1, -3, 3]}[min(len(history), 3)]
    return np.stack(history[-3:], axis=-1) @ weights


def _subdivide(alphas: Floats, necking: float) -> tuple[Floats, NDArray[np.intp]]:
    """Return the angles with more put into any long step, and the places of those asked for."""

    def progress(alpha: Floats) -> Floats:
        """Count steps. Near closure the neck's place follows both of these terms."""
        return -np.log(np.cos(alpha / 2)) / CLOSURE_STEP - necking * np.sin(alpha) / NECKING_STEP

    asked = progress(alphas)
    stops = np.append(0, np.cumsum(np.ceil(np.abs(np.diff(asked))).astype(int)))
    samples = math.pi - np.geomspace(math.pi - alphas.min(), math.pi - alphas.max(), 200)
    even = np.interp(np.arange(stops[-1] + 1), stops, asked)
    route = np.interp(even, progress(samples), samples)
    route[stops] = alphas
    return route, stops
