"""Surfaces as mesh files, alone or in a series. Nothing here needs OpenGL."""

import locale
import re
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter, vtkXMLUnstructuredGridWriter

from femembrane.files import atomic_path, explained
from femembrane.lab.export.generatrix import Generatrix
from femembrane.viz.surfaces.revolution import revolved

VTK_SUFFIXES = (".vtp", ".vtu", ".vtk")
# meshio's name for each format, and what the format cannot hold.
MESHIO_FORMATS = {
    ".msh": ("gmsh22", "the parameters and the length unit"),
    ".ply": ("ply", "the region, the parameters and the length unit"),
    ".stl": ("stl", "all the fields"),
    ".obj": ("obj", "all the fields"),
}


def write_mesh(path: Path, surface: vtkPolyData, *, legacy: bool = False) -> None:
    """Write one surface in the format of the path's extension, or as legacy ASCII polydata."""
    suffix = path.suffix.lower()
    with atomic_path(path) as draft:
        if legacy:
            _write_legacy(_wrapped(surface), draft)
        elif suffix in VTK_SUFFIXES:
            draft.write_bytes(_vtk_bytes(surface, suffix))
        else:
            _write_with_meshio(_wrapped(surface), draft, suffix)


def write_series(path: Path, curves: Iterable[Generatrix], resolution: int) -> list[Path]:
    """Write a .pvd file, and its frames in a folder beside it. They replace an earlier series."""
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection, frames = ElementTree.SubElement(root, "Collection"), []
    earlier = listed_frames(path)
    # No file replaces an earlier one until all of them are written.
    with ExitStack() as drafts:
        index = drafts.enter_context(atomic_path(path))
        for number, curve in enumerate(curves):
            frames.append(frame := frame_path(path, number))
            contents = _vtk_bytes(revolved(curve, resolution), ".vtp")
            drafts.enter_context(atomic_path(frame)).write_bytes(contents)
            time = f"{number if curve.time is None else curve.time:.12g}"
            name = f"{frame.parent.name}/{frame.name}"
            ElementTree.SubElement(collection, "DataSet", timestep=time, part="0", file=name)
        ElementTree.indent(root)
        ElementTree.ElementTree(root).write(index, encoding="utf-8", xml_declaration=True)
    for stale in set(earlier) - set(frames):
        with explained("remove the earlier frame", stale):
            stale.unlink(missing_ok=True)
    return [path, *frames]


def frame_path(series: Path, number: int) -> Path:
    """Return the place of one frame of a .pvd file."""
    return series.parent / f"{series.stem}_frames" / f"{number:04}.vtp"


def listed_frames(series: Path) -> list[Path]:
    """Return the frames that a .pvd file lists, as far as they have the names that we give."""
    try:
        entries = ElementTree.parse(series).iterfind("*/DataSet") if series.is_file() else []
    except (OSError, ValueError, LookupError, ElementTree.ParseError):
        return []
    ours = re.compile(rf"{re.escape(series.stem)}_frames/([0-9]{{4}})\.vtp")
    names = (ours.fullmatch(entry.get("file", "")) for entry in entries)
    return [frame_path(series, int(name[1])) for name in names if name]


def _wrapped(surface: vtkPolyData) -> Any:
    import pyvista

    return pyvista.PolyData(surface)


def _vtk_bytes(surface: vtkPolyData, suffix: str) -> bytes:
    """Return a file's contents. VTK must not write it itself, as a full disk would crash it."""
    if suffix == ".vtk":
        from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter

        writer = vtkUnstructuredGridWriter()
        writer.SetFileTypeToBinary()
    else:
        writer = vtkXMLPolyDataWriter() if suffix == ".vtp" else vtkXMLUnstructuredGridWriter()
        writer.SetDataModeToBinary()
    writer.SetInputData(surface if suffix == ".vtp" else _as_grid(_wrapped(surface)))
    writer.WriteToOutputStringOn()
    before = locale.setlocale(locale.LC_ALL)
    writer.Write()
    locale.setlocale(locale.LC_ALL, before)  # which the writer may have reset
    contents = writer.GetOutputStdString() if suffix == ".vtk" else writer.GetOutputString()
    return contents.encode() if isinstance(contents, str) else contents


def _as_grid(surface: Any) -> Any:
    """Return a grid that meshio can read too. It refuses text, so a unit moves into its name."""
    grid = surface.copy().cast_to_unstructured_grid()
    # It also misreads the legacy format's names for integers, but not this one.
    grid.cell_data["region"] = grid.cell_data["region"].astype(np.longlong)
    for name in ("length_unit", "energy_unit"):
        grid.field_data[f"{name}_{grid.field_data.pop(name)[0]}"] = [1.0]
    return grid


def _write_legacy(surface: Any, path: Path) -> None:
    """Write only the oldest sections, one item a line. VTK's writer adds others, and wraps."""
    length, energy = (surface.field_data[name][0] for name in ("length_unit", "energy_unit"))
    points, cells = surface.n_points, surface.n_cells
    with path.open("w", encoding="ascii", newline="\n") as file:

        def section(heading: str, rows: Any, style: str) -> None:
            np.savetxt(file, rows, style, header=heading, comments="")

        file.write("# vtk DataFile Version 3.0\n")
        file.write(f"femembrane: lengths in {length}, energies in {energy}\n")
        section(f"ASCII\nDATASET POLYDATA\nPOINTS {points} float", surface.points, "%.9g")
        section(f"POLYGONS {cells} {4 * cells}", surface.regular_faces, "3 %d %d %d")
        file.write(f"POINT_DATA {points}\n")
        for name, values in surface.point_data.items():
            section(f"SCALARS {name} double 1\nLOOKUP_TABLE default", values, "%.17g")
        file.write(f"CELL_DATA {cells}\n")
        section("SCALARS region int 1\nLOOKUP_TABLE default", surface.cell_data["region"], "%d")


def _write_with_meshio(surface: Any, path: Path, suffix: str) -> None:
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
