"""The processes or the cluster that a sweep runs on."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from femembrane.errors import InputError

# A process takes as long to start as about this many rows take to solve.
_ROWS_A_PROCESS = 30
_MOST_BY_DEFAULT = 16
_CONNECT_SECONDS = 10


@contextmanager
def local_processes(jobs: int | None, rows: int) -> Iterator[Executor | None]:
    """Yield a pool, or None for one job. By default it has as many cores as are worth starting."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    jobs = jobs or min(cores or 1, rows // _ROWS_A_PROCESS, _MOST_BY_DEFAULT)
    if jobs <= 1:
        yield None
        return
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Yield an executor on the Dask scheduler at an address."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is missing. Install the extra: pip install '.[dask]'."
        ) from None
    try:
        # A client with a malformed address takes long to fail, and does so noisily.
        get_address_host_port(address)
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address!r} cannot be reached ({error}). Give the address that "
            "`dask scheduler` prints."
        ) from None
    with client:
        yield client.get_executor(pure=False)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and stop when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
