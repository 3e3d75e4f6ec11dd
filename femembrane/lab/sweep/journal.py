"""The finished rows of a sweep, kept as they come so that an interruption loses none."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from femembrane import __version__
from femembrane.errors import InputError
from femembrane.files import explained
from femembrane.lab.inputs.values import Values

_START = b'{"key": '


def case_key(case: Values) -> str:
    """Return a name for a case's result. It holds when the table is edited or sorted."""
    values = [__version__, case.to_dict() | {"name": ""}]
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:32]


class Journal:
    """A file beside the result, with one JSON object a line."""

    def __init__(self, result: Path) -> None:
        self.path = result.with_name(f"{result.name}.partial")

    def read(self, columns: Sequence[str]) -> dict[str, tuple[Any, ...]]:
        """Return the kept results by key. A line that was cut short is left to be solved again."""
        kept = {}
        with (
            explained("read", self.path),
            suppress(FileNotFoundError),
            self.path.open("rb") as file,
        ):
            # A journal is added to and then removed, which no other file may be.
            if not _START.startswith(
                file.read(100).lstrip(b"\r\n\0")[: len(_START)].split(b"\n")[0]
            ):
                raise InputError(
                    f"A sweep keeps its finished rows in {self.path}, which is some other file. "
                    "Move it, or give the result another name."
                )
            file.seek(0)
            for line in file:
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    kept[entry["key"]] = tuple(entry[name] for name in columns)
        return kept

    def add(self, results: Mapping[str, tuple[Any, ...]], columns: Sequence[str]) -> None:
        """Keep more results."""
        entries = ({"key": key} | dict(zip(columns, results[key], strict=True)) for key in results)
        # The newline comes first, as a killed run may have left its last line open.
        text = "".join(f"\n{json.dumps(entry)}" for entry in entries)
        with explained("write", self.path), self.path.open("a") as file:
            file.write(text)

    def remove(self) -> None:
        """Drop the journal, once the result is whole."""
        with explained("remove", self.path):
            self.path.unlink(missing_ok=True)
