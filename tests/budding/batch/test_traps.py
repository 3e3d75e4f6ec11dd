"""Many traps at once, against `landscape`, which finds each from solves of its own."""

from dataclasses import astuple

import numpy as np
import pytest

import femembrane as fm
from femembrane.budding.batch import atlas, panel
from femembrane.budding.batch.traps import lone_trap, thresholds, traps
from femembrane.cap.branches.saddle import snap_details

TENSIONS = np.array([1e-5, 0.4, 2.1, 2.2, 3.0, 7.7, 1e3])


def flat(trap):
    return [x for x in (*astuple(trap.landscape), *trap[1:]) if x is not None]


@pytest.mark.parametrize("cap_tension", [False, True])
def test_thresholds_and_traps_are_those_found_one_by_one(cap_tension):
    solved = atlas.Atlas(TENSIONS)
    alone = [fm.threshold(sigma, cap_tension) for sigma in TENSIONS]
    for found, expected in zip(thresholds(solved, cap_tension), alone, strict=True):
        assert astuple(found) == pytest.approx(astuple(expected), rel=1e-6)
    for share in (0, 1e-4, 0.3, 0.99, 0.9999, 1.5):
        taus = share * np.array([edge.tau_tilde_c for edge in alone])
        for trap, *bud in zip(traps(solved, taus, cap_tension), TENSIONS, taus, strict=True):
            assert flat(trap) == pytest.approx(flat(lone_trap(*bud, cap_tension)), rel=1e-5)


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
    monkeypatch.setattr(panel, "_NODES", 3)
    coarse, sigmas = panel.Panel(4.0, 10.0), np.array([5.0])
    assert not coarse.series(atlas.MIDDLE, sigmas).sharp.any()
    assert coarse.snap_details(sigmas) is None
    (trap,) = traps(panel.Interpolated(sigmas, coarse), np.array([1.0]), False)
    assert trap.landscape == fm.landscape(5.0, 1.0)


@pytest.mark.parametrize("sigma_tilde", [2.173, 2.2, 2.239, 2.24, 2.3, 12, 1e6])
def test_the_fold_by_pinning_is_the_fold_by_walking(sigma_tilde):
    found = snap_details(sigma_tilde)
    gap = np.pi - fm.s_curve(sigma_tilde).alpha_open_fold
    assert np.pi - found.alpha_open_fold == pytest.approx(gap, rel=2e-6)
    for branch, radius in (("open", found.open_neck_radius), ("necked", found.necked_neck_radius)):
        shape = fm.solve(found.alpha, sigma_tilde, branch=branch, tolerance=1e-10)
        assert radius == pytest.approx(shape.neck_radius, rel=2e-3 if sigma_tilde < 2.18 else 1e-4)
