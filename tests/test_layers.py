"""Imports run one way, and the heavy libraries load only when they are needed."""

import ast
import subprocess
import sys

import pytest
from reference import ROOT

import femembrane as fm

LAYERS = ["fem", "membrane", "budding", "verification", "study", "viz", "cli"]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_no_later_layer(layer):
    names = set()
    for path in (ROOT / "femembrane" / layer).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names |= {prefix + alias.name for alias in node.names}
    used = {name.split(".")[1] for name in names if name.startswith("femembrane.")}
    assert used
    assert used.isdisjoint([*LAYERS[LAYERS.index(layer) + 1 :], *fm.__all__])


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import femembrane.cli", "numpy"),
        ("import femembrane as fm; fm.landscape(1, 0.1)", "vtkmodules matplotlib pint"),
    ],
)
def test_start_up_stays_light(code, unwanted):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(loaded).isdisjoint(unwanted.split())


@pytest.mark.parametrize("name", fm.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(fm, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "api.md").read_text()
