"""Finite-element membrane elasticity of a budding virus: does the bud close or stall?

The public names are those in `__all__`; every other module is internal. Each name is imported on
first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from femembrane.budding import asymptotes as asymptotes
    from femembrane.budding import kinetics as kinetics
    from femembrane.budding import paper as paper
    from femembrane.budding import population as population
    from femembrane.budding.landscape import Landscape as Landscape
    from femembrane.budding.landscape import landscape as landscape
    from femembrane.budding.phase import PhaseDiagram as PhaseDiagram
    from femembrane.budding.phase import phase_diagram as phase_diagram
    from femembrane.budding.threshold import Threshold as Threshold
    from femembrane.budding.threshold import critical_tension as critical_tension
    from femembrane.budding.threshold import threshold as threshold
    from femembrane.budding.wrapping import Wrapping as Wrapping
    from femembrane.budding.wrapping import wrapping as wrapping
    from femembrane.errors import ConvergenceError as ConvergenceError
    from femembrane.errors import InputError as InputError
    from femembrane.errors import RenderingError as RenderingError
    from femembrane.membrane import closed_forms as closed_forms
    from femembrane.membrane.curve import EnergyCurve as EnergyCurve
    from femembrane.membrane.curve import energy_curve as energy_curve
    from femembrane.membrane.profile import Profile as Profile
    from femembrane.membrane.s_curve import SCurve as SCurve
    from femembrane.membrane.s_curve import s_curve as s_curve
    from femembrane.membrane.s_curve import s_curve_onset as s_curve_onset
    from femembrane.membrane.shape import Shape as Shape
    from femembrane.membrane.solve import solve as solve
    from femembrane.study.case import Case as Case
    from femembrane.study.case_file import load_case as load_case
    from femembrane.study.inference import Inference as Inference
    from femembrane.study.inference import infer as infer
    from femembrane.study.prediction import Prediction as Prediction
    from femembrane.study.prediction import predict as predict
    from femembrane.study.sweep import SweepResult as SweepResult
    from femembrane.study.sweep import sweep as sweep
    from femembrane.verification.convergence import ConvergenceStudy as ConvergenceStudy
    from femembrane.verification.convergence import element_study as element_study
    from femembrane.verification.convergence import radius_study as radius_study
    from femembrane.verification.height_form import solve_height_form as solve_height_form
    from femembrane.verification.validation import Check as Check
    from femembrane.verification.validation import validate as validate
    from femembrane.viz import plots as plots
    from femembrane.viz.export import export as export
    from femembrane.viz.surface import surface as surface

__version__ = "1.0.0"

# Where each public name lives.
_NAMES = {
    "errors": ["ConvergenceError", "InputError", "RenderingError"],
    "membrane": ["closed_forms"],
    "membrane.curve": ["EnergyCurve", "energy_curve"],
    "membrane.profile": ["Profile"],
    "membrane.s_curve": ["SCurve", "s_curve", "s_curve_onset"],
    "membrane.shape": ["Shape"],
    "membrane.solve": ["solve"],
    "budding": ["asymptotes", "kinetics", "paper", "population"],
    "budding.landscape": ["Landscape", "landscape"],
    "budding.threshold": ["Threshold", "critical_tension", "threshold"],
    "study.case": ["Case"],
    "study.prediction": ["Prediction", "predict"],
    "study.case_file": ["load_case"],
    "budding.phase": ["PhaseDiagram", "phase_diagram"],
    "budding.wrapping": ["Wrapping", "wrapping"],
    "verification.convergence": ["ConvergenceStudy", "element_study", "radius_study"],
    "verification.height_form": ["solve_height_form"],
    "verification.validation": ["Check", "validate"],
    "study.inference": ["Inference", "infer"],
    "study.sweep": ["SweepResult", "sweep"],
    "viz": ["plots"],
    "viz.export": ["export"],
    "viz.surface": ["surface"],
}
_HOMES = {name: f"{__name__}.{module}" for module, names in _NAMES.items() for name in names}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = import_module(_HOMES[name])
    value = getattr(home, name, None) or import_module(f"{home.__name__}.{name}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
