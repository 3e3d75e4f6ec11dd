"""Where the model's answer should not be taken at its word."""

from collections.abc import Iterator

from femembrane.budding.kinetics import gag_angle
from femembrane.lab.inputs.case import Case
from femembrane.lab.run.crowding import Crowding
from femembrane.lab.run.verdict import Verdict
from femembrane.lab.wording import membrane_cautions, shallow_barrier


def cautions(case: Case, own: Verdict, population: Crowding | None) -> Iterator[str]:
    """Yield a prediction's warnings."""
    if own.alpha_0_rad is not None and own.alpha_0_rad < gag_angle(case.gags_per_shell):
        yield (
            "The trap is smaller than one Gag, so no shell starts to grow. The model treats the "
            "cap as a continuum, so its angle and barrier are only a guide here."
        )
    if population and not population.independent:
        yield population.warning()
    if case.viscosity and case.diffusion_constant:
        yield (
            "The case gives a viscosity and a diffusion constant. The kinetics use the diffusion "
            "constant, the same for caps of every size."
        )
    yield from shallow_barrier(own.barrier_kT, "bud")
    yield from membrane_cautions(case)
