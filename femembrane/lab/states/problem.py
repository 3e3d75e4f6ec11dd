"""Hand a patch to the solver, and say why it may have no state."""

import math
from collections.abc import Iterable

from femembrane.errors import InputError
from femembrane.lab.inputs.patch import Patch
from femembrane.patch.continuation.curve import Curve, Ending
from femembrane.patch.model import Model, long_tube
from femembrane.patch.search.states import bursting_pressure

PINCH_NM = 0.5

CAUSES = {
    Ending.PINCHED: f"the neck narrows to a radius of {PINCH_NM:g} nm and pinches off",
    Ending.FILLED_FRAME: "the coat fills its frame",
    Ending.TOUCHED_WALL: "the coat's rim comes down on the wall",
    Ending.CUT_ITSELF: "the surface loops through itself",
    Ending.RAN_AWAY: "a tube grows without end",
    Ending.BALLOONED: "the membrane swells into a balloon, which grows without end",
}


def model_of(patch: Patch, height_nm: float | None = None) -> Model:
    """Return a patch's numbers in pN and nm."""
    return Model(
        kappa=patch.kappa_pN_nm,
        sigma=patch.sigma_pN_per_nm,
        curvature=2 / patch.coat_radius_nm if patch.coat_radius_nm else 0.0,
        area=patch.coat_area_nm2 or 0.0,
        coat_kappa=patch.coat_kappa_pN_nm,
        gaussian=patch.coat_gaussian_pN_nm,
        tau=patch.tau_pN,
        width=patch.edge_width_nm2,
        pressure=patch.pressure_MPa,
        force=patch.force_pN,
        frame=patch.frame_radius_nm or math.inf,
        support=patch.support,
        pinch=PINCH_NM,
        height=height_nm,
        spread=patch.force_on == "coat",
    )


def no_state(model: Model, curves: Iterable[Curve], what: str = "state") -> InputError:
    """Return the error for a patch that cannot be at rest, from how the curves searched end."""
    return InputError(f"This patch has no {what}: {_cause(model, curves)}")


def _cause(model: Model, curves: Iterable[Curve]) -> str:
    ends = [(c, c.ending, -1) for c in curves] + [(c, c.beginning, 0) for c in curves]
    for curve, ending, index in ends:
        point = curve.points[index]
        if ending is Ending.BALLOONED and model.height is None:
            return (
                f"{CAUSES[ending]}, as its coat grows. Give a pressure nearer to 0, a smaller "
                "frame_radius or a smaller coat_area."
            )
        if ending and point.model.height is not None and model.height is not None:
            return (
                f"{CAUSES[ending]} at a height of {point.measures.height:.5g} nm. Give a height "
                "nearer to rest, or a smaller coat_area."
            )
        if ending:
            remedy = "a wider frame_radius or " if ending is Ending.FILLED_FRAME else ""
            # The curve may fold back before it ends, and its states last up to that fold.
            area = point.model.area
            area = max([area, *(a for fold in curve.folds if (a := fold.model.area) < model.area)])
            return (
                f"{CAUSES[ending]} at a coat area of {area:.6g} nm^2. Give {remedy}a "
                "smaller coat_area. `coat` shows the areas that have a state."
            )
    if model.force and model.height is None:
        tube = long_tube(model)
        draws = f" (a long tube takes {tube.force:.5g} pN)" if tube else ""
        return (
            f"nothing balances a force of {model.force:.5g} pN{draws}. Hold the height instead, "
            "or find the force that it bears with `pull`."
        )
    if model.pressure and not model.on_wall:
        most = bursting_pressure(model)
        bears = f" (with no coat, no state exists past a fold at {most:.5g} MPa)" if most else ""
        return (
            f"a pressure of {model.pressure:.5g} MPa blows the membrane out of its frame{bears}. "
            'Give a pressure nearer to 0, a smaller frame_radius, or support = "wall".'
        )
    if model.on_wall and model.gaussian > -2 * model.coat_kappa:
        return (
            "a small coat lies flat on its wall, and this model cannot say how a larger one first "
            "lifts off. Give a smaller edge_width, a small coat_radius or less pressure."
        )
    return (
        "its coat is unstable however small, as when coat_gaussian is under −2 × coat_kappa. "
        "Give a coat_gaussian nearer to 0."
    )
