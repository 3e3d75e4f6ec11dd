"""A command's answer, printed as soon as it is known and before any picture is drawn."""

import sys
import textwrap
from collections.abc import Iterable, Sequence

from femembrane.cli.output import report, table, warn

_WIDTH = 100
_INDENT = "  "


def answer(blocks: Iterable[str], warnings: Iterable[str], *, as_json: bool) -> None:
    """Print blocks of text and then the warnings. JSON waits until every file is written."""
    if not as_json:
        report({}, "\n\n".join(filter(None, blocks)) + "\n", as_json=False)
        sys.stdout.flush()
    for warning in warnings:
        warn(warning)


def labelled(facts: Sequence[tuple[str, str]]) -> str:
    """Return facts beside their labels. A long one goes on under itself."""
    room = _WIDTH - 2 * len(_INDENT) - max(len(label) for label, _ in facts)
    rows = [
        ("" if number else label, line)
        for label, fact in facts
        for number, line in enumerate(textwrap.wrap(fact, room, break_on_hyphens=False))
    ]
    return table(rows, indent=_INDENT)
