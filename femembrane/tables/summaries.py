"""Find the rows of statistics that programs and people put under their data."""

import itertools
import math
import re
import statistics
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from femembrane.tables.cells import BARE_NUMBER, Line
from femembrane.units.numerals import plain_text, starts_with_number

_SPREADS = (
    "sd|std|stdev|stddev|stdv|stdevp|stderr|sem|deviation|variance|iqr|count|total|totals|sum"
    "|skewness|kurtosis|stabw|standardabweichung|standardfehler|summe|anzahl|écart|ecart|somme"
    "|desviación|coefficient"
)
_MIDDLES = (
    "mean|means|average|averages|avg|median|min|minimum|max|maximum|percentile|quartile|qu|geomean"
    "|mittelwert|durchschnitt|moyenne|médiane|promedio|mediana|summary|statistics"
)
# These are also ordinary labels, and count only beside the others or with the right numbers.
_DOUBTFUL = "n|se|cv|ci|q|var|range|mode|error|number|values|media|mw|dev|mad|nobs|confidence"
_FILLERS = (
    "of|the|all|and|standard|st|nd|rd|th|lower|upper|geometric|grand|overall|sample|variation|type"
    "|buds|level|interval|s|p|estándar|value|group|sub"
)
_SURE = re.compile(f"{_SPREADS}|{_MIDDLES}")
_KNOWN = re.compile(f"{_SPREADS}|{_MIDDLES}|{_DOUBTFUL}|{_FILLERS}")
_PERCENTILE = re.compile(r"\d{1,3}(\.\d)? ?%")
_LETTERS = re.compile(r"[^\W\d_]+")
_LONGEST_LABEL = 60
# Fewer rows too often have a later row at their mean by chance.
_FEWEST_ROWS = 3


class _Label(NamedTuple):
    column: int
    text: str
    sure: bool
    spread: bool


def find_summaries(
    body: list[Line], quantities: Sequence[int], group: int | None, *, means_are_rows: bool
) -> dict[int, str]:
    """Return the label of each row of statistics, by its place in `body`.

    `quantities` and `group` are places of columns. With `means_are_rows`, a mean or an extreme is
    a row like any other, unless a spread or a total stands with it.
    """
    labels = _labels(body, quantities, group)
    found: dict[int, str] = {}
    after = 0
    last = max(
        (i for i, line in enumerate(body) if i not in labels and _numbers(line, quantities)),
        default=-1,
    )
    for run in _runs(sorted(labels)):
        own = [labels[i] for i in run]
        above, spread = body[after : run[0]], any(label.spread for label in own)
        if (means_are_rows or last < 0) and not spread:
            continue
        sure = {label.text for label in own if label.sure}
        leads = not any(body[run[0]].cells[: own[0].column]) or own[0].column in quantities
        ordinary = any(i not in found and labels[i] in own for i in labels if i < run[0])
        if (
            len(sure) > 1
            or (sure and (leads or (run[0] > last and not ordinary)))
            or all(_sums_up(body[i], above, quantities) for i in run)
        ):
            found |= {i: labels[i].text for i in run}
            after = run[-1] + 1
            if _heads_statistics(body[run[-1]], quantities):
                return found | dict.fromkeys(range(after, len(body)), labels[run[-1]].text)
    return found if means_are_rows else _unlabelled(body[: last + 1], quantities) | found


def _labels(body: list[Line], quantities: Sequence[int], group: int | None) -> dict[int, _Label]:
    """Return a word of statistics for each row that has one, unless it is a category there."""
    groups = Counter(line.cell(group) for line in body) if group is not None else Counter[str]()
    names = {word for name in groups if groups[name] > 1 for word in _words(name)}
    found: dict[int, _Label] = {}
    for column in range(max(len(line.cells) for line in body)):
        cells = [line.cell(column) for line in body]
        counts = Counter(cells)
        words = {
            cell: label
            for cell in counts
            if (label := _label(cell, column, column in quantities, names))
        }
        if not words:
            continue
        # A group called "SD" or a flag "N" labels row after row.
        for (first, above), (second, below) in itertools.pairwise(zip(cells, body, strict=True)):
            repeats = first == second and first in words
            if repeats and (column == group or _texts(above) == _texts(below)):
                del words[first]
        most = max((counts[cell] for cell in words if words[cell].sure), default=1)
        for i, cell in enumerate(cells):
            label = words.get(cell)
            if label and (label.sure or (counts[cell] <= most and i not in found)):
                found[i] = label
    sure_columns = {label.column for label in found.values() if label.sure}
    return {
        i: label
        for i, label in found.items()
        if not sure_columns or label.column in sure_columns or not _numbers(body[i], quantities)
    }


