import math

import numpy as np
import pytest
import pyvista

import femembrane as fm
from femembrane.lab.export.generatrix import Generatrix
from femembrane.viz.surfaces.revolution import revolved

HIV = fm.load_case("hiv")


def edges(mesh, **kind):
    kinds = ("boundary_edges", "non_manifold_edges", "feature_edges", "manifold_edges")
    return mesh.extract_feature_edges(**dict.fromkeys(kinds, False) | kind)


@pytest.mark.parametrize("sigma_tilde", [1e-5, HIV.sigma_tilde])
@pytest.mark.parametrize("alpha", [0.5, math.pi / 2, 2.4, 3.0])
def test_one_sheet_with_the_right_cap_and_curvature(alpha, sigma_tilde):
    shape = fm.solve(alpha, sigma_tilde)
    mesh = fm.surface(shape)
    r, faces = np.hypot(*mesh.points[:, :2].T), mesh.regular_faces
    assert mesh.points.dtype == np.float64
    assert len(np.unique(mesh.points, axis=0)) == mesh.n_points
    assert (r == 0).sum() == 1
    assert r.max() <= 3 + 1e-12

    boundary = edges(mesh, boundary_edges=True)
    assert edges(mesh, non_manifold_edges=True).n_cells == 0
    assert np.hypot(*boundary.points[:, :2].T) == pytest.approx(r.max())
    assert boundary.connectivity()["RegionId"].max() == 0
    # Neighbours with consistent normals run along their shared edge in opposite directions.
    directed = np.stack([faces, np.roll(faces, 1, axis=1)], axis=-1).reshape(-1, 2)
    assert len(np.unique(directed, axis=0)) == len(directed)

    cap = mesh["region"] == 0
    area = mesh.compute_cell_sizes()["Area"][cap].sum()
    assert area == pytest.approx(2 * math.pi * (1 - math.cos(alpha)), rel=0.005)
    rim = np.intersect1d(faces[cap], faces[~cap])
    assert r[rim] == pytest.approx(math.sin(alpha))
    assert r[faces[~cap]].min() == pytest.approx(shape.neck_radius, rel=2e-3)

    # VTK's estimate is also off in the fan of triangles round the pole.
    inner = np.setdiff1d(np.flatnonzero((mesh.points[:, 2] < 0.99) & (r < 0.999 * r.max())), rim)
    ours, vtks = abs(mesh["mean_curvature"][inner]), abs(mesh.curvature("mean")[inner])
    # In a narrow neck, H is the small difference of two large curvatures.
    size = 1 + np.sqrt(4 * ours**2 - 2 * mesh["gaussian_curvature"][inner])
    assert (abs(vtks - ours) / size).max() < 0.01


@pytest.mark.parametrize("length", [2, 300])
def test_any_meridian_is_revolved(length):
    """A coated hemisphere on a tube, with the rim given twice."""
    angle, down = np.linspace(0, math.pi / 2, 3000), np.linspace(0, length, 3000)
    dense = Generatrix(
        r=np.append(np.sin(angle), np.ones(3000)),
        h=np.append(np.sin(math.pi / 2 - angle), -down),
        coat=np.repeat([1.0, 0.0], 3000),
        fields={"slope": np.append(angle, np.full(3000, math.pi / 2))},
        parameters={"length_unit": "nm"},
        caption="",
    )
    mesh = pyvista.wrap(revolved(dense.thinned(96), 96))
    areas = mesh.compute_cell_sizes()["Area"]
    assert np.bincount(mesh["region"], areas) / (2 * math.pi) == pytest.approx([1, length], 2e-3)
    assert (areas.min() > 0, mesh.n_open_edges, mesh.n_points < 60_000) == (True, 96, True)


def test_a_case_gives_nanometres_and_kT():
    shape = fm.solve(2.0, HIV.sigma_tilde)
    mesh = fm.surface(shape, case=HIV, extent=4)
    assert mesh.bounds[1] == pytest.approx(280)
    assert mesh["mean_curvature"][0] == pytest.approx(-1 / 70)
    assert list(mesh.field_data["length_unit"]) == ["nm"]
    membrane = mesh.extract_cells(mesh["region"] == 1).integrate_data()
    assert membrane["energy_density"][0] == pytest.approx(20 * shape.energy, rel=0.005)


@pytest.mark.parametrize(("alpha", "area"), [(0, 9 * math.pi), (math.pi, 13 * math.pi)])
def test_the_ends_are_a_disc_and_a_sphere_on_it(alpha, area):
    assert fm.surface(fm.solve(alpha, 1)).area == pytest.approx(area, rel=0.002)


@pytest.mark.parametrize("options", [{"case": HIV}, {"extent": 0.5}, {"resolution": 10**9}])
def test_bad_options_are_refused(options):
    with pytest.raises(fm.InputError, match="Give"):
        fm.surface(fm.solve(1, 1), **options)
