"""A solved membrane as one triangle surface."""

from typing import TYPE_CHECKING

from femembrane.lab.cases.case import Case
from femembrane.lab.surfaces.rigid_cap import VIEW
from femembrane.lab.surfaces.solved import RESOLUTION, Solved, generatrix
from femembrane.viz.surfaces.revolution import revolved

if TYPE_CHECKING:
    import pyvista

__all__ = ["RESOLUTION", "VIEW", "surface"]


def surface(
    shape: Solved,
    *,
    case: Case | None = None,
    extent: float | None = None,
    resolution: int = RESOLUTION,
) -> "pyvista.PolyData":
    """Return a shape and its cap, revolved about the z axis, with the cap's centre at the origin.

    Parameters
    ----------
    shape : Shape
        From `solve`.
    case : Case, optional
        Puts lengths in nm and energies in kT. Without it they are in R and κ.
    extent : float, optional
        The radius of the outer circle, in R. By default three times the cap's.
    resolution : int
        The points on each ring, from 8 to 1024. The rings are spaced to keep the cells square
        and to follow the turning of the profile.

    Returns
    -------
    pyvista.PolyData
        The point data are `mean_curvature` (−1/R on the cap), `gaussian_curvature`, `slope` (ψ in
        radians) and `energy_density` (0 on the cap, which is rigid). The rim has the membrane's
        values. The cell data `region` is 0 on the cap and 1 on the membrane.

    Examples
    --------
    >>> from femembrane import solve
    >>> surface(solve(2.0, 5.0)).n_open_edges
    96
    """
    import pyvista

    return pyvista.PolyData(revolved(generatrix(shape, case, extent, resolution), resolution))
