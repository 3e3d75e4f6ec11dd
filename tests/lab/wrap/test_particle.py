"""Wrapping in laboratory units, against the figures that Deserno prints for σ̃ = 1."""

import pint
import pytest

import femembrane as fm

# σ̃ = 1, and w̃ = 1 at 0.02 pN/nm.
SPHERE = {"radius": "50 nm", "kappa": "100 pN nm", "sigma": "0.04 pN/nm"}


def test_values_a_case_and_quantities_give_the_same_particle():
    found = fm.wrap(**SPHERE, adhesion="0.1 mJ/m^2")
    assert (found.outcome, found.adhesion_tilde) == ("partly wrapped", pytest.approx(5))
    assert found.envelopment_pN_per_nm == pytest.approx(0.02 * 6.141983, rel=1e-6)
    assert found.spinodal_low_pN_per_nm == pytest.approx(0.02 * 2.738, rel=2e-4)
    again = fm.wrap(fm.Case(**SPHERE, tau="2 pN"), adhesion=pint.Quantity(0.1, "mN/m"))
    assert again.degree == pytest.approx(found.degree)
    assert "partly wrapped" in repr(found)
    assert "0.1228 pN/nm" in found._repr_html_()


def test_a_shallow_barrier_and_a_tearing_tension_are_flagged():
    (warning,) = fm.wrap(**SPHERE, adhesion=f"{0.02 * 7.44} pN/nm").warnings
    assert "too shallow" in warning
    assert fm.wrap(**SPHERE, adhesion=f"{0.02 * 6.2} pN/nm").warnings == ()
    assert "tear a bilayer" in fm.wrap(sigma="50 pN/nm").warnings[0]
