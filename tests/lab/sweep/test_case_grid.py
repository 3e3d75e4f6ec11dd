"""What a grid or a table of cases may say, beside plain numbers."""

import pytest

import femembrane as fm
from femembrane.lab.inputs.case_table import read_cases
from femembrane.lab.sweep.case_grid import grid_table

HIV, CLATHRIN = fm.load_case("hiv"), fm.load_patch("clathrin")


def test_a_comma_is_not_taken_for_a_list_in_silence():
    assert "one value, with a decimal comma" in grid_table(["radius=50,70 nm"], HIV).warnings[0]
    assert grid_table(["radius=50,5; 70 nm"], HIV).warnings == ()
    with pytest.raises(fm.InputError, match="semicolons"):
        grid_table(["tau=1,2,4 pN"], HIV)


def test_a_patch_s_words_for_none():
    grid = grid_table(["frame_radius=300; 400 nm; unbounded"], CLATHRIN)
    table = read_cases({"frame_radius (nm)": [300, 400, "Unbounded"]}, fm.Patch)
    for cases in (grid, table):
        assert [row.case(CLATHRIN).frame_radius_nm for row in cases.rows] == [300, 400, None]


def test_a_patch_s_column_asks_for_a_patch_as_the_base():
    with pytest.raises(fm.InputError, match=r"coat_kappa.*--base clathrin"):
        read_cases({"coat_kappa (kT)": [300], "sigma (pN/nm)": [0.1]})
