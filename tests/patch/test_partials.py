"""The hand-written derivatives of a patch's energy, against differences."""

import numpy as np
import pytest

import femembrane as fm
from femembrane.lab.states.problem import model_of
from femembrane.patch.discrete import equations
from femembrane.patch.discrete.energy import (
    TERMS,
    VARIABLES,
    Local,
    height,
    mean_height,
    smooth_cover,
    total,
)
from femembrane.patch.discrete.fields import TRAILING, Fields
from femembrane.patch.search.states import find_states

EVERY_TERM = fm.Patch(
    "3 pN nm",
    "0.2 pN/nm",
    coat_radius="4 nm",
    coat_area="30 nm^2",
    coat_kappa="7 pN nm",
    coat_gaussian="-1 pN nm",
    tau="0.3 pN",
    edge_width="5 nm^2",
    pressure="0.01 MPa",
    frame_radius="12 nm",
)


POINTS = np.random.default_rng(0).uniform(-2, 2, (4, 30))
FORMULAS = [*(formula for formula, _, _ in TERMS.values()), height, mean_height]


def density(formula, model, psi, p, u, a):
    return formula(model, Local(psi, p, u, a, smooth_cover(a, model.width)))


def test_the_terms_are_those_of_the_written_energy():
    psi, p, u, a = POINTS
    r, share = np.exp(u), (1 - np.tanh(a / 5)) / 2
    curvature = (p + np.sin(psi)) / r
    per_area = (3 + 4 * share) * (curvature - share / 2) ** 2 / 2 + 0.2 * (1 - np.cos(psi))
    surface = 2 * np.pi * r**2 * per_area + 0.01 * np.pi * r**3 * np.sin(psi)
    rim = 2 * np.pi * (0.3 * r - (1 - np.cos(psi)))
    found = total(density(formula, model_of(EVERY_TERM), *POINTS) for formula, *_ in TERMS.values())
    assert found["value"] == pytest.approx(surface + rim)


@pytest.mark.parametrize("formula", FORMULAS, ids=lambda formula: formula.__name__)
def test_every_term_has_all_its_partials(formula):
    """Every number of the model is set, so a new term is tested as soon as it is declared."""
    model = model_of(EVERY_TERM)
    model = model._replace(**{key: 0.7 for key, value in model._asdict().items() if value == 0})
    found, keys = density(formula, model, *POINTS), {"value"}
    for i, x in enumerate(VARIABLES):
        step = 1e-6 * np.eye(4)[i, :, None]
        after, before = (density(formula, model, *(POINTS + s)) for s in (step, -step))
        for key, of in [(x, "value"), *((y + x, y) for y in VARIABLES[: i + 1])]:
            rate = (after.get(of, 0) - before.get(of, 0)) / 2e-6
            assert found.get(key, 0) + 0 * POINTS[0] == pytest.approx(rate, rel=1e-6, abs=1e-6), key
            keys.add(key)
    assert set(found) <= keys


@pytest.mark.parametrize(
    ("changes", "held"),
    [
        ({}, None),
        ({"support": "hinged"}, 6.0),
        ({"support": "wall"}, 6.0),
        ({"force": "1 pN"}, None),
        ({"force_on": "coat"}, 3.0),
        ({"force_on": "coat", "edge_width": "0 nm^2"}, 3.0),
    ],
)
def test_the_jacobian_is_the_rate_of_the_equations(changes, held):
    point = find_states(model_of(EVERY_TERM.replace(**changes), held)).points[0]
    model, active = point.model, equations.active(point.model)
    places = [*range(len(point.unknowns) - TRAILING), *active]
    step = np.zeros_like(point.unknowns)
    step[places] = np.random.default_rng(0).normal(size=len(places))

    def residual(shift):
        fields = Fields(model, point.mesh, point.unknowns + shift * step)
        return equations.residual(fields, model, equations.Bulk(fields).gradient(), None)[places]

    rate = (residual(1e-6) - residual(-1e-6)) / 2e-6
    matrix = equations.jacobian(equations.Bulk(point.fields), active)
    assert matrix.solve(rate[:, None])[0][:, 0] == pytest.approx(step[places], abs=2e-3)
