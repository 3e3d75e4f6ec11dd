"""Shooting with `solve_ivp`: inward from the Bessel tail, the stable way, onto the rim."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from scripts.peers.continuation import Peer, extrapolate
from scripts.peers.equations import Floats, Membrane, Solution

MAX_SHOTS = 20
NUDGE = 1e-4


@dataclass(frozen=True, kw_only=True)
class Shooting(Peer):
    """Broyden's method aims the far end's ψ and r. `tol` bounds each step's error and the miss."""

    tol: float

    def follow(self, route: Sequence[Membrane]) -> list[float]:
        return [energy for _, energy in self._hits(route)]

    def solutions(self, route: Sequence[Membrane]) -> Iterator[Solution]:
        for membrane, (aim, _) in zip(route, self._hits(route), strict=False):
            yield Solution(membrane, self._flight(membrane, aim, dense=True).sol)

    def _hits(self, route: Sequence[Membrane]) -> Iterator[tuple[Floats, float]]:
        """Yield each membrane's aim and energy, up to a failure."""
        angle, log_radius = route[0].guess(np.array([0.0, 1.0]))[:2, -1]
        history: list[Floats] = []
        jacobian = None
        for membrane in route:
            aim = extrapolate(history) if history else np.array([math.log(angle), log_radius])
            with np.errstate(all="ignore"):  # A wild shot shows in its miss.
                hit = self._hit(membrane, aim, jacobian) or self._hit(membrane, aim, None)
            if hit is None:
                break
            aim, jacobian, energy = hit
            history.append(aim)
            yield aim, energy

    def _hit(
        self, membrane: Membrane, aim: Floats, jacobian: Floats | None
    ) -> tuple[Floats, Floats, float] | None:
        """Return the aim that meets the rim, the updated Jacobian and the energy, if found."""
        miss, energy = self._shoot(membrane, aim)
        if jacobian is None:
            nudged = [self._shoot(membrane, aim + nudge)[0] for nudge in NUDGE * np.eye(2)]
            jacobian = (np.array(nudged) - miss).T / NUDGE
        for _ in range(MAX_SHOTS):
            if not np.isfinite(jacobian + miss).all():
                break
            step = -np.linalg.solve(jacobian, miss)
            if np.abs(miss).max() < self.tol:
                return aim + step, jacobian, energy
            step /= max(1, np.abs(step).max())
            aim, last_miss = aim + step, miss
            miss, energy = self._shoot(membrane, aim)
            jacobian = jacobian + np.outer(miss - last_miss - jacobian @ step, step) / (step @ step)
        return None

    def _shoot(self, membrane: Membrane, aim: Floats) -> tuple[Floats, float]:
        """Return by how much a shot misses the rim's slope and radius, and its energy."""
        shot = self._flight(membrane, aim)
        rim = shot.y[:, -1] if shot.success else np.full(5, np.nan)
        return rim[:2] - [1, 0], -math.pi * membrane.energy_scale * rim[4]

    def _flight(self, membrane: Membrane, aim: Floats, *, dense: bool = False) -> Any:
        far = membrane.far_state(np.exp(aim[0]), aim[1])
        far[4] *= -1  # The energy is gathered backward.
        return solve_ivp(
            membrane.rates,
            (1, 0),
            far,
            "DOP853",
            rtol=self.tol,
            atol=self.tol / 100,
            first_step=0.1,
            dense_output=dense,
        )
