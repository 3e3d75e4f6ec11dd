"""Thresholds and landscapes against shooting, and against a search on a grid."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import rows

import femembrane as fm

HIV = 7.6681158050723255


@pytest.mark.parametrize("row", rows("thresholds"), ids=lambda row: f"{row.sigma_tilde:g}")
def test_thresholds(row):
    found = fm.threshold(row.sigma_tilde)
    assert found.tau_tilde_c == pytest.approx(row.tau_tilde_c, rel=1e-6, abs=0)
    assert found.peak_energy == pytest.approx(row.peak_energy, rel=1e-7, abs=0)
    assert (found.alpha_c, found.peak_alpha) == pytest.approx(
        (row.alpha_c, row.peak_alpha), rel=1e-4
    )
    assert fm.critical_tension(row.tau_tilde_c) == pytest.approx(row.sigma_tilde, rel=1e-6)


@pytest.mark.parametrize("row", rows("landscapes"), ids=lambda row: f"{row.tau_tilde:g}")
def test_landscapes(row):
    found = fm.landscape(row.sigma_tilde, row.tau_tilde)
    assert found.trapped
    for name in ("alpha_0", "f_0", "alpha_m", "f_m", "barrier"):
        assert getattr(found, name) == pytest.approx(getattr(row, name), rel=1e-6, abs=0)
    assert found([row.alpha_0, row.alpha_m]) == pytest.approx([row.f_0, row.f_m], rel=1e-6, abs=0)


@given(st.floats(-6, 6), st.floats(0.01, 0.95), st.booleans())
@settings(max_examples=25)
def test_extrema_and_barrier_are_those_of_a_fine_grid(power, share, cap_tension):
    sigma_tilde = 10**power
    tau_tilde = share * fm.threshold(sigma_tilde, cap_tension).tau_tilde_c
    found = fm.landscape(sigma_tilde, tau_tilde, cap_tension)
    marks = [found.alpha_0, found.alpha_m, found.alpha_barrier]
    alphas = np.union1d(np.linspace(0.002, math.pi, 300), marks)
    area = 1 - np.cos(alphas)
    energy = fm.energy_curve(sigma_tilde, alphas).energy
    energy = energy + cap_tension * np.pi * (sigma_tilde * area) ** 2
    f = (energy + 2 * np.pi * tau_tilde * np.sin(alphas)) / area
    late = alphas >= found.alpha_0
    assert f[alphas <= found.alpha_m].min() == pytest.approx(found.f_0, rel=1e-7, abs=0)
    assert f[late].max() == pytest.approx(found.f_m, rel=1e-7, abs=0)
    assert (area * (f - found.f_0))[late].max() == pytest.approx(found.barrier, rel=1e-5, abs=0)


@pytest.mark.parametrize("cap_tension", [False, True])
@pytest.mark.parametrize("sigma_tilde", [1e-6, HIV, 1e6])
def test_the_trap_vanishes_at_the_threshold_as_a_fold_does(sigma_tilde, cap_tension):
    threshold = fm.threshold(sigma_tilde, cap_tension)
    near, nearer, at = (
        fm.landscape(sigma_tilde, threshold.tau_tilde_c * (1 - gap), cap_tension)
        for gap in (1e-8, 1e-10, 0)
    )
    assert near.alpha_0 < nearer.alpha_0 < threshold.alpha_c < nearer.alpha_m < near.alpha_m
    assert near.barrier / nearer.barrier == pytest.approx(100**1.5, rel=1e-2)
    assert (at.trapped, at.alpha_0, at.barrier) == (False, None, None)


def test_with_no_line_tension_the_barrier_is_the_peak_of_the_energy():
    row = next(row for row in rows("thresholds") if row.sigma_tilde == HIV)
    found = fm.landscape(HIV, 0)
    assert (found.trapped, found.alpha_0, found.f_0) == (True, 0, 0)
    assert found.barrier == pytest.approx(row.peak_energy, rel=1e-7)


@pytest.mark.parametrize("tau_tilde", [0, 0.1])
def test_with_no_tension_nothing_stalls(tau_tilde):
    found = fm.landscape(0, tau_tilde)
    assert not found.trapped
    assert found(math.pi / 2) == pytest.approx(2 * math.pi * tau_tilde)
    assert fm.threshold(0).tau_tilde_c == 0


@pytest.mark.parametrize("tau_tilde", [1e-6, 1e-15, 1e-200])
def test_a_trap_smaller_than_one_gag_is_the_minimum_of_bessels_energy(tau_tilde):
    def f(alpha):
        stiffness = fm.closed_forms.bessel_energy(alpha, HIV) / alpha**2
        return 2 * stiffness + 4 * math.pi * tau_tilde / alpha

    found = fm.landscape(HIV, tau_tilde)
    assert found.f_0 == pytest.approx(f(found.alpha_0), rel=1e-5, abs=0)
    assert f(0.99 * found.alpha_0) > f(found.alpha_0) < f(1.01 * found.alpha_0)


@pytest.mark.parametrize("arguments", [(1, -1), (1, math.nan), (-1, 1), (1, 1, "yes")])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(fm.InputError):
        fm.landscape(*arguments)
