"""The laws that a population of caps must obey."""

import math
from collections.abc import Iterator

import numpy as np

from femembrane.cap.curve import energy_curve
from femembrane.lab.grow.grow import grow
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.case_file import load_case
from femembrane.verification.validation import Check, compare

_GAGS_PER_UM2 = 300


def _hiv(**values: object) -> Case:
    """Return HIV with a shell of few Gags, which is quick to follow."""
    gag = {"gag_concentration": f"{_GAGS_PER_UM2} um^-2", "diffusion_constant": "0.5 um^2/s"}
    return load_case("hiv", gags_per_shell=1000, **gag).replace(**values)


def _conservation() -> Iterator[Check]:
    case = _hiv(sigma="0.02 pN/nm", binding_energy="10 kT")
    found = grow(case, ["1 s", "30 s", "300 s"], gag_supply="5 um^-2/s")
    held = found.distribution @ np.arange(1, case.gags_per_shell)
    given = _GAGS_PER_UM2 + 5 * found.time_s
    yield compare("Growth: Gag is conserved (µm⁻²)", given, held + found.released * given, 1e-6)


def _equilibrium() -> Iterator[Check]:
    case, binding = _hiv(binding_energy="12 kT"), 12
    caps = grow(case, ["1e9 s"]).distribution[0, :200]
    gags = np.arange(1, 201)
    alpha = np.arccos(1 - 2 * gags / case.gags_per_shell)
    rim = 2 * math.pi * case.tau_tilde * np.sin(alpha)
    energy = case.kappa_kT * (energy_curve(case.sigma_tilde, alpha).energy + rim)
    area = 4e-6 * math.pi * case.radius_nm**2 / case.gags_per_shell
    exponent = gags * math.log(caps[0] * area) - (energy - energy[0] - binding * (gags - 1))
    name = "Growth: Boltzmann's sizes in a trap (µm⁻²)"
    yield compare(name, np.exp(exponent[9:]) / area, caps[9:], 1e-3, field=True)


def _growth_law() -> Iterator[Check]:
    """The exponent is ⅓ but for the slow change of ℓ, and of the rim with the area."""
    crowded = {"gag_concentration": "3000 um^-2", "binding_energy": "7 kT"}
    found = grow(_hiv(sigma="0 pN/nm", gags_per_shell=5000, **crowded), ["10 s", "100 s"])
    exponent = math.log10(found.mean_alpha_rad[1] / found.mean_alpha_rad[0])
    yield compare("Growth: the exponent of α(t), with no tension", 1 / 3, exponent, 0.1)


GROWTH_CHECKS = (_conservation, _equilibrium, _growth_law)
