"""Time `femembrane sweep` on two cores, with a different σ̃ in every row. It takes some minutes."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import machine
from timing.processes import launch
from timing.tools import table

JOBS = 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[1_000, 10_000], help="table sizes")
    rows, random = [], np.random.default_rng(0)
    for count in parser.parse_args().rows:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "cases.csv"
            cases = np.column_stack(
                [10 ** random.uniform(-3, 1, count), random.uniform(0, 4, count)]
            )
            np.savetxt(path, cases, delimiter=",", header="sigma (pN/nm),tau (pN)", comments="")
            command = ["-m", "femembrane", "sweep", str(path), "--out", "out.csv", f"--jobs={JOBS}"]
            seconds, peak = launch([sys.executable, *command])
        rows.append([f"{count:,}", f"{seconds:.1f}", f"{(JOBS + 1) * peak / 1e6:.0f}"])
    header = ["Rows", "Time (s)", f"{JOBS + 1} × the largest process's peak memory (MB)"]
    print(f"{machine.describe()}.\n\n{table(header, rows)}")


if __name__ == "__main__":
    main()
