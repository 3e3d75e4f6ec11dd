"""Labels come back as they were written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from femembrane.files import csv_line
from femembrane.lab.infer.bud_table import read_buds

HEADER = "group,radius (nm),alpha (deg)\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def table(text, encoding="utf-8"):
        (path := tmp_path_factory.getbasetemp() / "labels.csv").write_text(text, encoding)
        return read_buds(path)

    return table


@pytest.mark.parametrize(
    ("label", "encoding", "named"),
    [
        ("α组", "gbk", "GBK"),
        ("対照", "cp932", "Shift JIS"),
        ("コントロール", "cp932", "Shift JIS"),
        ("Größe ação Å²", "cp1252", None),
        ("对照组", "utf-8", None),
        ("对照组", "utf-16", None),
    ],
)
def test_a_code_page_is_named_if_it_is_a_guess(read, label, encoding, named):
    table = read(f"{HEADER}{label},70,45\n", encoding)
    assert table.columns["group"].cells == [label]
    assert [named in warning for warning in table.warnings] == [True] * bool(named)


def test_labels_in_another_code_page_get_a_warning(read):
    assert "not UTF-8" in read(f"{HEADER}контроль,70,45\n", "cp1251").warnings[0]


@given(st.text('+-=@;| "DOX1', min_size=1, max_size=8).map(str.strip))
def test_text_that_was_made_safe_for_spreadsheets(read, label):
    assert read(HEADER + csv_line([label, 70, 45])).columns["group"].cells == [label]


@pytest.mark.parametrize(
    ("labels", "rows"),
    [(["SEM 1", "SEM 2"], 5), (["Max (2)", "2min"], 5), (["Max 1", "x"], 5), (["Mean 1", "x"], 4)],
)
def test_a_numbered_label_is_a_statistic_only_if_its_numbers_are(read, labels, rows):
    lines = ["a,68,44", "b,70,45", "c,72,46", f"{labels[0]},70,45", f"{labels[1]},71,47"]
    assert len(read(HEADER.replace("group", "bud") + "\n".join(lines))) == rows
