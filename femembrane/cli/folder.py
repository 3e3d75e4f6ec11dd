"""The folder that `run`, `coat` and `pull` write in."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from femembrane.errors import InputError

REPORT_FILES = ("bud.vtp", "report.html")

WithReport = Annotated[
    bool, typer.Option("--report/--no-report", help="Write report.html and bud.vtp.")
]


def spare_source(
    source: str, is_unchanged: Callable[[], bool], out: Path, names: Iterable[str]
) -> None:
    """Refuse to write over the input's own file. An unchanged summary may run again in place."""
    from femembrane.files import prepare_folder, spare_inputs

    folder = prepare_folder(out)
    with suppress(InputError):  # a file may be whole only with the flags
        if is_unchanged():
            names = [name for name in names if name != "summary.json"]
    spare_inputs([folder / name for name in names], [source])


def stale(folder: Path, written: Sequence[Path], names: Iterable[str]) -> list[str]:
    """Return a warning if files that were not written now could pass for part of this result."""
    left = [name for name in names if folder / name not in written and (folder / name).exists()]
    return [f"{' and '.join(left)} in {folder} are left from an earlier run."] if left else []
