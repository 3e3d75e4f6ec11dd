"""How often `infer` calls stalled buds growing, and growing buds growing.

python -m scripts.trials.infer [GROUPS]
"""

import itertools
import sys

import numpy as np

import femembrane as fm
from femembrane.lab.infer.trend import has_trend

KINDS = 24


def membranes(spread: float, random: np.random.Generator) -> np.ndarray:
    """Return the radius, tension and stalled angle of buds that share one line tension."""
    radii = 70 * random.lognormal(0, 0.1, KINDS)
    sigmas = 1.5 * np.exp(spread * random.uniform(-1, 1, KINDS))
    cases = (
        fm.load_case("hiv", radius=f"{radius} nm", sigma=f"{sigma} pN/nm")
        for radius, sigma in zip(radii, sigmas, strict=True)
    )
    angles = [fm.landscape(case.sigma_tilde, case.tau_tilde).alpha_0 for case in cases]
    return np.column_stack([radii, sigmas, np.degrees(np.array(angles, float))])


def alarms(kinds: np.ndarray, groups: int, size: int, noise: float, *, growing: bool) -> float:
    """Return the share of groups that are warned of. Tensions that differ are known to 30%."""
    random = np.random.default_rng(size)
    radii, sigmas, angles = random.choice(kinds, groups * size).T
    angles = random.uniform(10, 70, len(angles)) if growing else angles
    table = {
        "group": np.repeat(range(groups), size),
        "radius (nm)": radii * random.normal(1, 0.05, len(radii)),
        "sigma (pN/nm)": sigmas * random.lognormal(0, 0.3 * (np.ptp(sigmas) > 0), len(radii)),
        "alpha (deg)": np.abs(random.normal(angles, noise)),
    }
    found = fm.infer(table, kappa="20 kT")
    parts = (list(part) for _, part in itertools.groupby(found.buds, lambda bud: bud.group))
    return float(np.mean([has_trend(part, found.case) for part in parts]))


def main(groups: int = 200) -> None:
    """Print the share of groups that are warned of, for each kind of sample."""
    print("| Tensions | Buds | Stalled, 4° | Stalled, 8° | Growing, 4° |\n|---|---|---|---|---|")
    for label, spread in (("one", 0.0), ("differ", 0.8)):
        kinds = membranes(spread, np.random.default_rng(0))
        for size in (8, 30):
            samples = ((4, False), (8, False), (4, True))
            shares = (alarms(kinds, groups, size, noise, growing=g) for noise, g in samples)
            print(f"| {label} | {size} | {' | '.join(f'{share:.1%}' for share in shares)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
