"""Solve the shape equations tightly from a rough meridian, to measure another solver's error."""

from typing import Any

import numpy as np

from scripts.peers.equations import Floats
from scripts.peers.patches.equations import Model
from scripts.peers.patches.problem import Problem, Result
from scripts.peers.patches.start import start_from

POLE = 1e-3  # Of the shortest length. The cap's error goes as its fourth power.
START_NODES = 400
MOST_NODES = 100_000
ACCURACY = 1e-9


class CheckError(RuntimeError):
    """The collocation did not converge from this meridian."""


def check(
    model: Model,
    s: Floats,
    r: Floats,
    psi: Floats,
    *,
    height: float | None = None,
    rim: float | None = None,
) -> Result:
    """Return the stationary state nearest to a meridian, with its energy to about 10⁻⁹.

    The meridian runs from the pole outward, in the model's units. The pole is held at `height` if
    that is given, and is otherwise pulled by the model's force. `rim` is the arc length at the rim.
    It helps where the rim lies in a narrow neck, which the meridian's own area would misplace.
    The mesh is halved until energy and height settle, and `CheckError` is raised if they do not.
    """
    length, kappa = model.length, model.kappa
    meridian = np.array([s, r, psi], dtype=float) / [[length], [length], [1]]
    held = None if height is None else height / length
    model = model.reduced()
    pole = POLE * min(1.0, *(area**0.5 or 1.0 for area in (model.coat_area, model.edge_width)))
    mesh = np.sin(np.linspace(0, np.pi / 2, START_NODES))
    problem, *start = start_from(model, meridian, mesh, pole, held, rim and rim / length)
    found = _settled(problem, mesh, *start)
    if problem.segments == 1 and 0 < found.rim_radius < found.outer_radius:
        raise CheckError("The meridian has its rim on the wall, but the solution lifts it off.")
    force = kappa / length
    units = Result(kappa, length, force, length**2, length, 1, length, force / length)
    return Result(*(value * unit for value, unit in zip(found, units, strict=True)))


def _settled(problem: Problem, mesh: Floats, guess: Floats, parameters: Floats) -> Result:
    def solved(mesh: Floats, guess: Floats, parameters: Floats, tol: float, most: int) -> Any:
        solution = problem.solve(mesh, guess, parameters, tol, most)
        if not solution.success:
            raise CheckError(solution.message)
        if (solution.p[: problem.segments] <= 0).any():
            raise CheckError(
                "A segment's length is negative: the rim is outside the free membrane."
            )
        return solution

    solution = solved(mesh, guess, parameters, 1e-2, 20 * START_NODES)
    solution = solved(solution.x, solution.y, solution.p, 1e-5, MOST_NODES)
    coarse = problem.result(solution)
    while solution.x.size < MOST_NODES / 2:
        mesh = np.union1d(solution.x, (solution.x[1:] + solution.x[:-1]) / 2)
        solution = solved(mesh, solution.sol(mesh), solution.p, 1e-6, MOST_NODES)
        fine = problem.result(solution)
        # The method is of fourth order, so the finer result's error is a fifteenth of the change.
        if np.allclose(fine[:2], coarse[:2], rtol=15 * ACCURACY, atol=1e-14):
            return fine
        coarse = fine
    raise CheckError(f"The energy did not settle on {MOST_NODES:,} nodes.")
