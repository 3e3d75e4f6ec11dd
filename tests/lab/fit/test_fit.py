import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from outlines import KAPPA, RADIUS, columns, noisy, outline, tension

import femembrane as fm


def fitted(points, **options):
    return fm.fit(columns(points), KAPPA, **options).buds[0]


@given(st.floats(0.5, 2.7), st.floats(0.5, 10), st.floats(0, 6.3), *[st.booleans()] * 3)
@settings(max_examples=12)
def test_an_exact_outline_comes_back_in_any_pose(alpha, sigma_tilde, turn, mirror, back, one_arm):
    points = outline(alpha, sigma_tilde, (-alpha if one_arm else 1.2, 2.5))
    points = (points.conj() if mirror else points) * np.exp(1j * turn) + (300 - 80j)
    bud = fitted(points[:: -1 if back else 1])
    found = bud.radius_nm, bud.alpha_rad, bud.sigma_pN_per_nm, bud.screening_length_nm
    assert found == pytest.approx(
        (RADIUS, alpha, tension(sigma_tilde), RADIUS / sigma_tilde), rel=1e-3
    )
    assert (bud.rms_nm < 1e-3, bud.flagged) == (True, False)


@pytest.mark.parametrize(("cap_tension", "tau"), [(False, 0.7), (True, 3.0)])
def test_a_stalled_bud_gives_back_its_line_tension(cap_tension, tau):
    case = fm.Case("60 nm", "20 kT", "0.2 pN/nm", f"{tau} pN", "310 K", cap_tension=cap_tension)
    points = outline(fm.predict(case).alpha_0_rad, case.sigma_tilde)
    bud = fm.fit(columns(points), "20 kT", temperature="310 K", cap_tension=cap_tension).buds[0]
    assert (bud.sigma_pN_per_nm, bud.tau_pN) == pytest.approx((0.2, tau), rel=1e-3)
    assert fitted(outline(2.4)).tau_pN is None


def test_short_arms_give_an_open_interval_and_say_so():
    bud = fitted(outline(1.2, 0.5, (0.5, 0.5)))
    low, high = bud.sigma_pN_per_nm_interval
    assert (low, bud.tau_pN) == (None, None)
    assert high > tension(0.5)
    assert "open-ended" in bud.warnings[-1]


CLEAN = outline()


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (CLEAN + 6j * np.sin(CLEAN.real / 12), "far above the tracing noise"),
        (np.append(outline(0.9, 4)[:45], outline(1.5, 8)[45:]), "two sides disagree"),
        (noisy(np.linspace(0, 300, 80) + 0j, 2), "nearly flat"),
        (noisy(outline(0.8, 2, (0, 0)), 6), "plain circle"),
        (np.append(CLEAN, CLEAN + 700), "jumps"),
        (CLEAN[::7], "Too few points"),
        (CLEAN[:4], "Too few points"),
        (CLEAN / 100, "pixel size"),
        (np.zeros(30, complex), "Too few points"),
    ],
)
def test_a_bad_outline_is_flagged_and_spoils_only_its_own_row(points, words):
    found = fm.fit(columns(points, CLEAN), KAPPA)
    bad, good = found.buds
    assert bad.flagged
    assert words in " ".join(bad.warnings)
    assert good.warnings == ()
    assert (found.groups["all"].buds_used, found.groups["all"].sigma_pN_per_nm) == (
        1,
        pytest.approx(tension(), rel=1e-3),
    )


def test_upper_bounds_pool_to_an_upper_bound():
    short = (outline(alpha, 0.3, (0.5, 0.5)) for alpha in (1.2, 1.4, 1.6))
    found = fm.fit(columns(*short), KAPPA)
    assert [bud.sigma_pN_per_nm_interval[0] for bud in found.buds] == [None] * 3
    assert found.groups["all"].sigma_pN_per_nm_interval[0] is None
    assert "under" in found._repr_html_()


def test_of_a_filled_in_polygon_only_the_corners_count():
    clicks = outline(points=22)
    way = np.append(0, np.cumsum(abs(np.diff(clicks))))
    bud = fitted(np.interp(np.linspace(0, way[-1], 230), way, clicks).round(3))
    assert bud.sigma_pN_per_nm == pytest.approx(tension(), rel=0.02)
    assert "corners" in bud.warnings[-1]


def test_infer_leaves_out_a_flagged_bud():
    stalled = outline(0.8)
    buds = fm.fit(columns(stalled, stalled[::7]), KAPPA).to_frame()
    assert [bud.tau_pN is None for bud in fm.infer(buds, kappa=KAPPA).buds] == [False, True]


def test_without_kappa_there_is_only_the_screening_length():
    bud = fm.fit(columns(CLEAN)).buds[0]
    assert (bud.sigma_pN_per_nm, bud.screening_length_nm) == (None, pytest.approx(30, rel=1e-3))


def test_results_go_into_a_frame_and_a_plot():
    found = fm.fit(columns(CLEAN, CLEAN[:3]), KAPPA)
    radii = found.to_frame()["radius (nm)"]
    assert (radii[0], math.isnan(radii[1])) == (pytest.approx(RADIUS, rel=1e-4), True)
    ax = fm.plots.outline(found.buds[0], ax=Figure().subplots())
    assert ax.lines[2].get_ydata().max() == pytest.approx(RADIUS, rel=1e-3)


@pytest.mark.parametrize(("switch", "model"), [(True, "with cap"), (False, "without cap")])
def test_the_model_is_named_and_a_change_of_it_is_noticed(switch, model):
    fits = fm.fit(columns(outline(0.8)), KAPPA, cap_tension=True)
    assert "the model with cap tension" in " ".join(fits.notes)
    found = fm.infer(fits.to_frame(), kappa=KAPPA, cap_tension=switch)
    assert f"the model {model} tension" in found._repr_html_()
    assert any("--cap-tension" in warning for warning in found.warnings) is not switch
