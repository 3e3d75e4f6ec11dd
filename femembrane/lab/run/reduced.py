"""Every solved number behind a prediction, in reduced units. The rest of it is arithmetic."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from femembrane.budding.batch.interpolation import TensionRange
from femembrane.budding.landscape import Trap, lone_trap, traps
from femembrane.budding.threshold import critical_tension, critical_tensions
from femembrane.cap.branches.saddle import SnapDetails, snap_details
from femembrane.lab.inputs.case import Case


class ReducedVerdict(NamedTuple):
    """The answer with or without cap tension."""

    trap: Trap
    sigma_tilde_c: float | None


class Reduced(NamedTuple):
    """What `assemble` needs. There is no `snap` at low tension."""

    without_cap_tension: ReducedVerdict
    with_cap_tension: ReducedVerdict
    snap: SnapDetails | None


def solve_reduced(case: Case) -> Reduced:
    """Make the solves of one prediction."""
    sigma, tau = case.sigma_tilde, case.tau_tilde
    free, drawn = (
        ReducedVerdict(lone_trap(sigma, tau, switch), critical_tension(tau, switch))
        for switch in (False, True)
    )
    return Reduced(free, drawn, snap_details(sigma))


def interpolate_reduced(cases: Sequence[Case], within: TensionRange) -> Iterator[Reduced]:
    """Yield the same for cases whose tensions all lie in one range."""
    sigmas, taus = [case.sigma_tilde for case in cases], [case.tau_tilde for case in cases]
    pairs = np.array(sigmas), np.array(taus)
    free, drawn = (
        map(ReducedVerdict, traps(*pairs, switch, within), critical_tensions(taus, switch))
        for switch in (False, True)
    )
    found = within.snap_details(pairs[0])
    snaps = map(snap_details, sigmas) if found is None else map(SnapDetails, *found.tolist())
    return map(Reduced, free, drawn, snaps)
