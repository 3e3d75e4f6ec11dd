"""Grow seeded random coats and make random pulls, over the ranges that papers use.

Each must end in a state or a named physical cause. For every fifth, the stated error is compared
with the true one, from a solve a thousand times as tight. Any failure gives exit status 1.
"""

import argparse
import math
import sys
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import starmap
from typing import NamedTuple

import numpy as np

import femembrane as fm

_CHECKED_EVERY = 5


class Trial(NamedTuple):
    """How a trial ended, and its true error over its stated one."""

    ending: str
    error_ratio: float = 0.0
    failure: str | None = None


def between(random: np.random.Generator, low: float, high: float) -> float:
    return float(f"{low * (high / low) ** random.random():.4g}")


def random_coat(random: np.random.Generator) -> fm.Patch:
    kappa, radius = between(random, 10, 2000), between(random, 20, 100)
    optional = {
        "coat_gaussian": f"{-kappa * random.random():.4g} kT",
        "tau": f"{between(random, 0.1, 5)} pN",
        "edge_width": f"{radius**2 * between(random, 0.01, 0.2):.4g} nm^2",
    }
    edges: tuple[dict[str, str], ...] = (
        {},
        {"frame_radius": f"{radius * between(random, 5, 15):.4g} nm"},
        {"frame_radius": f"{8 * radius:.4g} nm", "support": "hinged"},
        {"pressure": f"{between(random, 1e-3, 1)} MPa", "support": "wall"},
    )
    return fm.Patch(
        f"{kappa} kT",
        f"{between(random, 1e-3, 1)} pN/nm",
        coat_radius=f"{radius} nm",
        coat_kappa=f"{kappa * between(random, 1, 30):.5g} kT",
        **{key: value for key, value in optional.items() if random.random() < 0.4},
        **edges[random.integers(len(edges))],
    )


def random_pull(random: np.random.Generator) -> tuple[fm.Patch, str]:
    patch = random_coat(random)
    radius = patch.coat_radius_nm or 0
    if patch.unbounded:
        patch = patch.replace(frame_radius=f"{10 * radius:.4g} nm")
    if random.random() < 0.6:
        patch = patch.replace(
            coat_area=f"{4 * math.pi * radius**2 * random.uniform(0.05, 0.6):.4g} nm^2"
        )
    return patch, f"{radius * random.uniform(2, 10):.4g} nm"


def trial(kind: str, seed: int, number: int) -> Trial:
    random = np.random.default_rng([seed, number, kind == "pull"])
    patch, to = (random_coat(random), None) if kind == "coat" else random_pull(random)
    try:
        with warnings.catch_warnings(action="error"):
            if to is None:
                growth = fm.coat(patch)
                ending, states = str(growth.outcome), growth.path.states
            else:
                pull = fm.pull(patch, to)
                ending, states = pull.ending or "reached its height", pull.path.states
            checked = number % _CHECKED_EVERY == 0
            stable = [state for state in states if state.stable]
            return Trial(ending, error_ratio(stable[len(stable) // 3]) if checked else 0)
    except fm.InputError as error:
        return Trial(f"refused: {str(error).split(':')[0].split(' at an area')[0]}")
    except (fm.ConvergenceError, Warning) as error:
        return Trial("FAILED", failure=f"{kind} {number}: {patch!r} to {to}: {error}")


def error_ratio(state: fm.State) -> float:
    if not state.energy_kT:
        return 0.0
    height = f"{state.height_nm!r} nm" if state.height_held else None
    tight = fm.equilibria(state.patch, height, tolerance=1e-9)
    return min(abs(other.energy_kT / state.energy_kT - 1) for other in tight) / state.error_estimate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coats", type=int, default=300)
    parser.add_argument("--pulls", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options, failed = parser.parse_args(), False
    with ProcessPoolExecutor() as pool:
        for kind, count in (("coat", options.coats), ("pull", options.pulls)):
            start = time.perf_counter()
            trials = list(pool.map(trial, [kind] * count, [options.seed] * count, range(count)))
            failures = [one.failure for one in trials if one.failure]
            worst = max((one.error_ratio for one in trials), default=0)
            endings = Counter(one.ending for one in trials).most_common()
            print(f"{count} {kind}s in {time.perf_counter() - start:.0f} s")
            print(*starmap("{1:5} {0}".format, endings), *failures, sep="\n")
            print(f"The true error is at most {worst:.2f} of the stated one.\n", flush=True)
            failed |= bool(failures) or worst > 1
    sys.exit(failed)


if __name__ == "__main__":
    main()
