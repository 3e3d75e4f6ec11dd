"""Do many tasks here or on an executor, where a lost worker costs only its own tasks."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from typing import Any, NamedTuple


class Done(NamedTuple):
    """A task with its result, or else with what became of its worker."""

    task: Any
    result: Any
    lost: str | None = None


def dispatched(
    solve: Callable[[Any], Any], tasks: Iterable[Any], executor: Executor | None
) -> Iterator[Done]:
    """Yield the tasks as they finish. `solve` returns a task's own errors as results."""
    if executor is None:
        yield from (Done(task, solve(task)) for task in tasks)
        return
    futures: dict[Future, Any] = {}
    try:
        for task in tasks:
            try:
                futures[executor.submit(solve, task)] = task
            except BrokenExecutor as error:
                yield _lost(task, error)
        for future in as_completed(futures):
            # Each kind of executor has its own errors, such as Dask's KilledWorker.
            failure = CancelledError() if future.cancelled() else future.exception()
            task = futures[future]
            yield Done(task, future.result()) if failure is None else _lost(task, failure)
    finally:
        for future in futures:
            future.cancel()


def _lost(task: Any, error: BaseException) -> Done:
    if not isinstance(error, Exception):
        raise error
    cause = f"{type(error).__name__}: {' '.join(str(error).split())[:200]}".rstrip(": ")
    return Done(task, None, cause)
