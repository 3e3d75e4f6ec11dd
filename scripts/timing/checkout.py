"""Time this checkout of the package beside another, such as the last release."""

import os
import subprocess
import sys
from pathlib import Path

from scripts.timing.tools import milliseconds, ratio, table

HERE = Path(__file__).parents[2]
# Each call, and a number of its result by which the two checkouts can be seen to agree.
JOBS = {
    'fm.coat(fm.load_patch("clathrin"))': "snap_area_nm2",
    'fm.pull(fm.load_patch("tether"))': "peak_force_pN",
    "fm.solve(2.0, 3.0)": "energy",
}
# It runs in either checkout, so it uses the public names alone, and the stopwatch of this one.
WORKER = """
import runpy, sys
import femembrane as fm
seconds = runpy.run_path(sys.argv[1])["seconds"]
for line in sys.stdin:
    call, name = line.rsplit(maxsplit=1)
    print(getattr(eval(call), name), *seconds([lambda: eval(call)], 1)[0], flush=True)
"""


def compare(other: Path, repeats: int) -> str:
    """Return the section of the report. The two processes take turns."""
    if not (Path(other) / "femembrane/__init__.py").is_file():
        raise SystemExit(f"{other} is not a checkout of femembrane.")
    rows = []
    with _worker(HERE) as ours, _worker(Path(other).resolve()) as theirs:
        for call, name in JOBS.items():
            rounds = [
                [_asked(one, f"{call} {name}") for one in (ours, theirs)] for _ in range(repeats)
            ]
            (value, _), (old_value, _) = rounds[0]
            new, old = ([pair[i][1] for pair in rounds] for i in (0, 1))
            times = milliseconds(min(new)), milliseconds(min(old)), ratio(old, new)
            rows.append([f"`{call}`", *times, f"`{name}` by {abs(value / old_value - 1):.0e}"])
    header = ["Call", "Here (ms)", "There (ms)", "There ÷ here", "They differ in"]
    return f"## Beside another checkout\n\n{table(header, rows)}"


def _worker(root: Path) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-c", WORKER, Path(__file__).with_name("tools.py")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=root,
        env=os.environ | {"PYTHONPATH": str(root)},
    )


def _asked(worker: "subprocess.Popen[str]", job: str) -> list[float]:
    """Return a job's number and its time."""
    assert worker.stdin and worker.stdout
    print(job, file=worker.stdin, flush=True)
    return [float(word) for word in worker.stdout.readline().split()]
