"""The hand-written derivatives of a patch's energy, against SymPy's and against differences."""

import numpy as np
import pytest
import sympy as sp

import femembrane as fm
from femembrane.lab.states.problem import model_of
from femembrane.patch.discrete import equations
from femembrane.patch.discrete.energy import Integrand, smooth_cover
from femembrane.patch.discrete.sheet import TRAILING, Sheet
from femembrane.patch.search.survey import survey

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


def test_the_integrand_and_its_partials_are_those_of_the_written_energy():
    variables = psi, p, u, a = sp.symbols("psi p u a", real=True)
    r, share, force = sp.exp(u), (1 - sp.tanh(a / 5)) / 2, 1.3
    curvature = (p + sp.sin(psi)) / r
    per_area = (3 + 4 * share) * (curvature - share / 2) ** 2 / 2 + 0.2 * (1 - sp.cos(psi))
    energy = 2 * sp.pi * r**2 * per_area + (0.01 * sp.pi * r**2 - force) * r * sp.sin(psi)
    points = np.random.default_rng(0).uniform(-2, 2, (4, 30))

    def values(expression):
        return pytest.approx(sp.lambdify(variables, expression)(*points), rel=1e-9, abs=1e-11)

    found = Integrand(model_of(EVERY_TERM), force, smooth_cover(points[3], 5), *points[:3])
    assert found.value() == values(energy)
    for i, first in enumerate(variables):
        assert found.first()[i] == values(energy.diff(first))
        for j, second in enumerate(variables):
            assert found.second()[:, i, j] == values(energy.diff(first, second))


@pytest.mark.parametrize(
    ("changes", "height"),
    [
        ({}, None),
        ({"support": "hinged"}, 6.0),
        ({"support": "wall"}, 6.0),
        ({"force": "1 pN"}, None),
    ],
)
def test_the_jacobian_is_the_rate_of_the_equations(changes, height):
    point = survey(model_of(EVERY_TERM.replace(**changes), height)).points[0]
    model, active = point.model, equations.active(point.model)
    places = [*range(len(point.unknowns) - TRAILING), *active]
    step = np.zeros_like(point.unknowns)
    step[places] = np.random.default_rng(0).normal(size=len(places))

    def residual(shift):
        sheet = Sheet(model, point.mesh, point.unknowns + shift * step)
        return equations.residual(sheet, model, equations.Bulk(sheet).gradient(), None)[places]

    rate = (residual(1e-6) - residual(-1e-6)) / 2e-6
    matrix = equations.jacobian(equations.Bulk(point.sheet), active)
    assert matrix.solve(rate[:, None])[0][:, 0] == pytest.approx(step[places], abs=2e-3)
