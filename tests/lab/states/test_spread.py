"""A force spread on the coat, against collocation and against its limits."""

import csv

import numpy as np
import pytest
from reference import DATA
from scipy.integrate import trapezoid

import femembrane as fm

ROWS = list(csv.DictReader((DATA / "spread.csv").read_text().splitlines()))
UNITS = {
    **dict.fromkeys(["kappa", "coat_kappa"], "pN_nm"),
    **dict.fromkeys(["coat_radius", "frame_radius"], "nm"),
    **{"sigma": "pN_per_nm", "tau": "pN", "coat_area": "nm2", "force": "pN"},
}
SPREAD = fm.load_patch("tether", force_on="coat")


@pytest.mark.parametrize("row", ROWS)
def test_every_state_is_found(row):
    cells = {key: row[f"{key}_{unit}"] for key, unit in UNITS.items()}
    values = {key: f"{cell} {UNITS[key]}" for key, cell in cells.items() if cell}
    states = fm.equilibria(fm.Patch(**values, support=row["support"], force_on="coat"))
    state = min(states, key=lambda state: abs(state.energy_kT - float(row["energy_kT"])))
    for key in ("energy_kT", "height_nm", "coat_height_nm", "rim_radius_nm", "rim_angle_rad"):
        assert getattr(state, key) == pytest.approx(float(row[key]), rel=2e-6), key


def test_the_force_works_through_the_mean_height_of_a_coat_that_fades():
    patch = SPREAD.replace(coat_area="6000 nm^2", edge_width="2500 nm^2")
    found = fm.pull(patch, "120 nm")
    curve = found.path.curve(50)
    work = trapezoid(curve["force_pN"], curve["coat_height_nm"]) / patch.kT_pN_nm
    assert found.work_kT == pytest.approx(work, rel=2e-4)
    line = found.final.profile(4000)
    coat = line.coat * line.r
    assert trapezoid(coat * line.h, line.s) / trapezoid(coat, line.s) == pytest.approx(120, 1e-5)
    assert (found.final_height_nm, found.final.height_nm) == (120, pytest.approx(line.h[0]))


@pytest.mark.parametrize(
    ("coat", "within"),
    [
        ({"coat_area": "5000 nm^2", "coat_kappa": "1e8 pN nm"}, 1e-5),
        ({"coat_area": "0.05 nm^2"}, 1e-4),
    ],
    ids=["rigid", "small"],
)
def test_on_some_coats_it_does_not_matter_where_the_force_acts(coat, within):
    patch = SPREAD.replace(**coat, force="6 pN")
    spread, pole = (fm.equilibrium(patch.replace(force_on=on)) for on in ("coat", "pole"))
    assert (spread.height_nm, spread.energy_kT) == pytest.approx(
        (pole.height_nm, pole.energy_kT), rel=within
    )


def test_a_stiff_disc_overshoots_the_plateau_in_proportion_to_its_radius():
    """Koster et al., PRL 94, 068101: by about half a plateau for each radius of the tube."""
    disc = SPREAD.replace(frame_radius="1200 nm", coat_kappa="1e7 pN nm")
    pulls = (fm.pull(disc.replace(coat_area=f"{np.pi * r**2} nm^2"), "700 nm") for r in (100, 200))
    small, large = (found.peak_force_pN / found.plateau_force_pN for found in pulls)
    assert (large - small) / 5 == pytest.approx(0.5, rel=0.02)


def test_states_that_only_growth_under_the_force_leads_to_are_found():
    patch = fm.load_patch("clathrin", force="5 pN", force_on="coat", coat_area="23000 nm^2")
    lowest, other, saddle = fm.equilibria(patch)
    assert (lowest.stable, other.stable, saddle.stable) == (True, True, False)
    assert lowest.energy_kT == pytest.approx(fm.coat(patch).at_coat_area.energy_kT, rel=2e-6)


def test_a_dome_that_the_force_gives_a_waist_is_still_open():
    patch = fm.load_patch("clathrin", force="12 pN", force_on="coat", coat_area="14000 nm^2")
    bent = fm.coat(patch, vary="curvature")
    assert (bent.outcome, bent.final.neck_radius_nm > 30) == ("stays open", True)
    assert "only a waist" in bent.headline


def test_a_jump_from_one_neck_to_another_is_not_called_a_closing():
    found = fm.coat(fm.load_patch("clathrin", force="5 pN", force_on="coat"))
    line = found.before_snap.profile()
    assert found.before_snap.neck_radius_nm < line.r[line.coat > 0.5].max() / 2
    assert found.headline.startswith("The coat narrows to a neck smoothly, and snaps to another")
    assert "open" not in " ".join([found.headline, *found.notes])


def test_a_coat_that_is_drawn_away_is_not_said_to_pinch():
    stiff = {"coat_radius": "500 nm", "coat_kappa": "4000 kT"}
    with pytest.raises(fm.InputError, match="has no bud to jump to"):
        fm.coat(fm.load_patch("clathrin", force="20 pN", force_on="coat", **stiff))


def test_past_a_snap_the_last_area_with_a_state_is_named():
    """One of the curves that are searched here is a closed loop."""
    patch = fm.load_patch("clathrin", force="-10 pN", force_on="coat")
    with pytest.raises(fm.InputError, match=f"area of {fm.coat(patch).snap_area_nm2 // 10:.0f}"):
        fm.equilibria(patch.replace(coat_area="32500 nm^2"))


def test_a_stiff_coat_bears_a_pressure_that_a_bare_membrane_cannot():
    """The bare membrane folds at 153 Pa. So low a state is nearly linear in the pressure."""
    flat = {"coat_area": "400000 nm^2", "coat_radius": "flat", "coat_kappa": "4000 kT"}
    slight, strong = (
        fm.equilibrium(fm.load_patch("clathrin", pressure=f"{pa} Pa", **flat)) for pa in (-17, -170)
    )
    assert strong.height_nm == pytest.approx(10 * slight.height_nm, rel=0.02)


def test_a_lesser_peak_before_a_jump_is_told():
    patch = fm.load_patch("yeast", coat_radius="30 nm", coat_area="5000 nm^2", force_on="coat")
    first = fm.pull(patch, "20 nm")
    assert first.peak_height_nm < 20
    assert f"lesser peak, of {first.peak_force_pN:.0f} pN" in fm.pull(patch, "60 nm").notes[0]
    assert not any("lesser" in note for note in first.notes)


def test_a_budded_branch_that_shrinks_to_no_coat_ends():
    stiff = {"coat_kappa": "3719 kT", "coat_gaussian": "-86 kT", "tau": "0.315 pN"}
    sizes = {"coat_radius": "56 nm", "coat_area": "10560 nm^2", "frame_radius": "425 nm"}
    patch = fm.Patch("169 kT", "0.468 pN/nm", force_on="coat", **stiff, **sizes)
    pushed = fm.equilibrium(patch.replace(force="-85.44 pN"))
    held = fm.equilibrium(patch, height=f"{pushed.coat_height_nm} nm")
    assert held.force_pN == pytest.approx(-85.44, rel=1e-4)
