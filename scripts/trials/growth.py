"""Grow seeded random cases. Each must give a sound answer or a named cause, or the status is 1."""

import argparse
import sys
import time
import warnings

import numpy as np

import femembrane as fm

# Every so many cases are run again ten times tighter, to test the stated tolerance.
RECHECKED = 5


def random_request(random: np.random.Generator) -> tuple[fm.Case, str, str]:
    """Return a case, a last time and a supply, from ranges wider than a laboratory's."""

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    case = fm.Case(
        radius=f"{between(15, 200)} nm",
        kappa=f"{between(5, 80)} kT",
        sigma=f"{between(1e-4, 3) * (random.random() > 0.05)} pN/nm",
        tau=f"{between(0.2, 8) * (random.random() > 0.05)} pN",
        cap_tension=random.random() < 0.5,
        gags_per_shell=round(between(30, 10_000)),
        gag_concentration=f"{between(10, 20_000)} um^-2",
        diffusion_constant=f"{between(0.01, 10)} um^2/s",
        binding_energy=f"{between(2, 25)} kT",
    )
    return case, f"{between(1, 1e7)} s", f"{between(0.01, 100) * (random.random() < 0.5)} um^-2/s"


def difference(found: fm.Population, tight: fm.Population) -> float:
    """Return the largest error: relative in free Gag and the angles, and absolute in shares."""
    relative = ("free_gag_per_um2", "mean_alpha_rad", "alpha_spread_rad")
    errors = [getattr(found, key) / getattr(tight, key) - 1 for key in relative]
    return float(
        np.nanmax(np.abs([*errors, found.in_caps - tight.in_caps, found.released - tight.released]))
    )


def lost_gag(found: fm.Population) -> float:
    """Return the largest share of the Gag that is unaccounted for."""
    start = 1e6 * (found.case.gag_concentration_per_nm2 or 0)
    held = found.distribution @ np.arange(1, found.case.gags_per_shell)
    shares = held / (start + found.gag_supply_per_um2_s * found.time_s) + found.released
    return float(np.abs(shares - 1).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    warnings.simplefilter("error")

    refused, wrong, worst, lost, times = 0, 0, 0.0, 0.0, []
    for number in range(options.cases):
        case, until, supply = random_request(random)
        label, start = f"{number}: {case!r}, until {until}, supply {supply}", time.process_time()
        try:
            found = fm.grow(case, until=until, gag_supply=supply)
            times.append(time.process_time() - start)
            error = 0.0
            if number % RECHECKED == 0:
                tight = fm.grow(case, until=until, gag_supply=supply, tolerance=1e-4)
                error = difference(found, tight)
        except (fm.ConvergenceError, fm.InputError) as cause:
            refused += 1
            print(f"{label}\n  {cause}", flush=True)
            continue
        worst, lost = max(worst, error), max(lost, lost_gag(found))
        if not max(error, lost_gag(found)) <= found.tolerance or found.distribution.min() < 0:
            wrong += 1
            print(f"{label}\n  WRONG by {error:.1e}, and {lost_gag(found):.1e} of Gag", flush=True)
    print(
        f"{options.cases} cases: {refused} gave a named cause and {wrong} a wrong answer. The "
        f"largest error was {worst:.1e}, and Gag was conserved to {lost:.1e}. The median case took "
        f"{np.median(times):.1f} s, and the slowest {max(times):.1f} s."
    )
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
