"""The finished parts of a long job, kept as they come so that an interruption loses none."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from femembrane import __version__
from femembrane.errors import InputError
from femembrane.files import PathLike, explained, prepare_file, spare_inputs
from femembrane.locks import held

_START = b'{"key": '


def fingerprint(values: object) -> str:
    """Return a key for the result of some JSON values, in this version of the program."""
    return hashlib.sha256(json.dumps([__version__, values]).encode()).hexdigest()[:32]


def journal_path(result: Path) -> Path:
    """Return where the journal of a result is kept."""
    return result.with_name(f"{result.name}.partial")


def prepare_table(out: PathLike, inputs: Iterable[object]) -> Path:
    """Check that a long job may write a table and its journal there, and return the path."""
    if (out := Path(out)).suffix.lower() != ".csv":
        raise InputError(f"The result {out} would be a CSV table. End its name in .csv.")
    spare_inputs([out, journal_path(out)], inputs)
    prepare_file(out)
    return out


@dataclass
class Journal:
    """A file beside the `result`, with one JSON object a line. A `with` keeps other jobs out.

    `encode` turns a part's result into a dictionary for JSON, and `decode` turns that back.
    """

    result: Path
    encode: Callable[[Any], dict[str, Any]] = dict
    decode: Callable[[dict[str, Any]], Any] = dict

    def __enter__(self) -> Self:
        self.path, self._stack = journal_path(self.result), ExitStack()
        with explained("write", self.path):
            try:
                self._file = self._stack.enter_context(held(self.path))
            except BlockingIOError:
                raise InputError(
                    f"Another job is writing {self.result}. Wait for it to end, or give this one "
                    "another place."
                ) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def read(self) -> dict[str, Any]:
        """Return the kept results by key. A line that was cut short is left to be solved again."""
        kept = {}
        with explained("read", self.path):
            self._file.seek(0)
            # A journal is added to and then removed, which no other file may be.
            first = self._file.read(100).lstrip(b"\r\n\0")[: len(_START)].split(b"\n")[0]
            if not _START.startswith(first):
                raise InputError(
                    f"The finished rows would be kept in {self.path}, which is some other file. "
                    "Move it, or give the result another name."
                )
            self._file.seek(0)
            for line in self._file:
                with suppress(ValueError, KeyError, TypeError, AttributeError):
                    entry = json.loads(line)
                    key = entry.pop("key")
                    kept[key] = self.decode(entry)
        return kept

    def add(self, results: Mapping[str, Any]) -> None:
        """Keep more results."""
        entries = ({"key": key} | self.encode(result) for key, result in results.items())
        with explained("write", self.path):
            # The newline comes first, as a killed run may have left its last line open.
            self._file.write("".join(f"\n{json.dumps(entry)}" for entry in entries).encode())
            self._file.flush()

    def clear(self) -> None:
        """Drop the journal, once the result is written whole."""
        with explained("remove", self.path):
            self._file.truncate(0)
