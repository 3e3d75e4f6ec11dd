"""Run one of our modules in a process of its own, where a library may crash or hang unharmed."""

import os
import subprocess
import sys

# Our matrices are too small to gain from threads, and a long job runs one process a core.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS"), "1"
)


def start_module(module: str, *arguments: str) -> "subprocess.Popen[bytes]":
    """Start a module as a program that finds this process's packages, with its streams piped."""
    # Python itself passes over whatever in sys.path is not text.
    folders = os.pathsep.join(folder for folder in sys.path if isinstance(folder, str))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": folders, "MPLBACKEND": "agg", **ONE_THREAD},
    )


def last_line(complaints: bytes) -> str:
    """Return the end of what a process wrote on standard error, which is where the cause stands."""
    return complaints.decode(errors="replace").strip().rpartition("\n")[2].strip()[:300]
