"""Ten picked buds in a volume of 1 GB, beside the cost of only loading that volume."""

import json
import sys
import tempfile
from pathlib import Path

import mrcfile
import numpy as np

from scripts.timing.processes import launch
from scripts.timing.tools import milliseconds, table
from scripts.trials.warm import Bud, volume

SHAPE, VOXEL_NM, PICKS = (450, 1500, 1500), 1.5, 10


def write_tomogram(path: Path, picks: Path, bud: Bud) -> None:
    """Write a synthetic segmentation, with warm buds in random poses under a missing wedge."""
    random, centres = np.random.default_rng(0), []
    with mrcfile.new_mmap(path, SHAPE, mrc_mode=0) as file:
        file.voxel_size = 10 * VOXEL_NM
        for number in range(PICKS):
            drawn = volume(bud, random, voxel=VOXEL_NM, wedge=30)
            corner = np.array([30, 370 * (number // 4), 370 * (number % 4)])
            file.data[tuple(map(slice, corner, corner + drawn.labels.shape))] |= drawn.labels.view(
                np.int8
            )
            centres.append(corner[::-1] + drawn.centre / VOXEL_NM + random.normal(0, 5, 3))
    np.savetxt(picks, centres, "%.0f", ",", header="x,y,z", comments="")


def tomogram(repeats: int) -> str:
    """Return a table of the time and the peak memory. One run of each is long enough."""
    bud = Bud(radius=60, alpha=1.5, sigma_tilde=2, cell_radius=5000)
    with tempfile.TemporaryDirectory() as folder:
        mask, picks = Path(folder, "mask.mrc"), Path(folder, "picks.csv")
        write_tomogram(mask, picks, bud)
        fit = ["fit", str(mask), "--picks", str(picks), "--kappa", "20 kT", "--out", folder]
        commands = {
            "`mrcfile.read`": ["-c", f"import mrcfile; mrcfile.read({str(mask)!r})"],
            f"`fit` of {PICKS} picks, with its report": ["-m", "femembrane", *fit, "--jobs", "1"],
        }
        costs = {name: launch([sys.executable, *words]) for name, words in commands.items()}
        found = json.loads(Path(folder, "fit.json").read_text("utf-8"))["groups"]["all"]
    rows = [[name, milliseconds(time), f"{peak / 1e6:.0f}"] for name, (time, peak) in costs.items()]
    return (
        f"## A tomogram of 1 GB\n\n{table(['Job', 'Time (ms)', 'Largest process (MB)'], rows)}\n\n"
        f"Its synthetic buds have σ = {bud.sigma:.3f} pN/nm and voxels of {VOXEL_NM} nm. "
        f"{found['buds_used']} of them pool to {found['sigma_pN_per_nm']:.3f} pN/nm."
    )
