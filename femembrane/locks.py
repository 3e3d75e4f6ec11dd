"""A file that one job at a time may hold. The system frees it when the job dies."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_POLL_SECONDS = 0.05
_held: set[int] = set()


@contextmanager
def held(path: Path, patience: float = 0) -> Iterator[BinaryIO]:
    """Yield a file to read and add to, and remove it afterwards if it is empty.

    Raises `BlockingIOError` if another job still holds it after `patience` seconds.
    """
    deadline = time.monotonic() + patience
    while not (file := _taken(path)):
        if time.monotonic() >= deadline:
            raise BlockingIOError(errno.EAGAIN, "another job is using it", str(path))
        time.sleep(_POLL_SECONDS)
    _held.add(file.fileno())
    try:
        yield file
    finally:
        _held.discard(file.fileno())
        with suppress(OSError), file:
            if sys.platform == "win32":  # which removes no open file
                file.close()
            if not path.stat().st_size:
                path.unlink()


def _taken(path: Path) -> BinaryIO | None:
    while _lock(file := path.open("a+b")):
        with suppress(FileNotFoundError):  # its last holder may have removed it just now
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()
    file.close()
    return None


def _lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # Some network drives have no locks, and the job must still run.
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _let_go() -> None:
    """A forked worker can outlive a killed job, and must not keep the next one out."""
    while _held:
        os.dup2(os.open(os.devnull, os.O_WRONLY), _held.pop())


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_let_go)
