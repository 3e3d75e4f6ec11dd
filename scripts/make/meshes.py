"""Write the mesh families in meshes/, or in the folder given."""

import sys
from pathlib import Path

import meshio
import numpy as np

# Each family maps evenly spaced points of [0, 1] to its nodes. The rim is at 0.
FAMILIES = {"uniform": lambda x: x, "graded": lambda x: np.expm1(3 * x) / np.expm1(3)}
SIZES = (8, 16, 32, 64, 128)


def write_meshes(folder: Path) -> None:
    for family, place in FAMILIES.items():
        for elements in SIZES:
            nodes = place(np.linspace(0, 1, elements + 1))
            lines = np.column_stack([np.arange(elements), np.arange(elements) + 1])
            tags = {f"gmsh:{tag}": [np.ones(elements, int)] for tag in ("physical", "geometrical")}
            mesh = meshio.Mesh(np.outer(nodes, [1, 0, 0]), [("line", lines)], cell_data=tags)
            path = folder / f"{family}-{elements:03}.msh"
            mesh.write(path, "gmsh22", binary=False, float_fmt=".15g")


if __name__ == "__main__":
    write_meshes(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "meshes")
