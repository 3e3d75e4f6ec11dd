"""How femembrane's time and memory grow with ten times the elements, or the angles."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import femembrane as fm
from timing.cases import ACCURACY, HIV
from timing.tools import best_seconds, milliseconds, table


def scaling(repeats: int) -> str:
    """Return the report's section on growth."""
    rows = []
    for name, solve, sizes in [
        ("elements", _with_elements, (100, 1_000, 10_000)),
        ("angles", _with_angles, (200, 2_000, 20_000)),
    ]:
        jobs = [partial(solve, size) for size in sizes]
        times, peaks = best_seconds(jobs, repeats), [_peak_bytes(job) for job in jobs]
        for i, size in enumerate(sizes):
            slower, larger = (f"{row[i] / row[i - 1]:.1f}" if i else "" for row in (times, peaks))
            memory = f"{peaks[i] / 1e6:.2f}"
            rows.append([f"{size:,} {name}", milliseconds(times[i]), slower, memory, larger])
    header = ["Size", "Time (ms)", "÷ row above", "Peak memory (MB)", "÷ row above"]
    return (
        f"## Growth with size\n\n{table(header, rows)}\n\n"
        "At σ̃ = 7.668: one solve at α = 2, and angles from 0.03 to 2.8. "
        "Memory is `tracemalloc`'s peak, in a call of its own."
    )


def _with_elements(count: int) -> object:
    return fm.solve(2.0, HIV, elements=count)


def _with_angles(count: int) -> object:
    return fm.energy_curve(HIV, np.linspace(0.03, 2.8, count), tolerance=ACCURACY)


def _peak_bytes(job: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
