"""The threshold, the trap and the way out of it, for every row of an atlas.

A row that its polynomials cannot answer to the tolerance is solved by itself.
"""

from typing import NamedTuple

import numpy as np

from femembrane.arrays import Floats, Indices
from femembrane.budding.batch.atlas import Atlas
from femembrane.budding.batch.search import Buds, Search
from femembrane.budding.free_energy import cap_area
from femembrane.budding.landscape import Landscape, landscape, stall_slope
from femembrane.budding.threshold import Threshold, survey, threshold

# Nearer to τ̃_c than this share, a barrier magnifies the error of T over 500 times.
_NEAR_THRESHOLD = 3e-3


class Trap(NamedTuple):
    """A landscape, with T′ at its minimum if it has one, and the angle at which T peaks."""

    landscape: Landscape
    stall_slope: float | None
    alpha_c: float


def lone_trap(sigma_tilde: float, tau_tilde: float, cap_tension: bool) -> Trap:
    """Return one trap, from solves of its own."""
    found = landscape(sigma_tilde, tau_tilde, cap_tension)
    top = survey(sigma_tilde, cap_tension) if sigma_tilde else threshold(0, cap_tension)
    return Trap(found, stall_slope(found), top.alpha_c)


def thresholds(atlas: Atlas, cap_tension: bool) -> list[Threshold]:
    """Return each row's threshold."""
    search = Search(atlas, cap_tension)
    top = search.threshold()
    peak = search.peak(top.steepness)
    table = np.transpose([top.tension, top.alpha, peak.elastic * cap_area(peak.alpha), peak.alpha])
    rows = zip(atlas.sigma_tilde.tolist(), table.tolist(), search.sure, strict=True)
    return [
        Threshold(sigma, cap_tension, *row) if sure else threshold(sigma, cap_tension)
        for sigma, row, sure in rows
    ]


def critical_line_tensions(sigma_tildes: Floats, cap_tension: bool) -> Floats:
    """Return τ̃_c alone, which is quicker."""
    search = Search(Atlas(sigma_tildes), cap_tension)
    found = search.threshold().tension
    for row in np.flatnonzero(~search.sure):
        found[row] = survey(float(sigma_tildes[row]), cap_tension).tau_tilde_c
    return found


def traps(atlas: Atlas, tau_tilde: Floats, cap_tension: bool) -> list[Trap]:
    """Return each row's trap at its own line tension."""
    if not len(tau_tilde):
        return []
    search = Search(atlas, cap_tension)
    top, rows = search.threshold(), np.arange(len(tau_tilde))
    search.sure &= (abs(tau_tilde / top.tension - 1) > _NEAR_THRESHOLD) & (tau_tilde > 0)
    rows = rows[search.sure & (tau_tilde < top.tension)]

    def excess(buds: Buds, rows: Indices) -> Floats:
        return buds.tension - tau_tilde[rows]

    stall = search.first_zero(excess, top.steepness, rows, late=False)
    f_0 = stall.free_energy(tau_tilde)

    def climb(buds: Buds, rows: Indices) -> Floats:
        rise = buds.free_energy(tau_tilde[rows]) - f_0[rows]
        return 2 * np.pi * excess(buds, rows) + np.sin(buds.alpha) * rise

    crest = search.first_zero(excess, top.steepness, rows)
    saddle = search.first_zero(climb, crest.steepness, rows)
    barrier = cap_area(saddle.alpha) * (saddle.free_energy(tau_tilde) - f_0)
    extrema = [stall.alpha, f_0, crest.alpha, crest.free_energy(tau_tilde), barrier, saddle.alpha]
    slope = stall.tension_rate / np.sin(stall.alpha)

    def trap(sigma: float, tau: float, tau_c: float, alpha_c: float, *rest: float) -> Trap:
        if tau >= tau_c:
            return Trap(Landscape(sigma, tau, cap_tension, tau_c, False), None, alpha_c)
        return Trap(Landscape(sigma, tau, cap_tension, tau_c, True, *rest[1:]), rest[0], alpha_c)

    table = np.transpose([atlas.sigma_tilde, tau_tilde, top.tension, top.alpha, slope, *extrema])
    return [
        trap(*row) if sure else lone_trap(row[0], row[1], cap_tension)
        for row, sure in zip(table.tolist(), search.sure, strict=True)
    ]
