"""What a real bilayer can bear, in round figures, and warnings for what it cannot."""

from collections.abc import Iterator

BILAYER_NM = 4.0
LYSIS_PN_PER_NM = 10.0


def torn(sigma_pN_per_nm: float) -> Iterator[str]:
    """Yield a warning if a tension would tear a bilayer."""
    if sigma_pN_per_nm >= LYSIS_PN_PER_NM:
        yield (
            f"A tension of {sigma_pN_per_nm:.4g} pN/nm would tear a bilayer, whose lysis "
            f"tension is some {LYSIS_PN_PER_NM:g} pN/nm. Check sigma and its unit."
        )
