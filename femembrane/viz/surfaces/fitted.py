"""The surfaces that `fit` finds in three dimensions, and their points, in the input's own frame."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyvista

from femembrane.lab.fit.fits import Fits
from femembrane.outline.result import OutlineFit
from femembrane.viz.surfaces.mesh_files import write_mesh

_AZIMUTHS = np.linspace(0, 2 * np.pi, 37)


def write_surfaces(fits: Fits, path: Path) -> None:
    """Write every cloud's cap and membrane as legacy VTK, which ChimeraX reads too."""
    pieces = []
    for row, fitted in _clouds(fits):
        for region, part in enumerate((fitted.cap, fitted.membrane)):
            grid = np.moveaxis(part.points(_AZIMUTHS), -1, 0)[..., None]
            piece = pyvista.StructuredGrid(*grid).triangulate()
            piece.point_data["bud"] = np.full(piece.n_points, row)
            piece.cell_data["region"] = np.full(piece.n_cells, region)
            pieces.append(piece)
    whole = pyvista.merge(pieces, merge_points=False)
    surface = pyvista.PolyData(whole.points, whole.cells)
    surface.point_data["bud"], surface.cell_data["region"] = whole["bud"], whole["region"]
    surface.field_data["length_unit"], surface.field_data["energy_unit"] = ["nm"], ["kT"]
    write_mesh(path, surface, legacy=True)


def write_points(fits: Fits, path: Path) -> None:
    """Write every cloud's sample of points, with the residual of each."""
    rows, residuals = zip(*((row, one.residual) for row, one in _clouds(fits)), strict=True)
    points = pyvista.PolyData(np.concatenate([one.points for one in residuals]))
    points["residual_nm"] = np.concatenate([one.distance for one in residuals])
    points["used"] = np.concatenate([one.used for one in residuals]).astype(np.uint8)
    points["bud"] = np.repeat(rows, [len(one.used) for one in residuals])
    write_mesh(path, points)


def _clouds(fits: Fits) -> Iterator[tuple[int, OutlineFit]]:
    """Yield each bud that has a place in space, with its row in buds.csv."""
    for row, bud in enumerate(fits.buds, 1):
        if bud._fitted and len(bud.axis or ()) == 3:
            yield row, bud._fitted
