"""The peers for a coat that bends meet the reference tables, and the checker says when it fails."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from patch_reference import patch_rows
from reference import rows

from scripts.peers import auto
from scripts.peers.patches import folds
from scripts.peers.patches.auto import SOURCE, Auto
from scripts.peers.patches.checker import CheckError, check
from scripts.peers.patches.collocation import Collocation
from scripts.peers.patches.equations import Model
from scripts.peers.patches.paths import Path
from scripts.peers.patches.reference import Reference

COATS, PULLS, FOLDS = map(patch_rows, ("coats", "pulls", "coat_folds"))


def sketch(model, height=0.0):
    """A meridian that is right in kind only: a shallow cap, or a bump of the given height."""
    r = np.linspace(0, 55 if model.support == "wall" else min(model.frame_radius, 400), 200)[1:]
    if not model.coat_area:
        return r, r, height * math.pi / (2 * r[-1]) * np.sin(math.pi * r / r[-1])
    rim, decay = math.sqrt(model.coat_area / math.pi), math.sqrt(model.sigma / model.kappa)
    return r, r, np.where(r < rim, r / rim, rim / r * np.exp(decay * (rim - r))) / 2


def path_to(row, first, last):
    model = Model.of(row.patch)
    unit = model.length ** (2 if model.coat_area else 1)
    return Path(model.reduced(), first / unit, last / unit)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    if reason := auto.absent():
        pytest.skip(reason)
    return auto.build(tmp_path_factory.mktemp("auto"), SOURCE)


@pytest.fixture(params=["solve_bvp", "auto"])
def tracer(request):
    if request.param == "solve_bvp":
        return Collocation(step=0.16, pole=0.01, nodes=80, tol=3e-4)
    program = request.getfixturevalue("program")
    return Auto(step=0.16, pole=0.01, program=program, intervals=24, points=4, adapt=1, tol=1e-6)


@pytest.mark.parametrize("row", [COATS[i] for i in (0, 16, 21, 26, 29, 35)])
def test_the_checker_on_coats(row):
    model = Model.of(row.patch)
    found = check(model, *sketch(model))
    expected = (row.energy_kT * row.patch.kT_pN_nm, row.height_nm, row.rim_radius_nm)
    assert (found.energy, found.height, found.rim_radius) == pytest.approx(expected, rel=2e-8)


@pytest.mark.parametrize("row", [PULLS[i] for i in (0, 5, 7, 8, 10, 14)])
def test_the_checker_on_pulls_by_height_and_by_force(row):
    model = Model.of(row.patch)
    held = check(model, *sketch(model, row.height_nm), height=row.height_nm)
    expected = (row.energy_kT * row.patch.kT_pN_nm, row.force_pN, row.outer_radius_nm)
    assert (held.energy, held.force, held.outer_radius) == pytest.approx(expected, rel=1e-7)
    if not model.pressure:  # Those rows are near the peak, where one force holds two states.
        pulled = check(replace(model, force=held.force), *sketch(model, row.height_nm))
        assert pulled[:3] == pytest.approx(held[:3], rel=1e-7)


@pytest.mark.parametrize("edge_width", [0, 2000])
@pytest.mark.parametrize("coat_area", [3000, 20000], ids=["lifted rim", "rim on the wall"])
def test_the_force_on_a_coated_wall_is_the_slope_of_the_energy(coat_area, edge_width):
    bare = Model.of(PULLS[9].patch)
    coat = {"coat_area": coat_area, "edge_width": edge_width, "coat_curvature": 0.005, "tau": 50}
    model = replace(bare, coat_kappa=12000, coat_gaussian=-2000, **coat)
    low, middle, high = (check(model, *sketch(bare, 8), height=h) for h in (7.99, 8, 8.01))
    assert (middle.rim_radius > middle.outer_radius) == (coat_area == 20000)
    assert (high.energy - low.energy) / 0.02 == pytest.approx(middle.force, rel=1e-6)


def test_the_checker_raises_where_there_is_no_state():
    model = replace(Model.of(PULLS[0].patch), force=30)  # twice what the membrane can bear
    with pytest.raises(CheckError):
        check(model, *sketch(model, 20))


@pytest.mark.parametrize(
    ("row", "first", "last"), [(COATS[25], 125, 25000), (PULLS[6], 5, 160)], ids=["coat", "tether"]
)
def test_a_path_ends_at_the_reference_state(tracer, row, first, last):
    path = path_to(row, first, last)
    end = tracer.follow(path)[-1]
    expected = (path.last, row.energy_kT / row.patch.kappa_kT)
    assert (end.load, end.energy) == pytest.approx(expected, rel=1e-6)


def test_auto_finds_both_folds(program):
    tracer = Auto(step=0.16, pole=0.01, program=program, intervals=24, points=4, adapt=1, tol=1e-6)
    folds = tracer.folds(path_to(COATS[25], 125, 25000))
    expected = [row.coat_area_nm2 / row.coat_radius_nm**2 for row in FOLDS[3:5]]
    assert [fold.load for fold in folds] == pytest.approx(expected, rel=1e-5)


def test_the_reference_path_measures_an_error():
    row = PULLS[5]
    reference = Reference(path_to(row, 20, 40))
    height, energy = row.height_nm / Model.of(row.patch).length, row.energy_kT / row.patch.kappa_kT
    errors = reference.errors([(height, energy, 0), (height, energy * 1.00001, 0)])
    assert errors == pytest.approx([0, 1e-5], abs=1e-7)


def test_a_stiff_coat_tends_to_the_rigid_cap():
    rigid = next(row for row in rows("shapes") if (row.sigma_tilde, row.alpha) == (1, 1.2))
    versine = 1 - math.cos(rigid.alpha)
    area = 2 * math.pi * versine
    model = Model(kappa=1, sigma=1, coat_kappa=1e8, coat_curvature=2, coat_area=area)
    found = check(model, *sketch(replace(model, frame_radius=10)))
    assert found.energy == pytest.approx(rigid.energy + math.pi * versine**2, rel=2e-8)


def test_the_table_of_folds_can_be_remade():
    row = next(csv.DictReader(folds.TABLE.read_text().splitlines()))
    assert folds.remade(row) == pytest.approx(FOLDS[0].coat_area_nm2, abs=2e-3)
