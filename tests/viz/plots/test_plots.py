import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from reference import rows

import femembrane as fm
from femembrane.viz.plots import style
from femembrane.viz.report.page import FIGURE_SIZE


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"tau": "0 pN", "name": "_$\\frac$"},
        {"sigma": "0 pN/nm", "tau": "0 pN"},
        {"cap_tension": True, "gag_concentration": "100 um^-2", "diffusion_constant": "1 um^2/s"},
    ],
)
def test_a_cases_plots_draw_on_the_axes_given(changes):
    case = fm.load_case("hiv", **changes)
    found, diagram = fm.predict(case), fm.phase_diagram([0.1, 1, 10], shares=())
    plots = [
        (fm.plots.landscape, found.landscape, case),
        (fm.plots.landscape, found),
        (fm.plots.lab_phase, found),
        (fm.plots.cross_section, found),
        (fm.plots.energy_terms, found),
        (fm.plots.growth, found),
        (fm.plots.lab_phase, diagram, case),
        (fm.plots.cross_section, fm.solve(2, case.sigma_tilde), case),
    ]
    figure = Figure()
    for (plot, *arguments), ax in zip(plots, figure.subplots(len(plots)), strict=True):
        assert plot(*arguments, ax=ax) is ax
        assert ax.lines and ax.get_xlabel() and ax.get_ylabel()
    figure.savefig(io.BytesIO(), dpi=30)


@pytest.mark.parametrize("row", rows("landscapes")[:3])
def test_the_barrier_of_shooting_can_be_read_off_the_axis(row):
    found = fm.predict(fm.load_case("hiv", tau=f"{row.tau_tilde * 20 / 70} kT/nm"))
    ax = fm.plots.barrier(found, ax=Figure().subplots())
    degrees, energy = max((line.get_data() for line in ax.lines), key=lambda xy: len(xy[0]))
    stall = np.degrees(row.alpha_0)
    assert energy[degrees > stall].max() == pytest.approx(20 * row.barrier, rel=1e-5)
    assert np.interp(stall, degrees, energy) == pytest.approx(0, abs=1e-4)
    assert 20 * row.barrier > np.ptp(ax.get_ylim()) / 2


def test_a_complete_bud_has_no_barrier_to_draw():
    ax = fm.plots.barrier(fm.landscape(1, 1), ax=Figure().subplots())
    assert "no trap" in ax.texts[0].get_text()


@pytest.mark.parametrize("plot", ["landscape", "barrier", "energy_terms", "growth", "lab_phase"])
def test_in_a_report_the_legend_covers_no_curve_and_no_text_is_cut_off(plot):
    found = fm.predict(fm.load_case("hiv", cap_tension=True, name="W" * 40))
    ax = getattr(fm.plots, plot)(found, ax=style.new_axes(*FIGURE_SIZE))
    assert not ax.get_legend().get_window_extent().overlaps(ax.bbox)
    whole = ax.get_tightbbox()
    assert all(ax.figure.bbox.contains(*corner) for corner in whole.corners())


def test_the_phase_diagram_shows_the_case_and_both_its_critical_tensions():
    ax = fm.plots.lab_phase(fm.predict(fm.load_case("hiv")), ax=Figure().subplots())
    lines = {line.get_label(): np.log(line.get_data()) for line in ax.lines[:2]}
    tau = 0.5 * 1.380649e-2 * 298.15
    crossings = {name: np.exp(np.interp(np.log(tau), y, x)) for name, (x, y) in lines.items()}
    expected = {"without cap tension": 0.48, "with cap tension": 0.053}
    assert crossings == pytest.approx(expected, rel=0.02)


def test_the_wrong_kind_of_result_is_named():
    with pytest.raises(fm.InputError, match="Give a Landscape or a Prediction"):
        fm.plots.landscape(fm.load_case("hiv"))
