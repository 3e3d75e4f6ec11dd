"""What a reader of an inferred line tension should know, and why a table may give none."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from femembrane.budding.threshold import threshold
from femembrane.errors import InputError
from femembrane.lab.infer.bud_table import MEASURES, cell, is_fitted, number
from femembrane.lab.infer.buds import BEYOND_THRESHOLD, BudRow, typical_case
from femembrane.lab.infer.measures import RIMS, disagreements, span
from femembrane.lab.inputs.bilayer import torn
from femembrane.lab.inputs.case import Case
from femembrane.lab.inputs.diameters import radius_conflicts, radius_text
from femembrane.lab.inputs.slips import column_slips, slips
from femembrane.lab.wording import MODELS
from femembrane.tables.advice import listed
from femembrane.tables.table import Table
from femembrane.tables.vocabulary import squashed
from femembrane.units.numerals import shown

# With fewer buds, even their whole range covers the median less than 95% of the time.
_ENOUGH_BUDS = 6
# A screening length that is written to three figures is within this share of √(κ/σ).
_ROUNDING = 0.01
# 37 °C may be written as 310 K. Cells are kept between about 0 °C and 50 °C.
_SAME_TEMPERATURE_K, _CELLS_K = 0.5, (273, 323)
# A bilayer is several times thicker than this, so no bud's height or rim is measured below it.
_RESOLVED_NM = 1
_COUNT = re.compile("(bud|particle)?(counts?|freq(uency)?)|(n|number)(of)?(buds|particles)|weight")


def warnings(table: Table, buds: list[BudRow], membrane: Case, *, own_sigma: bool) -> list[str]:
    """Return the signs that the table may not mean what it was taken to mean."""
    read = [(i, b.radius_nm, b.alpha_rad or 0) for i, b in enumerate(buds) if b.radius_nm]
    found = [*table.warnings, *radius_conflicts(table), *disagreements(table, read)]
    found += _unusual(table, buds, membrane, own_sigma=own_sigma)
    found += (other_temperature := _other_temperature(table, membrane))
    if "sigma" in table.columns and not own_sigma:
        found.append(
            f"The column {shown(table.columns['sigma'].header)} is not used, since sigma is given. "
            "Leave sigma out to use each row's own tension."
        )
    if own_sigma and "screening_length" in table.columns and not other_temperature:
        found += _other_kappa(table, buds, membrane) or _other_model(table, buds, membrane)
    found += _fractions_as_percent(table) + _bounding_box(table, buds)
    found += _too_small(table, buds) + _counts(table)
    groups = Counter(bud.group for bud in buds if not bud.error)
    if groups[""] and len(groups) > 1:
        found.append(
            f"{groups['']} of {len(buds)} buds have no group, and are pooled apart. If a label "
            "also holds for the rows below it, write it in each."
        )
    if own_sigma and is_fitted(table):
        found += _only_bounds(table, buds)
    return found


def notes(table: Table, buds: list[BudRow], sizes: Iterable[int], alpha_c: float) -> list[str]:
    """Return what was left out and what was assumed. `sizes` count the buds of each estimate."""
    found = []
    for reason, count in Counter(bud.excluded for bud in buds if bud.excluded).items():
        found.append(f"{count} of {len(buds)} buds left out: {reason}.")
        if reason == BEYOND_THRESHOLD:
            found[-1] += (
                f" α_c is about {math.degrees(alpha_c):.0f}°. Such a bud is still growing, or is "
                "held by something else. If only noise put it there, the pooled value is too low."
            )
    measures = dict.fromkeys(bud.measure for bud in buds if bud.measure)
    found += [
        f"{shown(table.columns[key].header)} is read as {MEASURES[key].meaning}."
        for key in measures
        if not MEASURES[key].firm
    ]
    if measures.keys() & RIMS.keys():
        found.append("A rim diameter fits two caps. It is taken as the one with α < 90°.")
    if any(0 < size < _ENOUGH_BUDS for size in sizes):
        found.append(f"With fewer than {_ENOUGH_BUDS} buds, an interval covers less than 95%.")
    return found


def none_stalled(
    table: Table, buds: list[BudRow], membrane: Case, *, own_sigma: bool
) -> InputError:
    """Return the error for a table in which no bud gives a line tension."""
    rows = f"None of its {len(buds)} rows is a" if len(buds) > 1 else "Its one row is no"
    parts = [f"{table.name}: {rows} stalled bud."]
    if late := [bud for bud in buds if bud.excluded == BEYOND_THRESHOLD]:
        case = typical_case(late, membrane, own_sigma=own_sigma)
        alpha_c = threshold(case.sigma_tilde, case.cap_tension).alpha_c
        closed = span([_percent_closed(bud.alpha_rad or 0) for bud in late], "%")
        limit = "" if case.cap_tension else "about a third of its shell, and here none past "
        parts.append(
            f"{len(late)} {'are' if len(late) > 1 else 'is'} {closed} closed, which is beyond α_c: "
            f"the model stalls no bud past {limit}{_percent_closed(alpha_c):.0f}% (α = "
            f"{math.degrees(alpha_c):.0f}°). Such buds are still growing, or are held by something "
            "else. Measure earlier buds."
        )
    others = ((i, bud) for i, bud in enumerate(buds) if bud.excluded != BEYOND_THRESHOLD)
    if first := next(others, None):
        row, bud = first
        parts.append(f"See {bud.error or f'{table.place(row)}: The bud is {bud.excluded}.'}")
    return InputError(" ".join([*parts, *warnings(table, buds, membrane, own_sigma=own_sigma)]))


def _unusual(table: Table, buds: list[BudRow], membrane: Case, *, own_sigma: bool) -> list[str]:
    """Return the warnings of slips of a unit, and of a tension that would tear a bilayer."""
    keys = [] if is_fitted(table) else ["alpha", *["sigma"] * own_sigma]
    rows = (
        {key: table.columns[key].quantity(row) for key in keys if key in table.columns}
        | {"radius": radius_text(table, row)}
        for row, bud in enumerate(buds)
        if bud.sigma_pN_per_nm
    )
    tension = max((bud.sigma_pN_per_nm or 0 for bud in buds), default=0)
    given = slips(kappa=membrane.kappa, sigma=membrane.sigma, temperature=membrane.temperature)
    return list(dict.fromkeys([*given, *column_slips(rows), *torn(tension)]))


def _other_temperature(table: Table, membrane: Case) -> list[str]:
    for row in range(len(table) if "temperature" in table.columns else 0):
        with suppress(InputError):
            kelvin = number(table, "temperature", row)
            if abs(kelvin - membrane.temperature_K) > _SAME_TEMPERATURE_K:
                return [
                    f"The temperature is {kelvin:.5g} K in {table.place(row)}, but kT is taken at "
                    f'{membrane.temperature_K:.5g} K. Give --temperature "{kelvin:.5g} K".'
                ]
    return []


def _only_bounds(table: Table, buds: list[BudRow]) -> list[str]:
    """Such buds stay in, since those with closed intervals are the slacker or the tauter ones."""
    used = [i for i, bud in enumerate(buds) if bud.tau_pN is not None]
    ends = ("sigma_low", "sigma_high")
    loose = [table.place(i) for i in used if not all(cell(table, end, i) for end in ends)]
    return [
        f"{len(loose)} of the {len(used)} buds that are used have only a bound on their tension, "
        f"so their line tensions mean little: {listed(loose)}. "
        + ("Do not trust the median. " * (4 * len(loose) > len(used)))
        + "Give sigma for all of them instead, such as the pooled tension of `fit`."
    ] * bool(loose)


def _fractions_as_percent(table: Table) -> list[str]:
    return [
        f"{shown(column.header)} is read in percent, and no value is over 1%. If they are "
        "fractions, take the % out of the header."
        for key, column in table.columns.items()
        if key in MEASURES and column.unit in ("%", "percent") and not (column.numbers > 1).any()
    ]


def _too_small(table: Table, buds: list[BudRow]) -> list[str]:
    largest: dict[str, float] = {}
    for row, bud in enumerate(buds):
        if (key := bud.measure) and MEASURES[key].kind == "length":
            largest[key] = max(largest.get(key, 0), number(table, key, row))
    return [
        f"No value of {shown(table.columns[key].header)} is over {nm:.3g} nm, which is less than "
        "a micrograph shows. Check its unit."
        for key, nm in largest.items()
        if 0 < nm < _RESOLVED_NM
    ]


def _counts(table: Table) -> list[str]:
    return [
        f"The column {shown(header)} is not used: each row counts as one bud. If the table is a "
        "histogram, give each bud a row of its own."
        for header in table.headers
        if _COUNT.fullmatch(squashed(header))
    ]


def _bounding_box(table: Table, buds: list[BudRow]) -> list[str]:
    """ImageJ gives a Height with a Width, and both are of the upright box round a selection."""
    boxed = any(squashed(header).startswith("width") for header in table.headers)
    if not (boxed and any(bud.measure == "cap_height" for bud in buds)):
        return []
    header = table.columns["cap_height"].header
    return [
        f"{shown(header)} is read as the cap's height, {MEASURES['cap_height'].meaning}. If it is "
        "that of a bounding box, as in ImageJ, it is too large for any bud that is tilted."
    ] * squashed(header).startswith("height")


def _other_model(table: Table, buds: list[BudRow], membrane: Case) -> list[str]:
    """Return a warning if the line tensions that `fit` wrote are not the ones found here."""
    for row, bud in enumerate(buds if "tau" in table.columns else []):
        with suppress(InputError):
            tau = number(table, "tau", row)
            if bud.tau_pN and not math.isclose(tau, bud.tau_pN, rel_tol=3 * _ROUNDING):
                return [
                    f"The table has τ = {tau:.3g} pN in {table.place(row)}, but "
                    f"{MODELS[membrane.cap_tension]} it is {bud.tau_pN:.3g} pN. Give the same "
                    "--cap-tension or --no-cap-tension as to `fit`."
                ]
    return []


def _percent_closed(alpha: float) -> float:
    return 50 * (1 - math.cos(alpha))


def _other_kappa(table: Table, buds: list[BudRow], membrane: Case) -> list[str]:
    """Return a warning if the tensions were fitted with another bending modulus."""
    for row, bud in enumerate(buds):
        with suppress(InputError):
            kappa = number(table, "screening_length", row) ** 2 * (bud.sigma_pN_per_nm or 0)
            if kappa and not math.isclose(kappa, membrane.kappa_pN_nm, rel_tol=3 * _ROUNDING):
                # A table with no temperature cannot tell another kT from another κ.
                kelvin = membrane.temperature_K * kappa / membrane.kappa_pN_nm
                either = "temperature" not in table.columns and _CELLS_K[0] < kelvin < _CELLS_K[1]
                return [
                    f"The tension and the screening length in {table.place(row)} mean kappa = "
                    f"{kappa / membrane.kT_pN_nm:.3g} kT, not {membrane.kappa_kT:.3g} kT"
                    + f", or else a temperature of {kelvin:.0f} K"
                    * either
                    + f". Give the kappa{' and temperature' * either} that the outlines were "
                    "fitted with."
                ]
    return []
