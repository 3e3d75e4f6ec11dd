"""The cap and its membrane as one triangle surface."""

import math

import numpy as np
import pyvista

from femembrane.arrays import Floats, Indices
from femembrane.cap.shape import Shape
from femembrane.errors import InputError
from femembrane.lab.cases.case import Case
from femembrane.limits import check_count
from femembrane.membrane.profile import Profile

RESOLUTION = 96
RESOLUTION_RANGE = (8, 1024)
MAX_SURFACE_POINTS = 2_000_000
# A view this many times as wide as the cap shows both the bud and its skirt.
VIEW = 3.0
# The rings are picked from a profile this many times denser than the resolution.
_DENSITY = 100


def surface(
    shape: Shape,
    *,
    case: Case | None = None,
    extent: float | None = None,
    resolution: int = RESOLUTION,
) -> pyvista.PolyData:
    """Return a shape and its cap, revolved about the z axis, with the cap's centre at the origin.

    Args:
        shape: from `solve`.
        case: puts lengths in nm and energies in kT, and not in R and κ.
        extent: the radius of the outer circle, in R. By default three times the cap's.
        resolution: the points on each ring, from 8 to 1024. The rings are spaced to keep the
            cells square and to follow the turning of the profile.

    The point data are `mean_curvature` (−1/R on the cap), `gaussian_curvature`, `slope` (ψ in
    radians) and `energy_density` (0 on the cap, which is rigid). The rim has the membrane's
    values. The cell data `region` is 0 on the cap and 1 on the membrane.

    >>> from femembrane import solve
    >>> surface(solve(2.0, 5.0)).n_open_edges
    96
    """
    _check(shape, case)
    resolution = check_count("resolution", resolution, *RESOLUTION_RANGE)
    alpha, step = shape.alpha, 2 * math.pi / resolution
    if extent is None:
        extent = VIEW * (math.sin(min(alpha, math.pi / 2)) or 1)
    line = shape.profile(_DENSITY * resolution, extent=extent)
    rings = _rings(line, shape.sigma_tilde, step)
    cap = np.linspace(
        0, alpha, max(resolution // 8, math.ceil(alpha / step)) if alpha else 0, False
    )
    if (len(cap) + len(rings)) * resolution > MAX_SURFACE_POINTS:
        raise InputError(
            f"resolution = {resolution} needs more than {MAX_SURFACE_POINTS:,} points for this "
            "shape, the limit. Give a lower resolution or a smaller extent."
        )

    def joined(on_cap: Floats | float, on_membrane: Floats) -> Floats:
        return np.concatenate([on_cap + 0 * cap, on_membrane[rings]])

    r, h = joined(np.sin(cap), line.r), joined(np.cos(cap), line.h)
    ring, turn, triangles, band = _revolved(r, resolution)
    length, energy = (case.radius_nm, case.kappa_kT) if case else (1, 1)
    points = np.column_stack(
        [r[ring] * np.cos(turn * step), r[ring] * np.sin(turn * step), h[ring]]
    )
    mesh = pyvista.PolyData(length * points, np.insert(triangles, 0, 3, axis=1))
    fields = {
        "mean_curvature": joined(-1, line.mean_curvature) / length,
        "gaussian_curvature": joined(1, line.gaussian_curvature) / length**2,
        "slope": joined(cap, line.psi),
        "energy_density": joined(0, line.energy_density) * energy / length**2,
    }
    mesh.point_data.update({name: values[ring] for name, values in fields.items()})
    mesh.cell_data["region"] = (band >= len(cap)).astype(np.int32)
    for name, value in _parameters(shape, case).items():
        mesh.field_data[name] = [value]
    return mesh


def _check(shape: Shape, case: Case | None) -> None:
    if not isinstance(shape, Shape) or not isinstance(case, Case | None):
        raise InputError(
            f"Cannot revolve a {type(shape).__name__} with the case {case!r}. Give a Shape from "
            "`solve`, and a Case or None."
        )
    if case and not math.isclose(case.sigma_tilde, shape.sigma_tilde, rel_tol=1e-9):
        raise InputError(
            f"The shape has sigma_tilde = {shape.sigma_tilde!r} and the case {case.sigma_tilde!r}. "
            "Give a shape solved at case.sigma_tilde."
        )


def _rings(line: Profile, sigma_tilde: float, step: float) -> Indices:
    """Return the points of a profile that lie about one azimuthal step apart."""
    along = 2 * np.diff(line.s) / (line.r[1:] + line.r[:-1])
    # A taut membrane's curvature dies out within a screening length, so the steps grow from there.
    screened = np.diff(np.log1p(sigma_tilde * line.s))
    measure = np.append(0, np.cumsum(np.hypot(np.maximum(along, screened), np.diff(line.psi))))
    targets = np.linspace(0, measure[-1], max(8, math.ceil(measure[-1] / step)) + 1)
    return np.unique(np.interp(targets, measure, np.arange(len(measure))).round().astype(np.intp))


def _revolved(r: Floats, count: int) -> tuple[Indices, Indices, Indices, Indices]:
    """Return each vertex's ring and turn, the triangles, and the ring that each starts from.

    A ring of no radius is one vertex, and the triangles that collapse with it are dropped.
    """
    distinct = (r > 0)[:, None] | (np.arange(count) == 0)
    here = np.cumsum(distinct).reshape(distinct.shape) - 1
    beside = np.roll(here, -1, axis=1)
    corners = [here[:-1], here[1:], beside[1:], here[:-1], beside[1:], beside[:-1]]
    triangles = np.stack(corners, axis=-1).reshape(-1, 3)
    whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    ring, turn = np.nonzero(distinct)
    return ring, turn, triangles[whole], np.flatnonzero(whole) // (2 * count)


def _parameters(shape: Shape, case: Case | None) -> dict[str, float | str]:
    lab = ("radius_nm", "kappa_kT", "sigma_pN_per_nm", "tau_pN", "temperature_K") if case else ()
    return {
        "alpha": shape.alpha,
        "sigma_tilde": shape.sigma_tilde,
        "energy": shape.energy * (case.kappa_kT if case else 1),
        **{name: getattr(case, name) for name in lab},
        "length_unit": "nm" if case else "R",
        "energy_unit": "kT" if case else "kappa",
    }
