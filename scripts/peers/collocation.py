"""SciPy's `solve_bvp`, with analytic Jacobians, on a graded mesh, from an extrapolated start."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_bvp

from peers.continuation import Peer, extrapolate
from peers.equations import Floats, Membrane


@dataclass(frozen=True, kw_only=True)
class Collocation(Peer):
    """Each solve starts on `nodes` points crowded toward the rim, and refines them to `tol`."""

    nodes: int
    grading: float
    tol: float

    def follow(self, route: Sequence[Membrane]) -> list[float]:
        mesh = np.expm1(self.grading * np.linspace(0, 1, self.nodes)) / math.expm1(self.grading)
        history: list[Floats] = []
        energies = []
        for membrane in route:
            with np.errstate(all="ignore"):  # A diverging solve reports itself in its status.
                solution = solve_bvp(
                    lambda points, state, membrane=membrane: membrane.rates(points, state)[:4],
                    membrane.boundary,
                    mesh,
                    extrapolate(history) if history else membrane.guess(mesh),
                    fun_jac=membrane.jacobian,
                    bc_jac=membrane.boundary_jacobian,
                    tol=self.tol,
                    max_nodes=4 * self.nodes,
                )
            if not solution.success:
                break
            history.append(solution.y if solution.x.size == mesh.size else solution.sol(mesh))
            energies.append(_energy(membrane, solution.x, solution.y, solution.yp))
        return energies


def _energy(membrane: Membrane, mesh: Floats, state: Floats, rate: Floats) -> float:
    """Integrate by Simpson's rule, which is what collocating a fifth equation would give."""
    width = np.diff(mesh)
    middle = (state[:, 1:] + state[:, :-1]) / 2 - width / 8 * np.diff(rate)
    density = membrane.rates(None, np.hstack([state, middle]))[4]
    at_nodes, at_middles = density[: mesh.size], density[mesh.size :]
    inside = width @ (at_nodes[:-1] + 4 * at_middles + at_nodes[1:]) / 6
    return math.pi * membrane.energy_scale * (inside + membrane.far_state(*state[:2, -1])[4])
