"""The cost of a shape's ripples, beside its solve and as the mesh grows."""

from functools import partial

import numpy as np

import femembrane as fm
from femembrane.cap.ripples.skirt import Skirt
from femembrane.membrane.second_variation import Stiffness
from scripts.timing.cases import HIV
from scripts.timing.scaling import _peak_bytes
from scripts.timing.tools import milliseconds, ratio, seconds, table

MODES, PLACES = range(24), np.array([0.25, 1, 3])


def ripples(repeats: int) -> str:
    """Return the report's section on ripples."""
    rows = []
    for alpha, sigma_tilde in ((0.781, HIV), (2.0, 3.0), (3.05, HIV)):
        solve = partial(fm.solve, alpha, sigma_tilde)
        solving, rippling = seconds([solve, partial(_variances, solve())], repeats)
        times = (milliseconds(min(turns)) for turns in (solving, rippling))
        rows.append([f"α = {alpha}, σ̃ = {sigma_tilde:.4g}", *times, ratio(rippling, solving)])
    shapes = table(["Shape", "Cold solve (ms)", "24 modes (ms)", "Ratio"], rows)

    skirt, sizes, rows = Skirt(fm.solve(2.0, 3.0)), (30, 300, 3_000), []
    jobs = [partial(_on_a_mesh, skirt, np.linspace(0, 20, size + 1)) for size in sizes]
    durations, peaks = list(map(min, seconds(jobs, repeats))), list(map(_peak_bytes, jobs))
    for i, size in enumerate(sizes):
        slower, larger = (f"{r[i] / r[i - 1]:.1f}" if i else "" for r in (durations, peaks))
        rows.append(
            [f"{size:,}", milliseconds(durations[i]), slower, f"{peaks[i] / 1e6:.2f}", larger]
        )
    meshes = table(
        ["Elements", "Time (ms)", "÷ row above", "Peak memory (MB)", "÷ row above"], rows
    )
    return (
        f"## Ripples\n\n{shapes}\n\n{meshes}\n\nThe first table has stability, and variances at "
        "three places to 10⁻³. The second assembles and solves 24 modes on one mesh."
    )


def _variances(shape: fm.Shape) -> None:
    found = fm.ripples(shape)
    for m in MODES:
        found.variance(PLACES, m)


def _on_a_mesh(skirt: Skirt, nodes: np.ndarray) -> None:
    Stiffness(nodes, skirt.geometry, skirt.sigma_tilde**2).amplitudes(MODES, skirt.place(PLACES))
