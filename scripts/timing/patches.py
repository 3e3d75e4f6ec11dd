"""Time `fm.trace` and its peers on the clathrin S-curve and on a tether, at equal accuracy."""

import itertools
import math
import pathlib
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import femembrane as fm
from scripts.peers import auto
from scripts.peers.patches.auto import SOURCE, Auto
from scripts.peers.patches.collocation import Collocation
from scripts.peers.patches.equations import Model
from scripts.peers.patches.paths import Mark, Path, Tracer
from scripts.peers.patches.reference import Reference
from scripts.timing.cases import ACCURACY
from scripts.timing.tools import milliseconds, ratio, seconds, table

FINALISTS = 2
METHOD = """\
The error is the largest relative error of the energy, against a spline through tight `solve_bvp`
solutions, among the states from {job.scored:g} {job.unit} on. Each peer runs at the fastest of its
settings whose error is within 10⁻⁶. The peers are told a step, a mesh and a radius for the pole
that suffice, and judge neither stability nor error. AUTO-07p locates folds, and `solve_bvp` does
not. AUTO's time includes starting its process, but not compiling."""


@dataclass(frozen=True)
class Job:
    """A preset's path up to `last`. The peers set out at `first`, and have settled by `scored`.

    `step` and `pole` are reduced. The step gives 70 to 80 states, and the pole costs under 4·10⁻⁷.
    """

    title: str
    preset: str
    key: str
    unit: str
    first: float
    scored: float
    last: float
    step: float
    pole: float
    meshes: tuple[tuple[int, int], ...]  # AUTO's intervals, and the Gauss points in each


JOBS = {
    # A little past 28,000 nm² the neck pinches.
    "clathrin": Job(
        "The clathrin S-curve, from flat through both folds to 28,000 nm²",
        preset="clathrin",
        key="coat_area",
        unit="nm^2",
        first=125,
        scored=250,
        last=28_000,
        step=0.16,
        pole=0.04,
        meshes=((18, 4), (20, 4), (22, 4), (26, 4), (34, 3), (40, 3)),
    ),
    "tether": Job(
        "A tether, from flat to 500 nm",
        preset="tether",
        key="height",
        unit="nm",
        first=7,
        scored=5,
        last=500,
        step=0.25,
        pole=0.01,
        meshes=((8, 4), (9, 4), (10, 4), (12, 4), (16, 3), (20, 3)),
    ),
}


@dataclass(frozen=True)
class Entry:
    """One solver at one setting, with the outcome of a trial run."""

    solver: str
    settings: str
    run: Callable[[], object]
    states: int
    error: float  # infinite if the path stopped short
    trial_seconds: float


def race_path(job: Job, repeats: int) -> str:
    """Return the job's section of the report."""
    with tempfile.TemporaryDirectory() as folder:
        program = None if auto.absent() else auto.build(pathlib.Path(folder), SOURCE)
        entries = _entries(job, program)
        timed = list(zip(seconds([entry.run for entry in entries], repeats), entries, strict=True))
    fastest = [
        min(own, key=lambda pair: min(pair[0]))
        for _, own in itertools.groupby(timed, lambda pair: pair[1].solver)
    ]
    rows = []
    for times, entry in fastest:
        error = f"{entry.error:.1e}" + (" (misses the accuracy)" if entry.error > ACCURACY else "")
        speed = milliseconds(min(times)), ratio(times, fastest[0][0])
        rows.append([entry.solver, *speed, error, entry.states, entry.settings])
    header = ["Solver", "Time (ms)", "÷ femembrane", "Error", "States", "Settings"]
    skipped = "" if program else f"\n\nSkipped: {auto.absent()}."
    return f"## {job.title}\n\n{table(header, rows)}\n\n{METHOD.format(job=job)}{skipped}"


def _entries(job: Job, program: pathlib.Path | None) -> list[Entry]:
    """Return femembrane, and each peer's fastest accurate settings or else its most accurate."""
    patch = fm.load_patch(job.preset)
    model = Model.of(patch)
    unit = model.length ** (2 if job.key == "coat_area" else 1)
    path = Path(model.reduced(), job.first / unit, job.last / unit)
    reference = Reference(path)

    def trial(solver: str, settings: str, run: Callable, read: Callable = list) -> Entry:
        start = time.perf_counter()
        found = run()
        elapsed = time.perf_counter() - start
        marks = read(found)
        scored = [mark for mark in marks if mark.load >= job.scored / unit]
        arrived = any(math.isclose(mark.load, path.last, rel_tol=1e-4) for mark in marks)
        error = float(reference.errors(scored).max()) if arrived else math.inf
        return Entry(solver, settings, run, len(marks), error, elapsed)

    def marks_of(traced: Any) -> list[Mark]:
        return [
            Mark(
                (state.coat_area_nm2 if path.grows else state.height_nm) / unit,
                state.energy_kT / patch.kappa_kT,
                state.rim_radius_nm / model.length if path.grows else 0.0,
            )
            for state in traced.states
        ]

    ours = partial(fm.trace, patch, job.key, to=f"{job.last} {job.unit}", tolerance=ACCURACY)
    entries = [trial("femembrane", f"tolerance={ACCURACY:g}", ours, marks_of)]
    for solver, peers in (("solve_bvp", _collocations(job)), ("AUTO-07p", _autos(job, program))):
        tried = [trial(solver, _settings(peer), partial(peer.follow, path)) for peer in peers]
        tried.sort(key=lambda entry: (max(entry.error, ACCURACY), entry.trial_seconds))
        entries += [entry for entry in tried[:FINALISTS] if entry.error <= ACCURACY] or tried[:1]
    return entries


def _collocations(job: Job) -> Iterator[Tracer]:
    for nodes, tol in itertools.product((50, 55, 60, 70), (3e-3, 2e-3, 1e-3)):
        yield Collocation(step=job.step, pole=job.pole, nodes=nodes, tol=tol)


def _autos(job: Job, program: pathlib.Path | None) -> Iterator[Tracer]:
    for (intervals, points), tol in itertools.product(job.meshes, (2e-4, 1e-4)):
        if program:
            mesh = {"intervals": intervals, "points": points, "adapt": 2}
            yield Auto(step=job.step, pole=job.pole, program=program, tol=tol, **mesh)


def _settings(peer: Tracer) -> str:
    settings = asdict(peer).items()
    return ", ".join(f"{name}={value:g}" for name, value in settings if name != "program")
