"""The solved model approaches the limits that can be derived by hand."""

import math

import numpy as np
import pytest

import femembrane as fm


def test_the_stiff_trap_approaches_its_formulas():
    sigma_tilde, misses = 1e6, []
    for tau_tilde in (1e4, 1e3, 1e2):
        found = fm.landscape(sigma_tilde, tau_tilde)
        alpha_0 = math.sqrt(2 * tau_tilde / sigma_tilde)
        f_0 = 4 * math.pi * math.sqrt(2 * sigma_tilde * tau_tilde)
        misses.append([abs(found.alpha_0 / alpha_0 - 1), abs(found.f_0 / f_0 - 1)])
    assert (np.diff(misses, axis=0) < 0).all()
    assert max(misses[-1]) < 1e-4


def test_the_stiff_threshold_approaches_its_limit_as_one_over_the_tension():
    c = math.sqrt(2 / 3)
    limit = 4 * (2 * c - c**3 - 1)
    ratios = np.array([fm.threshold(10**n).tau_tilde_c / 10**n for n in (2, 3, 4, 5)])
    assert (limit - ratios[:-1]) / (limit - ratios[1:]) == pytest.approx(10, rel=0.02)
    assert ratios[-1] == pytest.approx(0.35465, abs=5e-6)


def test_the_soft_threshold_approaches_the_matched_formula():
    found = fm.threshold(1e-6).tau_tilde_c
    assert found == pytest.approx(fm.asymptotes.soft_threshold(1e-6), rel=1e-6, abs=0)
