"""Load a case from a preset, a TOML file or the summary of an earlier run."""

import difflib
import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from femembrane.errors import InputError
from femembrane.files import FORMAT_VERSION, PathLike
from femembrane.lab.cases.case import CASE_KEYS, PRESETS, REQUIRED_KEYS, Case
from femembrane.lab.cases.values import check_keys, unknown_key
from femembrane.tables.columns import heading, resembled_key, squashed
from femembrane.tables.decoding import decode, read_bytes
from femembrane.units.numerals import shown, split_number

__all__ = ["load_case"]

MAX_CASE_BYTES = 1_000_000

_BARE_KEY = re.compile(r"""^([^\n"'#=“”‘’]{1,120})=""", re.MULTILINE)


def load_case(source: PathLike = "hiv", **overrides: Any) -> Case:
    """Return the case in `source`: a preset's name, a TOML file or a run's `summary.json`.

    Overrides replace its values, or give those that it leaves out. An override of None is ignored.

    >>> load_case("hiv", sigma="0.01 pN/nm").sigma_pN_per_nm
    0.01
    """
    overrides = {key: value for key, value in overrides.items() if value is not None}
    check_keys(Case, overrides)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{shown(source)} is not a case. Give a preset's name or a file's path.")
    if preset := PRESETS.get(str(source).strip().lower().replace("_", "-")):
        return preset.replace(**overrides)
    path = Path(source)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        near = difflib.get_close_matches(str(source)[:100], PRESETS, n=1)
        guess = f"Did you mean '{near[0]}'? " if near else ""
        raise InputError(
            f"The case {str(source)[:300]!r} is neither a file nor a preset. {guess}"
            f"Give the path of a case file, or one of {', '.join(PRESETS)}."
        )
    if path.is_dir():
        path /= "summary.json"
    try:
        text = decode(read_bytes(path, MAX_CASE_BYTES))
        entries = _summary_inputs(text) if text.lstrip().startswith("{") else _toml_entries(text)
        values: dict[str, Any] = {"name": path.stem, **_case_values(entries), **overrides}
        if missing := [key for key in REQUIRED_KEYS if key not in values]:
            example = getattr(PRESETS["hiv"], missing[0])
            raise InputError(
                f'It gives no {", ".join(missing)}. Add a line such as {missing[0]} = "{example}".'
            )
        return Case(**values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _toml_entries(text: str) -> dict[str, Any]:
    text = re.sub("[\xa0\u2009\u202f]", " ", text)
    # TOML allows Greek letters and spaces in a key only inside quotes.
    quoted = _BARE_KEY.sub(lambda match: f"'{match[1].strip()}' =", text)
    try:
        return tomllib.loads(quoted)
    except (ValueError, RecursionError) as error:
        lines = text.rstrip().split("\n")
        place = re.search(r"\(at line (\d+)", str(error))
        number = min(int(place[1]), len(lines)) if place else len(lines)
        line = lines[number - 1].strip()
        if re.search("[“”„‘’«»]", line):
            remedy = 'Replace its curly quotes with straight ones (").'
        elif "overwrite" in str(error):
            remedy = "Its key is given twice: keep one."
        else:
            remedy = 'Write key = "value", with number and unit in quotes: sigma = "1 pN/nm".'
        raise InputError(f"Line {number}, {shown(line)}, is not valid TOML. {remedy}") from None


def _summary_inputs(text: str) -> dict[str, Any]:
    remedy = "Give a summary.json as femembrane wrote it, or a TOML case file."
    try:
        summary = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid JSON ({error}). {remedy}") from None
    summary = {squashed(key): value for key, value in summary.items()}
    if "formatversion" in summary:
        _check_version(summary["formatversion"])
    if "formatversion" not in summary or not isinstance(summary.get("inputs"), dict):
        raise InputError(f'It lacks the "format_version" or the "inputs" of a run. {remedy}')
    return summary["inputs"]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise ValueError(f"{shown(key)} is given twice")
        entries[key] = value
    return entries


def _check_version(version: object) -> None:
    if version in (FORMAT_VERSION, str(FORMAT_VERSION)):
        return
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"Its format_version, {shown(version)}, is newer than the {FORMAT_VERSION} that this "
            "femembrane reads. Upgrade femembrane."
        )
    raise InputError(f"format_version = {shown(version)} is unknown. Give {FORMAT_VERSION}.")


def _case_values(entries: dict[str, Any]) -> dict[str, Any]:
    """Return the entries under a case's own keys, with any unit moved from key to value."""
    for name in entries:
        if squashed(name) == "formatversion":  # first, as a newer format may have other keys
            _check_version(entries[name])
    values: dict[str, Any] = {}
    for name, value in entries.items():
        if squashed(name) == "formatversion" or value is None:
            continue
        if isinstance(value, dict):
            raise InputError(
                f"It has a section, {shown(name)}. Put every key at the top level, in the form "
                'sigma = "1 pN/nm".'
            )
        found = heading(name)
        if found is None or found.key not in CASE_KEYS:
            raise unknown_key(Case, name, resembled_key(name, CASE_KEYS))
        if found.key in values:
            raise InputError(f"It gives {found.key} twice, once as {shown(name)}. Keep one.")
        if found.unit:
            number, unit = split_number(name, value if isinstance(value, str) else shown(value))
            value = value if unit else f"{number!r} {found.unit}"
        values[found.key] = value
    return values
