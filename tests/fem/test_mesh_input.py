import contextlib
import os
import sys
import threading

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import ROOT
from skfem import MeshLine, MeshTri

from femembrane import InputError, solve
from femembrane.fem import mesh_input
from femembrane.fem.mesh_input import unit_nodes

NODES = np.array([0, 0.1, 0.3, 0.6, 1])
CHAIN = [[0, 1], [1, 2], [2, 3], [3, 4]]


def mesh_file(path, points=None, cells=CHAIN, kind="line", **options):
    points = np.outer(NODES, [1, 0, 0]) if points is None else np.array(points, dtype=float)
    meshio.write(path, meshio.Mesh(points, [(kind, cells)]), **options)
    return path


@given(st.permutations(range(5)), st.floats(-100, 100), st.floats(0.01, 100))
def test_nodes_in_any_order_place_and_scale(order, shift, scale):
    assert unit_nodes(shift + scale * NODES[order]) == pytest.approx(NODES, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.vtu", {}), ("a.vtk", {}), ("a.mesh", {}), ("a.msh", {"file_format": "gmsh22"})],
)
def test_a_shuffled_slanted_line_in_a_file(tmp_path, name, options):
    order = np.array([3, 0, 4, 2, 1])
    cells = np.argsort(order)[np.array(CHAIN)][::-1, ::-1]
    path = mesh_file(tmp_path / name, np.outer(NODES[order], [1, 2, -0.5]), cells, **options)
    assert unit_nodes(path) == pytest.approx(NODES)
    assert unit_nodes(str(path)) == pytest.approx(NODES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_a_windows_editor(tmp_path, encoding):
    path = mesh_file(tmp_path / "a.msh", file_format="gmsh22", binary=False)
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert unit_nodes(path) == pytest.approx(NODES)


@pytest.mark.parametrize("name", ["saveall", "two-groups-22", "minus-z-8"])
def test_files_as_gmsh_writes_them(name):
    # Eight elements that each grow by half. The energy is that of the same nodes as an array.
    nodes = (1.5 ** np.arange(9) - 1) / (1.5**8 - 1)
    path = ROOT / "tests" / "fem" / "meshes" / f"{name}.msh"
    assert unit_nodes(path) == pytest.approx(nodes, abs=1e-8)
    assert solve(1.0, 2.0, mesh=path).energy == pytest.approx(3.9612052279, abs=1e-10)


@pytest.mark.parametrize(
    ("start", "direction", "cells"),
    [
        ([0, 0, 0], [0, -1, 0], CHAIN),
        ([0, 0, 0], [-3, 1, 2], np.fliplr(CHAIN)),
        ([-2, 0, 0], [-1, 0, 0], CHAIN),
        ([-1, 0, 0], [1, 0, 0], CHAIN),
        ([0, 0, 5], [0, 0, -1], CHAIN),
    ],
)
def test_a_line_in_either_direction(tmp_path, start, direction, cells):
    path = mesh_file(tmp_path / "a.vtu", start + np.outer(NODES, direction), cells)
    assert unit_nodes(path) == pytest.approx(NODES)


@pytest.mark.parametrize(
    ("name", "end"),
    [
        ("a.ply", b"format"),
        ("a.inp", b"*NODE"),
        ("a.inp", b"3,3,4"),
        ("a.mdpa", b"Begin Elements"),
        ("a.msh", b"$Elements"),
    ],
)
def test_a_file_that_was_cut_short_is_refused(tmp_path, name, end):
    options = {"file_format": "gmsh22"} if name.endswith("msh") else {}
    whole = mesh_file(tmp_path / name, **options).read_bytes()
    (tmp_path / name).write_bytes(whole[: whole.index(b"\n", whole.index(end)) + 1])
    with pytest.raises(InputError, match=r"cut short|holds no cells|cannot be read") as refusal:
        unit_nodes(tmp_path / name)
    assert "does not come to an end" not in str(refusal.value)


def test_an_empty_file_is_called_empty(tmp_path):
    (path := tmp_path / "line.msh").write_text("\n")
    with pytest.raises(InputError, match="it is empty"):
        unit_nodes(path)


def test_a_reader_that_does_not_finish_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(mesh_input, "MAX_READING_SECONDS", 1e-3)
    with pytest.raises(InputError, match="does not come to an end"):
        unit_nodes(mesh_file(tmp_path / "a.vtu"))


def test_a_file_is_read_again_when_it_changes(tmp_path):
    path = mesh_file(tmp_path / "a.vtu")
    assert unit_nodes(path) == pytest.approx(NODES)
    before = path.stat()
    mesh_file(path, np.outer(NODES**2, [1, 0, 0]))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert unit_nodes(path) == pytest.approx(NODES**2)


def test_reading_neither_prints_nor_takes_other_threads_text(tmp_path, capfd):
    path = mesh_file(tmp_path / "a.msh", file_format="gmsh22")
    capfd.readouterr()
    reader, lines = threading.Thread(target=unit_nodes, args=[path]), 0
    reader.start()
    while reader.is_alive():
        print("mine", file=sys.stdout)
        lines += 1
        reader.join(0.001)
    assert capfd.readouterr() == ("mine\n" * lines, "")


def test_a_scikit_fem_mesh_refined_out_of_order():
    assert unit_nodes(MeshLine().refined(2)) == pytest.approx([0, 0.25, 0.5, 0.75, 1])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"cells": [[0, 2], [2, 1], [1, 3], [3, 4]]}, "folded"),
        ({"cells": [*CHAIN, [4, 0]]}, "folded"),
        ({"cells": [[0, 1], [1, 2], [3, 4]]}, "disconnected"),
        ({"cells": [[0, 1, 2]], "kind": "triangle"}, "triangle"),
        ({"points": np.transpose([NODES, NODES**2, 0 * NODES])}, "straight"),
    ],
)
def test_bad_files_name_their_fault(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        unit_nodes(mesh_file(tmp_path / "bad.vtu", **changes))


@pytest.mark.parametrize(
    ("mesh", "cause"),
    [
        ([0, 0.5, 0.5, 1], "two nodes"),
        ([1, 1], "one point"),
        ([0, np.nan], "finite"),
        (7, "elements="),
        (MeshTri(), "not a line"),
        ("missing.msh", "does not exist"),
        (range(10**12), "limit"),
    ],
)
def test_bad_meshes_name_their_fault(mesh, cause):
    with pytest.raises(InputError, match=cause):
        unit_nodes(mesh)


def is_unit_mesh(nodes):
    return nodes[0] == 0 and nodes[-1] == 1 and (np.diff(nodes) > 0).all()


@given(st.lists(st.floats() | st.none() | st.text(max_size=2) | st.lists(st.floats()), max_size=6))
def test_any_list_gives_a_mesh_or_our_error(nodes):
    with contextlib.suppress(InputError):
        assert is_unit_mesh(unit_nodes(nodes))


@pytest.mark.parametrize("name", ["uniform.msh", "uniform.vtk", "uniform.vtu"])
@settings(max_examples=3)  # each is read by a new process
@given(data=st.data())
def test_any_damage_to_a_file_gives_a_mesh_or_our_error(tmp_path_factory, name, data):
    options = {"file_format": "gmsh22"} if name.endswith("msh") else {}
    path = mesh_file(tmp_path_factory.getbasetemp() / name, binary=False, **options)
    text = path.read_bytes()
    start = data.draw(st.integers(0, len(text)))
    end = data.draw(st.integers(start, len(text)))
    path.write_bytes(text[:start] + data.draw(st.binary(max_size=8)) + text[end:])
    with contextlib.suppress(InputError):
        assert is_unit_mesh(unit_nodes(path))
