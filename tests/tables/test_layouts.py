"""Each kind of layout gives the same buds, or says why it cannot."""

import pytest

from femembrane.errors import InputError
from femembrane.lab.infer.bud_table import cell, number, read_buds
from femembrane.lab.inputs.case import PRESETS
from femembrane.lab.inputs.case_table import read_cases
from femembrane.tables.reader import read_table
from femembrane.tables.vocabulary import Term, Vocabulary

BUDS = [(68, 44), (70, 45.5), (75, 47), (69, 41)]
HEADER = "radius (nm),alpha (deg)"
XY = Vocabulary({key: Term("length", other_units=("", "px")) for key in "xy"})


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return tmp_path / "table.txt"

    return saved


def table(header, row, below="", labels="abcd"):
    """Return the buds, each as `row` with its number i, label l, radius r and angle a."""
    rows = (row.format(i=i + 1, l=labels[i], r=r, a=a) for i, (r, a) in enumerate(BUDS))
    return "\n".join([header, *rows, below])


def buds(found):
    assert found.problems == {}
    return [
        (number(found, "radius", i), found.columns["alpha"].numbers[i]) for i in range(len(found))
    ]


@pytest.mark.parametrize(
    "text",
    [
        table('"radius_nm" "alpha_deg"', '"{i}" {r} {a}'),
        table('"radius_nm","alpha_deg"', '"{l}",{r},{a}', labels=[2, 9, 4, 11]),
        table("radius_nm\talpha_deg\tarea", "{i}\t{r}\t{a}\t12"),
        table("radius_nm alpha_deg note", "bud_{l} {r} {a} NA"),
        table("   radius (nm)  alpha (deg)", "{i}           {r}        {a}"),
        table('"";"Radius..nm.";"Angle..deg."', '"{i}";{r};{a}').replace(".5", ",5"),
        table("radius.nm,alpha.deg", "{r},{a}"),
        table(f"id,{HEADER},area", "{i},{r},{a},55,"),
        table('"radius (nm)","alpha (deg)","area"', '"{r}","{a}","3",'),
        table("# radius_nm alpha_deg", "{r:.18e} {a:.18e}", "# end"),
        table("Buds of Monday, by eye\nradius (nm) alpha (deg)", "{r} {a}"),
        table("group      bud radius (nm)  cap angle (deg)", "wild type  {r}  {a}"),
        table("radius   alpha\n------   -----", "{r} nm    {a} deg"),
        table("radius alpha\nnm deg", " {r}\t {a}"),
        table("note     radius_nm  alpha_deg", "{l:9}{r:9}{a:11}", labels=["ok", "", "a blur", ""]),
        table("| radius (nm) | alpha (deg) |\n|---:|---:|", "| {r} | {a} |"),
        table(f"{HEADER},height (nm)", "{r},{a},{l}", labels=["NaN", "-", "#N/A", "n/a"]),
        table(f"{HEADER},sharp", "{r},{a},{l}", labels="YNYN"),
        table(f"{HEADER},sharp", "{r},{a},{l}", labels="YYYN"),
        table(f"{HEADER},quality", "{r},{a},{l}", labels=["good", "average", "poor", "average"]),
        table(f"group,{HEADER}", "{l},{r},{a}", labels=["WT", "WT", "SD", "SD"]),
        table(f"group,{HEADER}", "{l},{r},{a}", labels=["min", "max", "min", "max"]),
        table(f"Label,{HEADER}", "MAX_tomo{i}.tif,{r},{a}"),
        table(f"Label,{HEADER}", "sd{i},{r},{a}"),
    ],
)
def test_layouts(saved, text):
    found = read_buds(saved(text))
    assert (buds(found), found.warnings) == (BUDS, ())


def test_doses_in_percent_are_not_quartiles(saved):
    text = table(f"dose,{HEADER}", "{l},{r},{a}", labels=["0%", "25%", "50%", "75%"])
    assert buds(read_buds(saved(text))) == BUDS


