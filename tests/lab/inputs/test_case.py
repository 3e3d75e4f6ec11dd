import dataclasses
import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from femembrane.errors import InputError
from femembrane.lab.inputs.case import PRESETS, Case

HIV = PRESETS["hiv"]


def test_presets():
    assert HIV.sigma_tilde == pytest.approx(70 * math.sqrt(0.24 / 20), rel=1e-15)
    assert HIV.tau_tilde == pytest.approx(1.75, rel=1e-15)
    assert PRESETS["hiv-low-tension"].sigma_pN_per_nm == 0.01
    assert (HIV.gag_concentration_per_nm2, HIV.viscosity_Pa_s, HIV.binding_energy_kT) == (None,) * 3


def test_kT_follows_the_temperature():
    warm = HIV.replace(temperature="37 °C")
    assert warm.kappa_pN_nm == pytest.approx(20 * 1.380649e-2 * 310.15)
    assert warm.sigma_tilde == pytest.approx(HIV.sigma_tilde)


def test_a_case_is_a_frozen_value():
    case = HIV.replace(
        viscosity="2 cP", binding_energy="-5 kT", gags_per_shell="2,400", cap_tension=np.True_
    )
    assert (case.viscosity_Pa_s, case.binding_energy_kT, case.gags_per_shell) == (0.002, -5, 2400)
    for copy in (Case(**json.loads(json.dumps(case.to_dict()))), pickle.loads(pickle.dumps(case))):
        assert (copy, hash(copy), copy.tau_pN) == (case, hash(case), case.tau_pN)
    assert eval(repr(case)) == case
    assert "temperature" not in repr(case)
    with pytest.raises(dataclasses.FrozenInstanceError):
        case.radius = "1 nm"


def test_both_tensions_may_be_zero():
    case = HIV.replace(sigma="0 pN/nm", tau="0 pN")
    assert (case.sigma_tilde, case.tau_tilde) == (0, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kappa": "-20 kT"}, "kappa = '-20 kT' is not positive"),
        ({"radius": "0 nm"}, "not positive"),
        ({"radius": None}, "radius = 'None'"),
        ({"tau": "-1 pN"}, "negative"),
        ({"temperature": "-300 °C"}, "1 to 1000 K"),
        ({"temperature": "1 kT"}, "not a temperature"),
        ({"radius": "70 m"}, "radius = '70 m'.*Check their units"),
        ({"gag_concentration": "1 nm^-3"}, "per area"),
        ({"gags_per_shell": 2.5}, "whole number"),
        ({"cap_tension": "maybe"}, "true or false"),
        ({"sigam": "1 pN/nm"}, "Did you mean 'sigma'"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        HIV.replace(**change)


def test_the_usual_units_do_not_load_pint():
    code = "import sys, femembrane.lab.inputs.case; sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
