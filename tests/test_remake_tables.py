"""The script that remakes the reference tables agrees with them, and can disagree."""

import pytest

from scripts.reference_tables.remake import PEERS, differences, misses, remake


@pytest.mark.parametrize(
    ("table", "peer", "every"),
    [
        ("shapes", "shooting", 100),
        ("shapes", "collocation", 41),
        ("thresholds", "collocation", 7),
        ("landscapes", "collocation", 7),
        ("cells", "collocation", 1),
        ("critical_tensions", "collocation", 1),
        ("fold", "shooting", 1),
    ],
)
def test_some_rows_of_a_table(table, peer, every):
    header, stored, made = remake(table, PEERS[peer], every)
    assert misses(table, differences(header, stored, made)) == []
    stored[-1, -1] *= 1.001
    assert misses(table, differences(header, stored, made)) == [header[-1]]
