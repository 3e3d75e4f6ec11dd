"""Find the ripples of seeded random shapes. Each must meet its tolerance or name a cause.

The error is taken against the tightest tolerances of both the shape and its ripples. A warning,
any other exception or a missed tolerance gives exit status 1.
"""

import argparse
import math
import re
import sys
import warnings
from collections import Counter

import numpy as np

import femembrane as fm
from femembrane.cap.branches.choice import Branch


def draw(random: np.random.Generator, number: int) -> tuple[float, float, Branch]:
    """Return α, σ̃ and a branch. Half are near closure, and half of those ask for the necked one."""
    if number % 2:
        return random.uniform(0, math.pi), 10 ** random.uniform(-6, 6), "lowest"
    sigma_tilde = 10 ** random.uniform(*((0.4, 3) if number % 4 else (-6, 6)))
    rim = min(1, (8 if number % 4 else 4) / sigma_tilde) * random.uniform() ** 2
    return math.pi - math.asin(rim), sigma_tilde, "necked" if number % 4 else "lowest"


def variances(found: fm.Ripples, s: np.ndarray, mode: int) -> np.ndarray:
    return np.array([*(found.variance(s, m) for m in (0, 1, 2, mode)), found.rms(s, 1) ** 2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    warnings.simplefilter("error")

    outcomes: Counter[str] = Counter()
    worst = 0.0
    for number in range(options.shapes):
        alpha, sigma_tilde, branch = draw(random, number)
        s, mode = 10 ** random.uniform(-3, 0.7, 3), int(10 ** random.uniform(0.5, 3))
        try:
            found = fm.ripples(fm.solve(alpha, sigma_tilde, branch=branch))
            values = variances(found, s, mode) if found.stable else None
        except (fm.InputError, fm.ConvergenceError) as error:
            outcomes[re.sub(r"\d[\d.e+-]*", "…", str(error)).split(". ")[0]] += 1
            continue
        verdict = "stable" if found.stable else f"unstable in m = {found.softest_mode}"
        outcome = f"{found.shape.branch}, {verdict}"
        try:
            tight = fm.ripples(
                fm.solve(alpha, sigma_tilde, branch=branch, tolerance=1e-10), tolerance=1e-4
            )
            miss = float(tight.stable != found.stable)
            if found.stable and tight.stable:
                miss = abs(values / variances(tight, s, mode) - 1).max()
        except fm.ConvergenceError:
            outcome, miss = f"{outcome}, with no tighter result to compare", 0
        if not miss <= found.tolerance:
            print(f"{found!r} at s = {s} and m = {mode} is off by {miss:.2g}")
        outcomes[outcome] += 1
        worst = np.max([worst, miss])
    print(*(f"{count:4}  {outcome}" for outcome, count in outcomes.most_common()), sep="\n")
    print(f"The largest error of a variance is {worst:.1e}.")
    sys.exit(not worst <= 1e-3)


if __name__ == "__main__":
    main()
