import math

import pytest
from reference import rows

import femembrane as fm

KT = 1.380649e-2 * 298.15
MEMBRANE = {"kappa": "20 kT", "sigma": "0.24 kT/nm^2"}
TRAP = rows("landscapes")[0]  # shooting's stalled state at R = 70 nm and τ = 0.5 kT/nm
FITTED = (
    "bud,group,radius (nm),alpha (rad),sigma (pN/nm),sigma_low (pN/nm),sigma_high (pN/nm),"
    "screening_length (nm),rms (nm),tau (pN),warnings,error\n"
)


def cap(*degrees):
    """Return every measure of some caps on a sphere of 70 nm."""
    alphas = list(map(math.radians, degrees))
    return {
        "diameter (nm)": 140,
        "radius (nm)": 70,
        "theta (deg)": degrees,
        "closure (%)": [50 * (1 - math.cos(alpha)) for alpha in alphas],
        "height (nm)": [70 * (1 - math.cos(alpha)) for alpha in alphas],
        "rim diameter (nm)": [140 * math.sin(alpha) for alpha in alphas],
        "rim radius (nm)": [70 * math.sin(alpha) for alpha in alphas],
    }


def test_measures_of_one_cap_agree_on_either_side_of_the_equator():
    found = fm.infer(cap(10, 45, 90, 135, 175), **MEMBRANE)
    assert [math.degrees(b.alpha_rad) for b in found.buds] == pytest.approx([10, 45, 90, 135, 175])
    assert (found.warnings, found.buds_used) == ((), 2)


def test_ordinary_noise_is_no_disagreement():
    assert fm.infer(cap(45, 85) | {"theta (deg)": [48, 78]}, **MEMBRANE).warnings == ()


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("theta (deg)", 135, "second means α = 135°"),
        ("closure (%)", 85.36, "second means α = 135°"),
        ("rim diameter (nm)", 150, "fits no cap"),
        ("rim radius (nm)", "blurred", "fits no cap"),
        ("diameter (nm)", 70, "is not twice"),
    ],
)
def test_a_measure_that_disagrees_is_named_and_loses_no_bud(column, value, message):
    found = fm.infer(cap(45) | {column: [value]}, **MEMBRANE)
    (warning,) = found.warnings
    assert (found.buds_used, column in warning, message in warning) == (1, True, True)


def test_labels_that_were_merged_before_export():
    found = fm.infer(cap(44, 45, 46) | {"group": ["a", None, "b"]}, **MEMBRANE)
    assert "1 of 3 buds have no group" in found.warnings[0]


def test_each_row_of_a_fit_has_its_own_tension(tmp_path):
    # Twice the radius at a quarter of the tension is the same reduced bud, so τ halves.
    lines = [
        f"{k},wt,{70 * k},{TRAP.alpha_0},{0.24 * KT / k**2},0.1,,{k * (20 / 0.24) ** 0.5},1,,,"
        for k in (1, 2)
    ]
    path = tmp_path / "buds.csv"
    path.write_text(FITTED + "\n".join([*lines, "3,wt,,,,,,,,,,Too few points."]))
    found = fm.infer(path, kappa="20 kT")
    assert [bud.tau_pN for bud in found.buds[:2]] == pytest.approx([0.5 * KT, 0.25 * KT], rel=1e-6)
    assert (found.buds_excluded, found.buds[2].error) == (1, None)
    assert "2 of the 2 buds that are used have only a bound" in found.warnings[0]
    assert found.to_dict()["inputs"]["sigma"] is None
    assert "mean kappa = 20 kT" in fm.infer(path, kappa="30 kT").warnings[0]
    assumed = fm.infer(path, **MEMBRANE)
    assert [bud.sigma_pN_per_nm for bud in assumed.buds[:2]] == pytest.approx([0.24 * KT] * 2)
    assert "is not used, since sigma is given" in assumed.warnings[0]


def test_fractions_under_a_percent_header_get_a_warning():
    found = fm.infer({"radius (nm)": [70, 72], "completeness (%)": [0.14, 0.15]}, **MEMBRANE)
    assert "no value is over 1%" in found.warnings[0]


@pytest.mark.parametrize(("header", "warned"), [("Height (nm)", True), ("cap height (nm)", False)])
def test_a_height_beside_a_width_may_be_a_bounding_box(header, warned):
    found = fm.infer({"Radius (nm)": [60], "Width (nm)": [56], header: [21]}, **MEMBRANE)
    assert any("bounding box" in warning for warning in found.warnings) is warned
