"""Imports run one way, and the heavy libraries load only when they are needed."""

import ast
import subprocess
import sys

import pytest
from reference import ROOT

import femembrane as fm

PACKAGE = ROOT / "femembrane"
# A folder may import from those before it. A module belongs to its innermost folder in the list.
LAYERS = [
    "fem",
    "membrane",
    "cap.discrete",
    "cap.branches",
    "cap",
    "patch",
    "budding",
    "outline",
    "verification",
    "units",
    "tables",
    "imaging",
    "lab",
    "viz",
    "cli",
]


def layer_of(module):
    holders = [layer for layer in LAYERS if f"{module}.".startswith(f"femembrane.{layer}.")]
    return max(holders, key=len, default=None)


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + alias.name for alias in node.names)


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(LAYERS)


def test_no_module_imports_a_later_layer_or_a_public_name():
    order = [None, *LAYERS]
    public = {f"femembrane.{name}" for name in fm.__all__}
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        own = order.index("cli" if path.name == "__main__.py" else layer_of(module))
        names = imported_by(path)
        wrong += [(module, n) for n in names if n in public or order.index(layer_of(n)) > own]
    assert wrong == []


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
