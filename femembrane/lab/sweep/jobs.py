"""What a sweep works out for each row: `predict` for a case, and `coat` for a patch."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Any, NamedTuple

from femembrane.budding.batch.interpolation import range_number, tension_range
from femembrane.errors import ConvergenceError, InputError
from femembrane.files import FORMAT_VERSION
from femembrane.lab.coat.growth import GROWTH_KEYS, BuddedBranch, coat
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.values import Values
from femembrane.lab.run.crowding import Crowding
from femembrane.lab.run.prediction import Prediction, assemble, predict
from femembrane.lab.run.reduced import interpolate_reduced
from femembrane.lab.run.timing import Growth
from femembrane.lab.run.verdict import PublishedFit, Verdict
from femembrane.lab.sweep.result import Result

# A range of tensions costs about as much as this many rows that are solved one by one.
_ROWS_FOR_A_RANGE = 10
# The rows of a task. Each is some tenths of a second's work, after its range's solves.
_LONE_ROWS, _RANGE_ROWS = 4, 2500

_NESTED = {
    "published_fit": PublishedFit,
    "kinetics": Growth,
    "population": Crowding,
    "with_cap_tension": Verdict,
    "without_cap_tension": Verdict,
}
_OWN = tuple(
    item.name
    for item in fields(Prediction)
    if item.name not in ("case", "landscape", "warnings", *_NESTED)
)
_INNER = tuple((name, f.name) for name, kind in _NESTED.items() for f in fields(kind) if f.compare)
_STATES = ("final", "at_coat_area")
_OF_A_STATE = ("coat_area_nm2", "energy_kT", "height_nm", "rim_angle_rad", "neck_radius_nm")
_LAST = ("format_version", "warnings", "error")


class Task(NamedTuple):
    """Rows, by key, that are solved together, and the range that they are interpolated in."""

    rows: dict[str, Any]
    range_number: int | None = None


class Job(NamedTuple):
    """The result's columns and outcomes, how rows are shared out, and how a share is solved."""

    columns: tuple[str, ...]
    outcomes: tuple[str, ...]
    tasks: Callable[[Mapping[str, Any]], Iterator[Task]]
    solve: Callable[[Task], list[Result]]


def job_for(base: Values) -> Job:
    """Return the job that suits a base case or patch."""
    return COATS if isinstance(base, Patch) else PREDICTIONS


def failure(columns: Sequence[str], error: object) -> Result:
    """Return the result of a row that has none."""
    return tuple(map({"format_version": FORMAT_VERSION, "error": str(error)}.get, columns))


def _case_tasks(cases: Mapping[str, Case]) -> Iterator[Task]:
    """Share out the whole table, finished rows too, so that resuming changes no digit."""
    ranges: dict[int | None, list[str]] = defaultdict(list)
    for key in sorted(cases, key=lambda key: -cases[key].sigma_tilde):  # the slowest go first
        ranges[range_number(cases[key].sigma_tilde)].append(key)
    for number, keys in ranges.items():
        lone = number is None or len(keys) < _ROWS_FOR_A_RANGE
        size = _LONE_ROWS if lone else _RANGE_ROWS
        for first in range(0, len(keys), size):
            rows = {key: cases[key] for key in keys[first : first + size]}
            yield Task(rows, None if lone else number)


def _predictions(task: Task) -> list[Result]:
    cases = list(task.rows.values())
    if task.range_number is not None:
        with suppress(InputError, ConvergenceError):  # one by one, a row spoils only itself
            reduced = interpolate_reduced(cases, tension_range(task.range_number))
            return list(map(_flat_prediction, map(assemble, cases, reduced)))
    return [_tried(PREDICTIONS, lambda c: _flat_prediction(predict(c)), case) for case in cases]


def _flat_prediction(found: Prediction) -> Result:
    values = vars(found)
    return (
        *map(values.get, _OWN),
        *(getattr(values[name], key, None) for name, key in _INNER),
        *_ending(found.warnings),
    )


def _coats(task: Task) -> list[Result]:
    return [_tried(COATS, _flat_growth, patch) for patch in task.rows.values()]


def _flat_growth(patch: Patch) -> Result:
    growth = coat(patch)
    return (
        *(getattr(growth, key) for key in GROWTH_KEYS),
        growth.unreachable_bud is not None,
        *(growth.unreachable_bud or BuddedBranch()),
        *(getattr(getattr(growth, name), key, None) for name in _STATES for key in _OF_A_STATE),
        growth.error_estimate,
        *_ending(growth.warnings),
    )


def _ending(warnings: Sequence[str]) -> Result:
    return FORMAT_VERSION, " ".join(warnings) or None, None


def _tried(job: Job, solve: Callable[[Any], Result], row: Values) -> Result:
    try:
        return solve(row)
    except (InputError, ConvergenceError) as error:
        return failure(job.columns, error)


PREDICTIONS = Job(
    (*_OWN, *(f"{name}_{key}" for name, key in _INNER), *_LAST),
    ("complete", "trapped"),
    _case_tasks,
    _predictions,
)
COATS = Job(
    (
        *GROWTH_KEYS,
        "unreachable_bud",
        *(f"unreachable_bud_{key}" for key in BuddedBranch._fields),
        *(f"{name}_{key}" for name in _STATES for key in _OF_A_STATE),
        "error_estimate",
        *_LAST,
    ),
    ("closes", "snaps", "stays open"),
    lambda patches: (Task({key: patch}) for key, patch in patches.items()),
    _coats,
)
