import pytest
from command import femembrane, json_of

# σ̃ = 1, and w̃ = 1 at 0.02 pN/nm.
SPHERE = ("--radius", "50 nm", "--kappa", "100 pN nm", "--sigma", "0.04 pN/nm")


def test_lab_units_give_desernos_transitions(tmp_path):
    data = json_of("wrap", *SPHERE, "--adhesion", "0.1 mJ/m^2", "--out", tmp_path)
    assert data["adhesion_tilde"] == pytest.approx(5)
    assert data["outcome"] == "partly wrapped"
    assert data["envelopment_pN_per_nm"] == pytest.approx(0.02 * 6.141983, rel=1e-6)
    assert data["spinodal_high_pN_per_nm"] == pytest.approx(0.02 * 7.46410, rel=1e-6)
    assert (tmp_path / "wrapping_phase.png").read_bytes().startswith(b"\x89PNG")
    assert "envelopment (pN/nm)" in (tmp_path / "wrapping_phase.csv").read_text()


@pytest.mark.parametrize("adhesion", ["-1 pN/nm", "3", "3 nm"])
def test_bad_adhesion_writes_nothing(tmp_path, adhesion):
    done = femembrane("wrap", "--adhesion", adhesion, "--out", tmp_path / "new")
    assert done.status == 2
    assert "adhesion" in done.err
    assert not (tmp_path / "new").exists()
