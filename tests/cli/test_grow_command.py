from xml.etree import ElementTree

import numpy as np
import pytest
import pyvista
from command import femembrane, json_of

import femembrane as fm

GAG = (
    *("--gag-concentration", "100 um^-2", "--diffusion-constant", "1 um^2/s"),
    *("--gags-per-shell", 100, "--sigma", "0.02 pN/nm"),
)


def test_the_folder_holds_the_tables_the_report_and_the_mean_bud_in_seconds(tmp_path):
    asked = "--binding-energy", "30 kT", "--until", "2 min", "--gag-supply", "5 um^-2/s"
    data = json_of("grow", *GAG, *asked, "--name", "<b>", "--out", tmp_path)
    assert data["time_s"][-1] == 120
    assert data["gag_supply_per_um2_s"] == pytest.approx(5)
    assert data["mean_alpha_rad"][0] is None
    page = (tmp_path / "report.html").read_text()
    assert data["headline"] in page
    assert "<b>" not in page
    table = np.loadtxt(tmp_path / "distribution.csv", delimiter=",", skiprows=1)
    assert table[table[:, 0] == 120, 3].sum() == pytest.approx(data["in_caps"][-1])
    last = ElementTree.parse(tmp_path / "mean_bud.pvd").findall("*/DataSet")[-1]
    assert float(last.get("timestep")) == 120
    surface = pyvista.read(tmp_path / last.get("file"))
    assert surface.field_data["alpha"][0] == pytest.approx(data["mean_alpha_rad"][-1])


def test_gag_that_does_not_bind_gives_a_report_and_no_surfaces(tmp_path):
    done = femembrane("grow", *GAG, "--binding-energy", "1 kT", "--out", tmp_path)
    assert done.status == 0
    assert done.out.startswith("After 1 h, next to no Gag has left or formed caps.")
    assert (tmp_path / "report.html").exists()
    assert not (tmp_path / "mean_bud.pvd").exists()


def test_what_is_missing_is_named_and_nothing_is_written(tmp_path):
    done = femembrane("grow", *GAG, "--out", tmp_path / "new")
    assert done.status == 2
    assert "--binding-energy" in done.err
    assert "--gag-concentration" not in done.err
    assert not (tmp_path / "new").exists()


def test_a_summary_gives_its_supply_and_last_time_unless_flags_do(tmp_path):
    def asked(*arguments, out):
        data = json_of("grow", *arguments, "--no-report", "--out", tmp_path / out)
        return pytest.approx((data["time_s"][-1], data["gag_supply_per_um2_s"]))

    flags = "--binding-energy", "1 kT", "--until", "2 s", "--gag-supply", "5 um^-2/s"
    assert asked(*GAG, *flags, out="a") == (2, 5)
    assert asked(tmp_path / "a", out="b") == (2, 5)
    assert asked(tmp_path / "a", "--gag-supply", "0 um^-2/s", out="b") == (2, 0)
    assert fm.grow(tmp_path / "a", until="1 s").gag_supply_per_um2_s == pytest.approx(5)
