"""Time femembrane beside other solvers of the same equations, and print Markdown tables.

python scripts/benchmark.py                 # everything
python scripts/benchmark.py hiv scaling     # some parts
python scripts/benchmark.py --against OLD   # and three calls beside another checkout
"""

import argparse
import pkgutil
import sys
import tempfile
from pathlib import Path

# Each is a module of timing/, and its function. `processes` ends the pinning, so it is last.
SECTIONS = ("ripples", "growth", "tomogram", "scaling", "processes")
PARTS = ("hiv", "soft", "stiff", "whole", "cold", "clathrin", "tether", *SECTIONS)
METHOD = """\
Errors are the largest relative error of the energy against femembrane at `tolerance=1e-10`.
femembrane is asked for 10⁻⁶. Each peer runs at the fastest of its settings whose measured error
is within 10⁻⁶; the search for them is not timed. Every solver solves at every angle, and keeps
nothing between repeats. Peers start each angle from those before it, and where the neck snaps they
follow both branches. A wrong branch is an error above 10⁻³. Imports are not timed."""
AUTO_METHOD = """\
AUTO-07p, compiled with {compiler}, steps from one angle exactly to the next, with no search and no
interpolation. Its time includes starting its process and its few small files, but not compiling."""


def main() -> None:
    options = _options()
    sys.path[0] = str(Path(__file__).resolve().parents[1])  # as under `python -m`
    from scripts.timing import machine

    pinning = machine.use_one_core()
    # These load NumPy, so they wait for the pinning.
    from scripts.peers import auto
    from scripts.timing.cases import CASES
    from scripts.timing.checkout import compare
    from scripts.timing.patches import JOBS, race_path
    from scripts.timing.race import race

    _say(f"# Benchmark\n\n{machine.describe()}.")
    _say(
        f"Times are the best of {options.repeats} interleaved rounds, on {pinning}. A ratio is the "
        "median over the rounds, with its range."
    )
    if options.against:
        _say(compare(options.against, options.repeats))
    if cases := [case for name, case in CASES.items() if name in options.parts]:
        _say(METHOD)
        with tempfile.TemporaryDirectory() as folder:
            reason = auto.absent()
            program = None if reason else auto.build(Path(folder))
            _say(f"Skipped: {reason}." if reason else AUTO_METHOD.format(compiler=auto.compiler()))
            for case in cases:
                _say(race(case, program, options.repeats))
    for name, job in JOBS.items():
        if name in options.parts:
            _say(race_path(job, options.repeats))
    for name in SECTIONS:
        if name in options.parts:
            _say(pkgutil.resolve_name(f"scripts.timing.{name}:{name}")(options.repeats))


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of: {', '.join(PARTS)}")
    parser.add_argument("--repeats", type=int, default=5, help="timed repeats (default: 5)")
    parser.add_argument("--against", type=Path, help="another checkout, such as the last release")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"{unknown[0]!r} is not a part. Choose from {', '.join(PARTS)}.")
    if options.repeats < 1:
        parser.error(f"--repeats {options.repeats} would time nothing. Give 1 or more.")
    return options


def _say(paragraph: str) -> None:
    print(paragraph, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
