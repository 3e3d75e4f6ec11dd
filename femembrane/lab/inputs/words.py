"""What people call the values of a case and of a patch."""

from collections.abc import Mapping
from typing import TypeAlias

from femembrane.lab.inputs.case import CASE_KEYS, Case
from femembrane.lab.inputs.patch import PATCH_KEYS, Patch
from femembrane.tables.vocabulary import Term, Vocabulary
from femembrane.units.keys import PATCH_QUANTITIES, QUANTITIES
from femembrane.units.kinds import Kind

Base: TypeAlias = Case | Patch

TERMS: dict[str, Term] = {
    "radius": Term(
        "length",
        "r, bud radius, cap radius, shell radius, particle radius, radius of curvature",
        loose="sphere radius, virion radius, curvature radius",
        meaning="the radius of the shell's sphere",
    ),
    "kappa": Term(
        "energy",
        "κ, bending modulus, bending rigidity, bending stiffness, rigidity",
        loose="bending constant, stiffness, membrane rigidity, membrane stiffness, kc",
        meaning="the membrane's bending modulus",
    ),
    "sigma": Term(
        "tension",
        "σ, tension, membrane tension, surface tension",
        loose="lateral tension",
        meaning="the membrane's tension",
    ),
    "tau": Term(
        "line_tension",
        "τ, line tension",
        loose="edge energy, line energy, rim energy, edge tension, rim tension",
        meaning="the rim's line tension",
    ),
    "temperature": Term("temperature", "t, temp"),
    "name": Term("text", "case, case name"),
    "cap_tension": Term("flag"),
    "gags_per_shell": Term("count", "gag per shell"),
    "gag_concentration": Term("area_density", "cg, gag density"),
    "viscosity": Term("viscosity", "η, eta"),
    "diffusion_constant": Term("diffusion", "diffusion, diffusion coefficient, diffusivity"),
    "binding_energy": Term("energy", "ε, epsilon, gag binding energy"),
    "coat_radius": Term("length", "rc, preferred radius, spontaneous radius"),
    "coat_area": Term("area", "ac"),
    "coat_kappa": Term("energy", "κc, coat rigidity, coat stiffness, coat bending modulus"),
    "coat_gaussian": Term("energy", "coat gaussian modulus"),
    "edge_width": Term("area"),
    "pressure": Term("pressure", "turgor, turgor pressure"),
    "force": Term("force", "pulling force"),
    "frame_radius": Term("length", "frame"),
    "support": Term("text"),
}
# Tables may give this in place of the radius.
DIAMETER: Term = Term(
    "length",
    loose="2r, diam, ø, bud diameter, shell diameter, particle diameter, virion diameter, "
    "sphere diameter",
    meaning="twice the radius of the shell's sphere",
    firm=False,
)

CASE_WORDS = Vocabulary({key: TERMS[key] for key in CASE_KEYS})
PATCH_WORDS = Vocabulary({key: TERMS[key] for key in PATCH_KEYS})
ALL_WORDS = Vocabulary(TERMS)


def quantities_of(kind: type[Base]) -> Mapping[str, tuple[Kind, str]]:
    """Return the kind of each quantity of a case or a patch, and the attribute that holds it."""
    return PATCH_QUANTITIES if kind is Patch else QUANTITIES
