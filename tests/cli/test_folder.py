"""A results folder holds one run's results, whole, and its user's files as they were."""

import errno
import itertools
import os
import shutil
import signal
import subprocess
import sys
import threading
import traceback

import pytest
from command import femembrane

from femembrane.cli import folder
from femembrane.cli.runner import Runner
from femembrane.errors import InputError
from femembrane.locks import held

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and limits")
MINE = {"notes.txt": "mine", "kinetics.csv": "mine too"}
OLD = {"summary.json": "old", "a.csv": "old", "b.csv": "old"}
NEW = {"summary.json": "new", "a.csv": "new", "c.csv": "new"}


def save(out, texts, inputs=(), before=lambda path: None):
    def writer(text):
        return lambda path: (before(path), path.write_text(text))

    with Runner("test", out, True, list(texts), inputs) as runner:
        runner.save({}, {name: writer(text) for name, text in texts.items()})


def seen(out):
    return {path.name: path.read_text() for path in out.glob("[!.]*") if path.is_file()}


@pytest.fixture
def out(tmp_path):
    for name, text in MINE.items():
        (tmp_path / name).write_text(text)
    save(tmp_path, OLD)
    return tmp_path


def test_a_run_replaces_all_of_the_last_and_nothing_else(out):
    (out / "a.csv").chmod(0o600)
    save(out, NEW)
    assert seen(out) == MINE | NEW
    assert [path.name for path in out.glob(".*")] == [".femembrane.json"]
    assert (out / "a.csv").stat().st_mode & 0o077 == 0 or os.name != "posix"


def test_a_file_that_is_not_ours_is_refused_before_any_work(out):
    with pytest.raises(InputError, match="not one of femembrane's results"):
        Runner("test", out, True, ["summary.json", "kinetics.csv"]).__enter__()
    assert seen(out) == MINE | OLD


def test_another_commands_results_and_edited_ones_are_not_lost(out):
    (out / "b.csv").write_text("edited")
    save(out, other := {"other.json": "other"})
    assert seen(out) == MINE | other | {"b.csv": "edited"}
    assert seen(*out.glob("earlier-*")) == {"summary.json": "old", "a.csv": "old"}
    save(out, other | {"b.csv": "other"})
    assert [path.read_text() for path in out.glob("earlier-*/b.csv")] == ["edited"]


def test_results_that_were_read_stay(out):
    save(out, other := {"other.json": "other"}, inputs=[out / "a.csv"])
    assert seen(out) == MINE | OLD | other
    save(out, NEW)
    assert seen(out) == MINE | NEW


def test_a_full_disk_is_named_and_changes_nothing(out):
    def fill(path):
        if path.name == "c.csv":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.raises(InputError, match="The disk is full"):
        save(out, NEW, before=fill)
    assert seen(out) == MINE | OLD


def test_a_rename_that_fails_undoes_the_others(out):
    with pytest.raises(OSError, match="No such file|cannot find"):  # noqa: RUF043
        folder._swap([(out / "a.csv", out / "x"), (out / "absent", out / "y")], 0)
    assert seen(out) == MINE | OLD


@posix
def test_a_disk_with_no_room_for_the_picture_is_not_blamed_on_opengl(tmp_path):
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (5000, 5000))"
    code = (
        f"{limit}; from femembrane.cli import main; main(['export', 'a.png', '--alpha', '1 rad'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # the limit would cut the bytecode short
    )
    assert "Cannot write a.png: File too large" in done.stderr or (
        "no OpenGL" in done.stderr and "too large" not in done.stderr and not os.environ.get("CI")
    )


def killed_at(point, out):
    """Run in a child whose whole group is killed at the nth place where it touches the system."""
    if not (child := os.fork()):
        os.setsid()
        count = itertools.count(1)

        def trace(frame, event, called):
            system = event == "c_return" and called.__module__ in ("posix", "_posixsubprocess")
            changes = system and called.__name__ not in ("fspath", "stat", "lstat", "fstat")
            if changes and next(count) == point:
                os.killpg(0, signal.SIGKILL)

        try:
            sys.setprofile(trace)
            save(out, NEW)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(0)
    return os.waitpid(child, 0)[1] != 0


@posix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_point_leaves_the_old_run_or_the_new(out):
    ends = []
    while killed_at(len(ends) + 1, out):
        with held(out / ".femembrane-lock", 10):
            ends.append(seen(out))
        if ends[-1] != MINE | OLD:
            save(out, OLD)
        shutil.rmtree(out / ".femembrane-draft", ignore_errors=True)  # so that the points stay put
    assert [end for end, _ in itertools.groupby(ends)] == [MINE | OLD, MINE | NEW]
    assert killed_at(len(ends) // 2, out)
    assert (out / ".femembrane-draft").exists()
    save(out, OLD)
    assert [path.name for path in out.glob(".femembrane*")] == [".femembrane.json"]


def test_two_runs_that_overlap_take_turns(out):
    last = {"summary.json": "last", "b.csv": "last"}
    second = threading.Thread(target=save, args=(out, last))

    def meanwhile(path):
        if path.name == "a.csv":
            second.start()
            second.join(0.3)
            assert seen(out) == MINE | OLD

    save(out, NEW, before=meanwhile)
    second.join()
    assert seen(out) == MINE | last


def test_a_folder_with_no_manifest_is_known_by_its_files(tmp_path):
    """As releases up to 1.1 wrote them."""
    assert femembrane("run", "hiv-low-tension", "--out", tmp_path).status == 0
    (tmp_path / ".femembrane.json").unlink()
    (tmp_path / "path.csv").write_text("mine")
    done = femembrane("pull", "--to", "20 nm", "--no-report", "--out", tmp_path)
    assert (done.status, "path.csv" in done.err) == (2, True)
    (tmp_path / "path.csv").rename(tmp_path / "phase.png")
    assert femembrane("pull", "--to", "20 nm", "--no-report", "--out", tmp_path).status == 0
    assert set(seen(tmp_path)) == {
        "summary.json",
        "path.csv",
        "curve.csv",
        "profile.csv",
        "phase.png",
    }


def test_commands_that_all_write_a_summary_keep_each_others_results(tmp_path):
    gag = "--gag-concentration", "100 um^-2", "--viscosity", "1 Pa s", "--binding-energy", "1 kT"
    commands = [["run"], ["grow", *gag], ["coat"], ["pull", "--to", "20 nm"]]
    summaries = set()
    for command in [*commands, commands[-1]]:
        assert femembrane(*command, "--no-report", "--out", tmp_path).status == 0
        summaries.add((tmp_path / "summary.json").read_text())
    assert {path.read_text() for path in tmp_path.rglob("summary.json")} == summaries
    assert len(list(tmp_path.glob("earlier-*"))) == 3
