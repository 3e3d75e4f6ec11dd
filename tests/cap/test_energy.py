"""The energy against its textbook form, and its hand-written partials against SymPy's."""

from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

from femembrane.cap.discrete.coordinate import Radius
from femembrane.cap.discrete.helfrich import Helfrich
from femembrane.cap.discrete.partials import Partials
from femembrane.cap.discrete.template import Slope
from femembrane.fem.functional import Integrand

VARIABLES = w, p, b, decay, y = sp.symbols("w p b delta y", real=True)
METRIC = y / sp.tanh(y)
ENERGY = Helfrich(
    Slope(w, b), p, decay, SimpleNamespace(y=y, tanh=sp.tanh(y), metric=METRIC, excess=METRIC - 1)
)
RANDOM = np.random.default_rng(0)
POINTS = np.array(
    [
        *RANDOM.uniform(-0.5, 0.5, (2, 40)),
        10 ** RANDOM.uniform(-2, 2, 40),
        RANDOM.uniform(-1, 1, 40),
        10 ** RANDOM.uniform(-1.5, 1.7, 40),
    ]
)


def values(expression):
    return sp.lambdify(VARIABLES, expression, cse=True)(*POINTS)


def test_the_density_is_helfrichs():
    sigma_tilde = sp.Rational(7, 3)
    psi, r = 2 * sp.atan(b * (1 + w)), y / sigma_tilde
    ds = sp.tanh(y) / sigma_tilde
    turning = psi.diff(w) * p - psi.diff(b) * b * (1 + decay)
    curvatures = turning / ds + sp.sin(psi) / r
    per_area = curvatures**2 / 2 + sigma_tilde**2 * (1 - sp.cos(psi))
    expected = values(per_area * 2 * sp.pi * r * ds)
    assert np.pi * values(ENERGY.density) == pytest.approx(expected, rel=1e-10)
    assert values(ENERGY.slope.cos) == pytest.approx(values(sp.cos(psi)), abs=1e-14)


@pytest.mark.parametrize("name", [name for name in vars(Integrand) if name[:2] in ("f_", "c_")])
def test_each_partial_is_the_derivative_that_it_names(name):
    function, letters = name.split("_")
    expression = {"f": ENERGY.density, "c": ENERGY.slope.cos}[function]
    for letter in letters:
        # The state is the level Y = ln sinh y, so dy/dY = tanh y.
        variable, factor = {"w": (w, 1), "p": (p, 1), "y": (y, sp.tanh(y))}[letter]
        expression = factor * expression.diff(variable)

    field, slope, template, excess, radius = POINTS
    partials = Partials(
        Helfrich(Slope(field, template), slope, excess, Radius(np.log(np.sinh(radius))))
    )
    assert getattr(partials, name) == pytest.approx(values(expression), rel=1e-8, abs=1e-13)
