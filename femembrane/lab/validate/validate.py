"""Run every check."""

from femembrane.errors import ConvergenceError, InputError
from femembrane.lab.validate.growth import GROWTH_CHECKS
from femembrane.lab.validate.patches import PATCH_CHECKS
from femembrane.verification.ripple_checks import RIPPLE_CHECKS
from femembrane.verification.validation import CAP_CHECKS, Check


def validate() -> tuple[Check, ...]:
    """Check both solvers against exact and published values. It takes a few seconds."""
    checks: list[Check] = []
    for group in (*CAP_CHECKS, *RIPPLE_CHECKS, *PATCH_CHECKS, *GROWTH_CHECKS):
        try:
            checks.extend(group())
        except (ConvergenceError, InputError) as error:
            checks.append(Check(f"{group.__name__.strip('_').replace('_', ' ')}: {error}"))
    return tuple(checks)
