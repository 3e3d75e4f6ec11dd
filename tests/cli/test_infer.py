import math

import numpy as np
import pytest
from command import femembrane, json_of, strict_json
from reference import rows

import femembrane as fm

KT = 1.380649e-2 * 298.15
MEMBRANE = {"kappa": "20 kT", "sigma": "0.24 kT/nm^2"}
OPTIONS = ("--kappa", "20 kT", "--sigma", "0.24 kT/nm^2")
# Shooting's stalled states at R = 70 nm: τ = 0.5, 0.1 and 0.714 kT/nm.
TRAPS = rows("landscapes")[:3]
MEASURES = {
    "alpha (deg)": math.degrees,
    "completeness": lambda alpha: (1 - math.cos(alpha)) / 2,
    "cap height (nm)": lambda alpha: 70 * (1 - math.cos(alpha)),
    "rim diameter (nm)": lambda alpha: 140 * math.sin(alpha),
}


def table(folder, header, lines):
    path = folder / "buds.csv"
    path.write_text("\n".join([header, *(",".join(map(str, line)) for line in lines)]))
    return path


@pytest.mark.parametrize("measure", MEASURES)
def test_each_measure_gives_shootings_line_tension(tmp_path, measure):
    lines = [(70, MEASURES[measure](trap.alpha_0)) for trap in TRAPS]
    found = fm.infer(table(tmp_path, f"radius (nm),{measure}", lines), **MEMBRANE)
    expected = [trap.tau_tilde * 20 * KT / 70 for trap in TRAPS]
    assert [bud.tau_pN for bud in found.buds] == pytest.approx(expected, rel=1e-6)
    assert any("α < 90°" in note for note in found.notes) == ("rim" in measure)


@pytest.mark.parametrize("cap_tension", [False, True])
def test_buds_of_many_sizes_give_back_one_line_tension(tmp_path, cap_tension):
    cases = [fm.load_case("hiv", radius=f"{radius} nm") for radius in (45, 60, 70, 95)]
    lines = [
        (case.radius_nm, fm.landscape(case.sigma_tilde, case.tau_tilde, cap_tension).alpha_0)
        for case in cases
    ]
    path = table(tmp_path, "radius (nm),alpha (rad)", lines)
    found = fm.infer(path, **MEMBRANE, cap_tension=cap_tension)
    assert (found.tau_pN, *found.tau_pN_interval) == pytest.approx([0.5 * KT] * 3, rel=1e-6)


def test_the_interval_covers_the_truth_95_times_in_100(tmp_path):
    trials, buds, random = 300, 20, np.random.default_rng(0)
    radii = 70 * random.normal(1, 0.05, trials * buds)
    alphas = random.normal(TRAPS[0].alpha_0, math.radians(4), trials * buds)
    lines = zip(np.repeat(range(trials), buds), radii, alphas, strict=True)
    found = fm.infer(table(tmp_path, "trial,r (nm),alpha (rad)", lines), **MEMBRANE, group="trial")
    low, high = np.array([group.tau_pN_interval for group in found.groups.values()]).T
    assert np.mean((low <= 0.5 * KT) & (high >= 0.5 * KT)) == pytest.approx(0.95, abs=0.035)


def test_a_taut_membranes_answer_goes_as_the_root_of_its_tension(tmp_path):
    path = table(tmp_path, "radius (um),alpha (rad)", [(100, 0.7)])
    assert fm.infer(path, **MEMBRANE).sigma_exponent == pytest.approx(0.5, abs=1e-3)


def test_groups_exclusions_and_bad_rows(tmp_path):
    edge = next(row for row in rows("thresholds") if row.sigma_tilde == TRAPS[0].sigma_tilde)
    lines = [
        *[("wild type", 70, TRAPS[0].alpha_0)] * 2,
        ("wild type", 70, edge.alpha_c + 1e-3),
        ("wild type", 70, 3.0),
        ("=$mutant^$", 70, TRAPS[1].alpha_0),
        ("near", 70, edge.alpha_c - 1e-3),
        ("near", -70, 1),
    ]
    path = table(tmp_path, "Group,radius (nm),alpha (rad)", lines)
    done = femembrane("infer", path, *OPTIONS, "--out", tmp_path, "--json")
    data = strict_json(done.out)
    assert (done.status, data["buds_used"], data["buds_excluded"]) == (1, 4, 2)
    assert "line 8: radius" in done.err
    assert "beyond α_c" in data["notes"][0]
    taus = [group["tau_pN"] for group in data["groups"].values()]
    assert taus == pytest.approx([0.5 * KT, 0.1 * KT, edge.tau_tilde_c * 20 * KT / 70], rel=1e-5)
    assert "'=$mutant^$" in (tmp_path / "line_tensions.csv").read_text()
    assert (tmp_path / "inference.png").read_bytes().startswith(b"\x89PNG")


def test_a_seed_fixes_the_interval_whatever_the_order(tmp_path):
    lines = [(70, 0.6 + i / 100) for i in range(14)]
    paths = (table(tmp_path, "R (nm),alpha (rad)", order) for order in (lines, lines[::-1]))
    first, second = (json_of("infer", path, *OPTIONS, "--out", tmp_path) for path in paths)
    assert first["tau_pN_interval"] == pytest.approx(second["tau_pN_interval"], rel=1e-12)


@pytest.mark.parametrize(
    ("line", "options", "cause"),
    [
        ((70, 20), OPTIONS[:2], "--sigma is missing"),
        ((70, 20), (*OPTIONS[:3], "0 pN/nm"), "stalls no bud"),
        ((70, 100), OPTIONS, "beyond α_c"),
        ((70, 150), OPTIONS, "exceeds"),
        ((70, 20), (*OPTIONS, "--group", "strain"), "no column 'strain'"),
    ],
)
def test_a_question_with_no_answer_is_refused(tmp_path, line, options, cause):
    path = table(tmp_path, "radius (nm),cap height (nm)", [line])
    done = femembrane("infer", path, *options, "--out", tmp_path / "new")
    assert (done.status, (tmp_path / "new").exists()) == (2, False)
    assert cause in done.err


@pytest.mark.parametrize("name", ["inference.json", "line_tensions.csv", "inference.png"])
def test_no_result_replaces_the_table(tmp_path, name):
    path = table(tmp_path, "radius (nm),alpha (deg)", [(70, 45)]).rename(tmp_path / name)
    assert femembrane("infer", path, *OPTIONS, "--out", tmp_path).status == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["radius (nm),alpha (deg)\n70,45"]


def test_another_name_for_a_flag_points_to_ours():
    done = femembrane("infer", "buds.csv", "--tension", "1 pN/nm")
    assert (done.status, "--tension is called --sigma" in done.err) == (2, True)
    assert "--cap-tension" not in done.err
