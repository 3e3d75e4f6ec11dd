"""A fit that is killed and resumed, or run on a cluster, gives the table of a plain one."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from command import femembrane
from outlines import KAPPA, noisy, outline

import femembrane as fm

FIT = ("fit", "outlines.csv", "--kappa", KAPPA, "--no-report", "--out", "out")


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """Return a table of outlines, and that of their fits."""
    folder = tmp_path_factory.mktemp("plain")
    points = np.concatenate([noisy(outline(points=40), seed) for seed in range(3)])
    rows = np.c_[np.repeat(range(3), 40), points.real, points.imag]
    np.savetxt(folder / "a.csv", rows, "%g", ",", header="bud,x (nm),y (nm)", comments="")
    fm.fit(folder / "a.csv", KAPPA).to_csv(folder / "b.csv")
    return (folder / "a.csv").read_bytes(), (folder / "b.csv").read_bytes()


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch, plain):
    monkeypatch.chdir(tmp_path)
    Path("outlines.csv").write_bytes(plain[0])


def test_a_killed_fit_resumes(plain):
    journal = Path("out/buds.csv.partial")
    with subprocess.Popen([sys.executable, "-m", "femembrane", *FIT, "--jobs", "1"]) as run:
        while run.poll() is None and not (journal.exists() and journal.read_bytes().endswith(b"}")):
            time.sleep(0.002)
        run.kill()
    done = femembrane(*FIT)
    assert (done.status, "An interrupted run had fitted" in done.out) == (0, True)
    assert (Path("out/buds.csv").read_bytes(), journal.exists()) == (plain[1], False)


def test_nothing_is_resumed_under_other_options():
    def stop(done, total):
        counts.append(done)
        raise KeyboardInterrupt

    counts = []
    for kappa in (KAPPA, KAPPA, "30 kT"):
        with pytest.raises(KeyboardInterrupt):
            fm.fit("outlines.csv", kappa, out="buds.csv", progress=stop)
    assert counts == [1, 2, 1]


def test_a_cluster(plain):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, **local
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        fm.fit("outlines.csv", KAPPA, executor=client, out="client.csv")
        assert femembrane(*FIT, "--scheduler", cluster.scheduler_address).status == 0
    assert Path("client.csv").read_bytes() == Path("out/buds.csv").read_bytes() == plain[1]
