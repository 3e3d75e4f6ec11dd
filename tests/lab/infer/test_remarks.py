"""What `infer` warns of, and what else it takes for a table."""

import math

import numpy as np
import pytest
from reference import rows

import femembrane as fm

MEMBRANE = {"kappa": "20 kT", "sigma": "1 pN/nm"}
BUDS = {"radius (nm)": [68, 70, 72], "alpha (deg)": [44, 45, 46]}


@pytest.mark.parametrize(
    ("table", "values", "warning"),
    [
        (BUDS, {"sigma": "12 pN/nm"}, "12 pN/nm would tear"),
        (BUDS | {"sigma (mN/m)": [1, 15, 12]}, {"sigma": None}, "15 pN/nm would tear"),
        (BUDS, {"temperature": "37 K"}, '"37 degC" meant'),
        ({"r (um)": [68, 70], "alpha (deg)": [44, 45]}, {}, '"68 nm" meant'),
        (BUDS | {"alpha (deg)": [0.77, 0.78, 0.8]}, {}, '"0.77 rad" meant'),
        (BUDS | {"Temperature (°C)": 37}, {}, 'Give --temperature "310.15 K"'),
        (BUDS | {"condition": "a", "genotype": "b"}, {}, "Choose one with --group"),
        ({"r (nm)": [70, 65], "height (nm)": [0.016, 0.015]}, {}, "is over 0.016 nm"),
        (BUDS | {"Count": [1, 2, 50]}, {}, "each row counts as one bud"),
    ],
)
def test_one_warning_names_the_cause(table, values, warning):
    (said,) = fm.infer(table, **MEMBRANE | values).warnings
    assert warning in said


@pytest.mark.parametrize(
    ("kelvin", "column", "kT", "said", "unsaid"),
    [
        (310, True, 20, "temperature is 310 K", "kappa"),
        (310, False, 20, "or else a temperature of 310 K", "--temperature"),
        (298.15, True, 21, "kappa = 21 kT", "temperature"),
    ],
)
def test_a_fit_at_another_temperature_is_not_blamed_on_kappa(kelvin, column, kT, said, unsaid):
    length = math.sqrt(kT * 1.380649e-2 * kelvin)
    table = BUDS | {"sigma (pN/nm)": 1, "screening length (nm)": length}
    (warning,) = fm.infer(
        table | ({"temperature (K)": kelvin} if column else {}), kappa="20 kT"
    ).warnings
    assert said in warning and unsaid not in warning


def test_buds_are_pooled_by_condition_unless_they_have_a_group():
    table = BUDS | {"Condition": ["+DOX", "+DOX", "-DOX"]}
    assert list(fm.infer(table, **MEMBRANE).groups) == ["+DOX", "-DOX"]
    assert list(fm.infer(table | {"group": list("abb")}, **MEMBRANE).groups) == ["a", "b"]


def test_fits_give_what_their_table_gives(tmp_path):
    trap = rows("landscapes")[0]
    arm = fm.solve(trap.alpha_0, trap.sigma_tilde).profile(40, extent=2.5)
    arc = np.linspace(0, trap.alpha_0, 15, endpoint=False)
    x, y = 70 * np.append(np.sin(arc), arm.r), 70 * np.append(np.cos(arc), arm.h)
    fits = fm.fit({"x (nm)": x, "y (nm)": y, "group": "+DOX"}, kappa="20 kT")
    for source in (fits, fits.to_csv(tmp_path / "buds.csv")):
        (name, group), *_ = fm.infer(source, kappa="20 kT").groups.items()
        assert (name, group.tau_pN) == ("+DOX", pytest.approx(0.5 * 4.1164, rel=5e-3))


def test_growing_buds_are_warned_of_and_noisy_stalled_ones_seldom():
    random, groups, size = np.random.default_rng(0), 40, 12
    stalled = random.normal(math.degrees(rows("landscapes")[0].alpha_0), 7, (groups, size))
    table = {
        "group": np.repeat([*range(groups), "growing"], size),
        "radius (nm)": 70,
        "alpha (deg)": np.append(stalled, np.linspace(15, 60, size)),
    }
    (warning,) = fm.infer(table, **MEMBRANE).warnings
    named = warning.partition("angle in ")[2].partition(", by more")[0].split(", ")
    assert named[-1] == "'growing'" and len(named) <= 3


def test_the_picture_has_each_groups_own_curve():
    table = {"group": list("aabb"), "r (nm)": 70, "α (deg)": 45, "σ (pN/nm)": [0.2, 0.2, 2, 2]}
    found = fm.infer(table, kappa="20 kT")
    curves = [line for line in fm.plots.inference(found).lines if len(line.get_xdata()) > 30]
    at_45 = [np.interp(45, *curve.get_data()) for curve in curves]
    assert at_45 == pytest.approx([group.tau_pN for group in found.groups.values()], rel=1e-3)
