"""Compare rows of a long sweep, which are interpolated, with the same cases solved one by one.

A quarter of the rows compared lie near the snap's onset, and a quarter near τ_c. The exit status
is 1 if a number differs by more than a solve's own error in it.
"""

import argparse
import sys

import numpy as np

import femembrane as fm
from scripts.timing.tools import table

ALLOWED = 1e-5
ONSET_PN_PER_NM = 0.0793
# The snap's barrier falls to nothing at the onset, where only its absolute error has a meaning.
SMALLEST = {"snap_barrier_kT": 1e-2}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000)
    parser.add_argument("--compared", type=int, default=200)
    options = parser.parse_args()
    random, hiv, quarter = np.random.default_rng(0), fm.load_case("hiv"), options.compared // 4
    sigmas, taus = 10 ** random.uniform(-3, 1, options.rows), random.uniform(0, 4, options.rows)

    def nearly_one() -> float:
        return 1 + random.choice([-1, 1]) * 10 ** random.uniform(-4, -1)

    for row in range(quarter):
        sigmas[row] = ONSET_PN_PER_NM * nearly_one()
        near = fm.predict(hiv.replace(sigma=f"{sigmas[quarter + row]} pN/nm"))
        taus[quarter + row] = near.tau_c_pN * nearly_one()
    cases = [
        hiv.replace(sigma=f"{s} pN/nm", tau=f"{t} pN") for s, t in zip(sigmas, taus, strict=True)
    ]

    worst: dict[str, float] = {}
    for case, swept in zip(cases[: options.compared], fm.sweep(cases), strict=False):
        (alone,) = fm.sweep([case])
        for key, value in alone.items():
            miss = float(swept[key] != value)
            if isinstance(value, float) and swept[key] is not None:
                miss = abs(swept[key] - value) / max(abs(value), SMALLEST.get(key, 1e-300))
            worst[key] = max(worst.get(key, 0), miss)
    rows = [[key, f"{miss:.0e}"] for key, miss in worst.items() if miss > 1e-12]
    print(table(["Column", "Largest relative difference"], rows))
    sys.exit(max(worst.values()) > ALLOWED)


if __name__ == "__main__":
    main()
