"""A program written against a release keeps working. Add to the offer; never edit a record."""

import json
import pkgutil
from pathlib import Path

import pytest
from release.offer import PARTS, breaks, describe

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
RELEASE = RELEASES["1.1"]


@pytest.mark.parametrize("part", PARTS)
def test_nothing_of_a_release_is_taken_away(part):
    offer = PARTS[part]()
    found = {line for release in RELEASES.values() for line in breaks(release[part], offer)}
    assert sorted(found) == []


def test_an_installed_script_finds_its_entry_point():
    assert callable(pkgutil.resolve_name("femembrane.cli:main"))


@pytest.mark.parametrize(
    ("later", "complaint"),
    [
        (lambda a, b=1, *, c=2: 0, None),
        (lambda a, b=1, d=3, *, e=4, c=2: 0, None),
        (lambda a=0, b=1, c=2, **more: 0, None),
        (lambda b, a=1, *, c=2: 0, "a is gone or has moved"),
        (lambda a, d=3, b=1, *, c=2: 0, "b is gone or has moved"),
        (lambda a, b=1, *, see=2: 0, "c is gone"),
        (lambda a, *, b=1, c=2: 0, "b became KEYWORD_ONLY"),
        (lambda a, /, b=1, *, c=2: 0, "a became POSITIONAL_ONLY"),
        (lambda a, b=5, *, c=2: 0, "default of b became 5"),
        (lambda a, b, *, c=2: 0, "default of b became required"),
        (lambda a, b=1, *, c=2, d: 0, "d is new and required"),
        (3.0, "became 3"),
    ],
)
def test_a_signature_may_only_grow(later, complaint):
    found = list(breaks(describe(lambda a, b=1, *, c=2: 0), describe(later)))
    assert complaint in found[0] if complaint else found == []


@pytest.mark.parametrize(
    ("part", "path"),
    [
        ("names", ["kinetics.cap_angle"]),
        ("names", ["Shape", "neck_radius"]),
        ("names", ["InputError", "is a", "ValueError"]),
        ("returned", ["predict().kinetics", "time_unit_s"]),
        ("commands", ["run", "--no-report"]),
        ("commands", ["converge", "--solver", "linear"]),
        ("commands", ["export", "arguments", 1]),
        ("outputs", ["infer", "--json", "buds", "[]", "tau_pN"]),
        ("outputs", ["run", "profile.csv", "columns", 2]),
        ("outputs", ["export", "bud.vtp", "point_data", "slope"]),
        ("commands", ["fit", "--pixel-size"]),
        ("outputs", ["coat", "--json", "before_snap", "height_nm"]),
        ("outputs", ["pull", "path.csv", "columns", 0]),
        ("outputs", ["fit", "fit.json", "groups"]),
    ],
)
def test_a_removal_is_caught_and_an_addition_is_not(part, path):
    holder = smaller = json.loads(json.dumps(RELEASE[part]))
    for key in path[:-1]:
        holder = holder[key]
    del holder[path[-1]]
    assert len(list(breaks(RELEASE[part], smaller))) == 1
    assert list(breaks(smaller, RELEASE[part])) == []
