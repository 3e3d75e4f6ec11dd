"""A value far from the usual still runs, with a warning that asks for the likely unit."""

import pytest

import femembrane as fm
from femembrane.lab.inputs.case import PRESETS
from femembrane.lab.inputs.patch import PATCH_PRESETS
from femembrane.lab.inputs.slips import column_slips, slips
from femembrane.units.parameters import QUANTITIES, usual


@pytest.mark.parametrize(
    ("key", "given", "meant"),
    [
        ("temperature", "37 K", "37 degC"),
        ("temperature", "310 °C", "310 K"),
        ("radius", "70 um", "70 nm"),
        ("radius", "0.07 nm", "0.07 µm"),
        ("tau", "2 nN", "2 pN"),
        ("kappa", "8e-20 kT", "8e-20 J"),
        ("kappa", "1e-12 J", "1e-12 erg"),
        ("kappa", "20 eV", "20 kT"),
        ("sigma", "1e-5 mN/m", "1e-05 N/m"),
        ("pressure", "0.5 mPa", "0.5 MPa"),
        ("pixel_size", "0.8 Å", "0.8 nm"),
        ("cell_radius", "-5 nm", "-5 µm"),
        ("gag_concentration", "100 nm^-2", "100 µm^-2"),
        ("gag_supply", "5 nm^-2/s", "5 µm^-2/s"),
    ],
)
def test_a_slip_is_quoted_with_the_likely_unit(key, given, meant):
    (warning,) = slips(**{key: given})
    assert warning.startswith(f"{key} = '{given}' is far outside the usual ")
    assert warning.endswith(f'Was "{meant}" meant?')


def test_presets_examples_and_words_for_none_get_no_warning():
    assert not any(map(slips, [*PRESETS.values(), *PATCH_PRESETS.values()]))
    assert not slips(**{key: usual(key, kind).example for key, kind in QUANTITIES.items()})
    assert not slips(cell_radius="flat", offset="0 nm", noise=None, name="70 um")


def test_a_cold_case_is_blamed_on_its_temperature_alone():
    (warning,) = slips(fm.load_case(kappa="400 pN nm", temperature="37 K"))
    assert "usual 273 to 373 K" in warning


def test_a_column_is_warned_of_once():
    rows = [{"radius": f"{size} um", "sigma": f"{size / 5} pN/nm"} for size in (0.07, 60, 70)]
    slip, tearing = column_slips(rows, PRESETS["hiv"])
    assert "2 of 3 rows" in slip and 'Was "60 nm" meant?' in slip
    assert "14 pN/nm would tear" in tearing


@pytest.mark.parametrize("text", ["1e-9 Pa s m", "1 nPa·s·m", "1e-9 N s/m", "1e-6 P cm"])
def test_a_surface_viscosity_gets_a_hint(text):
    with pytest.raises(fm.InputError, match="surface viscosity"):
        fm.load_case(viscosity=text)
