import io

import pytest
from matplotlib.figure import Figure

import femembrane as fm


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
