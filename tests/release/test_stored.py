"""The patch files and results that release 1.1 stored open whole, and mean what they meant."""

import tomllib

import pytest
from command import json_of, strict_json
from reference import DATA

import femembrane as fm

STORED = DATA / "format-1"
# These are prose, or follow from the mesh and the software.
MAY_CHANGE = {"headline", "notes", "warnings", "elements", "error_estimate", "versions"}


def values(data, where=""):
    """Yield each value in some JSON, with the keys that lead to it."""
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from () if key in MAY_CHANGE else values(value, f"{where}/{key}")
    else:
        yield where, data


@pytest.mark.parametrize("name", ["patch.toml", "coat", "coat/summary.json"])
def test_every_key_of_a_patch_is_read(name):
    written = tomllib.loads((STORED / "patch.toml").read_text())
    del written["format_version"]
    patch = fm.load_patch(STORED / name)
    assert {key: getattr(patch, key) for key in written} == written


@pytest.mark.parametrize(("command", "options"), [("coat", []), ("pull", ["--to", "200 nm"])])
def test_a_summary_runs_again_to_the_same_answer(tmp_path, command, options):
    stored = dict(values(strict_json((STORED / command / "summary.json").read_text("utf-8"))))
    again = json_of(command, STORED / command, *options, "--no-report", "--out", tmp_path)
    found = dict(values(again))
    for key, value in stored.items():
        # Release 1.1 found a fold's area closely, but its place along the curve only roughly.
        rel = 1e-3 if key.startswith("/before_snap") else 1e-4
        number = isinstance(value, float)
        assert found[key] == (pytest.approx(value, rel=rel, abs=1e-5) if number else value), key


def test_the_buds_that_fit_stored_give_their_line_tensions():
    found = fm.infer(STORED / "fit/buds.csv", kappa="20 kT")
    taus = {name: group.tau_pN for name, group in found.groups.items()}
    assert taus == pytest.approx({"control": 0.5406838558, "swollen": 1.2754340888}, rel=1e-6)
