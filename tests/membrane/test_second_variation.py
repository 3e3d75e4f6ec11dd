"""The second variation, on a meridian that is given to it as a spline."""

import numpy as np
import pytest
from reference import rows
from scipy.interpolate import CubicSpline

import femembrane as fm
from femembrane.membrane.second_variation import Geometry, Stiffness


def test_variances_in_a_stretched_coordinate_are_the_tables():
    profile = fm.solve(1.5, 1.0).profile(800, extent=12)
    fields = profile.r, profile.psi, profile.meridional_curvature, -2 * profile.mean_curvature
    spline = CubicSpline(profile.s, fields, axis=1)

    def geometry(x):
        s = np.expm1(x)
        return Geometry(*spline(s)[:3], spline(s, 1)[3], s + 1, s + 1)

    stiffness = Stiffness(np.linspace(0, np.log1p(profile.s[-1]), 41), geometry, 1.0)
    x, modes = np.log1p([0.25, 1, 3]), range(4)
    amplitudes, values = stiffness.amplitudes(modes, x), stiffness.values(x)
    expected = [row.variance for row in rows("ripples") if row.alpha == 1.5]
    assert (amplitudes**2).sum(axis=1).ravel() == pytest.approx(expected, rel=3e-3)
    assert values @ stiffness.solve(modes, values.T) == pytest.approx(amplitudes.mT @ amplitudes)
