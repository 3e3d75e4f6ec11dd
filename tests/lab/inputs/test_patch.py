import dataclasses
import json
import math
import pickle
import subprocess
import sys

import pint
import pytest
from patch_reference import UNITS, patch_rows

from femembrane.errors import InputError
from femembrane.lab.inputs.patch import Patch, held_height_nm

KT = 1.380649e-2 * 298.15
FREE = Patch("160 pN nm", "0.02 pN/nm", coat_radius="50 nm")
FRAMED = FREE.replace(frame_radius="100 nm")
WALL = FREE.replace(support="wall", pressure="500 kPa")


def test_values_in_working_units():
    patch = FRAMED.replace(
        sigma="0.02 mN/m",
        coat_area=pint.Quantity(0.019, "um^2"),
        coat_gaussian="-80 pN nm",
        pressure="2 kPa",
        force="0.01 nN",
        support=" Hinged",
    )
    found = (patch.sigma_pN_per_nm, patch.coat_area_nm2, patch.pressure_MPa, patch.force_pN)
    assert found == pytest.approx((0.02, 19000, 0.002, 10), rel=1e-14)
    assert (patch.kappa_kT, patch.coat_gaussian_kT) == pytest.approx((160 / KT, -80 / KT))
    assert (patch.support, patch.unbounded, FREE.unbounded) == ("hinged", False, True)


def test_what_is_not_given():
    bare = Patch("20 kT", "1 pN/nm")
    assert (bare.coat_radius_nm, bare.coat_area_nm2, bare.frame_radius_nm) == (None,) * 3
    assert (bare.tau_pN, bare.edge_width_nm2, bare.pressure_MPa, bare.force_pN) == (0,) * 4
    assert bare.replace(kappa="30 kT").coat_kappa_kT == 30
    assert bare.replace(coat_kappa="20 kT").replace(kappa="30 kT").coat_kappa_kT == 20
    assert FRAMED.replace(frame_radius=None) == FRAMED.replace(frame_radius="None") == FREE
    assert FRAMED.replace(support="wall", pressure="500 kPa") == WALL


def test_a_patch_is_a_frozen_value():
    patch = FRAMED.replace(coat_kappa="0.1 aJ", temperature="37 °C", name="warm")
    assert patch.coat_kappa_kT == pytest.approx(100 / (1.380649e-2 * 310.15))
    stored = json.loads(json.dumps(patch.to_dict()))
    for copy in (Patch(**stored), pickle.loads(pickle.dumps(patch)), eval(repr(patch))):
        assert (vars(copy), hash(copy)) == (vars(patch), hash(patch))
        with pytest.raises(dataclasses.FrozenInstanceError):
            copy.sigma = "1 pN/nm"


@pytest.mark.parametrize("table", ["coats", "pulls", "coat_folds"])
def test_every_reference_row_is_a_patch(table):
    for row in patch_rows(table):
        for name in (f"{key}_{unit}" for key, unit in UNITS.items()):
            unset = row.kappa_pN_nm if name == "coat_kappa_pN_nm" else None
            cell = getattr(row, name)
            assert getattr(row.patch, name) == pytest.approx(unset if cell is None else cell)


@pytest.mark.parametrize(
    "change",
    [
        {"sigma": "0 pN/nm"},
        {"coat_kappa": "1.6e10 pN nm"},
        {"coat_area": f"{math.pi * 100**2 + 28000} nm^2"},  # a bud, and the disc round its neck
        {"pressure": "-1 kPa", "force": "-5 pN"},
        {"kappa": "1 pN nm", "coat_radius": "2 nm", "frame_radius": "2 nm", "pressure": "0.5 MPa"},
    ],
)
def test_what_a_frame_admits(change):
    assert FRAMED.replace(**change).to_dict().items() >= change.items()


@pytest.mark.parametrize(
    ("patch", "change", "message"),
    [
        (FREE, {"force": "1 pN"}, "force = '1 pN'.*unbounded.*Give a frame_radius"),
        (FREE, {"pressure": "1 Pa"}, "pressure = '1 Pa'.*unbounded.*frame_radius.*wall"),
        (FREE, {"sigma": "0 pN/nm"}, "unbounded.*Give a frame_radius"),
        (FREE, {"support": "hinged"}, "needs a frame"),
        (FREE, {"support": "wall"}, "needs a pressure.*0.5 MPa"),
        (FREE, {"support": "pinned"}, "clamped, hinged or wall"),
        (FREE, {"support": None}, "clamped, hinged or wall"),
        (WALL, {"frame_radius": "40 nm"}, "no use on a wall"),
        (WALL, {"force": "-1 pN"}, "into the wall"),
        (WALL, {"pressure": "-1 MPa"}, "needs a pressure"),
        (FRAMED, {"coat_area": "63000 nm^2"}, r"can hold \(62831.9.*above 141.6 nm"),
        (FRAMED, {"coat_area": "32000 nm^2", "coat_radius": "flat"}, r"can hold \(31415.9"),
        (FREE, {"coat_area": "-1 nm^2"}, "negative"),
        (FREE, {"coat_area": "100 nm"}, "not an area"),
        (FREE, {"coat_area": 100}, "no unit"),
        (FREE, {"coat_radius": "0 nm"}, "not positive"),
        (FREE, {"coat_radius": "50 m"}, "coat_radius = '50 m' is out of range.*nm"),
        (FREE, {"kappa": "1 J"}, "out of range"),
        (FREE, {"kappa": None}, "kappa = 'None'"),
        (FREE, {"coat_kappa": "1 pN nm"}, "0.00625 times kappa"),
        (FREE, {"coat_gaussian": "-2000 pN nm"}, "10 times"),
        (FREE, {"radius": "50 nm"}, "not a key of a patch. Did you mean 'coat_radius'"),
    ],
)
def test_refusals(patch, change, message):
    with pytest.raises(InputError, match=message):
        patch.replace(**change)


def test_a_held_height():
    assert held_height_nm(FRAMED, "-0.12 µm") == -120
    for patch, height, message in [
        (FREE, "1 nm", "unbounded.*frame_radius"),
        (FRAMED.replace(force="1 pN"), "1 nm", "both act on the pole"),
        (WALL, "-1 nm", "inside the wall"),
        (FRAMED, "1 m", "out of range"),
    ]:
        with pytest.raises(InputError, match=f"--to = .*{message}"):
            held_height_nm(patch, height, "--to")


def test_the_presets_do_not_load_pint():
    code = "import sys, femembrane.lab.inputs.patch_file; sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
