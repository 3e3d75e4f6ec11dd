"""Every solved number behind a prediction, in reduced units. The rest of it is arithmetic."""

from dataclasses import dataclass

import numpy as np

from femembrane.budding.free_energy import solve_caps
from femembrane.budding.landscape import Landscape, landscape
from femembrane.budding.threshold import critical_tension, threshold
from femembrane.cap.s_curve import s_curve
from femembrane.cap.solve import solve
from femembrane.lab.cases.case import Case
from femembrane.lab.verdict.crowding import Cell, solve_cell


@dataclass(frozen=True)
class Trap:
    """One model's answer: `stall_slope` is T′(α₀), and None if budding completes."""

    landscape: Landscape
    stall_slope: float | None
    alpha_c: float
    sigma_tilde_c: float | None


@dataclass(frozen=True)
class Neck:
    alpha: float
    barrier: float
    alpha_fold: float
    open_radius: float
    necked_radius: float


@dataclass(frozen=True)
class Reduced:
    """What `assemble` needs. There is no `snap` at low tension, and no `cell` without Gags."""

    without_cap_tension: Trap
    with_cap_tension: Trap
    snap: Neck | None
    cell: Cell | None


def solve_reduced(case: Case) -> Reduced:
    """Make all the solves of one prediction."""
    sigma_tilde, tau_tilde = case.sigma_tilde, case.tau_tilde
    free, drawn = (solve_trap(sigma_tilde, tau_tilde, switch) for switch in (False, True))
    own = drawn if case.cap_tension else free
    cell = solve_cell(case, own.landscape.alpha_0, own.alpha_c)
    return Reduced(free, drawn, _neck(sigma_tilde), cell)


def solve_trap(sigma_tilde: float, tau_tilde: float, cap_tension: bool) -> Trap:
    """Solve one of the two models."""
    found = landscape(sigma_tilde, tau_tilde, cap_tension)
    slope = None
    if found.alpha_0:
        t = solve_caps(found.alpha_0 * np.array([0.999, 1.001]), sigma_tilde, cap_tension)
        slope = float(np.diff(t.stalling_tension)[0] / (0.002 * found.alpha_0))
    alpha_c = threshold(sigma_tilde, cap_tension).alpha_c
    return Trap(found, slope, alpha_c, critical_tension(tau_tilde, cap_tension))


def _neck(s: float) -> Neck | None:
    if s < 2.17 or (c := s_curve(s)).alpha_snap is None:
        return None
    o, n = (solve(c.alpha_snap, s, branch=b).neck_radius for b in ("open", "necked"))
    return Neck(c.alpha_snap, c.snap_barrier, c.alpha_open_fold, o, n)
