"""A rigid cap and its membrane as one curve, and the angles and reach that users ask of it."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from femembrane.arrays import Floats
from femembrane.cap.shape import Shape
from femembrane.errors import ConvergenceError, InputError
from femembrane.lab.export.generatrix import Generatrix, rings
from femembrane.lab.inputs.case import Case
from femembrane.limits import MAX_RADIUS
from femembrane.units.numerals import shown
from femembrane.units.quantities import parse_quantity

# A view this many times as wide as the cap shows both the bud and its skirt.
VIEW = 3.0
# The rings are picked from a profile this many times denser than the resolution.
_DENSITY = 100


def cap_generatrix(
    shape: Shape, case: Case | None, extent: float | None, resolution: int, seed: int | None = None
) -> Generatrix:
    """Return the cap and the membrane out to `extent` (in R), in nm and kT if there is a case.

    With a seed the membrane ripples, in all the modes that a ring's points can carry.
    """
    _check_case(shape, case)
    alpha, step = shape.alpha, 2 * math.pi / resolution
    if extent is None:
        extent = VIEW * (math.sin(min(alpha, math.pi / 2)) or 1)
    line = shape.profile(_DENSITY * resolution, extent=extent)
    along = 2 * np.diff(line.s) / (line.r[1:] + line.r[:-1])
    # A taut membrane's curvature dies out within a screening length, so the steps grow from there.
    screened = np.diff(np.log1p(shape.sigma_tilde * line.s))
    kept = rings(np.maximum(along, screened), line.psi, resolution)
    cap = np.linspace(
        0, alpha, max(resolution // 8, math.ceil(alpha / step)) if alpha else 0, False
    )

    def joined(on_cap: Floats | float, on_membrane: Floats) -> Floats:
        return np.concatenate([on_cap + 0 * cap, on_membrane[kept]])

    length, energy = (case.radius_nm, case.kappa_kT) if case else (1, 1)
    lab = ("radius_nm", "kappa_kT", "sigma_pN_per_nm", "tau_pN", "temperature_K") if case else ()
    curve = Generatrix(
        r=joined(np.sin(cap), line.r) * length,
        h=joined(np.cos(cap), line.h) * length,
        coat=joined(1, 0 * line.r),
        fields={
            "mean_curvature": joined(-1, line.mean_curvature) / length,
            "gaussian_curvature": joined(1, line.gaussian_curvature) / length**2,
            "slope": joined(cap, line.psi),
            "energy_density": joined(0, line.energy_density) * energy / length**2,
        },
        parameters={
            "alpha": alpha,
            "sigma_tilde": shape.sigma_tilde,
            "energy": shape.energy * energy,
            **{name: getattr(case, name) for name in lab},
            "length_unit": "nm" if case else "R",
            "energy_unit": "kT" if case else "kappa",
        },
        caption=f"cap angle {math.degrees(alpha):.4g}°",
        time=math.degrees(alpha),
    )
    if seed is None:
        return curve
    if case is None:
        raise InputError("The size of ripples depends on κ/kT. Give a case as well as `ripples`.")
    from femembrane.cap.ripples.ripples import ripples  # Its splines are slow to import.

    sample = ripples(shape).snapshot(line.s[kept], case.kappa_kT, seed, resolution // 2)
    rms = np.sqrt((abs(sample[:, 0]) ** 2 + (abs(sample) ** 2).sum(axis=1)) / 2)
    return replace(
        curve,
        ripples=np.pad(sample * complex(length), ((len(cap), 0), (0, 0))),
        parameters={
            **curve.parameters,
            "ripple_seed": seed,
            "ripple_size": (rms / line.r[kept]).max(),
        },
    )


def slides_sideways(shape: Shape) -> bool:
    """Whether a shape is known to be unstable in three dimensions. An open one never is."""
    if shape.branch == "necked":
        from femembrane.cap.ripples.ripples import ripples

        with suppress(InputError, ConvergenceError):
            return not ripples(shape).stable
    return False


def read_angle(name: str, text: str) -> float:
    """Return a cap's angle, such as "120 deg", in radians."""
    if not 0 <= (angle := parse_quantity(name, text, "angle")) <= math.pi:
        raise InputError(f"{name} {shown(text)} is out of range. Give an angle from 0 to 180 deg.")
    return angle


def read_extent(name: str, text: str, case: Case, alphas: list[float]) -> float:
    """Return a radius, such as "300 nm", in R. It must reach past the rim at each angle."""
    extent = parse_quantity(name, text, "length") / case.radius_nm
    if not (rim := max(map(math.sin, alphas))) < extent <= MAX_RADIUS:
        raise InputError(
            f"{name} {shown(text)} is out of range. Give a radius past the rim, which is at "
            f"{rim * case.radius_nm:.4g} nm, and under {MAX_RADIUS * case.radius_nm:.3g} nm."
        )
    return extent


def _check_case(shape: Shape, case: object) -> None:
    if not isinstance(case, Case | None):
        raise InputError(f"case = {shown(case)} is not a Case. Give one from `load_case`, or None.")
    if case and not math.isclose(case.sigma_tilde, shape.sigma_tilde, rel_tol=1e-9):
        raise InputError(
            f"The shape has sigma_tilde = {shape.sigma_tilde!r} and the case {case.sigma_tilde!r}. "
            "Give a shape solved at case.sigma_tilde."
        )
