"""Solve seeded random points over the whole range. Any failure or warning gives exit status 1."""

import argparse
import math
import sys
import time
import warnings

import numpy as np

import femembrane as fm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    warnings.simplefilter("error")

    failures, worst, start = 0, 0.0, time.perf_counter()
    for number in range(options.points):
        sigma_tilde, alpha = 10 ** random.uniform(-6, 6), random.uniform(0, math.pi)
        if number % 4 == 0:  # Within σ̃ sin α < 4 of closure, where the two branches meet.
            alpha = math.pi - math.asin(random.uniform(0, min(1, 4 / sigma_tilde)))
        try:
            shape = fm.solve(alpha, sigma_tilde)
            tight = fm.solve(alpha, sigma_tilde, tolerance=1e-10)
        except (fm.ConvergenceError, Warning) as error:
            failures += 1
            print(f"alpha = {alpha!r}, sigma_tilde = {sigma_tilde!r}: {error}")
        else:
            difference = abs(shape.energy / tight.energy - 1)
            failures += not difference <= 1e-8
            worst = max(worst, difference)
    print(
        f"{options.points} points in {time.perf_counter() - start:.0f} s: {failures} failed. "
        f"The energies at tolerances 1e-8 and 1e-10 differ by at most {worst:.1e}."
    )
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
