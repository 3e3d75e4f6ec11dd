"""The core that the benchmark runs on. Nothing here imports NumPy."""

import os
import platform
from importlib.metadata import version
from pathlib import Path


def use_one_core() -> str:
    """Confine this process and its children to one core, and say how far that was possible.

    Call it before NumPy loads, which is when BLAS counts its threads.
    """
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    if not hasattr(os, "sched_setaffinity"):
        return "one thread, not pinned to a core"
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    return "one thread pinned to one core"


def describe() -> str:
    """Return the processor and the versions."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    packages = ("femembrane", "numpy", "scipy", "scikit-fem")
    return (
        f"{next(models, platform.processor())}, {platform.system()} {platform.machine()}; "
        f"Python {platform.python_version()}, "
        + ", ".join(f"{package} {version(package)}" for package in packages)
    )


def use_every_core() -> None:
    """Undo the pinning, for the commands that share their work out."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, range(os.cpu_count() or 1))
