import csv

import pytest
from command import json_of
from reference import rows

import femembrane as fm


def test_the_diagram_holds_the_shooting_thresholds_and_the_case(tmp_path):
    data = json_of("phase", "hiv", "--out", tmp_path)
    expected = {row.sigma_tilde: row.tau_tilde_c for row in rows("thresholds")}
    for sigma_tilde, found in zip(data["sigma_tilde"][::4], data["tau_tilde_c"][::4], strict=True):
        assert found == pytest.approx(expected[float(f"{sigma_tilde:.3g}")], rel=1e-6, abs=0)
    assert data["case"]["outcome"] == data["case"]["with_cap_tension"]["outcome"] == "trapped"
    assert data["tau_tilde_c_without_cap_tension"] == pytest.approx(data["tau_tilde_c"], rel=1e-7)
    # On a taut membrane the cap's term, σ̃² z sin α / 2, is all of T. It is largest at 120°.
    assert data["tau_tilde_c_with_cap_tension"][-1] == pytest.approx(1e10 * 3**1.5 / 8, rel=1e-4)
    assert data["published_fit_tau_tilde_c"][data["sigma_tilde"].index(1)] is None

    with (tmp_path / "phase.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["sigma_tilde (1)"] == "1.0")
    kappa = 20 * 1.380649e-2 * 298.15
    assert float(row["sigma (pN/nm)"]) == pytest.approx(kappa / 70**2)
    assert float(row["tau_c (pN)"]) == pytest.approx(expected[1] * kappa / 70)
    assert float(row["tau_c_with_cap_tension (pN)"]) > float(row["tau_c (pN)"])
    assert "barrier (kT)" in (tmp_path / "trapped.csv").read_text()
    assert (tmp_path / "phase.png").read_bytes().startswith(b"\x89PNG")


def test_trapped_states_are_those_of_shooting():
    row = rows("landscapes")[0]
    edge = next(at for at in rows("thresholds") if at.sigma_tilde == row.sigma_tilde)
    diagram = fm.phase_diagram([row.sigma_tilde], shares=[row.tau_tilde / edge.tau_tilde_c])
    assert diagram.alpha_0[0, 0] == pytest.approx(row.alpha_0, rel=1e-6)
    assert diagram.barrier[0, 0] == pytest.approx(row.barrier, rel=1e-5)


@pytest.mark.parametrize("arguments", [{"sigma_tildes": [0]}, {"sigma_tildes": []}, {"shares": 1}])
def test_points_where_nothing_stalls_are_refused(arguments):
    with pytest.raises(fm.InputError, match="no bud stalls"):
        fm.phase_diagram(**arguments)
