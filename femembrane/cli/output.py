"""Text for the terminal. Results go to standard output, and everything else to standard error."""

import json
import re
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

_WIDTH = 100
_ROWS_SHOWN = 10
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def report(data: Mapping[str, object], text: str, *, as_json: bool) -> None:
    """Print a command's result, as strict JSON or as text."""
    print(json.dumps(dict(data), indent=2, allow_nan=False) if as_json else _inert(text))


def warn(message: str, kind: str = "Warning") -> None:
    """Print a message beside the result."""
    print(_inert(f"{kind}: {message}"), file=sys.stderr)


def warn_of_rows(errors: Sequence[str]) -> None:
    """Print the first few rows that failed, and exit with status 1 if any did."""
    for error in errors[:_ROWS_SHOWN]:
        warn(error, "Error")
    if len(errors) > _ROWS_SHOWN:
        warn(f"{len(errors) - _ROWS_SHOWN} more rows failed. See the `error` column.", "Error")
    if errors:
        sys.exit(1)


def paragraph(text: str) -> str:
    """Return prose wrapped for a terminal."""
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def figure(value: float | None, spec: str = ".4g") -> str:
    """Return a number for a table, or a dash if there is none."""
    return "–" if value is None else format(value, spec)


def table(rows: Iterable[Sequence[object]], *, indent: str = "") -> str:
    """Return rows, the header among them, as aligned columns."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(_padded, row, widths)).rstrip() for row in cells)
    return "\n".join(indent + line for line in lines)


def wrote(paths: Sequence[Path]) -> str:
    """Return the line that names the files written in one folder."""
    return f"Wrote {', '.join(path.name for path in paths)} in {paths[0].parent}"


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total) that draws a bar, if standard error is a terminal."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    hidden = not sys.stderr.isatty()
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _width(text: str) -> int:
    """Count columns, in which the tilde of σ̃ takes none."""
    return sum(not unicodedata.combining(character) for character in text)


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def _inert(text: str) -> str:
    """Spell out control characters, so that a user's label cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
