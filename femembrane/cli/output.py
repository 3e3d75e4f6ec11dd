"""Text for the terminal. Results go to standard output, and everything else to standard error."""

import json
import re
import sys
import textwrap
import threading
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from femembrane.cli.streams import spelled
from femembrane.display import counted

Advance = Callable[[int, int | None], None]

# How long a job runs unseen, and then the time between two bars and between two lines of a log.
_QUIET_SECONDS, _BAR_SECONDS, _LOG_SECONDS = 2.0, 0.1, 20.0
_WIDTH = 100
_ROWS_SHOWN = 10
# Control characters, line separators, and the marks that set the direction of text.
_ACTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")


def report(data: Mapping[str, object], text: str, *, as_json: bool) -> None:
    """Print a command's result, as strict JSON or as text."""
    lines = map(inert, text.split("\n"))
    print(json.dumps(dict(data), indent=2, allow_nan=False) if as_json else "\n".join(lines))


def warn(message: str, kind: str = "Warning") -> None:
    """Print a message beside the result, on one line."""
    print(inert(f"{kind}: {message}"), file=sys.stderr)


def inert(text: object) -> str:
    """Spell out line breaks and other controls, so that a user's name cannot drive the terminal."""
    return _ACTIVE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def warn_of_rows(errors: Sequence[str]) -> None:
    """Print the first few rows that failed, and exit with status 1 if any did."""
    for error in errors[:_ROWS_SHOWN]:
        warn(error, "Error")
    if len(errors) > _ROWS_SHOWN:
        more = counted(len(errors) - _ROWS_SHOWN, "more row")
        warn(f"{more} failed. See the `error` column.", "Error")
    if errors:
        sys.exit(1)


def paragraph(*texts: str) -> str:
    """Return prose wrapped for a terminal. Each text starts a line."""
    wrapper = textwrap.TextWrapper(_WIDTH, break_long_words=False, break_on_hyphens=False)
    return "\n".join(wrapper.fill(inert(text)) for text in texts)


def figure(value: float | None, spec: str = ".4g") -> str:
    """Return a number for a table, or a dash if there is none."""
    return "–" if value is None else format(value, spec)


def table(rows: Iterable[Sequence[object]], *, indent: str = "") -> str:
    """Return rows, the header among them, as aligned columns."""
    cells = [[spelled(inert(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(_padded, row, widths)).rstrip() for row in cells)
    return "\n".join(indent + line for line in lines)


def labelled(facts: Sequence[tuple[str, str]]) -> str:
    """Return facts beside their labels. A long one goes on under itself."""
    room = _WIDTH - 4 - max(len(label) for label, _ in facts)
    rows = [
        ("" if number else label, line)
        for label, fact in facts
        for number, line in enumerate(textwrap.wrap(fact, room, break_on_hyphens=False))
    ]
    return table(rows, indent="  ")


@contextmanager
def progress(label: str) -> Iterator[Advance]:
    """Yield a function of (done, total), and show on standard error how far a long job has come.

    Nothing appears for the first two seconds. Then a terminal gets a bar that is wiped at the
    end, and a log an occasional plain line. `total` may be None, and the function need not be
    called at all: the label and the time are shown even so.
    """
    meter = _Meter(label)
    watcher = threading.Thread(target=meter.show, daemon=True)
    watcher.start()
    try:
        yield meter.advance
    finally:
        meter.finished.set()
        watcher.join()


class _Meter:
    """The count of a job's steps, which a thread of its own shows."""

    def __init__(self, label: str) -> None:
        self.label, self.began, self.finished = label, time.monotonic(), threading.Event()
        self.advance(0, None)

    def advance(self, done: int, total: int | None) -> None:
        self.done, self.total = done, total

    def show(self) -> None:
        if self.finished.wait(_QUIET_SECONDS) or sys.stderr is None:
            return
        with suppress(OSError):  # a log that cannot be written must not disturb the job
            if sys.stderr.isatty():
                self._draw_bar()
            else:
                while not self.finished.wait(_LOG_SECONDS):
                    print(self._line(), file=sys.stderr, flush=True)

    def _line(self) -> str:
        count = f"{self.done:,}" + (f" of {self.total:,}" if self.total else "")
        seconds = f"{time.monotonic() - self.began:.0f} s"
        return f"{self.label}: " + (f"{count} in {seconds}" if self.done else seconds)

    def _draw_bar(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn()
        console = Console(stderr=True)
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(self._line(), total=self.total)
            while not self.finished.wait(_BAR_SECONDS):
                bar.update(task, description=self._line(), completed=self.done, total=self.total)


def _width(text: str) -> int:
    """Count columns, in which the tilde of σ̃ takes none."""
    return sum(not unicodedata.combining(character) for character in text)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))
