"""Put a value together again that the shell split for want of quotes: --sigma 0.1 pN/nm."""

import os
import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

from femembrane.errors import InputError
from femembrane.units.numerals import split_number
from femembrane.units.quantities import is_any_unit

# No unit has more words than "pN s per nm ^ 2".
_MOST_WORDS = 6


def rejoined(arguments: Sequence[str], program: Any) -> list[str]:
    """Return the arguments, with the words of a unit joined to the option's number before them.

    `program` is the group of commands. Its options that take a unit have the metavar VALUE.
    """
    words = list(arguments)
    command = program.commands.get(words[0]) if words else None
    parameters = command.params if command else []
    flags = {flag for option in parameters if option.metavar == "VALUE" for flag in option.opts}
    for place, word in enumerate(words):
        if word == "--":
            break
        flag, equals, value = word.partition("=")
        holder = place if equals else place + 1
        if flag in flags and holder < len(words):
            end = holder + 1 + _unit_words(value if equals else words[holder], words[holder + 1 :])
            words[holder:end] = [" ".join(words[holder:end])]
    return words


def _unit_words(value: str, following: list[str]) -> int:
    """Count the following words that continue a value's unit."""
    try:
        _, unit = split_number("", value)
    except InputError:
        return 0
    words = list(takewhile(lambda word: not word.startswith("-"), following[:_MOST_WORDS]))
    for count in range(len(words), 0, -1):
        # After a whole value, a file's name is a file's name, even if it is "a" or "s".
        names_a_file = (unit or count > 1) and os.path.lexists(words[count - 1])
        if not names_a_file and is_any_unit(" ".join([unit, *words[:count]])):
            return count
    # A bare number needs a unit, so a word such as pN/nn is a misspelt one and no file's name.
    misspelt = words and re.search(r"[/^*]", words[0]) and not os.path.lexists(words[0])
    return int(not unit and bool(misspelt) and not Path(words[0]).suffix)
