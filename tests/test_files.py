import csv
import errno
import io
import json
import math
import os
import re
import stat
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from femembrane import files
from femembrane.errors import InputError


def read_back(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_a_draft_is_a_sibling_that_takes_the_place_of_the_file(tmp_path):
    target = tmp_path / "new" / "bud.vtp"
    with files.atomic_path(target) as draft:
        assert (draft.parent, draft.suffix) == (target.parent, ".vtp")
        draft.write_text("mesh")
        assert not target.exists()
    assert list(target.parent.iterdir()) == [target]
    (tmp_path / "plain").touch()
    assert target.stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(OSError(errno.ENOSPC, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_keeps_the_earlier_file(tmp_path, failure, seen):
    def rows():
        yield [1]
        raise failure

    target = files.write_text(tmp_path / "a.csv", "earlier")
    with pytest.raises(seen):
        files.write_csv(target, ["x"], rows())
    assert target.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [target]


def test_cells_keep_every_digit(tmp_path):
    row = [math.pi, np.float64(-1e-300), np.int64(-3), None, 'a,\r\n"b"']
    assert read_back(files.write_csv(tmp_path / "a.csv", ["σ"], [row])) == [
        ["σ"],
        ["3.141592653589793", "-1e-300", "-3", "", 'a,\r\n"b"'],
    ]


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t1", "\r1", " =1", "-5 kT"]
    plain = ["-3.5", "+2", "-1e-5", "-0,5", "a=b"]
    table = read_back(files.write_csv(tmp_path / "a.csv", formulas, [formulas, plain]))
    assert table == [[f"'{text}" for text in formulas]] * 2 + [plain]


@given(st.lists(st.text('x1=+-@;,|"\t\r\n ', max_size=8), min_size=1, max_size=3))
@example(["a", "x;=1+1;"])
def test_no_delimiter_finds_a_formula(cells):
    line = files.csv_line(cells)
    (row,) = csv.reader(io.StringIO(line, newline=""))
    assert [cell.replace("'", "") for cell in row] == cells
    for delimiter in ",;|\t":
        for found in csv.reader(io.StringIO(line, newline=""), delimiter=delimiter):
            assert not [cell for cell in found if re.match(r" *([=@]|[+-][^1,])", cell)]


def test_a_sentence_is_left_as_it_is():
    assert files.csv_line(["tau = -3 pN; give --tau"]) == '"tau = -3 pN; give --tau"\n'


@pytest.mark.skipif(os.name != "posix", reason="needs modes")
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode):
    (target := files.write_text(tmp_path / "a.csv", "earlier")).chmod(mode)
    with files.atomic_path(target) as draft:
        assert stat.S_IMODE(draft.stat().st_mode) == 0o600
        draft.write_text("new")
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("new", mode)


def test_a_file_is_on_the_disk_before_it_takes_its_place(tmp_path, monkeypatch):
    target, seen = tmp_path / "a.csv", []
    monkeypatch.setattr(
        os, "fsync", lambda at: seen.append((os.fstat(at).st_size, target.exists()))
    )
    files.write_text(target, "12345")
    assert seen == [(5, False)]


def test_a_folder_that_refuses_files_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(path, *_):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as windows, pytest.raises(InputError, match="Access is denied"):
        windows.setattr(os, "open", refuse)
        windows.setattr(tempfile, "TemporaryFile", None)
        files.prepare_folder(tmp_path)
    assert len(tries) == 1


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_an_input_is_known_under_any_name(tmp_path):
    source = files.write_text(tmp_path / "run" / "summary.json", "{}")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    (tmp_path / "folder").symlink_to(source.parent)
    for name in ("soft", "hard", "folder/summary.json", "missing/../run/summary.json"):
        for named in (source, str(source.parent), tmp_path / "soft"):
            with pytest.raises(InputError, match="its own input"):
                files.spare_inputs([tmp_path / "other", tmp_path / name], ["hiv", named])
    others = [source, None, "hiv", {"radius": [1]}, "a\0b", "x" * 5000]
    files.spare_inputs([None, tmp_path / "new", files.write_text(tmp_path / "copy", "{}")], others)


def test_json_is_strict(tmp_path):
    path = files.write_json(tmp_path / "a.json", {"σ": 0.1})
    with pytest.raises(ValueError, match="JSON"):
        files.write_json(path, {"depth": math.inf})
    assert json.loads(path.read_bytes()) == {"σ": 0.1}


def test_unusable_places_are_named(tmp_path):
    file = files.write_text(tmp_path / "file", "")
    for path in (file, file / "below", tmp_path / ("x" * 300), "a\0b"):
        with pytest.raises(InputError, match=r"Cannot write|null"):
            files.prepare_folder(path)
    with pytest.raises(InputError, match="it is a folder"):
        files.write_text(tmp_path, "")


@pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")
def test_links_and_pipes_are_not_replaced(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    files.write_text(tmp_path / "link", "new")
    assert (tmp_path / "real").read_text() == "new"
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not an ordinary file"):
        files.write_text(tmp_path / "pipe", "")


def test_results_folders_are_fresh_and_stay_under_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folders = {files.new_results_folder("../my bud") for _ in range(3)}
    assert len(folders) == 3
    assert all(folder.is_dir() and folder.parent == Path("results") for folder in folders)
