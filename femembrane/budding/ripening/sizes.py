"""The membrane round a cap of every size: its energy, and how it hinders a Gag's approach."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import Akima1DInterpolator, CubicHermiteSpline

from femembrane.arrays import Floats
from femembrane.cap.branches.choice import on_branch
from femembrane.cap.discrete.annulus import Annulus
from femembrane.cap.discrete.assessment import Assessment
from femembrane.limits import SIGMA_TILDE_RANGE, TOLERANCE_RANGE

# The first sizes to be solved, evenly in ln tan(α/2). Fewer would only take more rounds.
_FIRST_SIZES = 64
# ε stays under this many times 1 + σ̃, which turns an error in κ into the solver's relative one.
_PEAK_ENERGY = 12.0
_LOOSEST = 1e-6  # ℓ needs this much, whatever the energy does.


class Sizes(NamedTuple):
    """Caps of 1 to N − 1 Gags: α, ε in κ, and ℓ = ∫ ds/r from the rim outward."""

    alpha: Floats
    energy: Floats
    resistance: Floats


def size_angles(gags_per_shell: int) -> Floats:
    """Return the angles of caps of k = 1 to N − 1 Gags, for which 1 − cos α = 2k/N."""
    gags = np.arange(1, gags_per_shell)
    return 2 * np.arctan(np.sqrt(gags / (gags_per_shell - gags)))


def solve_sizes(
    gags_per_shell: int, sigma_tilde: float, reach: float, energy_error: float, error: float
) -> Sizes:
    """Solve some of the sizes, and interpolate the rest. ℓ runs out to the radius `reach`, in R.

    A gap between solved sizes is halved until its middle was foreseen, to `energy_error` in ε and
    the relative `error` in ℓ. So the sizes on both sides of the neck's snap are always solved.
    """
    alpha = size_angles(gags_per_shell)
    steepness = np.log(np.tan(alpha / 2))
    first = np.searchsorted(steepness, np.linspace(steepness[0], steepness[-1], _FIRST_SIZES))
    known = np.unique(first)
    tolerance = np.clip(
        energy_error / _PEAK_ENERGY / (1 + sigma_tilde), TOLERANCE_RANGE[0], _LOOSEST
    )
    energy, slope, resistance = values = np.empty((3, len(alpha)))
    values[:, known] = _solve(alpha[known], sigma_tilde, reach, tolerance)
    doubtful = np.ones(len(known) - 1, bool)
    while True:
        energy_at = CubicHermiteSpline(alpha[known], energy[known], slope[known])
        resistance_at = Akima1DInterpolator(steepness[known], resistance[known], method="makima")
        new = ((known[:-1] + known[1:]) // 2)[doubtful & (np.diff(known) > 1)]
        if not new.size:
            return Sizes(alpha, energy_at(alpha), resistance_at(steepness))
        values[:, new] = _solve(alpha[new], sigma_tilde, reach, tolerance)
        missed = abs(energy_at(alpha[new]) - energy[new]) > energy_error
        missed |= abs(resistance_at(steepness[new]) / resistance[new] - 1) > error
        known = np.union1d(known, new)
        surprising = np.isin(known, new[missed])
        doubtful = surprising[:-1] | surprising[1:]


def _solve(alphas: Floats, sigma_tilde: float, reach: float, tolerance: float) -> Floats:
    """Return the rows ε, dε/dα and ℓ, for the lowest shapes."""
    # The least tension that the solver takes gives the catenoid, to 10⁻¹⁰ κ.
    tensions = np.full(len(alphas), max(sigma_tilde, SIGMA_TILDE_RANGE[0]))
    solved = on_branch(alphas, tensions, "lowest", tolerance).solution
    batches = {id(batch): batch for batch in solved.batch}
    found = {key: _resistances(batch, reach) for key, batch in batches.items()}
    resistance = [found[id(b)][i] for b, i in zip(solved.batch, solved.column, strict=True)]
    return np.array([solved.energy, solved.energy_slope, resistance])


def _resistances(batch: Annulus | Assessment, reach: float) -> Floats:
    """Return ℓ as the flat membrane's ln(reach / sin α), plus the detour ∫ (1 − cos ψ) ds/r."""
    assessed = batch if isinstance(batch, Assessment) else Assessment(batch)
    membranes, slope, radius = assessed.annulus, assessed.terms.slope, assessed.terms.radius
    detour = assessed.space.from_start(slope.versine / radius.metric, membranes.lengths)
    # From (point, element, membrane) to a row for each membrane, in order along it.
    detour, r = (a.T.reshape(a.shape[-1], -1) for a in (detour, radius.y / membranes.sigma_tilde))
    # Far out, the detour is nearly linear in 1/r².
    outward = -((reach / np.maximum.accumulate(r, axis=1)) ** 2)
    within = [np.interp(-1, *row) for row in zip(outward, detour, strict=True)]
    return np.asarray(np.log(reach / np.sin(membranes.alpha)) + within)
