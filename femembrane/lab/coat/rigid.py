"""A coat beside the rigid cap of the same area, radius, tension and line tension."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import numpy as np

from femembrane.arrays import Floats
from femembrane.budding.free_energy import cap_area, rim_energy, solve_caps
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.patch import Patch
from femembrane.lab.inputs.scales import shell_rigidity_scale
from femembrane.lab.states.series import grown_states
from femembrane.lab.states.wording import area, number

_COMPARED_DEGREES = (30, 60, 90, 120, 150)
# A coat whose rim angle stays within this share of the cap's passes for rigid.
_RIGID = 0.05


@dataclass(frozen=True)
class Rigid:
    """The rigid case behind a patch."""

    case: Case
    patch: Patch

    def curve(self, alphas: Floats) -> dict[str, Floats]:
        """Return the cap at some angles. Like a coat's, its energy counts its own area."""
        case = self.case
        caps = solve_caps(alphas, case.sigma_tilde, cap_tension=True)
        return {
            "coat_area_nm2": 2 * math.pi * case.radius_nm**2 * cap_area(alphas),
            "rim_angle_rad": alphas,
            "energy_kT": case.kappa_kT * (caps.energy + rim_energy(alphas, case.tau_tilde)),
        }

    @cached_property
    def whole_curve(self) -> dict[str, Floats]:
        """The cap at every degree, which its table and its plots share."""
        return self.curve(np.linspace(0, math.pi, 181))

    @cached_property
    def comparison(self) -> list[dict[str, float]]:
        """Both at a few areas, as far as the coat grows."""
        cap = self.curve(np.radians(_COMPARED_DEGREES))
        states = grown_states(self.patch, cap["coat_area_nm2"].tolist())
        return [
            {
                "coat_area_nm2": state.coat_area_nm2,
                "rigid_rim_angle_rad": float(alpha),
                "rim_angle_rad": state.rim_angle_rad,
                "rigid_energy_kT": float(energy),
                "energy_kT": state.energy_kT,
            }
            for state, alpha, energy in zip(
                states, cap["rim_angle_rad"], cap["energy_kT"], strict=False
            )
        ]

    def sentence(self) -> str:
        """Return how far the coat follows the cap, and so whether the rigid model holds."""
        if not (rows := self.comparison):
            return "The coat pinches before it can be compared with a rigid cap."
        held = list(takewhile(lambda row: _stray(row) <= _RIGID, rows))
        lead = "The rigid cap does not describe this coat"
        if held:
            lead = (
                f"The rigid cap describes this coat up to {_degrees(held[-1], 'rigid_')}, with its "
                f"rim angle within {100 * max(map(_stray, held)):.2g}%"
            )
        if len(held) == len(rows):
            return f"{lead}."
        worst = max(rows, key=_stray)
        scale = max(shell_rigidity_scale(self.case), self.case.kappa_kT)
        times = number(self.patch.coat_kappa_kT / scale, 3)
        return (
            f"{lead}{', but not beyond' if held else ''}: at {area(worst['coat_area_nm2'])} its "
            f"rim angle is {_degrees(worst)}, and the cap's {_degrees(worst, 'rigid_')}. Its "
            f"rigidity is {times} times the larger of κ and σR²/2. A stiffer one goes further."
        )


def _degrees(row: dict[str, float], whose: str = "") -> str:
    return f"{math.degrees(row[f'{whose}rim_angle_rad']):.0f}°"


def _stray(row: dict[str, float]) -> float:
    return abs(row["rim_angle_rad"] / row["rigid_rim_angle_rad"] - 1)
