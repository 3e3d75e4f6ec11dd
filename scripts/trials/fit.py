"""Try `fit` on synthetic outlines: its accuracy, its intervals and its two biases.

The exit status is 1 if an exact outline is missed by 10⁻³, or a coverage is outside 90% to 99%.
"""

import argparse
import math
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor

import numpy as np
from scipy.interpolate import CubicSpline

import femembrane as fm
from femembrane.outline.family import Points
from scripts.timing.tools import table
from scripts.trials.synthetic_outlines import meridian, posed, section, tracing_errors

RADIUS_NM, KAPPA_PN_NM, POINTS, ARM = 60.0, 90.0, 150, 2.5
BUDS = ((0.8, 2.0), (1.5, 1.0), (2.2, 5.0))

Rows = Iterator[list[str]]


def tension(sigma_tilde: float) -> float:
    return KAPPA_PN_NM * (sigma_tilde / RADIUS_NM) ** 2


def fitted(outlines: list[Points], pool: Executor, group_size: int = 0) -> fm.Fits:
    numbers = np.repeat(np.arange(len(outlines)), list(map(len, outlines)))
    points = np.concatenate(outlines)
    columns = {"bud": numbers, "x (nm)": points.real, "y (nm)": points.imag}
    groups = {"group": numbers // group_size} if group_size else {}
    return fm.fit(columns | groups, f"{KAPPA_PN_NM} pN nm", executor=pool)


def whole(alpha: float, sigma_tilde: float) -> Points:
    arcs = np.linspace(-alpha - ARM, alpha + ARM, POINTS)
    return RADIUS_NM * section(meridian(alpha, sigma_tilde, ARM), arcs)


def covers(interval: tuple[float | None, float | None], truth: float) -> bool:
    return (interval[0] or 0) <= truth <= (interval[1] or math.inf)


def exact(trials: int, random: np.random.Generator, pool: Executor) -> Rows:
    """Exact outlines in random poses, unevenly spaced, with unequal arms or with one."""
    truths, outlines = [], []
    for trial in range(trials):
        alpha, sigma_tilde = random.uniform(0.5, 2.7), 0.5 * 20 ** random.random()
        left, right = alpha + random.uniform(1, 3, 2)
        arcs = np.sort(random.uniform(-left if trial % 4 else 0, right, POINTS))
        outlines.append(posed(RADIUS_NM * section(meridian(alpha, sigma_tilde, 3), arcs), random))
        truths.append((RADIUS_NM, alpha, tension(sigma_tilde)))
    found = [(b.radius_nm, b.alpha_rad, b.sigma_pN_per_nm) for b in fitted(outlines, pool).buds]
    errors = abs(np.array(found, float) / truths - 1).max(axis=0)
    yield ["Outlines", "Largest error of R", "of α", "of σ", ""]
    yield [str(trials), *(f"{error:.0e}" for error in errors), "MISS" * (not errors.max() < 1e-3)]


def coverage(trials: int, random: np.random.Generator, pool: Executor) -> Rows:
    """1 nm of noise, independent or under a Gaussian of a few points."""
    yield ["α", "σ̃", "Smoothing (points)", "Coverage", "Median high/low", "Flagged", ""]
    for alpha, sigma_tilde in BUDS:
        clean = whole(alpha, sigma_tilde)
        for smoothing in (0, 2, 5):
            noisy = [clean + tracing_errors(POINTS, smoothing, random) for _ in range(trials)]
            buds = fitted([posed(points, random) for points in noisy], pool).buds
            ends = [bud.sigma_pN_per_nm_interval for bud in buds]
            share = np.mean([covers(interval, tension(sigma_tilde)) for interval in ends])
            width = np.median([high / low if low and high else math.inf for low, high in ends])
            flagged = np.mean([bud.flagged for bud in buds])
            figures = f"{share:.1%}", f"{width:.2f}", f"{flagged:.1%}"
            yield [
                f"{alpha}",
                f"{sigma_tilde}",
                f"{smoothing}",
                *figures,
                "MISS" * (not 0.9 <= share <= 0.99),
            ]


def pooling(trials: int, random: np.random.Generator, pool: Executor) -> Rows:
    """Groups of five buds with smooth noise, whose tensions are alike or scatter by a factor."""
    yield ["Scatter of the buds' σ", "Groups", "Coverage"]
    for factor in (1, 2):
        tensions = 2 * factor ** (random.normal(size=5 * max(trials // 2, 1)) / 2)
        outlines = [whole(1.5, sigma) + tracing_errors(POINTS, 2, random) for sigma in tensions]
        groups = fitted(outlines, pool, group_size=5).groups.values()
        share = np.mean([covers(group.sigma_pN_per_nm_interval, tension(2)) for group in groups])
        yield [f"× {factor}", f"{len(groups)}", f"{share:.0%}"]


def off_axis(_: int, __: np.random.Generator, pool: Executor) -> Rows:
    """A plane that misses the axis by a share of R: the fitted R, α and σ over the true ones."""
    offsets = (0.1, 0.2, 0.3, 0.5)
    yield ["α", "σ̃", *(f"{offset} R" for offset in offsets)]
    for alpha, sigma_tilde in BUDS:
        line = meridian(alpha, sigma_tilde, ARM)(np.linspace(0, alpha + ARM, 4000))
        cuts = []
        for offset in offsets:
            seen = line[np.argmax(line.real > offset) :]
            half = np.sqrt(np.maximum(seen.real**2 - offset**2, 0)) + 1j * seen.imag
            cuts.append(RADIUS_NM * evenly(np.append(1j * half[0].imag, half)))
        ratios = [
            np.array([b.radius_nm, b.alpha_rad, b.sigma_pN_per_nm])
            / [RADIUS_NM, alpha, tension(sigma_tilde)]
            for b in fitted(cuts, pool).buds
        ]
        yield [
            f"{alpha}",
            f"{sigma_tilde}",
            *(", ".join(f"{x:.2f}" for x in row) for row in ratios),
        ]


def bending_coat(_: int, __: np.random.Generator, pool: Executor) -> Rows:
    """Outlines of a coat that bends: the fitted tension over the true one, and the residual."""
    stiffnesses = (3, 10, 30, 100)
    yield ["Coat's share of a sphere", "σ̃", *(f"κ_c/κ = {ratio}" for ratio in stiffnesses)]
    for share in (0.2, 0.5):
        for sigma_tilde in (0.5, 2.0, 5.0):
            patch = fm.Patch(
                f"{KAPPA_PN_NM} pN nm",
                f"{tension(sigma_tilde)} pN/nm",
                coat_radius=f"{RADIUS_NM} nm",
                coat_area=f"{4 * math.pi * RADIUS_NM**2 * share} nm^2",
            )
            coats = (patch.replace(coat_kappa=f"{k * KAPPA_PN_NM} pN nm") for k in stiffnesses)
            lines = (fm.equilibrium(coat).profile(1000, f"{3.5 * RADIUS_NM} nm") for coat in coats)
            buds = fitted([evenly(line.r + 1j * line.h) for line in lines], pool).buds
            ratios = ((b.sigma_pN_per_nm or 0) / patch.sigma_pN_per_nm for b in buds)
            cells = (
                f"{ratio:.2f} ({b.rms_nm:.2f} nm)" for ratio, b in zip(ratios, buds, strict=True)
            )
            yield [f"{share}", f"{sigma_tilde}", *cells]


def evenly(half: Points) -> Points:
    """Return both sides of a half section, evenly spaced."""
    arcs = np.append(0, np.cumsum(abs(np.diff(half))))
    return section(CubicSpline(arcs, half), np.linspace(-arcs[-1], arcs[-1], POINTS))


STUDIES: dict[str, Callable[[int, np.random.Generator, Executor], Rows]] = {
    study.__name__: study for study in (exact, coverage, pooling, off_axis, bending_coat)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"any of {', '.join(STUDIES)}")
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options, missed = parser.parse_args(), False
    if unknown := set(options.studies) - set(STUDIES):
        parser.error(f"there is no study {unknown.pop()!r}")
    with ProcessPoolExecutor() as pool:
        for name in options.studies or STUDIES:
            header, *rows = STUDIES[name](options.trials, np.random.default_rng(options.seed), pool)
            print(f"{STUDIES[name].__doc__}\n\n{table(header, rows)}\n", flush=True)
            missed |= any("MISS" in row for row in rows)
    sys.exit(missed)


if __name__ == "__main__":
    main()
