import csv
import math
import subprocess
import sys
import time

import pytest
from command import femembrane, json_of, strict_json
from matplotlib.figure import Figure
from reference import rows

import femembrane as fm
from femembrane.lab.sweep import jobs
from femembrane.lab.sweep.case_grid import grid_table

GRID = ("--grid", "sigma=0.3 pN/nm:3 pN/nm:12:log", "--grid", "tau=1; 4 pN")


def read(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    path = tmp_path_factory.mktemp("serial") / "grid.csv"
    assert json_of("sweep", *GRID, "--jobs", 1, "--out", path)["rows"] == 24
    return path


def test_a_spreadsheets_table_with_a_bad_row(tmp_path):
    table = "My sweep\nΤ [kT/nm];Note;error\n0,5;=1+1;a\nabc;x;b\n\n0,1;@me;c\n"
    (tmp_path / "in.csv").write_text(table, encoding="utf-16")
    done = femembrane("sweep", tmp_path / "in.csv", "--out", tmp_path / "out.csv", "--json")
    assert (done.status, strict_json(done.out)["failed"]) == (1, 1)
    first, bad, last = read(tmp_path / "out.csv")
    for found, row in zip((first, last), rows("landscapes"), strict=False):
        assert float(found["alpha_0_rad"]) == pytest.approx(row.alpha_0, rel=1e-6)
        assert float(found["barrier_kT"]) == pytest.approx(20 * row.barrier, rel=1e-6)
    assert (first["Note"], last["Note"], first["input_error"]) == ("'=1+1", "'@me", "a")
    assert (first["radius"], first["published_fit_outcome"]) == ("70 nm", "complete")
    assert (first["error"], bad["outcome"]) == ("", "")
    assert bad["error"].startswith("line 4: tau")
    left = sorted(path.name for path in tmp_path.iterdir())
    assert left == [".out.csv.sha256", "in.csv", "out.csv", "out.png"]


def test_a_grid_holds_every_combination(serial):
    found = read(serial)
    assert [row["tau"] for row in found] == ["1 pN", "4 pN"] * 12
    sigmas = [float(row["sigma"].split()[0]) for row in found[::2]]
    assert sigmas == pytest.approx([0.3 * 10 ** (i / 11) for i in range(12)])


def test_a_killed_sweep_resumes_to_the_same_file(tmp_path, serial):
    out, journal = tmp_path / "grid.csv", tmp_path / "grid.csv.partial"
    out.write_text("earlier")
    command = [sys.executable, "-m", "femembrane", "sweep", *GRID, "--jobs", "1", "--out", out]
    with subprocess.Popen(command) as process:
        while process.poll() is None and not (journal.exists() and journal.stat().st_size > 4000):
            time.sleep(0.005)
        process.kill()
    assert out.read_text() == "earlier"
    journal.write_bytes(journal.read_bytes()[:-50])  # as if it died in the middle of a line
    assert 0 < json_of("sweep", *GRID, "--jobs", 2, "--out", out)["resumed"] < 24
    assert out.read_bytes() == serial.read_bytes()
    assert not journal.exists()


def test_a_dask_cluster_gives_the_same_file(tmp_path, serial):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        json_of(
            "sweep", *GRID, "--scheduler", cluster.scheduler_address, "--out", tmp_path / "d.csv"
        )
        assert (tasks := cluster.scheduler.n_tasks) > 0
        with distributed.Client(cluster, set_as_default=False) as client:
            found = fm.sweep({"tau (pN)": [2, 4]}, executor=client)
        assert [row["outcome"] for row in found] == ["trapped", "complete"]
        assert cluster.scheduler.n_tasks > tasks
    assert (tmp_path / "d.csv").read_bytes() == serial.read_bytes()


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["in.csv", "--grid", "tau=1 pN"],
        ["in.csv", "--out", "in.csv"],
        ["in.csv", "--out", "out.xlsx"],
        ["in.csv", "--out", "out.csv", "--scheduler", "nonsense://"],
        ["--grid", "tau"],
        ["--grid", "tua=1 pN"],
        ["--grid", "tau=1;2"],
        ["--grid", "tau=1, 2 pN"],
        ["--grid", "tau=0 pN:1 pN:3:log"],
        ["--grid", "tau=1 pN:1 kT/nm:3"],
        ["--grid", "tau=1:2 pN:1000", "--grid", "radius=1:2 nm:1000"],
    ],
)
def test_bad_sweeps_write_nothing(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("tau (pN)\n1\n")
    assert femembrane("sweep", *arguments).status == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["tau (pN)\n1\n"]


def test_the_picture_goes_with_its_table_and_replaces_no_other(tmp_path, serial):
    assert serial.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    out, picture = tmp_path / "a.csv", tmp_path / "a.png"
    picture.write_bytes(serial.with_suffix(".png").read_bytes())
    done = femembrane("sweep", "--grid", "tau=4 pN", "--out", out)
    assert (done.out.startswith("1 row: 1 complete"), picture.exists()) == (True, False)
    picture.write_text("mine")
    done = femembrane("sweep", "--grid", "tau=4; 5 pN", "--out", out)
    assert ("some other file" in done.err, picture.read_text()) == (True, "mine")


def test_a_tension_that_tears_is_told_once(tmp_path):
    done = femembrane("sweep", "--grid", "sigma=20 pN/nm", "--out", tmp_path / "a.csv")
    assert done.err.count("would tear a bilayer") == 1


def test_one_parameter_gives_curves_and_two_a_map():
    def lines(columns):
        ax = fm.plots.sweep(fm.sweep(columns), ax=Figure().subplots())
        return {line.get_label(): line.get_xydata() for line in ax.lines}

    trap = rows("landscapes")[0]
    curves = lines({"tau": ["4 pN", "0.5 kT/nm", "bad"]})
    assert curves["without cap tension"][0] == pytest.approx(
        [2.05820, math.degrees(trap.alpha_0)], 1e-5
    )
    assert curves["complete"][:, 0].tolist() == [4]
    outcomes = lines({"tau (pN)": [2, 4, 2], "sigma (pN/nm)": [1, 1, 0.01]})
    assert outcomes["trapped"].tolist() == [[1, 2]]
    assert outcomes["complete"].tolist() == [[1, 4], [0.01, 2]]


def test_a_table_that_is_not_as_a_sweep_left_it_is_kept(tmp_path):
    def notices(tau):
        return fm.sweep({"tau (pN)": [tau]}, out).warnings

    (out := tmp_path / "data.csv").write_text("mine")
    assert "is kept as" in notices(1)[0]
    assert not notices(2)
    out.write_bytes(edited := out.read_bytes().replace(b"trapped", b"checked"))
    assert "is kept as" in notices(2)[0]
    assert {path.read_bytes() for path in tmp_path.glob("earlier-*-data.csv")} == {b"mine", edited}


def test_what_an_empty_cell_takes_from_the_base_is_said(tmp_path):
    (table := tmp_path / "in.csv").write_text("temperature (K),tau (pN)\n310,1\n,1\n")
    said = femembrane("sweep", table, "--out", tmp_path / "out.csv").out
    assert "temperature = 298.15 K in empty cells" in said
    assert "tau =" not in said


def test_the_picture_names_its_verdict():
    found = fm.sweep({"tau (pN)": [1, 2]}, base=fm.load_case("hiv", cap_tension=True))
    legend = fm.plots.sweep(found, Figure().subplots()).get_legend()
    assert legend.get_title().get_text() == "outcome with cap tension"


def test_a_grids_failed_rows_are_named_by_their_values_and_marked(monkeypatch):
    def predict(case):
        if case.tau_pN == 2:
            raise fm.ConvergenceError("No shape.")
        return fm.predict(case)

    monkeypatch.setattr(jobs, "predict", predict)
    found = fm.sweep(grid_table(["tau=-1; 1; 2 pN"], fm.load_case("hiv")))
    assert [error.split(":")[0] for error in found.errors] == ["tau = -1 pN", "tau = 2 pN"]
    lines = fm.plots.sweep(found, Figure().subplots()).lines
    drawn = {line.get_label(): list(line.get_xdata()) for line in lines}
    assert (drawn["failed"], drawn["1 refused, not drawn"]) == ([2], [])
