# The public names. `lazy_loader` reads this list, and so do editors and type checkers.

from .budding import asymptotes as asymptotes
from .budding import kinetics as kinetics
from .budding import paper as paper
from .budding import population as population
from .budding.landscape import Landscape as Landscape
from .budding.landscape import landscape as landscape
from .budding.phase import PhaseDiagram as PhaseDiagram
from .budding.phase import phase_diagram as phase_diagram
from .budding.threshold import Threshold as Threshold
from .budding.threshold import critical_tension as critical_tension
from .budding.threshold import threshold as threshold
from .budding.wrapping import Wrapping as Wrapping
from .budding.wrapping import wrapping as wrapping
from .cap.curve import EnergyCurve as EnergyCurve
from .cap.curve import energy_curve as energy_curve
from .cap.s_curve import SCurve as SCurve
from .cap.s_curve import s_curve as s_curve
from .cap.s_curve import s_curve_onset as s_curve_onset
from .cap.shape import Shape as Shape
from .cap.solve import solve as solve
from .errors import ConvergenceError as ConvergenceError
from .errors import InputError as InputError
from .errors import RenderingError as RenderingError
from .lab.cases.case import Case as Case
from .lab.cases.case_file import load_case as load_case
from .lab.inference.inference import Inference as Inference
from .lab.inference.inference import infer as infer
from .lab.patches.patch import Patch as Patch
from .lab.patches.patch_file import load_patch as load_patch
from .lab.sweeps.sweep import SweepResult as SweepResult
from .lab.sweeps.sweep import sweep as sweep
from .lab.verdict.prediction import Prediction as Prediction
from .lab.verdict.prediction import predict as predict
from .membrane import closed_forms as closed_forms
from .membrane.profile import Profile as Profile
from .verification.convergence import element_study as element_study
from .verification.convergence import radius_study as radius_study
from .verification.convergence_study import ConvergenceStudy as ConvergenceStudy
from .verification.height_form import solve_height_form as solve_height_form
from .verification.validation import Check as Check
from .verification.validation import validate as validate
from .viz import plots as plots
from .viz.surfaces.export import export as export
from .viz.surfaces.surface import surface as surface

__version__: str
