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
