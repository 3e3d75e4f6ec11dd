"""The labels that programs and people give to statistics."""

import re
from collections.abc import Collection
from typing import NamedTuple

from femembrane.tables.cells import BARE_NUMBER
from femembrane.units.numerals import plain_text

_SPREADS = re.compile(
    "sd|std|stdev|stddev|stdv|stdevp|stderr|sem|deviation|variance|iqr|count|totals?|sum|skewness"
    "|kurtosis|coefficient|stabw|standardabweichung|standardfehler|summe|anzahl|[ée]cart|somme"
    "|desviaci[óo]n"
)
_SURE = re.compile(
    f"{_SPREADS.pattern}|means?|averages?|avg|median|min|minimum|max|maximum|percentile|quartile|qu"
    "|geomean|summary|statistics|mittelwert|durchschnitt|moyenne|m[ée]diane|promedio|mediana"
)
# These are ordinary labels too.
_DOUBTFUL = re.compile(
    "n|se|cv|ci|q|var|range|mode|error|number|values|media|mw|dev|mad|confidence"
)
_FILLERS = re.compile(
    "of|the|all|and|standard|st|nd|rd|th|lower|upper|geometric|grand|overall|sample|variation|type"
    "|buds|level|interval|s|p|est[áa]ndar|value|group|sub|err|arithmetic|largest|smallest"
)
_PERCENTILE = re.compile(r"\d{1,3}(\.\d)? ?%")
# "sd1" and "max_2" are names. "Q1", "25% percentile" and "n = 6" are not. "5 min" is a time.
_NAME = re.compile(r"[^\W\dQq]-?\d+$|\d[ _-]?min\b", re.IGNORECASE)
# "Max 2" and "SEM 3" may be names, and "Mean 2" may be a statistic.
NUMBERED = re.compile(r"[^\W\d]+[ #.(]+\d+\)?")
_LONGEST_LABEL = 60


class Statistic(NamedTuple):
    """A label in `words`. If it is not `sure`, it may be something else. A total is a `spread`."""

    words: tuple[str, ...]
    sure: bool
    spread: bool


def statistic(cell: str, groups: Collection[str] = ()) -> Statistic | None:
    """Return the statistic that a cell names, perhaps with the words of `groups`: "WT mean"."""
    if len(cell) > _LONGEST_LABEL or BARE_NUMBER.fullmatch(cell) or _NAME.search(cell):
        return None
    if _PERCENTILE.fullmatch(cell):
        return Statistic((cell,), sure=False, spread=False)
    words = words_of(cell)
    doubtful = any(map(_DOUBTFUL.fullmatch, words))
    standard_error = words[:2] == ("standard", "error")
    sure = standard_error or any(map(_SURE.fullmatch, words))
    known = (
        w in groups or any(p.fullmatch(w) for p in (_SURE, _DOUBTFUL, _FILLERS)) for w in words
    )
    if not ((sure or doubtful) and all(known)):
        return None
    return Statistic(words, sure, standard_error or any(map(_SPREADS.fullmatch, words)))


def words_of(cell: str) -> tuple[str, ...]:
    """Return the words outside brackets, in lower case and with "S.E.M." as one."""
    text = re.sub(r"[(\[].*[)\]]|(?<=\b\w)\.", "", plain_text(cell[:_LONGEST_LABEL]).casefold())
    return tuple(re.findall(r"[^\W\d_]+", text))
