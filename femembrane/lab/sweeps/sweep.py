"""`predict` for every row of a table."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import fields
from pathlib import Path
from typing import Any

from femembrane.errors import ConvergenceError, InputError
from femembrane.files import FORMAT_VERSION, PathLike, prepare_file, spare_inputs, write_csv
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.case_file import load_case
from femembrane.lab.cases.case_table import CaseTable, Row, read_cases
from femembrane.lab.sweeps.case_grid import cases_table
from femembrane.lab.sweeps.dispatch import batches
from femembrane.lab.sweeps.journal import Journal, case_key
from femembrane.lab.sweeps.result import Result, SweepResult
from femembrane.lab.verdict.crowding import Crowding
from femembrane.lab.verdict.growth import Growth
from femembrane.lab.verdict.prediction import Prediction, predict
from femembrane.lab.verdict.verdict import PublishedFit, Verdict
from femembrane.tables.frames import is_frame
from femembrane.tables.table import Source, distinct_headers
from femembrane.units.keys import QUANTITIES

_NESTED = {
    "published_fit": PublishedFit,
    "kinetics": Growth,
    "population": Crowding,
    "with_cap_tension": Verdict,
    "without_cap_tension": Verdict,
}
_LEFT_OUT = ("case", "landscape", "warnings", *_NESTED)
RESULT_COLUMNS = (
    *(field.name for field in fields(Prediction) if field.name not in _LEFT_OUT),
    *(
        f"{name}_{field.name}"
        for name, kind in _NESTED.items()
        for field in fields(kind)
        if field.compare
    ),
    "format_version",
    "warnings",
    "error",
)


def sweep(
    cases: "Source | Iterable[Case] | CaseTable",
    out: PathLike | None = None,
    *,
    base: Case | PathLike = "hiv",
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> SweepResult:
    """Predict every case of a table or a list. A bad row gets an `error` and spoils no other.

    Parameters
    ----------
    cases : path, DataFrame, mapping of columns, or iterable of Case
        A table's columns are any keys of a case, with units in the headers or with the values.
    out : str or path, optional
        A CSV file to write. Finished rows are kept in OUT.partial until every row is solved, and
        the same call resumes from there.
    base : Case, preset or path
        Gives the values for which the table has no column.
    executor : concurrent.futures.Executor, optional
        Where to solve. By default, in this process. A lost worker fails only its own rows.
    progress : callable, optional
        Is called with the numbers of cases done and in all.

    Examples
    --------
    >>> [row["outcome"] for row in sweep({"tau (pN)": [2, 4]})]
    ['trapped', 'complete']
    """
    table = _table(cases)
    journal = None if out is None else _journal(Path(out), [table.path, base])
    base = base if isinstance(base, Case) else load_case(base)
    rows = [_case_or_problem(row, base) for row in table.rows]
    keys = [case_key(row) if isinstance(row, Case) else None for row in rows]
    results = journal.read(RESULT_COLUMNS) if journal else {}
    resumed = sum(key in results for key in keys)
    wanted = {
        key: row for key, row in zip(keys, rows, strict=True) if key and isinstance(row, Case)
    }
    lost = _solve(wanted, results, journal, executor, progress)

    in_order = [results[key] if key else _failure(row) for key, row in zip(keys, rows, strict=True)]
    columns, lines = _assembled(table, base, rows, in_order)
    if journal and out:
        write_csv(out, columns, lines)
        if not lost:
            journal.remove()
    errors = tuple(line[-1] for line in lines if line[-1])
    lost_rows = sum(key in lost for key in keys)
    return SweepResult(columns, lines, errors, resumed, table.warnings, lost_rows, table.source)


def _table(cases: Any) -> CaseTable:
    if isinstance(cases, str | os.PathLike) or is_frame(cases):
        return read_cases(cases)
    return cases if isinstance(cases, CaseTable) else cases_table(cases)


def _journal(out: Path, inputs: list[object]) -> Journal:
    if out.suffix.lower() != ".csv":
        raise InputError(f"The result {out} would be a CSV table. End its name in .csv.")
    journal = Journal(out)
    spare_inputs([out, journal.path], inputs)
    prepare_file(out)
    return journal


def _case_or_problem(row: Row, base: Case) -> Case | str:
    try:
        return row.case(base)
    except InputError as error:
        return str(error)


def _solve(
    cases: dict[str, Case],
    results: dict[str, Result],
    journal: Journal | None,
    executor: Executor | None,
    progress: Callable[[int, int], object] | None,
) -> set[str]:
    """Add the missing `results`, and return the keys of the cases whose workers were lost."""
    waiting = [key for key in cases if key not in results]
    waiting.sort(key=lambda key: (cases[key].cap_tension, cases[key].sigma_tilde))
    done, lost = len(cases) - len(waiting), set[str]()
    for batch in batches(_result, {key: cases[key] for key in waiting}, executor):
        if journal and batch.solved:
            journal.add(batch.solved, RESULT_COLUMNS)
        results |= batch.solved
        for key, cause in batch.lost.items():
            results[key] = _failure(f"Its worker was lost ({cause}). Run the sweep again.")
            lost.add(key)
        if progress:
            progress(done := done + len(batch.solved) + len(batch.lost), len(cases))
    return lost


def _result(case: Case) -> Result:
    try:
        data = predict(case).to_dict()
    except (InputError, ConvergenceError) as error:
        return _failure(error)
    data["warnings"] = " ".join(data["warnings"]) or None
    for name in _NESTED:
        data |= {f"{name}_{key}": value for key, value in (data[name] or {}).items()}
    return tuple(map(data.get, RESULT_COLUMNS))


def _failure(error: object) -> Result:
    return tuple(map({"format_version": FORMAT_VERSION, "error": str(error)}.get, RESULT_COLUMNS))


def _assembled(
    table: CaseTable, base: Case, cases: list[Case | str], results: list[Result]
) -> tuple[tuple[str, ...], tuple[Result, ...]]:
    """Return the columns and the rows: each row's cells, its case's values, and its results."""
    given = {"name", *table.keys, *table.rows[0].values}
    borrowed = {key: value for key, value in base.to_dict().items() if key not in given}
    numbers = [
        attribute
        for key, (_, attribute) in QUANTITIES.items()
        if (key in table.keys or key in borrowed) and attribute not in table.headers
    ]
    cells: Iterable[Result] = (row.cells for row in table.rows)
    if table.source is not None and table.path is None:  # a frame's numbers stay numbers
        cells = table.source.typed_cells()
    rows = tuple(
        (
            *own,
            *borrowed.values(),
            *(getattr(case, attribute, None) for attribute in numbers),
            *values,
            error and f"{row.place}: {error}",
        )
        for row, own, case, (*values, error) in zip(table.rows, cells, cases, results, strict=True)
    )
    added = [*borrowed, *numbers, *RESULT_COLUMNS]
    return (*distinct_headers(table.headers, added), *added), rows
