import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import DATA

from femembrane.errors import InputError
from femembrane.lab.inputs.case import PRESETS, Case
from femembrane.lab.inputs.case_file import load_case
from femembrane.lab.inputs.sources import MAX_CASE_BYTES

TEXT = 'radius = "0.07 µm"\nkappa = "20 kT"\nsigma = "1 pN/nm"\ntau = "2 pN"\n'
CASE = Case("0.07 µm", "20 kT", "1 pN/nm", "2 pN", name="bud")


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("cases") / "bud.toml"

    def load(content, **overrides):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_case(path, **overrides)

    return load


def test_format_1_always_opens():
    case = load_case(DATA / "format-1" / "case.toml")
    assert (case.name, case.radius_nm, case.tau_tilde) == ("format 1", 70, pytest.approx(1.75))
    assert (case.gag_concentration_per_nm2, case.viscosity_Pa_s) == (1e-3, 2e-3)
    assert (case.diffusion_constant_nm2_per_s, case.binding_energy_kT) == (1e5, 5)


def test_presets_and_overrides(load):
    assert load_case() == load_case("HIV", sigma=None) == PRESETS["hiv"]
    assert load_case("hiv-low-tension", tau="1 pN").tau_pN == 1
    assert load(TEXT.replace('tau = "2 pN"', ""), tau="2 pN") == CASE
    with pytest.raises(InputError, match="Did you mean 'hiv-low-tension'"):
        load_case("hiv-low-tensoin")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(load, encoding):
    for end in ("\n", "\r\n", "\r"):
        assert load(TEXT.replace("\n", end).encode(encoding)) == CASE


def test_other_names_for_the_keys(load):
    case = load('Radius_nm = 70\nκ\xa0= "20 kT" # a = b\n"σ (pN/nm)" = 1\n Line Tension = "2,5 pN"')
    assert (case.radius_nm, case.kappa_kT, case.sigma_pN_per_nm, case.tau_pN) == (70, 20, 1, 2.5)


def test_a_summary_repeats_its_run(tmp_path):
    summary = {"format_version": 1, "inputs": CASE.to_dict(), "outcome": "trapped"}
    (tmp_path / "summary.json").write_text(json.dumps(summary), encoding="utf-16")
    assert load_case(tmp_path / "summary.json") == load_case(tmp_path) == CASE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace('"1 pN/nm"', "1 pN/nm"), "Line 3, 'sigma = 1 pN/nm'.*in quotes"),
        (TEXT.replace('"1 pN/nm"', "“1 pN/nm”"), "Line 3.*curly"),
        (TEXT.replace('"1 pN/nm"', "1"), "sigma = 1 has no unit"),
        (TEXT.replace("sigma", "sigam"), "Did you mean 'sigma'"),
        (TEXT.replace("tau", "# tau"), "gives no tau"),
        (TEXT + 'tension = "2 pN/nm"', "sigma twice"),
        (TEXT + 'tau = "2 pN"', "Line 5.*twice"),
        ("[case]\n" + TEXT, "top level"),
        ("new = 1\nformat_version = 2", "Upgrade"),
        ('{"format_version": 2}', "Upgrade"),
        ('{"format_version": 1, "inputs": []}', "inputs"),
        ('{"format_version": 1, "inputs": {"tau": "1 pN", "tau": "2 pN"}}', "twice"),
        ('{"format_version": 1,\n', "line 2"),
        pytest.param("a = " + "[" * 5000, "not valid TOML", id="nested"),
        pytest.param("radius = " + "9" * 5000, "not valid TOML", id="digits"),
        pytest.param("#" * (MAX_CASE_BYTES + 1), "1 MB", id="large"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
)
def test_refusals_name_the_file(load, content, message):
    with pytest.raises(InputError, match=f"bud.toml: .*{message}"):
        load(content)


KEYS = st.sampled_from([*CASE.to_dict(), "format_version", "tau_pN", "viscosity"])
VALUES = st.recursive(st.none() | st.booleans() | st.floats() | st.integers() | st.text(), st.lists)


@given(st.binary(max_size=20), st.integers(0, len(TEXT)), KEYS, VALUES)
def test_any_file_gives_a_case_or_our_error(load, noise, at, key, value):
    summary = json.dumps({"format_version": 1, "inputs": CASE.to_dict() | {key: value}})
    for content in (noise, TEXT.encode()[:at] + noise + TEXT.encode()[at:], summary):
        try:
            case = load(content)
        except InputError as error:
            assert "bud.toml" in str(error)
        else:
            assert Case(**case.to_dict()) == case
