"""A prediction in plain sentences, for the terminal and the report."""

import math

from femembrane.lab.verdict.prediction import Prediction

_TIME_UNITS = {"tau_diff": "τ_diff", "tau_D": "τ_D"}


def verdict(found: Prediction) -> str:
    """Return the outcome in one sentence."""
    if found.alpha_0_rad is None:
        return "Budding is complete: the shell grows all the way and the bud closes."
    return (
        f"Budding is trapped: the bud stalls with {100 * (found.shell_fraction or 0):.3g}% of its "
        f"shell built, behind a barrier of {_figures(found.barrier_kT or 0)} kT."
    )


def facts(found: Prediction) -> list[tuple[str, str]]:
    """Return the findings as labelled lines."""
    lines = []
    if found.alpha_0_rad is not None:
        lines += [
            ("Stalls at", f"α₀ = {_angle(found.alpha_0_rad)}"),
            ("Barrier", f"{_figures(found.barrier_kT or 0)} kT"),
        ]
    sigma_c = "beyond the solver's range of tensions"
    if found.sigma_c_pN_per_nm is not None:
        sigma_c = f"σ_c = {_figures(found.sigma_c_pN_per_nm)} pN/nm; it closes at or below this"
    snap = "it closes smoothly, with no snap"
    if found.alpha_snap_rad is not None:
        reached = "" if found.outcome == "complete" else ", if the bud gets that far"
        snap = f"snaps shut at {_angle(found.alpha_snap_rad)}{reached}"
    fit = found.published_fit
    return [
        *lines,
        (
            "Critical line tension",
            f"τ_c = {_figures(found.tau_c_pN)} pN; it closes at or above this",
        ),
        ("Critical tension", sigma_c),
        ("Neck", snap),
        *_kinetics(found),
        *_population(found),
        ("Published fit", f"τ_c = {_figures(fit.tau_c_pN)} pN, so {fit.outcome}"),
    ]


def disagreement(found: Prediction) -> str | None:
    """Return a sentence if the paper's fitted threshold gives the other outcome."""
    fit = found.published_fit
    if fit.outcome == found.outcome:
        return None
    cause = "its fitted threshold differs from the one that its own equations give when solved"
    if found.case.cap_tension:
        cause += ", and it leaves out the cap's own tension"
    return f"Zhang and Nguyen's fit disagrees and says {fit.outcome}: {cause}."


def inputs(found: Prediction) -> str:
    """Return the case in working units."""
    case = found.case
    return (
        f"R = {case.radius_nm:.4g} nm, κ = {case.kappa_kT:.4g} kT, σ = {case.sigma_pN_per_nm:.4g} "
        f"pN/nm, τ = {case.tau_pN:.4g} pN, {case.temperature_K:.5g} K"
        + (", with cap tension" if case.cap_tension else "")
    )


def _kinetics(found: Prediction) -> list[tuple[str, str]]:
    growth, unit = found.kinetics, _TIME_UNITS[found.kinetics.time_unit]
    time = f"{growth.stopping_time:.3g} {unit}"
    if growth.stopping_time_s is None:
        needs = ["gag_concentration"] * (found.case.gag_concentration is None)
        needs += ["viscosity"] * (found.case.viscosity is None and unit == "τ_diff")
        time += f" (for seconds, give {' and '.join(needs)})"
    else:
        time = f"{growth.stopping_time_s:.3g} s, or {time}"
    lines = [("Time to close" if found.outcome == "complete" else "Time to stall", time)]
    if growth.log10_escape_factor is not None:
        lines.append(("Escape", f"10^{growth.log10_escape_factor:.1f} times slower than growth"))
    if growth.log10_ripening_slowdown is not None:
        lines.append(
            ("Ripening", f"10^{growth.log10_ripening_slowdown:.1f} times slower than merging")
        )
    return lines


def _population(found: Prediction) -> list[tuple[str, str]]:
    if (caps := found.population) is None:
        return []
    state = "independent" if caps.independent else "crowded"
    return [("Caps", f"{caps.caps_per_um2:.3g} per µm², {caps.spacing_nm:.4g} nm apart: {state}")]


def _angle(alpha: float) -> str:
    return f"{alpha:.5g} rad ({math.degrees(alpha):.4g}°)"


def _figures(value: float) -> str:
    """Return four significant figures, and whole numbers up to a million in full."""
    return f"{value:.0f}" if 1e4 <= value < 1e6 else f"{value:.4g}"
