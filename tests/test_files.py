import csv
import errno
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest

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
