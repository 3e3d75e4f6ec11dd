"""What one reduced unit is worth, for a case, in laboratory units."""

from femembrane.lab.inputs.case import Case


def force_unit(case: Case) -> float:
    """Return κ/R, the line tension in pN at which τ̃ = 1."""
    return case.kappa_pN_nm / case.radius_nm


def tension_unit(case: Case) -> float:
    """Return κ/R², the membrane tension in pN/nm at which σ̃² = 1."""
    return force_unit(case) / case.radius_nm


def adhesion_unit(case: Case) -> float:
    """Return κ/2R², the adhesion energy in pN/nm at which w̃ = 1."""
    return tension_unit(case) / 2


def gag_energy_unit(case: Case) -> float:
    """Return 2κ/N, the free energy per Gag in kT at which f̃ = 1."""
    return 2 * case.kappa_kT / case.gags_per_shell


def shell_rigidity_scale(case: Case) -> float:
    """Return σR²/2 in kT. A shell keeps its radius only if its rigidity is well above this."""
    return case.kappa_kT * case.sigma_tilde**2 / 2
