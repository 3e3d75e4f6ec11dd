"""Write result files whole or not at all."""

import csv
import io
import itertools
import json
import numbers
import os
import re
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from femembrane.errors import InputError

FORMAT_VERSION = 1

PathLike = str | os.PathLike[str]

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r" *[+-]([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)? *")


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield an unused sibling of `path` with the same suffix, and rename it on success.

    Missing folders are made. If the block fails, an earlier file at `path` is left as it was.
    """
    target = prepare_file(path)
    with explained("write", path):
        draft = target.with_name(f".{target.stem[:40]}.{os.urandom(6).hex()}{Path(path).suffix}")
        try:
            yield draft
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def write_text(path: PathLike, text: str) -> Path:
    """Write UTF-8 text, and return the path."""
    return _write(path, [text])


def write_json(path: PathLike, data: object) -> Path:
    """Write strict JSON, and return the path. NaN or infinity raises `ValueError`."""
    return write_text(path, json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def write_csv(path: PathLike, header: Iterable[str], rows: Iterable[Iterable[object]]) -> Path:
    """Write a UTF-8 table, one `csv_line` a row, and return the path."""
    return _write(path, map(csv_line, itertools.chain([header], rows)))


def write_columns(path: PathLike, columns: Mapping[str, Iterable[object]]) -> Path:
    """Write a table from its columns under their headers, and return the path."""
    return write_csv(path, columns, zip(*columns.values(), strict=True))


def csv_line(cells: Iterable[object]) -> str:
    """Return one row of CSV, with its line end.

    Floats keep every digit and None is an empty cell. Text that a spreadsheet would run as a
    formula gets a leading apostrophe.
    """
    line = io.StringIO()
    csv.writer(line).writerow(map(_cell_text, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"


def prepare_file(path: PathLike) -> Path:
    """Check that a file can be written, and return its real place: a link is written through."""
    with explained("write", path):
        target = Path(os.path.realpath(_checked(path)))
        if target.exists() and not target.is_file():
            what = "a folder" if target.is_dir() else "not an ordinary file"
            raise InputError(f"Cannot write {path}: it is {what}. Give the name of a file.")
    prepare_folder(target.parent)
    return target


def spare_input(result: Path, source: Path) -> Path:
    """Return the path of a result, unless writing it would replace the file it is made from."""
    if prepare_file(result).exists() and result.samefile(source):
        raise InputError(f"The result {result} would replace its own input. Give another place.")
    return result


def prepare_folder(path: PathLike) -> Path:
    """Make a folder if it is missing, check that it takes files, and return it."""
    with explained("write in the folder", path):
        folder = _checked(path)
        if folder.exists() and not folder.is_dir():
            raise InputError(f"Cannot write in {path}: it is a file. Give the name of a folder.")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    return folder


def results_folder(out: PathLike | None, label: str) -> Path:
    """Return the folder that the user asked for, or else a new one."""
    return prepare_folder(out) if out else new_results_folder(label)


def new_results_folder(label: str) -> Path:
    """Make and return `results/LABEL-DATE-TIME`, numbered if need be so that it is always new."""
    slug = re.sub(r"\W+", "-", label)[:40].strip("-") or "run"
    first = folder = prepare_folder("results") / f"{slug}-{time.strftime('%Y%m%d-%H%M%S')}"
    copies = itertools.count(2)
    with explained("make the folder", first):
        while True:
            try:
                folder.mkdir()
            except FileExistsError:
                folder = first.with_name(f"{first.name}-{next(copies)}")
            else:
                return folder


def _write(path: PathLike, pieces: Iterable[str]) -> Path:
    # A name taken from the command line may hold bytes that are not UTF-8.
    with (
        atomic_path(path) as draft,
        draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        file.writelines(pieces)
    return Path(path)


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return repr(float(value))
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def _checked(path: PathLike) -> Path:
    if "\0" in str(path):
        raise InputError(f"The path {str(path)!r} holds a null character. Remove it.")
    return Path(path)


@contextmanager
def explained(action: str, path: PathLike) -> Iterator[None]:
    """Turn a failure of the file system into advice."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot {action} {path}: {error.strerror or error}. Choose a place that you may "
            "write to and that has room, and close any program that has the file open."
        ) from error