def _label(cell: str, column: int, is_quantity: bool, groups: Collection[str]) -> _Label | None:
    if len(cell) > _LONGEST_LABEL or BARE_NUMBER.fullmatch(cell):
        return None
    if _PERCENTILE.fullmatch(cell):
        return None if is_quantity else _Label(column, cell, sure=False, spread=False)
    words = _words(cell)
    if not words or not all(_KNOWN.fullmatch(word) or word in groups for word in words):
        return None
    # "sd1" and "max_2" are names, and "25% percentile" and "n = 6" are not.
    numbered = re.search(r"[^\W\d]-?\d+$", cell)
    sure = not numbered and (any(map(_SURE.fullmatch, words)) or "standard error" in cell.lower())
    if not sure and (
        (numbered and words != ["q"]) or not any(re.fullmatch(_DOUBTFUL, w) for w in words)
    ):
        return None
    return _Label(column, cell, sure, any(re.fullmatch(_SPREADS, word) for word in words))


def _words(cell: str) -> list[str]:
    """Return the words outside brackets, with "S.E.M." as one."""
    text = re.sub(r"[(\[].*[)\]]|(?<=\b\w)\.", "", plain_text(cell[:_LONGEST_LABEL]).casefold())
    return _LETTERS.findall(text)


def _runs(places: list[int]) -> Iterator[list[int]]:
    for _, run in itertools.groupby(enumerate(places), lambda pair: pair[1] - pair[0]):
        yield [place for _, place in run]


def _texts(line: Line) -> list[str]:
    return [cell for cell in line.cells if not starts_with_number(cell)]


def _numbers(line: Line, quantities: Sequence[int]) -> dict[int, str]:
    cells = {place: line.cell(place) for place in quantities}
    return {place: cell.replace(",", ".") for place, cell in cells.items() if cell[:1].isdigit()}


def _heads_statistics(line: Line, quantities: Sequence[int]) -> bool:
    """Say whether a row is the header of a small table of statistics, such as "Mean, SD"."""
    named = sum(bool(_SURE.fullmatch(" ".join(_words(cell)))) for cell in line.cells)
    return named > 1 and not any(map(str.isdigit, "".join(line.cells)))


def _sums_up(line: Line, above: list[Line], quantities: Sequence[int]) -> bool:
    """Say whether a row has no numbers, or has one statistic of the rows above in each column."""
    return not _numbers(line, quantities) or bool(_statistics_in(line, above, quantities))


def _statistics_in(line: Line, above: list[Line], quantities: Sequence[int]) -> set[str]:
    """Return the statistics of the rows above that a row's numbers all equal, to their digits."""
    fitting = []
    for place, cell in _numbers(line, quantities).items():
        column = (row.cell(place) for row in above)
        values = [float(c.replace(",", ".")) for c in column if BARE_NUMBER.fullmatch(c)]
        if len(values) < _FEWEST_ROWS or not BARE_NUMBER.fullmatch(cell):
            return set()
        if not all(abs(value) < 1e100 for value in values):
            return set()
        mean, count = statistics.fmean(values), len(values)
        spread = math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (count - 1))
        known = {"mean": mean, "SD": spread, "SEM": spread / math.sqrt(count), "n": count}
        rounding = 0.501 * 10.0 ** -min(_decimals(cell), 9)
        fitting.append({name for name in known if abs(known[name] - float(cell)) <= rounding})
    return set.intersection(*fitting) if fitting else set()


def _unlabelled(body: list[Line], quantities: Sequence[int]) -> dict[int, str]:
    """Find a mean with no label in the last rows. It has a spread below it, or more digits."""
    for at in range(max(_FEWEST_ROWS, len(body) - 4), len(body)):
        above = body[:at]
        if "mean" not in _statistics_in(body[at], above, quantities):
            continue
        below = [_statistics_in(line, above, quantities) - {"mean"} for line in body[at + 1 :]]
        longer = (
            _decimals(cell) > 1 + max(_decimals(line.cell(place)) for line in above)
            for place, cell in _numbers(body[at], quantities).items()
        )
        if all(below) and (below or any(longer)):
            return dict(enumerate(["mean", *map(min, below)], start=at))
    return {}


def _decimals(cell: str) -> int:
    return len(cell.replace(",", ".").partition(".")[2])
