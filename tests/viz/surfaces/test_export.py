import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import pyvista
from command import femembrane, json_of
from PIL import Image, ImageSequence
from reference import ROOT

import femembrane as fm

HIV = fm.load_case("hiv")
FIELDS = ["mean_curvature", "gaussian_curvature", "slope", "energy_density"]


@pytest.fixture(scope="module")
def expected():
    return fm.surface(fm.solve(2.0, HIV.sigma_tilde), case=HIV, resolution=16)


def exported(path):
    done = femembrane("export", path, "--alpha", "2 rad", "--resolution", 16)
    assert done.status == 0, done.err
    return done.err


def cap_pixels(image):
    red, _, blue = np.moveaxis(np.asarray(image.convert("RGB"), dtype=int), -1, 0)
    return (red > blue + 60).sum()


@pytest.mark.parametrize("suffix", [".vtp", ".vtu", ".vtk", ".VTP"])
def test_vtk_formats_keep_everything(tmp_path, expected, suffix):
    assert exported(tmp_path / f"bud{suffix}") == ""
    mesh = pyvista.read(tmp_path / f"bud{suffix}")
    assert np.array_equal(mesh.points, expected.points)
    for name in (*FIELDS, "region"):
        assert np.array_equal(mesh[name], expected[name])
    assert (mesh.field_data["alpha"], mesh.field_data["radius_nm"]) == (2, 70)
    assert "length_unit_nm" in mesh.field_data or mesh.field_data["length_unit"] == ["nm"]


@pytest.mark.filterwarnings("ignore:overflow:RuntimeWarning")  # as meshio sniffs an STL file
@pytest.mark.parametrize(
    ("suffix", "fields", "region"),
    [
        (".vtu", FIELDS, True),
        (".vtk", FIELDS, True),
        (".msh", FIELDS, True),
        (".ply", FIELDS, False),
        (".stl", [], False),
        (".obj", [], False),
    ],
)
def test_meshio_reads_back_what_a_format_holds(tmp_path, expected, suffix, fields, region):
    notice = exported(tmp_path / f"bud{suffix}")
    assert ("drops" in notice) == (suffix not in (".vtu", ".vtk"))
    mesh = meshio.read(tmp_path / f"bud{suffix}", "gmsh" if suffix == ".msh" else None)
    corners = mesh.points[mesh.cells_dict["triangle"]]
    assert corners == pytest.approx(np.array(expected.points[expected.regular_faces]))
    for name in fields:
        assert np.array_equal(mesh.point_data[name].ravel(), expected[name])
    if region:
        assert np.array_equal(mesh.cell_data["region"][0].ravel(), expected["region"])


def test_a_series_plays_in_order_whatever_its_name(tmp_path):
    path = tmp_path / "a&b.pvd"
    data = json_of("export", path, "--alpha", "0 deg", "--to", "180 deg", "--frames", 3)
    assert len(data["files"]) == 4
    assert len(ElementTree.parse(path).findall("*/DataSet")) == 3
    reader = pyvista.get_reader(path)
    assert reader.time_values == [0, 90, 180]
    reader.set_active_time_value(90)
    assert reader.read()[0].field_data["alpha"] == pytest.approx(np.pi / 2)


def test_legacy_vtk_is_ascii_polydata(tmp_path, expected):
    path = tmp_path / "bud.vtk"
    done = json_of("export", path, "--legacy", "--alpha", "2 rad", "--resolution", 16)
    assert "drops the parameters" in done["notice"]
    version, title, *rest = path.read_text("ascii").splitlines()
    assert (version, *rest[:2]) == ("# vtk DataFile Version 3.0", "ASCII", "DATASET POLYDATA")
    assert "lengths in nm" in title
    mesh = pyvista.read(path)
    assert np.array(mesh.points) == pytest.approx(np.array(expected.points), rel=1e-7)
    assert np.array_equal(mesh.regular_faces, expected.regular_faces)
    for name in (*FIELDS, "region"):
        assert np.array_equal(mesh[name], expected[name])


def test_a_shorter_series_removes_our_stale_frames_and_nothing_else(tmp_path):
    path, folder, shape = tmp_path / "a.pvd", tmp_path / "a_frames", fm.solve(1, 1)
    fm.export(path, [shape] * 4, resolution=8)
    for theirs in (folder / "0009.vtp", folder / "notes.txt", tmp_path / "mine.vtp"):
        theirs.write_text("theirs")
    path.write_text(path.read_text().replace("a_frames/0000.vtp", "mine.vtp"))
    fm.export(path, [shape] * 2, resolution=8)
    left = sorted(file.name for file in folder.iterdir())
    assert left == ["0000.vtp", "0001.vtp", "0009.vtp", "notes.txt"]
    assert (tmp_path / "mine.vtp").exists()


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("a.vtp", ["export", "a.vtp"]),
        ("a_frames/0001.vtp", ["export", "a.pvd"]),
        ("convergence.csv", ["converge", "--out", "."]),
    ],
)
def test_a_case_file_is_never_overwritten(tmp_path, monkeypatch, name, arguments):
    monkeypatch.chdir(tmp_path)
    case = (ROOT / "docs" / "examples" / "case.toml").read_bytes()
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(case)
    assert "its own input" in femembrane(*arguments, name).err
    assert (tmp_path / name).read_bytes() == case


