"""Whole files, as other programs write them."""

import math

import pytest
from command import femembrane, strict_json
from reference import ROOT

import femembrane as fm
from femembrane.lab.infer.bud_table import read_buds

CASES = ROOT / "tests" / "data" / "cases"
MEMBRANE = {"kappa": "20 kT", "sigma": "1 pN/nm"}
RADII, ANGLES = [68, 70, 72, 69, 71, 73], [44, 45, 46, 43, 47, 45.5]


def infer(name):
    return fm.infer(CASES / name, **MEMBRANE)


def measured(buds):
    return [bud.radius_nm for bud in buds], [round(math.degrees(b.alpha_rad), 3) for b in buds]


@pytest.mark.parametrize(
    ("name", "left_out"),
    [
        ("clean.csv", []),
        ("imagej-summary.csv", ["Mean", "SD", "Min", "Max"]),
        ("statistics-rows.csv", ["Mean", "Std. Deviation", "Std. Error of Mean", "N"]),
        *((name, []) for name in ("r-missing.csv", "r-dotted.csv", "aligned.txt", "calc.ods")),
        *((name, []) for name in ("diameter.csv", "theta.csv", "coverage.csv")),
        *((name, []) for name in ("factor-raw-text.ods", "minutes.csv", "max-names.csv")),
    ],
)
def test_the_same_six_buds(name, left_out):
    found = infer(name)
    assert measured(found.buds) == (RADII, ANGLES)
    assert (found.tau_pN, found.buds_used) == (pytest.approx(2.10504, abs=5e-6), 6)
    assert len(found.warnings) == bool(left_out)
    assert all(repr(label) in found.warnings[0] for label in left_out)


def test_row_names_are_not_radii():
    found = infer("r-row-names.tsv")
    assert measured(found.buds) == ([50, 52, 51], [44, 45, 46])
    assert found.tau_pN == pytest.approx(2.062, abs=5e-4)


def test_groups_side_by_side():
    found = infer("side-by-side.csv")
    assert [bud.group for bud in found.buds] == ["WT"] * 6 + ["Mutant"] * 6
    assert measured(found.buds) == (RADII * 2, ANGLES + [angle - 10 for angle in ANGLES])
    assert found.groups["WT"].tau_pN == pytest.approx(2.10504, abs=5e-6)


def test_merged_groups():
    assert [group.buds_used for group in infer("merged-groups.xlsx").groups.values()] == [4, 4]


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("aperture.csv", "'aperture angle .deg.' is not understood", "looks like|[Nn]ame|head it"),
        ("closure-beside-rim.csv", "None .* stalled.* 84% to 87% closed", "disagree"),
        ("late-buds.csv", "about a third of its shell.*still growing, or are held by", "units"),
    ],
)
def test_refusals(name, said, unsaid):
    with pytest.raises(fm.InputError, match=f"^(?!.*({unsaid})).*{said}"):
        infer(name)


@pytest.mark.parametrize(
    ("name", "warning"),
    [("measures-disagree.csv", "α = 130° to 140°"), ("diameter-as-radius.csv", "R = 68 nm to 72")],
)
def test_measures_that_disagree(tmp_path, name, warning):
    options = ("--kappa", "20 kT", "--sigma", "1 pN/nm", "--out", tmp_path, "--json")
    done = femembrane("infer", CASES / name, *options)
    assert (done.status, warning in done.err) == (0, True)
    assert warning in strict_json(done.out)["warnings"][0]


def test_a_format_that_scales():
    assert [row["radius_nm"] for row in fm.sweep(CASES / "scaled-format.xlsx")] == [70, 70]


def test_a_sweep_of_diameters():
    barriers = [row["barrier_kT"] for row in fm.sweep(CASES / "sweep-diameter.csv")]
    assert barriers == pytest.approx([58.58, 145.16], abs=5e-3)


def test_a_sweep_in_a_labs_own_words():
    (row,) = fm.sweep(CASES / "sweep-words.csv")
    assert (row["tau_pN"], row["kappa_kT"], row["outcome"]) == (4, 10, "complete")


@pytest.mark.parametrize(
    ("name", "sigmas", "outcome"),
    [
        ("factor-no-text.ods", [0.05, 0.3], "complete"),
        ("factor-elsewhere.ods", [1.25, 1.6], "trapped"),
        ("symbol-font.xlsx", [0.003, 0.012], "complete"),
    ],
)
def test_a_sweep_reads_what_a_sheet_shows(name, sigmas, outcome):
    rows = fm.sweep(CASES / name)
    assert [row["sigma_pN_per_nm"] for row in rows] == pytest.approx(sigmas)
    assert {row["outcome"] for row in rows} == {outcome}


def test_hidden_rows_are_named():
    (warning,) = read_buds(CASES / "filtered-rows.xlsx").warnings
    assert warning.startswith("Hidden rows are used like any others: line 4, line 7, line 8.")


def test_times_are_groups():
    assert list(infer("minutes.csv").groups) == ["30 s", "90 s", "5 min", "10 min"]


def test_chinese_excels_csv():
    found = infer("gbk.csv")
    assert (list(found.groups), measured(found.buds)) == (["对照组", "突变体"], (RADII, ANGLES))
    assert "taken to be GBK" in found.warnings[0]
