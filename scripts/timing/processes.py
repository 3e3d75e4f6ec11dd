"""The time and memory of whole commands, start-up included."""

import subprocess
import sys
import tempfile
from pathlib import Path

from timing.tools import milliseconds, table

# A child's peak memory starts from its parent's, so a bare interpreter launches each command.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def processes(repeats: int) -> str:
    """Return the report's section on whole processes."""
    program = str(Path(sys.executable).with_name("femembrane"))
    commands = {
        'python -c "import scipy.optimize"': [sys.executable, "-c", "import scipy.optimize"],
        "femembrane --help": [program, "--help"],
        "femembrane run --no-report": [program, "run", "--no-report", "--out", "out"],
    }
    runs: dict[str, list[tuple[float, int]]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            runs[name].append(launch(command))
    times = [min(elapsed for elapsed, _ in own) for own in runs.values()]
    peaks = [max(peak for _, peak in own) for own in runs.values()]
    rows = [
        [f"`{name}`", milliseconds(elapsed), f"{elapsed / times[0]:.2f}", f"{peak / 1e6:.0f}"]
        for name, elapsed, peak in zip(commands, times, peaks, strict=True)
    ]
    header = ["Command", "Time (ms)", "÷ first row", "Peak resident memory (MB)"]
    return f"## Whole processes\n\n{table(header, rows)}"


def launch(command: list[str]) -> tuple[float, int]:
    """Run a command in an empty folder, and return its seconds and peak resident bytes."""
    with tempfile.TemporaryDirectory() as folder:
        launcher = [sys.executable, "-S", "-c", LAUNCHER, *command]
        done = subprocess.run(launcher, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"`{' '.join(command)}` failed:\n{done.stderr}")
    elapsed, peak = done.stdout.split()
    return float(elapsed), int(peak) * RSS_UNIT
