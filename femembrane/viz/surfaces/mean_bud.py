"""A population's mean bud as a series of surfaces, timed in seconds."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from femembrane.cap.solve import solve
from femembrane.lab.export.solved import RESOLUTION, generatrix
from femembrane.lab.grow.population import Population
from femembrane.viz.surfaces.mesh_files import write_series

_FRAMES = 24


def frames(found: Population) -> list[int]:
    """Return which times get a surface: an even spread of those at which there are caps."""
    seen = np.flatnonzero(~np.isnan(found.mean_alpha_rad))
    places = np.linspace(0, len(seen) - 1, min(_FRAMES, len(seen))).round().astype(int)
    return list(seen[places])


def write_mean_bud(found: Population, path: Path) -> None:
    """Write a .pvd file, and its frames in a folder beside it."""
    case, curves = found.case, []
    for i in frames(found):
        shape = solve(found.mean_alpha_rad[i], case.sigma_tilde)
        curves.append(replace(generatrix(shape, case, in_series=True), time=found.time_s[i]))
    write_series(path, curves, RESOLUTION)
