"""Solve many items here or on an executor, where a lost worker costs only its own items."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from typing import Any, NamedTuple

# Items go to a worker this many at a time, in order, so that neighbours share their solves.
_CHUNK = 8


class Batch(NamedTuple):
    """Some results by key, and for each key that has none, what became of its worker."""

    solved: dict[str, Any]
    lost: dict[str, str]


def batches(
    solve: Callable[[Any], Any], items: Mapping[str, Any], executor: Executor | None
) -> Iterator[Batch]:
    """Yield the results of `solve` as they finish. It returns an item's own errors as results."""
    pairs = list(items.items())
    if executor is None:
        yield from (Batch(_solve_all(solve, [pair]), {}) for pair in pairs)
        return
    futures: dict[Future, list[tuple[str, Any]]] = {}
    try:
        for first in range(0, len(pairs), _CHUNK):
            chunk = pairs[first : first + _CHUNK]
            try:
                futures[executor.submit(_solve_all, solve, chunk)] = chunk
            except BrokenExecutor as error:
                yield _lost(chunk, error)
        for future in as_completed(futures):
            # Each kind of executor has its own errors, such as Dask's KilledWorker.
            failure = CancelledError() if future.cancelled() else future.exception()
            yield Batch(future.result(), {}) if failure is None else _lost(futures[future], failure)
    finally:
        for future in futures:
            future.cancel()


def _solve_all(solve: Callable[[Any], Any], pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: solve(item) for key, item in pairs}


def _lost(chunk: list[tuple[str, Any]], error: BaseException) -> Batch:
    if not isinstance(error, Exception):
        raise error
    cause = f"{type(error).__name__}: {' '.join(str(error).split())[:200]}".rstrip(": ")
    return Batch({}, {key: cause for key, _ in chunk})
