"""Surfaces as mesh files, alone or in a series. Nothing here needs OpenGL."""

import locale
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyvista
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

from femembrane.files import atomic_path

_VTK_WRITERS: dict[str, Any] = {
    ".vtp": vtkXMLPolyDataWriter,
    ".vtu": vtkXMLUnstructuredGridWriter,
    ".vtk": vtkUnstructuredGridWriter,
}
VTK_SUFFIXES = tuple(_VTK_WRITERS)
# meshio's name for each format, and what the format cannot hold.
MESHIO_FORMATS = {
    ".msh": ("gmsh22", "the parameters and the length unit"),
    ".ply": ("ply", "the region, the parameters and the length unit"),
    ".stl": ("stl", "all the fields"),
    ".obj": ("obj", "all the fields"),
}


def write_mesh(path: Path, surface: pyvista.PolyData) -> None:
    """Write one surface in the format of the path's extension."""
    suffix = path.suffix.lower()
    with atomic_path(path) as draft:
        if suffix in VTK_SUFFIXES:
            draft.write_bytes(_vtk_bytes(surface, suffix))
        else:
            _write_with_meshio(surface, draft, suffix)


def write_series(path: Path, surfaces: Iterable[pyvista.PolyData]) -> list[Path]:
    """Write a .pvd file whose time is α in degrees, and its frames in a folder beside it."""
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection, frames = ElementTree.SubElement(root, "Collection"), []
    # No file replaces an earlier one until all of them are written.
    with ExitStack() as drafts:
        index = drafts.enter_context(atomic_path(path))
        for number, surface in enumerate(surfaces):
            name = f"{path.stem}_frames/{number:04}.vtp"
            frames.append(path.parent / name)
            drafts.enter_context(atomic_path(frames[-1])).write_bytes(_vtk_bytes(surface, ".vtp"))
            time = f"{np.degrees(surface.field_data['alpha'][0]):.12g}"
            ElementTree.SubElement(collection, "DataSet", timestep=time, part="0", file=name)
        ElementTree.indent(root)
        ElementTree.ElementTree(root).write(index, encoding="utf-8", xml_declaration=True)
    return [path, *frames]


def _vtk_bytes(surface: pyvista.PolyData, suffix: str) -> bytes:
    """Return a file's contents. VTK must not write it itself, as a full disk would crash it."""
    writer = _VTK_WRITERS[suffix]()
    writer.SetInputData(surface if suffix == ".vtp" else _as_grid(surface))
    writer.WriteToOutputStringOn()
    if suffix == ".vtk":
        writer.SetFileTypeToBinary()
    else:
        writer.SetDataModeToBinary()
    before = locale.setlocale(locale.LC_ALL)
    writer.Write()
    locale.setlocale(locale.LC_ALL, before)  # which the writer may have reset
    contents = writer.GetOutputStdString() if suffix == ".vtk" else writer.GetOutputString()
    return contents.encode() if isinstance(contents, str) else contents


def _as_grid(surface: pyvista.PolyData) -> pyvista.UnstructuredGrid:
    """Return a grid that meshio can read too. It refuses text, so a unit moves into its name."""
    grid = surface.copy().cast_to_unstructured_grid()
    # It also misreads the legacy format's names for integers, but not this one.
    grid.cell_data["region"] = grid.cell_data["region"].astype(np.longlong)
    for name in ("length_unit", "energy_unit"):
        grid.field_data[f"{name}_{grid.field_data.pop(name)[0]}"] = [1.0]
    return grid


def _write_with_meshio(surface: pyvista.PolyData, path: Path, suffix: str) -> None:
    import meshio

    mesh = meshio.Mesh(surface.points, [("triangle", surface.regular_faces.astype(np.int32))])
    if suffix in (".msh", ".ply"):
        mesh.point_data = {name: np.array(values) for name, values in surface.point_data.items()}
    if suffix == ".msh":
        region = np.array(surface.cell_data["region"])
        # Gmsh counts its groups from 1.
        tags = {f"gmsh:{tag}": [region + 1] for tag in ("physical", "geometrical")}
        mesh.cell_data = {"region": [region], **tags}
        mesh.field_data = {"cap": np.array([1, 2]), "membrane": np.array([2, 2])}
    mesh.write(path, MESHIO_FORMATS[suffix][0])
