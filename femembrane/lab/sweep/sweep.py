"""`predict`, or `coat`, for every row of a table."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from femembrane.errors import InputError
from femembrane.files import PathLike, prepare_file, spare_inputs, write_csv
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.case_table import CaseTable, Row, read_cases
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.patch_file import load_case_or_patch
from femembrane.lab.inputs.words import Base
from femembrane.lab.sweep.case_grid import cases_table
from femembrane.lab.sweep.dispatch import dispatched
from femembrane.lab.sweep.jobs import Job, failure, job_for
from femembrane.lab.sweep.journal import Journal, case_key
from femembrane.lab.sweep.result import Result, SweepResult
from femembrane.tables.frames import is_frame
from femembrane.tables.table import Source, distinct_headers
from femembrane.units.parameters import attribute, kinds_of


def sweep(
    cases: "Source | Iterable[Case] | Iterable[Patch] | CaseTable",
    out: PathLike | None = None,
    *,
    base: Case | Patch | PathLike = "hiv",
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> SweepResult:
    """Predict every case of a table or a list. A bad row gets an `error` and spoils no other.

    With a patch as the base, each row is a patch and gets the results of `coat`.

    Parameters
    ----------
    cases : path, DataFrame, mapping of columns, or iterable of Case or of Patch
        A table's columns are any keys of the base, with units in the headers or with the values.
    out : str or path, optional
        A CSV file to write. Finished rows are kept in OUT.partial until every row is solved, and
        the same call resumes from there.
    base : Case, Patch, preset or path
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
    table, start = _table(cases, base)
    journal = None if out is None else _journal(Path(out), [table.path, base])
    job, rows = job_for(start), [_case_or_problem(row, start) for row in table.rows]
    keys = [None if isinstance(row, str) else case_key(row) for row in rows]
    results = journal.read(job.columns) if journal else {}
    resumed = sum(key in results for key in keys)
    wanted = {
        key: row for key, row in zip(keys, rows, strict=True) if key and not isinstance(row, str)
    }
    lost = _solve(job, wanted, results, journal, executor, progress)

    in_order = [
        results[key] if key else failure(job.columns, row)
        for key, row in zip(keys, rows, strict=True)
    ]
    columns, lines = _assembled(table, start, rows, in_order)
    if journal and out:
        write_csv(out, columns, lines)
        if not lost:
            journal.remove()
    errors = tuple(line[-1] for line in lines if line[-1])
    lost_rows = sum(key in lost for key in keys)
    return SweepResult(columns, lines, errors, resumed, table.warnings, lost_rows, table.source)


def _table(cases: Any, base: Base | PathLike) -> tuple[CaseTable, Base]:
    start = base if isinstance(base, Case | Patch) else load_case_or_patch(base)
    if isinstance(cases, str | os.PathLike) or is_frame(cases):
        return read_cases(cases, type(start)), start
    if isinstance(cases, CaseTable):
        return cases, start
    table, first = cases_table(cases)
    # Each row of a list has every value, so the base gives only its kind.
    return table, start if type(first) is type(start) else first


def _journal(out: Path, inputs: list[object]) -> Journal:
    if out.suffix.lower() != ".csv":
        raise InputError(f"The result {out} would be a CSV table. End its name in .csv.")
    journal = Journal(out)
    spare_inputs([out, journal.path], inputs)
    prepare_file(out)
    return journal


def _case_or_problem(row: Row, base: Base) -> Base | str:
    try:
        return row.case(base)
    except InputError as error:
        return str(error)


def _solve(
    job: Job,
    cases: dict[str, Base],
    results: dict[str, Result],
    journal: Journal | None,
    executor: Executor | None,
    progress: Callable[[int, int], object] | None,
) -> set[str]:
    """Add the missing `results`, and return the keys of the cases whose workers were lost."""
    tasks = [task for task in job.tasks(cases) if not task.rows.keys() <= results.keys()]
    done, lost = len(cases.keys() & results.keys()), set[str]()
    for task, solved, cause in dispatched(job.solve, tasks, executor):
        if cause:
            gone = failure(job.columns, f"Its worker was lost ({cause}). Run the sweep again.")
            solved = [gone] * len(task.rows)
        new = {key: row for key, row in zip(task.rows, solved, strict=True) if key not in results}
        if cause:
            lost |= new.keys()
        elif journal:
            journal.add(new, job.columns)
        results |= new
        if progress:
            progress(done := done + len(new), len(cases))
    return lost


def _assembled(
    table: CaseTable, base: Base, cases: list[Base | str], results: list[Result]
) -> tuple[tuple[str, ...], tuple[Result, ...]]:
    """Return the columns and the rows: each row's cells, its case's values, and its results."""
    given = {"name", *table.keys, *table.rows[0].values}
    borrowed = {key: value for key, value in base.to_dict().items() if key not in given}
    numbers = [
        attribute(key)
        for key in kinds_of(base._parameters)
        if (key in table.keys or key in borrowed) and attribute(key) not in table.headers
    ]
    cells: Iterable[Result] = (row.cells for row in table.rows)
    if table.source is not None and table.path is None:  # a frame's numbers stay numbers
        cells = table.source.typed_cells()
    rows = tuple(
        (
            *own,
            *borrowed.values(),
            *(getattr(case, name, None) for name in numbers),
            *values,
            error and f"{row.place}: {error}",
        )
        for row, own, case, (*values, error) in zip(table.rows, cells, cases, results, strict=True)
    )
    added = [*borrowed, *numbers, *job_for(base).columns]
    return (*distinct_headers(table.headers, added), *added), rows
