"""Many traps at once, and traps that are interpolated in the tension."""

from dataclasses import astuple

import numpy as np
import pytest

import femembrane as fm
from femembrane.budding.batch import interpolation, search, series
from femembrane.budding.landscape import lone_trap, traps
from femembrane.budding.threshold import thresholds
from femembrane.cap.branches import memo
from femembrane.cap.branches.saddle import snap_details

TENSIONS = np.array([1e-5, 0.4, 2.1, 2.2, 3.0, 7.7, 1e3])


def flat(trap):
    return [x for x in (*astuple(trap.landscape), *trap[1:]) if x is not None]


@pytest.mark.parametrize("cap_tension", [False, True])
def test_no_threshold_or_trap_depends_on_the_others(cap_tension):
    together = thresholds(TENSIONS, cap_tension)
    memo._slot.cache_clear()
    for found, sigma in zip(together, TENSIONS, strict=True):
        assert astuple(found) == pytest.approx(astuple(fm.threshold(sigma, cap_tension)), rel=1e-10)
    for turn in (0, 3):
        shares = np.roll([0, 1e-30, 1e-4, 0.3, 0.99, 0.9999, 1.5], turn)
        taus = shares * [edge.tau_tilde_c for edge in together]
        for trap, *bud in zip(traps(TENSIONS, taus, cap_tension), TENSIONS, taus, strict=True):
            assert flat(trap) == pytest.approx(flat(lone_trap(*bud, cap_tension)), rel=1e-9, abs=0)


@pytest.mark.parametrize("cap_tension", [False, True])
@pytest.mark.parametrize("sigma_tilde", [1e-3, 7.7, 1e6])
@pytest.mark.parametrize("alpha", [9e-7, 1.1e-6, 0.01, 0.55, 0.7])
def test_a_trap_lies_where_solves_balance_its_line_tension(alpha, sigma_tilde, cap_tension):
    alphas = alpha * np.array([0.999, 1, 1.001])
    curve = fm.energy_curve(sigma_tilde, alphas, tolerance=1e-10)
    area, pull = 2 * np.sin(alphas / 2) ** 2, cap_tension * np.pi * sigma_tilde**2
    energy = curve.energy + pull * area**2
    slope = curve.energy_slope + 2 * pull * area * np.sin(alphas)
    before, tau, after = (slope - energy / np.tan(alphas / 2)) / (2 * np.pi)
    trap = lone_trap(sigma_tilde, tau, cap_tension)
    f_0 = (energy[1] + 2 * np.pi * tau * np.sin(alpha)) / area[1]
    assert trap.landscape.alpha_0 == pytest.approx(alpha, rel=2e-7, abs=0)
    assert trap.landscape.f_0 == pytest.approx(f_0, rel=2e-8, abs=0)
    assert trap.stall_slope == pytest.approx((after - before) / (0.002 * alpha), rel=1e-4, abs=0)


def test_a_series_that_misses_its_tolerance_raises(monkeypatch):
    monkeypatch.setattr(search, "SLOPE_ERROR", 0)
    with pytest.raises(fm.ConvergenceError, match=r"near sigma_tilde = 3\.0"):
        fm.threshold(3.0)


def test_a_swept_row_is_what_predict_gives_whatever_else_is_swept():
    random, hiv = np.random.default_rng(0), fm.load_case("hiv")
    # Round the snap's onset at 0.0793 pN/nm, and round the critical line tension.
    sigmas = np.concatenate([random.uniform(0.07, 0.088, 60), random.uniform(0.3, 1.6, 40)])
    cases = [hiv.replace(sigma=f"{s} pN/nm", tau=f"{random.uniform(0, 4)} pN") for s in sigmas]
    tau_c = fm.predict(cases[-1]).tau_c_pN
    cases += [cases[-1].replace(tau=f"{tau_c * (1 + gap)} pN") for gap in (-4e-3, -1e-7, 1e-7)]
    rows = list(fm.sweep(cases))
    for case, row in [*zip(cases, rows, strict=True)][::7] + [*zip(cases, rows, strict=True)][-3:]:
        (alone,) = fm.sweep([case])
        for key, value in alone.items():
            is_number = isinstance(value, float)
            assert row[key] == (pytest.approx(value, rel=5e-6, abs=1e-8) if is_number else value), (
                key
            )


def test_an_interpolant_that_misses_its_probes_is_not_used(monkeypatch):
    monkeypatch.setattr(interpolation, "_NODES", 3)
    coarse, sigmas = interpolation.TensionRange(4.0, 10.0), np.array([5.0])
    assert coarse.series(series.MIDDLE, sigmas).error > series.SLOPE_ERROR
    assert coarse.snap_details(sigmas) is None
    (trap,) = traps(sigmas, np.array([1.0]), False, coarse)
    assert trap.landscape == fm.landscape(5.0, 1.0)


@pytest.mark.parametrize("sigma_tilde", [2.173, 2.2, 2.239, 2.24, 2.3, 12, 1e6])
def test_the_fold_by_pinning_is_the_fold_by_walking(sigma_tilde):
    found = snap_details(sigma_tilde)
    gap = np.pi - fm.s_curve(sigma_tilde).alpha_open_fold
    assert np.pi - found.alpha_open_fold == pytest.approx(gap, rel=2e-6)
    for branch, radius in (("open", found.open_neck_radius), ("necked", found.necked_neck_radius)):
        shape = fm.solve(found.alpha, sigma_tilde, branch=branch, tolerance=1e-10)
        assert radius == pytest.approx(shape.neck_radius, rel=2e-3 if sigma_tilde < 2.18 else 1e-4)
