"""One measured bud: its angle from what a micrograph shows, and the line tension that holds it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from femembrane.budding.inversion import can_stall, stalling_tensions
from femembrane.errors import InputError
from femembrane.lab.cases.case import Case
from femembrane.lab.cases.case_table import BUD_MEASURES, Row
from femembrane.limits import check_sigma_tilde

BEYOND_THRESHOLD = "beyond α_c, the largest angle at which a bud can stall in this model"
_FLAT, _FLAT_ANGLE = "flat, so there is no cap to measure", 1e-9


@dataclass(frozen=True)
class Bud:
    """A row of a table of buds. `measure` names the column that gave its angle.

    A bud has a `tau_pN`, or the reason why the model has `excluded` it, or its row's `error`.
    """

    line: int
    group: str | None
    radius_nm: float | None = None
    alpha_rad: float | None = None
    measure: str | None = None
    tau_pN: float | None = None
    excluded: str | None = None
    error: str | None = None


def read_bud(row: Row, membrane: Case) -> Bud:
    """Return a row's bud, from the first of its measures that is filled in."""
    try:
        radius = row.number("radius")
        check_sigma_tilde(membrane.sigma_tilde * radius / membrane.radius_nm)
        measure = next((key for key in BUD_MEASURES if key in row.values), None)
        if measure is None:
            raise InputError(f"It has none of {', '.join(BUD_MEASURES)}. Fill one in.")
        alpha = _angle(measure, row.number(measure), radius)
    except InputError as error:
        return Bud(row.line, row.group, error=f"line {row.line}: {error}")
    return Bud(
        row.line, row.group, radius, alpha, measure, excluded=_FLAT if alpha < _FLAT_ANGLE else None
    )


def with_line_tensions(buds: list[Bud], membrane: Case) -> list[Bud]:
    """Return the buds, each with its line tension or the reason why it has none."""
    measured = [bud for bud in buds if not (bud.error or bud.excluded)]
    alphas, sigma_tildes = _reduced(measured, membrane)
    stalls = can_stall(alphas, sigma_tildes, membrane.cap_tension)
    stalled = [bud for bud, stall in zip(measured, stalls, strict=True) if stall]
    found = {bud.line: replace(bud, excluded=BEYOND_THRESHOLD) for bud in measured}
    for bud, tau in zip(stalled, line_tensions(stalled, membrane), strict=True):
        found[bud.line] = replace(bud, tau_pN=tau)
    return [found.get(bud.line, bud) for bud in buds]


def line_tensions(buds: list[Bud], membrane: Case, sigma_factor: float = 1) -> list[float]:
    """Return τ = κT(α)/R in pN for each bud, at a multiple of the membrane's tension."""
    alphas, sigma_tildes = _reduced(buds, membrane)
    reduced = stalling_tensions(alphas, sigma_tildes * sigma_factor**0.5, membrane.cap_tension)
    radii = np.array([bud.radius_nm for bud in buds], dtype=float)
    return (reduced * membrane.kappa_pN_nm / radii).tolist()


def _reduced(buds: list[Bud], membrane: Case) -> tuple[np.ndarray, np.ndarray]:
    alphas, radii = np.array([(b.alpha_rad, b.radius_nm) for b in buds], float).reshape(-1, 2).T
    return alphas, membrane.sigma_tilde * radii / membrane.radius_nm


def _angle(measure: str, value: float, radius: float) -> float:
    if measure == "alpha":
        return value
    share = value if measure == "completeness" else value / (2 * radius)
    if share > 1:
        raise InputError(
            f"{measure} = {value:g} nm exceeds the sphere's diameter of {2 * radius:g} nm. Check "
            "both values and their units."
        )
    return math.asin(share) if measure == "rim_diameter" else 2 * math.asin(math.sqrt(share))
