"""Load a case from a preset, a TOML file or the summary of an earlier run."""

from typing import Any

from femembrane.errors import InputError
from femembrane.files import PathLike
from femembrane.lab.inputs.case import REQUIRED_KEYS, Case
from femembrane.lab.inputs.sources import check_given, opened
from femembrane.lab.inputs.values import check_keys
from femembrane.units.numerals import shown


def load_case(source: PathLike | Case = "hiv", **overrides: Any) -> Case:
    """Return the case that a preset or a file holds.

    Parameters
    ----------
    source : str, path or Case
        A preset (`hiv`, `hiv-low-tension`), a TOML file, or a run's `summary.json` or its folder.
    **overrides
        Values of a `Case`, with their units. They replace the source's, or give those that it
        leaves out. An override of None is ignored.

    Examples
    --------
    >>> load_case("hiv", sigma="0.01 pN/nm").sigma_pN_per_nm
    0.01
    """
    if isinstance(source, Case) and not overrides:
        return source
    with opened(source, Case) as found:
        if found.kind is not Case:
            raise InputError(
                f"{shown(found.values['name'])} is a patch, whose coat bends, and this needs a "
                "rigid case with a radius. Give the patch to `femembrane coat`, `femembrane pull` "
                "or `load_patch`."
            )
        return case_from(found.values, overrides)


def case_from(values: dict[str, Any], overrides: dict[str, Any]) -> Case:
    """Return the case of a source's values, under those overrides that are not None."""
    values = values | {key: value for key, value in overrides.items() if value is not None}
    check_keys(Case, values)
    check_given(values, REQUIRED_KEYS)
    return Case(**values)
