"""Each number that the paper prints, beside what its equations give when solved."""

import math
from collections.abc import Callable, Iterator

import numpy as np

import femembrane as fm
from femembrane import paper
from scripts.paper.figures import scale

HEADER = ("Quantity", "Printed", "Solved", "Solved, with τ̃ plotted π times too small")
STIFF, SOFT = 1e5, 1e-5

Row = tuple[str, str, str, str]


def comparison() -> Iterator[Row]:
    """Yield the rows of the table. The stiff limit is σ̃ = 10⁵ and the soft one 10⁻⁵."""
    yield from _elastic()
    yield from _thresholds()
    yield from _traps()
    yield from _hiv()


def _elastic() -> Iterator[Row]:
    top = fm.threshold(STIFF)
    solved = f"{top.peak_energy / STIFF:.3f} σ̃ at {top.peak_alpha / math.pi:.3f}π"
    yield "peak of ε, stiff", "11.5 σ̃ at 0.7π", solved, ""
    for power, sigma_tilde in (("10⁻²", 1e-2), ("10⁻⁵", SOFT)):
        top = fm.threshold(sigma_tilde)
        factor = top.peak_energy / (math.pi * scale(sigma_tilde))
        solved = f"{factor:.2f} πσ̃²L at {top.peak_alpha / math.pi:.3f}π"
        yield f"peak of ε, σ̃ = {power}", "1.3 πσ̃²L at 0.5π", solved, ""
    for name, printed, sigma_tilde in (
        ("stiff", "7.8 σ̃", STIFF),
        ("σ̃ = 10⁻²", "4.4 σ̃²L", 1e-2),
        ("σ̃ = 10⁻⁵", "4.4 σ̃²L", SOFT),
    ):
        f_m = _trap(sigma_tilde, 0)["f_m"] / scale(sigma_tilde)
        yield f"f̃_m at τ̃ = 0, {name}", printed, f"{f_m:.2f} {printed.split()[1]}", ""


def _thresholds() -> Iterator[Row]:
    stiff, soft = fm.threshold(STIFF), fm.threshold(SOFT)
    for name, printed, unit, found in (
        ("stiff", "0.11 σ̃", "σ̃", stiff),
        ("soft", "0.065 σ̃²L (fit), 0.2 σ̃²L (algebra)", "σ̃²L", soft),
    ):
        factor = found.tau_tilde_c / scale(found.sigma_tilde)
        yield f"τ̃_c, {name}", printed, f"{factor:.5g} {unit}", f"{factor / math.pi:.3g} {unit}"
    solved = f"{stiff.alpha_c / math.pi:.3f}π stiff, {soft.alpha_c / math.pi:.3f}π soft"
    yield "largest α₀", "below 0.3π", solved, ""


def _traps() -> Iterator[Row]:
    def row(
        name: str,
        printed: str,
        sigma_tilde: float,
        share: float,
        measure: Callable[[dict[str, float], float], float],
    ) -> Row:
        """Measure the trap at τ̃ and at πτ̃, each against a formula in τ̃."""
        tau_tilde = share * scale(sigma_tilde)
        plain, at_pi = (measure(_trap(sigma_tilde, k * tau_tilde), tau_tilde) for k in (1, np.pi))
        return (
            f"{name}, at τ̃ = {share:g} {'σ̃' if sigma_tilde > 1 else 'σ̃²L'}",
            printed,
            f"{plain:.2f}",
            f"{at_pi:.2f}",
        )

    def over(key: str, formula: Callable, sigma_tilde: float) -> Callable:
        return lambda trap, tau_tilde: trap[key] / formula(sigma_tilde, tau_tilde)

    yield row("α₀ ÷ √(2τ̃/σ̃)", "2", STIFF, 1e-4, over("alpha_0", paper.stiff_alpha_0, STIFF))
    yield row("α₀ ÷ (τ̃/σ̃²L)^⅓", "1.5", SOFT, 0.01, over("alpha_0", paper.soft_alpha_0, SOFT))
    yield row("f̃₀ ÷ 4π√(2σ̃τ̃)", "1.7", STIFF, 1e-4, over("f_0", paper.stiff_f_0, STIFF))
    yield row("f̃₀ ÷ 4π(τ̃²σ̃²L)^⅓", "3.2", SOFT, 0.01, over("f_0", paper.soft_f_0, SOFT))
    for unit, sigma_tilde in (("σ̃", STIFF), ("σ̃²L", SOFT)):
        size = scale(sigma_tilde)
        printed = f"{paper.fitted_f_rise(sigma_tilde, 0.01 * size) / size:.2f}"
        rise = over("rise", lambda sigma_tilde, _: scale(sigma_tilde), sigma_tilde)
        yield row(f"(f̃_m − f̃₀) ÷ {unit}", printed, sigma_tilde, 0.01, rise)

    def coefficient(trap: dict[str, float], tau_tilde: float) -> float:
        lost = 1 - trap["barrier"] / fm.threshold(STIFF).peak_energy
        return lost / math.sqrt(tau_tilde / STIFF)

    yield row("c in barrier = E_m (1 − c√(τ̃/σ̃))", "3.9", STIFF, 1e-4, coefficient)


def _hiv() -> Iterator[Row]:
    case = fm.load_case("hiv")
    found = fm.predict(case)
    peak = fm.threshold(case.sigma_tilde).peak_energy * case.kappa_kT
    yield "HIV: E_m", "1765 kT", f"{peak:.0f} kT", ""
    tau_c = found.tau_c_pN / case.kT_pN_nm
    at_pi = fm.landscape(case.sigma_tilde, math.pi * case.tau_tilde).outcome
    solved = (f"{tau_c:.3f} kT/nm: {found.outcome}", f"{tau_c / math.pi:.3f} kT/nm: {at_pi}")
    yield "HIV: τ_c, with τ = 0.5 kT/nm", "0.24 kT/nm: complete", *solved


def _trap(sigma_tilde: float, tau_tilde: float) -> dict[str, float]:
    trap = vars(fm.landscape(sigma_tilde, tau_tilde))
    return trap | {"rise": trap["f_m"] - trap["f_0"]}
