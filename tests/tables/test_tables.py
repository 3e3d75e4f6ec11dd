import csv
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from femembrane.errors import InputError
from femembrane.lab.infer.bud_table import cell, number, read_buds
from femembrane.lab.inputs.case import PRESETS
from femembrane.lab.inputs.case_table import read_cases
from femembrane.tables import cells, reader

HIV = PRESETS["hiv"]
CLEAN = "radius (nm),sigma (pN/nm),note\n70,0.24,café\n65.125,1.5,b\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [(70, 0.24), (65.125, 1.5)]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def saved(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


def outcomes(table):
    def outcome(row):
        try:
            case = row.case(HIV)
        except InputError as error:
            return str(error)
        return case.radius_nm, case.sigma_pN_per_nm

    return [outcome(row) for row in table.rows]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace(",", " , "),
        CLEAN.upper(),
        SEMICOLONS,
        SEMICOLONS.replace(";", "\t").encode("utf-16"),
        "sep=;\n" + SEMICOLONS,
        "Tension; a sweep, 2024\nRadius\ntemperature,310 K\n\n" + CLEAN + ",,\n\n# end\n",
        "R [nm],Membrane tension σ [mN/m]\n70,0.24\n-,-\n65.125,1.5",
        "radius_nm,sigma_pN_per_nm,t (s),sigma_tilde,radius (SD)\n70,.24,1,2,3\n65.125,1.5,1,2,3",
        "Radius / nm,tension in dyn/cm\n70,0.24,\n65.125,1.5,\n",
        "radius,Σ\nnm,[pN/nm]\n70,0.24\n65.125,1.5",
        'radius (nm),sigma\n0.07 µm,"0,24 pN/nm"\nradius (nm),sigma\n\'65.125,1.5 mN/m',
        "radius (nm);sigma\n70,0;0.24 pN/nm\n65,125;1.500 pN/nm",
    ],
)
def test_ordinary_variants_give_the_clean_result(saved, content):
    assert outcomes(read_cases(saved(content))) == EXPECTED


def test_a_lone_column_of_decimal_commas(saved):
    assert outcomes(read_cases(saved("sigma (pN/nm)\n0,24\n1,125\n"))) == [(70, 0.24), (70, 1.125)]


def test_rows_keep_their_lines_and_cells(saved):
    text = 'Title\n\nNote,Tau (pN),Cap tension,T (°C)\n"é\nà",2,YES,37\n\n'.encode() + b"\xb5,3"
    table = read_cases(saved(text))
    assert (table.headers, table.source.extra) == (
        ("Note", "Tau (pN)", "Cap tension", "T (°C)"),
        [0],
    )
    assert [(row.place, row.cells) for row in table.rows] == [
        ("line 4", ("é\nà", "2", "YES", "37")),
        ("line 7", ("µ", "3", "", "")),
    ]
    cases = [row.case(HIV) for row in table.rows]
    assert [(case.tau_pN, case.cap_tension, case.temperature_K) for case in cases] == [
        (2, True, 310.15),
        (3, False, 298.15),
    ]


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        (CLEAN, "70,,c", "sigma is empty"),
        (CLEAN, "#DIV/0!,1,c", "does not start with a number"),
        (CLEAN, "-70,1,c", "not positive"),
        (CLEAN, "70,0,24,c", "more cells than the header"),
        (CLEAN, "70,0,24,", "more cells than the header"),
        (CLEAN, '"1,250",1,c', "ambiguous"),
        (SEMICOLONS, "1.250;1;c", "ambiguous"),
        (CLEAN, "NA,1,c", "radius is empty"),
    ],
)
def test_a_bad_row_spoils_only_itself(saved, table, row, message):
    *good, bad = outcomes(read_cases(saved(table + row)))
    assert good == EXPECTED
    assert message in bad


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *(
            (CLEAN.replace("sigma", slip), "looks like sigma")
            for slip in ("sigam", "simga", "tensoin", "?", "s")
        ),
        (CLEAN.replace("sigma", "mean tension"), "may or may not be sigma"),
        ("radius (nm),tua\n70,2 pN", "looks like tau"),
        ("radius (nm),cap_tenson\n70,true", "looks like cap_tension"),
        ("radius (nm),T (°F)\n70,98", "looks like temperature"),
        ("radious (nm)\n70", "meant to be radius"),
        (CLEAN.replace("note", "Tension (mN/m)"), "both give sigma"),
        (CLEAN.replace("note", "sigma (pN/nm).1"), "both give sigma"),
        (CLEAN.replace(" (nm)", ""), "'radius' has no unit"),
        (CLEAN.replace("(nm)", "(pN)"), "no unit of radius"),
        (CLEAN + "radius (um),sigma (pN/nm),note\n1,1,c", "Line 4.*second table"),
        ("radius (um)\n1\n" + CLEAN, "Line 3.*second table"),
        (CLEAN.replace("café", '"café'), "Line 2 opens a quote"),
        ("radius (nm)\n", "no rows"),
        ("", "no header"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted"),
    ],
)
def test_refusals_name_the_file_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read_cases(saved(content))


