"""One solve of a convergence study, seen the same way whichever solver made it."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from femembrane.arrays import Floats
from femembrane.cap.solve import solve
from femembrane.errors import InputError
from femembrane.membrane.bessel import bessel_energy, bessel_height
from femembrane.verification.height_form import solve_height_form

Solver = Literal["main", "height", "linear"]

_TOLERANCE = 1e-10
_PROFILE_POINTS = 4001


class Trial(NamedTuple):
    """An energy, its own error estimate, and the solver's unknown: ψ(s), or h(r) below the rim.

    `places` are values of s or r that resolve the shape.
    """

    energy: float
    error_estimate: float
    unknown: Callable[[Floats], Floats]
    places: Floats


def run_trial(alpha: float, sigma_tilde: float, solver: Solver, **options: Any) -> Trial:
    """Solve with the options `outer_radius`, `elements` or `mesh`."""
    if solver not in get_args(Solver):
        raise InputError(f"solver = {solver!r} is unknown. Give 'main', 'height' or 'linear'.")
    if solver != "main":
        form = solve_height_form(alpha, sigma_tilde, nonlinear=solver == "height", **options)
        # Eight places an element, as the error swings within each.
        steps = np.linspace(0, form.elements, 8 * form.elements + 1)
        places = np.interp(steps, np.arange(form.elements + 1), form.nodes)
        return Trial(
            form.energy, form.error_estimate, lambda r: form.height(r) - math.cos(alpha), places
        )

    shape = solve(alpha, sigma_tilde, tolerance=_TOLERANCE, **options)
    if not shape.elements:
        raise InputError(
            f"The shape at alpha = {alpha!r}, sigma_tilde = {sigma_tilde!r} is exact, so there is "
            "nothing to converge. Give an angle between 0 and π and a tension above 0."
        )
    line = shape.profile(_PROFILE_POINTS)
    psi = CubicHermiteSpline(line.s, line.psi, line.meridional_curvature)
    return Trial(
        shape.energy, shape.error_estimate, lambda s: psi(np.minimum(s, line.s[-1])), line.s
    )


def bessel_trial(alpha: float, sigma_tilde: float, like: Trial, wall: float | None) -> Trial:
    """Return the exact solution of the linear height form, at the places of another trial."""
    return like._replace(
        energy=float(bessel_energy(alpha, sigma_tilde, outer_radius=wall)),
        unknown=lambda r: bessel_height(r, alpha, sigma_tilde, outer_radius=wall) - math.cos(alpha),
    )


def extrapolated(coarse: Trial, fine: Trial, ratio: float, orders: tuple[int, int]) -> Trial:
    """Return Richardson's limit of two trials whose sizes are in a ratio under 1."""
    for_energy, for_shape = (ratio**order / (1 - ratio**order) for order in orders)
    return fine._replace(
        energy=fine.energy + for_energy * (fine.energy - coarse.energy),
        unknown=lambda x: fine.unknown(x) + for_shape * (fine.unknown(x) - coarse.unknown(x)),
    )
