"""Work in a process of its own: where a library may crash unharmed, or to use a second core."""

import os
import pickle
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

Value = TypeVar("Value")

# Our matrices are too small to gain from threads, and a long job runs one process a core.
ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "OMP_NUM_THREADS"), "1"
)
# Only our own program sets this. A user's may hold threads and locks that do not survive a fork.
_may_fork = False


def cores() -> int:
    """Return how many cores this process may use."""
    found = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return found or 1


def allow_forks() -> None:
    """Let `meanwhile` use a second core, if there is one and the system forks safely."""
    global _may_fork
    _may_fork = sys.platform == "linux" and cores() > 1


@contextmanager
def meanwhile(function: Callable[..., Value], *arguments: object) -> Iterator[Callable[[], Value]]:
    """Start a call in a copy of this process, and yield a function that waits for its value.

    If there can be no copy, or the call fails there, that function makes the call itself.
    """
    call, child = partial(function, *arguments), None
    reader, writer = os.pipe()
    with suppress(OSError), warnings.catch_warnings(action="ignore"):  # our threads only wait
        child = os.fork() if _may_fork else None
    if child == 0:
        try:
            os.close(reader)
            with os.fdopen(writer, "wb") as answer:
                pickle.dump(call(), answer)
        finally:
            os._exit(0)
    os.close(writer)

    def value() -> Value:
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(pipe)
        return call()

    try:
        with os.fdopen(reader, "rb") as pipe:
            yield value
    finally:
        if child:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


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