@pytest.mark.parametrize(
    ("module", "limit"), [(reader, "MAX_TABLE_BYTES"), (cells, "MAX_COLUMNS"), (cells, "MAX_CELLS")]
)
def test_limits(saved, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match="the limit"):
        read_cases(saved(CLEAN))


def test_buds(saved):
    text = "Strain,R (nm),α (°),% completeness,Height [Å],rim diameter\nΔp6 ,70,90,50,700,0.14 um"
    table = read_buds(saved(text), group="strain")
    found = [number(table, k, 0) for k in ("alpha", "completeness", "cap_height", "rim_diameter")]
    assert (cell(table, "group", 0), found) == ("Δp6", [math.pi / 2, 0.5, 70, 140])


def test_bad_buds(saved):
    path = saved("id,radius (nm),completeness\n1,70,45\n2,70,\n")
    for row, message in enumerate(["0% to 100%", "empty"]):
        with pytest.raises(InputError, match=message):
            number(read_buds(path), "completeness", row)
    with pytest.raises(InputError, match="no column 'strain'"):
        read_buds(path, group="strain")
    with pytest.raises(InputError, match="looks like alpha"):
        read_buds(saved("radius (nm),aplha (deg)\n70,45"))


@given(
    st.lists(st.tuples(st.floats(1, 5000), st.floats(1e-3, 10)), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.sampled_from(["r", ".3f"]),
)
def test_numbers_are_never_misread(saved, pairs, delimiter, mark, encoding, style):
    written = [[format(x, style.strip("r")) for x in pair] for pair in pairs]
    text = io.StringIO()
    rows = [[cell.replace(".", mark) for cell in row] for row in written]
    csv.writer(text, delimiter=delimiter).writerows([["radius (nm)", "sigma (pN/nm)"], *rows])
    found = outcomes(read_cases(saved(text.getvalue().encode(encoding))))
    for outcome, row in zip(found, written, strict=True):
        may_refuse = mark == "," and delimiter != ";"
        assert outcome == tuple(map(float, row)) or (may_refuse and "ambiguous" in outcome)


PIECES = [*',;\t\n"#=-.(1 ', "radius", "σ", "alpha (deg)", "(nm)", "nm", "70", "name", "sep="]


@given(
    st.binary(max_size=20) | st.lists(st.sampled_from(PIECES)).map(lambda x: "".join(x).encode()),
    st.integers(0, len(CLEAN)),
)
def test_any_file_gives_rows_or_our_error(saved, noise, at):
    for content in (noise, CLEAN.encode()[:at] + noise + CLEAN.encode()[at:]):
        for read in (lambda path: read_cases(path).source, read_buds):
            try:
                table = read(saved(content))
            except InputError as error:
                assert "table.csv" in str(error)
            else:
                assert set(map(len, table.cells)) == {len(table.headers)}
