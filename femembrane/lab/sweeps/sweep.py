"""`predict` for every row of a table."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from femembrane.errors import ConvergenceError, InputError
from femembrane.files import FORMAT_VERSION, PathLike, spare_input, write_csv
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.case_file import load_case
from femembrane.lab.cases.case_table import Table, read_cases
from femembrane.lab.sweeps.case_grid import cases_table
from femembrane.lab.sweeps.journal import Journal, case_key
from femembrane.lab.verdict.crowding import Crowding
from femembrane.lab.verdict.growth import Growth
from femembrane.lab.verdict.prediction import Prediction, PublishedFit, predict

_NESTED = {"published_fit": PublishedFit, "kinetics": Growth, "population": Crowding}
_LEFT_OUT = ("case", "landscape", "warnings", *_NESTED)
RESULT_COLUMNS = (
    *(field.name for field in fields(Prediction) if field.name not in _LEFT_OUT),
    *(f"{name}_{field.name}" for name, kind in _NESTED.items() for field in fields(kind)),
    "format_version",
    "warnings",
    "error",
)
# Rows go to a worker this many at a time, in order of σ̃, so that neighbours share their solves.
_CHUNK = 8

Result = tuple[Any, ...]


@dataclass(frozen=True, repr=False)
class SweepResult:
    """A table of results. Iterate over it for each row as a dictionary.

    The `columns` are the input's own, then the base case's other values, then the keys of
    `femembrane run --json` made flat. `errors` holds a line for each row that failed, and
    `resumed` counts the rows that an interrupted sweep had already finished.
    """

    columns: tuple[str, ...]
    rows: tuple[Result, ...]
    errors: tuple[str, ...]
    resumed: int

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"SweepResult({len(self.rows)} rows, {len(self.errors)} failed)"


def sweep(
    cases: PathLike | Iterable[Case] | Table,
    out: PathLike | None = None,
    *,
    base: Case | PathLike = "hiv",
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> SweepResult:
    """Predict every case of a table or a list. A bad row gets an `error` and spoils no other.

    Args:
        cases: the path of a CSV, TSV or xlsx table, or some cases.
        out: a CSV file to write. Until it is whole, finished rows are kept in OUT.partial, and the
            same call resumes from there.
        base: gives the values for which the table has no column.
        executor: any `concurrent.futures.Executor` to solve on. By default, this process.
        progress: is called with the numbers of cases done and in all.

    >>> [row["outcome"] for row in sweep([load_case("hiv"), load_case("hiv", tau="4 pN")])]
    ['trapped', 'complete']
    """
    base = base if isinstance(base, Case) else load_case(base)
    if isinstance(cases, str | os.PathLike):
        cases = read_cases(cases)
    table = cases if isinstance(cases, Table) else cases_table(cases)
    journal = None if out is None else Journal(_checked(Path(out), table))

    keys: list[str | InputError] = []
    wanted: dict[str, Case] = {}
    for row in table.rows:
        try:
            case = row.case(base)
            keys.append(key := case_key(case))
            wanted[key] = case
        except InputError as error:
            keys.append(InputError(str(error)))  # without the traceback's frames
    results = journal.read(RESULT_COLUMNS) if journal else {}
    resumed = sum(key in results for key in keys)
    waiting = [(key, case) for key, case in wanted.items() if key not in results]
    done = len(wanted) - len(waiting)
    for batch in _solved(waiting, executor):
        results.update(batch)
        if journal:
            journal.add(
                {"key": key} | dict(zip(RESULT_COLUMNS, row, strict=True)) for key, row in batch
            )
        if progress:
            progress(done := done + len(batch), len(wanted))

    in_order = [_failure(key) if isinstance(key, InputError) else results[key] for key in keys]
    found = _assembled(table, base, in_order, resumed)
    if journal and out:
        write_csv(out, found.columns, found.rows)
        journal.remove()
    return found


def _checked(out: Path, table: Table) -> Path:
    if out.suffix.lower() != ".csv":
        raise InputError(f"The result {out} would be a CSV table. End its name in .csv.")
    return spare_input(out, table.path)


def _solved(
    cases: list[tuple[str, Case]], executor: Executor | None
) -> Iterator[list[tuple[str, Result]]]:
    """Yield batches of results as they finish."""
    cases = sorted(cases, key=lambda item: (item[1].cap_tension, item[1].sigma_tilde))
    chunks = [cases[first : first + _CHUNK] for first in range(0, len(cases), _CHUNK)]
    if executor is None:
        yield from (_predict_all([item]) for item in cases)
        return
    futures = [executor.submit(_predict_all, chunk) for chunk in chunks]
    try:
        yield from (future.result() for future in as_completed(futures))
    finally:
        for future in futures:
            future.cancel()


def _predict_all(cases: list[tuple[str, Case]]) -> list[tuple[str, Result]]:
    return [(key, _result(case)) for key, case in cases]


def _result(case: Case) -> Result:
    try:
        data = predict(case).to_dict()
    except (InputError, ConvergenceError) as error:
        return _failure(error)
    data["warnings"] = " ".join(data["warnings"]) or None
    for name in _NESTED:
        data |= {f"{name}_{key}": value for key, value in (data[name] or {}).items()}
    return tuple(map(data.get, RESULT_COLUMNS))


def _failure(error: Exception) -> Result:
    return tuple(map({"format_version": FORMAT_VERSION, "error": str(error)}.get, RESULT_COLUMNS))


def _assembled(table: Table, case: Case, results: list[Result], resumed: int) -> SweepResult:
    """Put each row's cells, the values that it took from the base, and its results side by side."""
    given = {"name", *table.columns, *table.rows[0].values}
    base, rows = {key: value for key, value in case.to_dict().items() if key not in given}, []
    for row, (*values, error) in zip(table.rows, results, strict=True):
        rows.append((*row.cells, *base.values(), *values, error and f"line {row.line}: {error}"))
    columns = [*table.distinct_headers([*base, *RESULT_COLUMNS]), *base, *RESULT_COLUMNS]
    return SweepResult(
        tuple(columns), tuple(rows), tuple(row[-1] for row in rows if row[-1]), resumed
    )
