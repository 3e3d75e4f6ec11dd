"""SciPy's `solve_bvp`, with analytic Jacobians, on a graded mesh, from an extrapolated start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import solve_bvp

from scripts.peers.continuation import Peer, extrapolate
from scripts.peers.equations import Floats, Membrane, Solution


@dataclass(frozen=True, kw_only=True)
class Collocation(Peer):
    """Each solve starts on `nodes` points crowded toward the rim, and refines them to `tol`."""

    nodes: int
    grading: float
    tol: float

    def follow(self, route: Sequence[Membrane]) -> list[float]:
        return [_energy(membrane, s.x, s.y, s.yp) for membrane, s in self._solved(route)]

    def solutions(self, route: Sequence[Membrane]) -> Iterator[Solution]:
        return (Solution(membrane, solved.sol) for membrane, solved in self._solved(route))

    def in_cell(self, alpha: float, sigma_tilde: float, outer_radius: float) -> Solution:
        """Return the membrane that ends level at `outer_radius`. Its length in ξ is an unknown."""
        free, mesh = Membrane.at(alpha, sigma_tilde, self.tail), self._mesh()
        wall = math.log(outer_radius / math.sin(alpha))
        share = mesh[np.argmax(free.guess(mesh)[1] > wall)]
        start = free._replace(length=share * free.length)

        def boundary(rim: Floats, far: Floats, _: Floats) -> Floats:
            _, y, q, lam = free.unscale(far)
            hamiltonian = (lam + (y * q) ** 2) / free.energy_scale
            return np.array([rim[0] - 1, rim[1], far[0], far[1] - wall, hamiltonian])

        solved = solve_bvp(
            lambda points, state, length: free._replace(length=length[0]).rates(points, state)[:4],
            boundary,
            mesh,
            start.guess(mesh),
            [start.length],
            tol=self.tol,
            max_nodes=4 * self.nodes,
        )
        if not solved.success:
            raise RuntimeError(f"Collocation failed in the cell at α = {alpha}: {solved.message}")
        return Solution(free._replace(length=solved.p[0]), solved.sol)

    def _mesh(self) -> Floats:
        return np.expm1(self.grading * np.linspace(0, 1, self.nodes)) / math.expm1(self.grading)

    def _solved(self, route: Sequence[Membrane]) -> Iterator[tuple[Membrane, Any]]:
        mesh = self._mesh()
        history: list[Floats] = []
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
            yield membrane, solution


def _energy(membrane: Membrane, mesh: Floats, state: Floats, rate: Floats) -> float:
    """Integrate by Simpson's rule, which is what collocating a fifth equation would give."""
    width = np.diff(mesh)
    middle = (state[:, 1:] + state[:, :-1]) / 2 - width / 8 * np.diff(rate)
    density = membrane.rates(None, np.hstack([state, middle]))[4]
    at_nodes, at_middles = density[: mesh.size], density[mesh.size :]
    inside = width @ (at_nodes[:-1] + 4 * at_middles + at_nodes[1:]) / 6
    return math.pi * membrane.energy_scale * (inside + membrane.far_state(*state[:2, -1])[4])