DESCRIBED = "count,4,4\nmean,70.5,44\nstd,3,2\nmin,68,41\n25%,69,43\n50%,69.5,45\nmax,75,47"
PRISM = (
    "Number of values,4,4\nMinimum,68,41\n25% Percentile,68,42\nRange,7,6\n\nS.E.M.,1.5,1.3\n"
    "Lower 95% CI of mean,65,40\nCoefficient of variation,4.4%,5.7%"
)


@pytest.mark.parametrize(
    "text",
    [
        *(
            table(f",{HEADER}", "{i},{r},{a}", below)
            for below in (
                DESCRIBED,
                PRISM,
                "Mittelwert,70.5,44.4\nStabw,3.1,2.6",
                "Mean (n = 4):,70.5,44.4",
                "Mean ± SD,70.5 ± 3.1,44.4 ± 2.6",
                "n,4,4",
                "n = 4",
                ",Mean,SD\nradius,70.5,3.1\nangle,44.4,2.6",
                ",Min.   :68.0,Min.   :41.0\n,1st Qu.:68.8,1st Qu.:43.3",
                ",70.5,44.375",
                ",70.5,44.4\n,3.1,2.6",
            )
        ),
        table(HEADER, "{r},{a}", "70.5,44.4,<- average\n3.1,2.6,<- st. dev."),
        table(f"{HEADER},note", "{r},{a},{l}", "70.5,44.4,median"),
        table(f"sharp,{HEADER},id", "{l},{r},{a},{i}", ",70.5,44.4,Mean", labels="YYYN"),
        table(f"group,{HEADER}", "WT,{r},{a}", "WT mean,70.5,44.4\nSD (WT),3.1,2.6"),
        f"group,bud,{HEADER}\nA,1,68,44\nA,2,70,45.5\nA,Mean,69,44.8\nB,1,75,47\nB,2,69,41\nB,Mean,72,44",
        table(f"group,id,{HEADER}", "{l},{i},{r},{a}", "A,avg,69,44\nB,avg,72,44", labels="AABB"),
    ],
)
def test_statistics_are_left_out_and_named(saved, text):
    found = read_buds(saved(text))
    assert buds(found) == BUDS
    assert found.warnings[0].startswith("Rows of statistics are left out")


def test_in_a_sweep_a_mean_is_a_case_unless_a_spread_stands_with_it(saved):
    text = "name,tau (pN)\nweak,1\nmean,2\nmax,3\n"
    assert len(read_cases(saved(text)).rows) == 3
    assert len(read_cases(saved(f"{text}SD,1")).rows) == 1


@pytest.mark.parametrize(
    "text",
    [
        f"A,,,B,\n{HEADER},,{HEADER}\n68,44,,69,41\n70,45.5,,,\n75,47,,NA,NA",
        f"A,,,B\nno,{HEADER},no,{HEADER}\n1,68,44,1,69,41\n2,70,45.5,2\n3,75,47,3",
        "A,A,B,B\nradius,alpha,radius,alpha\nnm,deg,nm,deg\n68,44,69,41\n70,45.5\n75,47",
    ],
)
def test_groups_of_unequal_size_are_stacked(saved, text):
    found = read_buds(saved(text))
    assert (buds(found), [cell(found, "group", i) for i in range(4)]) == (BUDS, list("AAAB"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER},{HEADER}\n68,44,69,41", "stack them"),
        (f"A,,B\n{HEADER},radius (um),alpha (deg)\n68,44,0.069,41", "stack them"),
        ("WT radius (nm),WT angle (deg),KO radius (nm),KO angle (deg)\n68,44,69,41", "stack them"),
        ("radius (nm),,alpha (deg),\nWT,KO,WT,KO\n68,69,44,41", "stack them"),
        ("2R (nm),θ (°),2R (nm),θ (°)\n136,44,138,41", "stack them"),
        (table("radius_nm\talpha_deg", "{l}\t{r}\t{a}", labels=[2, 4, 7, 9]), "may be a row name"),
        (f",{HEADER}\n{DESCRIBED}", "only statistics"),
        ("diameter,alpha (deg)\n140,45", "'diameter' has no unit"),
        ("Radius...m.,alpha (deg)\n0.07,45", "Radius...m."),
        ("x,y\n" + "1,2\n" * 3, "no header"),
    ],
)
def test_what_is_ambiguous_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_buds(saved(text))


