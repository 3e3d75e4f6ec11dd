import sys

import numpy as np
import pandas as pd
import pint
import pytest

import femembrane as fm
from femembrane.lab.infer.bud_table import cell, number, read_buds

UNITS = pint.UnitRegistry()
MEMBRANE = {"kappa": "20 kT", "sigma": "1 pN/nm"}
RADII, ANGLES = [68.125, 200 / 3, 72], [44, 45, 46]
COLUMNS = {"radius (nm)": RADII, "alpha (deg)": ANGLES}
FRAME = pd.DataFrame(COLUMNS)


@pytest.mark.parametrize(
    "source",
    [
        COLUMNS,
        FRAME,
        FRAME.to_dict(),
        FRAME.convert_dtypes().assign(**{"height (nm)": pd.NA}),
        FRAME.set_index("radius (nm)"),
        FRAME.set_axis(pd.MultiIndex.from_tuples([("radius", "nm"), ("alpha", "deg")]), axis=1),
        pd.concat([FRAME, FRAME.describe()]),
        {"radius": np.array(RADII) * UNITS.nm, "alpha": [a * UNITS.deg for a in ANGLES]},
        {"radius": (f"{r} nm" for r in RADII), "alpha_deg": range(44, 47), "group": "one"},
    ],
)
def test_columns_keep_every_digit(source):
    table = read_buds(source)
    assert [number(table, "radius", i) for i in range(len(table))] == RADII
    assert [number(table, "alpha", i) for i in range(3)] == pytest.approx(np.radians(ANGLES))


def test_groups_in_an_index_or_above_the_columns():
    parts = {"a": FRAME, "b": FRAME[:2]}
    for frame in (pd.concat(parts, names=["group", None]), pd.concat(parts, axis=1)):
        table = read_buds(frame)
        assert [cell(table, "group", i) for i in range(len(table))] == list("aaabb")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (COLUMNS | {"note": ["a"]}, "differ in length"),
        ({"radius": RADII, "alpha (deg)": ANGLES}, "'radius' has no unit"),
        (COLUMNS | {"radius (nm)": np.ones((3, 2))}, "several dimensions"),
        (COLUMNS | {"note": range(10**12)}, "100,000 rows, the limit"),
        (COLUMNS | {"note": iter(int, 1)}, "100,000 rows, the limit"),
        (FRAME[:0], "no rows"),
        ({}, "no header"),
        (42, "not a table"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(fm.InputError, match=message):
        fm.infer(source, **MEMBRANE)


def test_an_inference_comes_back_as_numbers():
    found = fm.infer(FRAME.assign(id=["007", "8", "9"]).replace(72, -1), **MEMBRANE)
    frame = found.to_frame()
    assert list(frame["id"]) == ["007", "8", "9"]
    assert frame["error"][2].startswith("row 2: radius")
    assert list(frame["radius (nm)"]) == [*RADII[:2], -1]
    assert frame["tau_pN"].median() == pd.DataFrame(found.buds)["tau_pN"].median() == found.tau_pN


def test_a_sweep_comes_back_as_numbers(tmp_path):
    (tmp_path / "in.csv").write_text("tau (pN);trial\n4,5;1\n5;2\n")
    of_file, of_frame = (
        fm.sweep(tmp_path / "in.csv"),
        fm.sweep({"tau (pN)": [4.5, 5], "trial": [1, 2]}),
    )
    assert next(iter(of_file))["tau (pN)"] == "4,5"
    for frame in (of_file.to_frame(), of_frame.to_frame(), pd.DataFrame(of_frame)):
        numbers = frame.select_dtypes("number")[["tau (pN)", "trial", "tau_pN", "radius_nm"]]
        assert numbers.to_numpy().tolist() == [[4.5, 1, 4.5, 70], [5, 2, 5, 70]]
    assert of_file.to_frame()["barrier_kT"].dtype == float


def test_pandas_is_optional(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    found = fm.infer(COLUMNS, **MEMBRANE)
    with pytest.raises(fm.InputError, match="needs pandas"):
        found.to_frame()
