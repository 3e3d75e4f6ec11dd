"""How femembrane's time and memory grow with ten times the size of each job."""

import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import femembrane as fm
from femembrane.lab.infer.bud_table import read_buds
from femembrane.lab.states.problem import model_of
from femembrane.patch.search.states import find_states
from femembrane.verification.patch_refinement import refinements
from scripts.timing.cases import ACCURACY, HIV
from scripts.timing.tools import milliseconds, seconds, table
from scripts.trials.synthetic_outlines import meridian, section, tracing_errors

Job = Callable[[], object]


def scaling(repeats: int) -> str:
    """Return the report's section on growth."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        studies: list[tuple[str, Callable[[int], Job], tuple[int, ...]]] = [
            ("elements round a cap", _cap, (100, 1_000, 10_000)),
            ("angles", _angles, (200, 2_000, 20_000)),
            ("elements of a patch", _patch, (50, 500, 5_000)),
            ("points in an outline", partial(_outlines, 1), (150, 1_500, 15_000)),
            ("outlines", partial(_outlines, points=150), (2, 20)),
            ("rows of a table", partial(_rows, Path(folder)), (10_000, 100_000)),
        ]
        for name, job_of, sizes in studies:
            jobs = list(map(job_of, sizes))
            times, peaks = list(map(min, seconds(jobs, repeats))), list(map(_peak_bytes, jobs))
            for i, size in enumerate(sizes):
                slower, larger = (f"{r[i] / r[i - 1]:.1f}" if i else "" for r in (times, peaks))
                memory = f"{peaks[i] / 1e6:.2f}"
                rows.append([f"{size:,} {name}", milliseconds(times[i]), slower, memory, larger])
    header = ["Size", "Time (ms)", "÷ row above", "Peak memory (MB)", "÷ row above"]
    return (
        f"## Growth with size\n\n{table(header, rows)}\n\n"
        "A cap is at σ̃ = 7.668, with α = 2 or from 0.03 to 2.8, and the patch is clathrin. "
        "A fit's time includes the integration of its curves, which a process does once. Memory is "
        "`tracemalloc`'s peak, in a call of its own."
    )


def _cap(count: int) -> Job:
    return partial(fm.solve, 2.0, HIV, elements=count)


def _angles(count: int) -> Job:
    return partial(fm.energy_curve, HIV, np.linspace(0.03, 2.8, count), tolerance=ACCURACY)


def _patch(count: int) -> Job:
    model = model_of(fm.load_patch("clathrin", coat_area="15000 nm^2"))
    return partial(refinements, find_states(model).points[0], [count])


def _outlines(count: int, points: int) -> Job:
    clean = 60 * section(meridian(1.5, 2.0, 2.5), np.linspace(-4, 4, points))
    traced = np.tile(clean, count) + tracing_errors(count * points, 0, np.random.default_rng(0))
    names = np.repeat(np.arange(count), points)
    return partial(fm.fit, {"bud": names, "x (nm)": traced.real, "y (nm)": traced.imag}, "20 kT")


def _rows(folder: Path, count: int) -> Job:
    path, buds = folder / f"{count}.csv", np.random.default_rng(0).uniform(40, 80, (count, 2))
    np.savetxt(path, buds, "%.2f", ",", header="radius (nm),alpha (deg)", comments="")
    return partial(read_buds, path)


def _peak_bytes(job: Job) -> int:
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