def test_the_resolution_is_checked_before_anything_is_solved(tmp_path, monkeypatch):
    monkeypatch.setattr("femembrane.cap.solve.solve", None)
    done = femembrane("export", tmp_path / "a.pvd", "--resolution", 2)
    assert (done.status, "--resolution" in done.err) == (2, True)


def test_a_cutaway_magnifies_a_narrow_neck(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])  # a Path, as scripts often add
    try:
        fm.export(tmp_path / "a.png", fm.solve(3.0, HIV.sigma_tilde), case=HIV, cutaway=True)
    except fm.RenderingError:
        if os.environ.get("CI"):
            raise
        pytest.skip("this machine has no OpenGL")
    with Image.open(tmp_path / "a.png") as picture:
        red, _, blue = np.asarray(picture, dtype=int)[108, -324:].T
    # Across the middle of the inset, which is nine of its radii wide, the neck is blue.
    assert (blue > red + 20).mean() == pytest.approx(2 / 9, abs=0.04)


def test_a_failed_series_leaves_the_earlier_one(tmp_path):
    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    fm.export(tmp_path / "a.pvd", [fm.solve(1, 1), fm.solve(2, 1)])
    before = contents()
    with pytest.raises(fm.InputError):
        fm.export(tmp_path / "a.pvd", [fm.solve(0.5, 1), "no shape"])
    assert contents() == before


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the size of files")
def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    (tmp_path / "bud.vtp").write_text("earlier")
    script = 'ulimit -f 20; exec "$0" -B -m femembrane export bud.vtp --alpha "2 rad"'
    done = subprocess.run(["bash", "-c", script, sys.executable], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_an_animation_shows_the_cap_growing(tmp_path, monkeypatch, capfd):
    monkeypatch.delenv("DISPLAY", raising=False)
    done = femembrane("export", tmp_path / "bud.gif", "--frames", 3, "--cutaway")
    if "no OpenGL" in done.err and not os.environ.get("CI"):
        pytest.skip("this machine has no OpenGL")
    assert (done.status, done.err, capfd.readouterr().err) == (0, "", "")
    with Image.open(tmp_path / "bud.gif") as animation:
        small, half, whole = map(cap_pixels, ImageSequence.Iterator(animation))
    assert small < half / 10
    assert half == pytest.approx(whole / 2, rel=0.2)


@pytest.mark.skipif(not shutil.which("xvfb-run") or not shutil.which("xdotool"), reason="no Xvfb")
def test_the_window_opens_and_closes():
    script = """
        "$0" -m femembrane export --show hiv-low-tension & window=$!
        xdotool search --sync --name femembrane mousemove 600 400 >/dev/null
        while kill -0 $window 2>/dev/null; do xdotool key q; sleep 0.5; done
        wait $window
    """
    command = [
        "xvfb-run",
        "--auto-servernum",
        "timeout",
        "90",
        "bash",
        "-c",
        script,
        sys.executable,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "hiv-low-tension at α = 140°" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="it hides OpenGL from Linux's loader")
def test_without_opengl_only_the_picture_is_lost(tmp_path):
    for name in ("EGL.so", "EGL.so.1", "OSMesa.so", "OSMesa.so.6", "OSMesa.so.8", "GL.so.1"):
        (tmp_path / f"lib{name}").touch()
    blind = os.environ | {"LD_LIBRARY_PATH": str(tmp_path), "DISPLAY": ""}

    def run(*arguments):
        command = [sys.executable, "-m", "femembrane", *arguments]
        return subprocess.run(command, env=blind, cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "bud.png").write_text("earlier")
    picture, whole = run("export", "bud.png"), run("run", "--sigma", "0 pN/nm", "--out", ".")
    assert (picture.returncode, whole.returncode) == (1, 0)
    assert all("no OpenGL" in done.stderr for done in (picture, whole))
    assert "Traceback" not in picture.stderr + whole.stderr
    assert (tmp_path / "bud.png").read_text() == "earlier"
    assert pyvista.read(tmp_path / "bud.vtp").n_cells > 0
    assert "no 3D picture" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "arguments",
    [
        ["bud.xyz"],
        ["bud.vtp", "--alpha", "200 deg"],
        ["bud.vtp", "--alpha", "120"],
        ["bud.vtp", "--to", "120 deg"],
        ["bud.vtp", "--cutaway"],
        ["bud.vtp", "--legacy"],
        ["bud.vtp", "--extent", "1 nm"],
        ["bud.pvd", "--frames", "1000000"],
        ["bud.png", "--resolution", "2"],
        [],
    ],
)
def test_bad_exports_write_nothing(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert femembrane("export", *arguments).status == 2
    assert not list(tmp_path.iterdir())
