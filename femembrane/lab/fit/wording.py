"""Fitted outlines, in sentences and in tables to read."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from femembrane.lab.run.wording import MODELS

if TYPE_CHECKING:
    from femembrane.lab.fit.bud_fit import BudFit
    from femembrane.lab.fit.fits import Fits, PooledTension

_GROUPS_NAMED = 3


def headline(fits: Fits) -> str:
    """Return the pooled tension, or the screening length if there is no κ."""
    pooled = {name: group for name, group in fits.groups.items() if group.buds_used}
    what = "tension" if fits.inputs["kappa"] else "screening length"
    if not pooled:
        return f"No outline can be trusted, so there is no pooled {what}."
    if len(pooled) > _GROUPS_NAMED:
        return f"The {what} is pooled in each of {len(pooled)} groups."
    many = len(fits.groups) > 1
    parts = [estimate(group) + f" in {name}" * many for name, group in pooled.items()]
    return f"The {what} is {', and '.join(parts)}."


def tally(fits: Fits) -> str:
    """Return how many outlines were fitted."""
    failed = sum(bool(bud.error) for bud in fits.buds)
    flagged = sum(bud.flagged for bud in fits.buds) - failed
    count = f"{len(fits.buds)} outline{'s' * (len(fits.buds) != 1)}"
    return (
        f"{count}: {len(fits.buds) - failed - flagged} sound, {flagged} flagged, {failed} failed."
    )


def notes(fits: Fits) -> Iterator[str]:
    """Yield what the result rests on, and what its intervals leave out."""
    if kappa := fits.inputs["kappa"]:
        yield f"The outlines give only √(κ/σ), so each tension is in proportion to κ = {kappa}."
        if any(bud.tau_pN for bud in fits.buds):
            yield f"Each line tension τ is that of the model {MODELS[fits.inputs['cap_tension']]}."
    else:
        yield 'The outlines give only √(κ/σ). For the tension, give kappa, such as "20 kT".'
    yield (
        "The intervals cover the errors of tracing, and not two biases: a section that misses the "
        "bud's axis, and a coat that bends. docs/fit.md gives their sizes."
    )


def estimate(found: BudFit | PooledTension) -> str:
    """Return a value with its interval, or only the bound if the interval is open."""
    value, (low, high), unit = found.sigma_pN_per_nm, found.sigma_pN_per_nm_interval, "pN/nm"
    if value is None:
        value, (low, high), unit = (
            found.screening_length_nm,
            found.screening_length_nm_interval,
            "nm",
        )
    if value is None:
        return "–"
    if low and high:
        return f"{value:.3g} {unit} (95%: {low:.3g} to {high:.3g})"
    return (
        f"over {low:.3g} {unit}" if low else f"under {high:.3g} {unit}" if high else "not bounded"
    )


def group_rows(fits: Fits) -> list[list[str]]:
    """Return the table of groups, with its header."""
    rows = ([name, f"{g.buds_used} of {g.buds}", estimate(g)] for name, g in fits.groups.items())
    return [
        ["Group", "Buds used", "Tension" if fits.inputs["kappa"] else "Screening length"],
        *rows,
    ]


def bud_rows(buds: Sequence[BudFit]) -> list[list[str]]:
    """Return the table of buds, with its header."""

    def figure(value: float | None) -> str:
        return "–" if value is None else f"{value:.3g}"

    rows = [
        [
            full_name(bud),
            *map(figure, (bud.radius_nm, bud.alpha_rad and math.degrees(bud.alpha_rad))),
            estimate(bud),
            *map(figure, (bud.tau_pN, bud.rms_nm)),
            "failed" if bud.error else "flagged" * bud.flagged,
        ]
        for bud in buds
    ]
    kind = "Tension" if any(bud.sigma_pN_per_nm for bud in buds) else "Screening length"
    return [["Bud", "R (nm)", "α (°)", kind, "τ (pN)", "Residual (nm)", ""], *rows]


def full_name(bud: BudFit) -> str:
    """Return a bud's name, with its group's unless it begins with that."""
    return bud.name if bud.name.startswith(bud.group or "") else f"{bud.group}/{bud.name}"