@pytest.mark.parametrize(
    "text", [f"{HEADER}\n1,44,5\n2,45,5\n", "radius_nm alpha_deg area\n68 12\n70 13\n"]
)
def test_rows_that_may_have_slipped_are_not_read(saved, text):
    assert list(read_buds(saved(text)).problems) == [0, 1]


@pytest.mark.parametrize(
    "header",
    [
        *("contact angle (deg)", "opening angle (deg)", "closure angle (deg)", "2α (deg)"),
        *("neck radius (nm)", "rim radius (nm)", "base diameter (nm)", "D (nm)", "beta (deg)"),
    ],
)
def test_no_advice_changes_a_meaning(saved, header):
    other = "radius (nm)" if "deg" in header else "alpha (deg)"
    with pytest.raises(InputError, match=r"^(?!.*(looks like|meant to be|head it)).*no column for"):
        read_buds(saved(f"{other},{header}\n45,45"))


@pytest.mark.parametrize(
    ("header", "value", "warned"),
    [
        *((name, 1, True) for name in ("pressure (kPa)", "depth_nm", "Area..nm.2.", "time [s]")),
        *((name, 1, True) for name in ("salt / mM", "tilt (°)", "stiffness", "edge energy (pN)")),
        ("spacing", "8 nm", True),
        *((name, 1, False) for name in ("id", "cell_n", "Mean", "score (a.u.)", "bud no.")),
    ],
)
def test_an_unread_column_with_a_unit_is_named(saved, header, value, warned):
    found = read_cases(saved(f"radius (nm),tau (pN),T (K),{header}\n60,2,300,{value}"))
    assert [repr(header) in warning for warning in found.warnings] == [True] * warned
    assert found.rows[0].case(PRESETS["hiv"]).tau_pN == 2


def test_units_that_r_has_mangled(saved):
    header = "X2R..µm.,sigma..mN.m.,kappa..pN.nm.,tau_pN,T...C.,gag_density..nm..2."
    case = read_cases(saved(f"{header}\n0.1,2,80,3,37,0.01")).rows[0].case(PRESETS["hiv"])
    found = (case.radius_nm, case.sigma_pN_per_nm, case.kappa_pN_nm, case.temperature_K)
    assert found == pytest.approx((50, 2, 80, 310.15))
    for share in ("completeness....", "X..completeness"):
        assert number(read_buds(saved(f"r_nm,{share}\n70,14")), "completeness", 0) == 0.14


@pytest.mark.parametrize("row", ["{r}\t{a}", "{r},{a}", "{r}, {a}", "  {r}  {a}", "{r};{a}"])
@pytest.mark.parametrize("header", ["", "# traced", "X\tY"])
def test_two_columns_need_no_header(saved, header, row):
    text = table(row.format(r="X", a="Y") if "X" in header else header, row)
    for written in {text, text if "," in row else text.replace(".", ",")}:
        found = read_table(saved(written), XY, headerless="xy")
        assert list(zip(*(found.columns[key].numbers for key in "xy"), strict=True)) == BUDS


def test_a_bad_cell_in_a_first_row_without_a_header_is_named(saved):
    with pytest.raises(InputError, match=r"Line 1 holds .*'4\.x'.*neither a header"):
        read_table(saved(table("3.5,4.x", "{r},{a}")), XY, headerless="xy")


def test_an_unknown_header_is_not_taken_for_a_title(saved):
    with pytest.raises(InputError, match="no header"):
        read_table(saved(table("row,col", "{r},{a}")), XY, headerless="xy")
