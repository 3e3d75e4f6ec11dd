"""Words and warnings that several questions share."""

from collections.abc import Iterator

from femembrane.lab.inputs.bilayer import BILAYER_NM, torn
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.slips import slips

MODELS = {False: "without cap tension", True: "with cap tension"}
# Thermal motion crosses a lower barrier within e⁵ = 150 tries. At this one, the well's cubic term
# already adds 2/3B = 13% to the variance of the angle.
SHALLOW_KT = 5.0


def figures(value: float) -> str:
    """Return four significant figures, and whole numbers up to a million in full."""
    return f"{value:.0f}" if 9999 <= value < 1e6 else f"{value:.4g}"


def is_shallow(barrier_kT: float | None) -> bool:
    """Say whether there is a barrier, but one too low to hold anything."""
    return barrier_kT is not None and barrier_kT < SHALLOW_KT


def shallow_barrier(barrier_kT: float | None, what: str) -> Iterator[str]:
    """Yield a warning if a barrier is too low to hold a bud or a particle."""
    if is_shallow(barrier_kT):
        yield (
            f"A barrier of {barrier_kT:.3g} kT is too shallow to trap anything: thermal motion "
            f"soon carries the {what} over it. Expect a pause, not a stall."
        )


def membrane_cautions(case: Case) -> Iterator[str]:
    """Yield a warning of each unusual value, and of what a real bilayer could not bear."""
    yield from torn(case.sigma_pN_per_nm)
    if case.radius_nm < BILAYER_NM:
        yield (
            f"A radius of {case.radius_nm:.4g} nm makes every neck thinner than a bilayer "
            f"({BILAYER_NM:g} nm), which the model treats as a surface. Check radius and its unit."
        )
    yield from slips(case)
