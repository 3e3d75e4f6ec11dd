"""Put a value together again that the shell split for want of quotes: --sigma 0.1 pN/nm."""

import os
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from femembrane.errors import InputError
from femembrane.units.numerals import split_number
from femembrane.units.parameters import PARAMETERS
from femembrane.units.quantities import is_any_unit

# No unit has more words than "pN s per nm ^ 2".
_MOST_WORDS = 6


def rejoined(arguments: Sequence[str], program: Any) -> tuple[list[str], str | None]:
    """Join the words of a unit to the option's number before them, and advise on any that is lost.

    `program` is the group of commands. Its options that take a unit have the metavar VALUE.
    """
    words, advice = list(arguments), None
    command = program.commands.get(words[0]) if words else None
    parameters = command.params if command else []
    flags = {flag for option in parameters if option.metavar == "VALUE" for flag in option.opts}
    known = {flag for option in parameters for flag in option.opts}
    for place, word in enumerate(words):
        if word == "--":
            break
        flag, equals, value = word.partition("=")
        holder = place if equals else place + 1
        unknown = flag.startswith("--") and flag not in known and words[place - 1] != "--name"
        if unknown and (meant := _meant(flag, known)):  # The parser would go by its spelling.
            raise InputError(f"{flag} is called {meant} here. Give that instead.")
        if flag not in flags or holder == len(words):
            continue
        try:
            _, unit = split_number(flag, value if equals else words[holder])
        except InputError:
            continue
        after = list(takewhile(lambda text: not text.startswith("-"), words[holder + 1 :]))
        count = _unit_words(unit, after[:_MOST_WORDS])
        words[holder : holder + 1 + count] = [" ".join(words[holder : holder + 1 + count])]
        if not unit and after[count:] and not os.path.lexists(after[count]):
            advice = (
                f"{after[count]!r} was not taken for a part of the unit of {flag}. If it is one, "
                "check its spelling, and put the number and its unit in quotes."
            )
    return words, advice


def _meant(flag: str, known: set[str]) -> str | None:
    """Return the command's flag for a parameter that an unknown flag gives another name."""
    name = flag.lstrip("-").replace("-", " ").replace("_", " ").lower()
    for key, parameter in PARAMETERS.items():
        own = f"--{key.replace('_', '-')}"
        if own in known and name in f"{parameter.names}, {parameter.loose}".split(", "):
            return own
    return None


def _unit_words(unit: str, following: list[str]) -> int:
    """Count the following words that continue a unit, or that make one."""
    for count in range(len(following), 0, -1):
        # After a whole value, a file's name is a file's name, even if it is "a" or "s".
        names_a_file = (unit or count > 1) and os.path.lexists(following[count - 1])
        if not names_a_file and is_any_unit(" ".join([unit, *following[:count]])):
            return count
    return 0
