"""The stopwatch and the table that every part of the benchmark uses."""

import gc
import sys
import time
from collections.abc import Callable, Iterable, Sequence

TURN_SECONDS = 0.05


def forget_everything() -> None:
    """Empty every cache in femembrane."""
    for name, module in list(sys.modules.items()):
        if name.startswith("femembrane."):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def _seconds(job: Callable[[], object]) -> float:
    """Return the wall time of one call, with the garbage collector held off as `timeit` does."""
    forget_everything()
    gc.disable()
    try:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start
    finally:
        gc.enable()


def best_seconds(jobs: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Return each job's best time. The jobs take turns, so that a slow spell hits them alike."""
    rounds = [[_turn(job) for job in jobs] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def _turn(job: Callable[[], object]) -> float:
    """Return the best of as many calls as fill a turn, since short jobs are the noisiest."""
    times = [_seconds(job)]
    while sum(times) < TURN_SECONDS:
        times.append(_seconds(job))
    return min(times)


def milliseconds(duration: float) -> str:
    """Write a duration in seconds as ms, to three figures or the nearest ms."""
    return f"{1e3 * duration:,.0f}" if duration >= 0.1 else f"{1e3 * duration:#.3g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
