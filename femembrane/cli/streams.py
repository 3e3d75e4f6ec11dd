"""Standard output and error that may be closed, full, or unable to show Greek."""

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

_HANDLER = "femembrane.spell"
_SPELLINGS = {
    "\u0303": "_tilde",
    **dict.fromkeys("−–—⁻", "-"),
    **dict.fromkeys("·⋅×", "*"),
    **dict.fromkeys("′‘’", "'"),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("µμ", "u"),
    **{"√": "sqrt", "≈": "~", "≤": "<=", "≥": ">=", "≪": "<<", "≫": ">>", "≠": "!=", "±": "+/-"},
    **{"→": "->", "∞": "inf", "°": " deg", "Å": "A", "λ": "lambda", "ℓ": "l", "½": "1/2"},
}
_SUPERSCRIPTS = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"


class Guarded:
    """A stream that outlasts a failure to write, so that the command still finishes its files."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        with self._noting_failure():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._noting_failure():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # which a library would write to, round the guard
            raise AttributeError(name)
        return getattr(self._stream, name)

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # What is still buffered would fail again when Python exits.
            with suppress(OSError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[Guarded]:
    """Guard standard output and error for one command, and yield the first."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)
    # A stream that was closed before the program began is None.
    out, err = (Guarded(stream or io.StringIO()) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield out


def spelled(text: str) -> str:
    """Return text as standard output will show it, with words for the symbols that it lacks."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, start = error.object, error.start
    if text[start] not in _SUPERSCRIPTS:
        return _spelling(text[start]), start + 1
    power = text[start : len(text) - len(text[start:].lstrip(_SUPERSCRIPTS))]
    caret = "" if start and text[start - 1] in _SUPERSCRIPTS else "^"
    return caret + "".join(map(_spelling, power)), start + len(power)


def _spelling(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        letter = name.partition(" WITH ")[0].split()[-1]
        return letter.lower() if character.islower() else letter.title()
    if (parts := unicodedata.normalize("NFKD", character)) != character and parts.isascii():
        return f"_{parts}" if "SUBSCRIPT" in name else parts
    if len(parts) == 2 and parts[1] == "\u0303":
        return _spelling(parts[0]) + _SPELLINGS["\u0303"]
    return character.encode("ascii", "backslashreplace").decode()


codecs.register_error(_HANDLER, _spell)
