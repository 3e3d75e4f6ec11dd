"""A results folder holds one run's results, whole, and whatever else its user keeps there."""

import marshal
import math
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from femembrane.cli.provenance import MANIFEST, Listing, kind_of, runs_in
from femembrane.errors import InputError
from femembrane.files import (
    digest,
    earlier_name,
    explained,
    inputs_among,
    take_permissions,
    write_json,
)
from femembrane.locks import held
from femembrane.processes import last_line

_LOCK, _DRAFT = ".femembrane-lock", ".femembrane-draft"


def check_free(folder: Path, names: Iterable[str]) -> dict[str, Listing]:
    """Refuse names that are taken by files that are not ours, and return the earlier runs."""
    with explained("read the folder", folder):
        runs = runs_in(folder)
    for name in names:
        if os.path.lexists(folder / name) and not any(name in files for files in runs.values()):
            raise InputError(
                f"Cannot write {folder / name}: something of that name is there that is not one "
                "of femembrane's results. Move it, or give another --out."
            )
    return runs


def check_free_now(folder: Path, names: Iterable[str]) -> None:
    """Do `check_free` before the work. While another run writes there, leave it until after."""
    with explained("write in the folder", folder), suppress(BlockingIOError), held(folder / _LOCK):
        check_free(folder, names)


def replace_results(
    folder: Path, names: Sequence[str], write: Callable[[Path], None], inputs: Iterable[object]
) -> list[str]:
    """Have `write` fill a hidden folder, put all its files in place at once, and return notices.

    The first of `names` tells one command's results from another's. Runs that overlap take turns.
    """
    draft = folder / _DRAFT
    new = draft / str(os.getpid())  # A killed run's last process may still write in its own.
    with explained("write in the folder", folder), held(folder / _LOCK, math.inf) as lock:
        shutil.rmtree(draft, ignore_errors=True)  # of a run that was killed
        try:
            draft.mkdir(0o700, exist_ok=True)
            new.mkdir()
            write(new)
            renames, notices = _plan(folder, new, names, inputs)
            _swap(renames, lock.fileno())
        except InputError as error:
            raise InputError(str(error).replace(str(new), str(folder))) from error
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return notices


def _plan(
    folder: Path, new: Path, names: Sequence[str], inputs: Iterable[object]
) -> tuple[list[tuple[Path, Path]], list[str]]:
    """Return the renames. Even if the power fails among them, two runs' files never meet.

    The same command's results are replaced, and another's are moved aside. What this run read
    stays, with the results that it is one of. A file that was edited stays if it can.
    """
    old = folder / _DRAFT / "old"
    others = {path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file()}
    names = [*names, *sorted(others.difference(names))]
    aside, kind = earlier_name(folder), kind_of(new / names[0])
    manifest: dict[str, Listing] = {kind: {name: digest(new / name) for name in names}}
    away, left = {}, []
    for earlier, files in check_free(folder, names).items():
        read = inputs_among([folder / name for name in files if name not in names], inputs)
        for name, sha in files.items():
            edited, again = digest(folder / name) != sha, earlier == kind
            if name not in names and (edited or folder / name in read or (read and not again)):
                manifest.setdefault(earlier, {})[name] = sha
                left += [name] * edited
            else:
                away[name] = old if again and not edited else aside
    write_json(new / MANIFEST, manifest)
    if (folder / MANIFEST).exists():
        away[MANIFEST] = old
    for name in names:
        take_permissions(new / name, folder / name)
    renames = [(folder / name, place / name) for name, place in away.items()]
    renames += [(new / name, folder / name) for name in (MANIFEST, *reversed(names))]
    moved = ", ".join(name for name, place in away.items() if place == aside)
    notices = [f"Moved the earlier {moved} to {aside}."] * bool(moved)
    return renames, notices + [f"{folder / n} is not of this run. It was left." for n in left]


def _swap(renames: list[tuple[Path, Path]], lock: int) -> None:
    with subprocess.Popen(
        [sys.executable, "-I", "-S", Path(__file__).with_name("swap.py")],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        pass_fds=() if sys.platform == "win32" else (lock,),
    ) as process:
        try:
            _, complaints = process.communicate(marshal.dumps([[*map(str, r)] for r in renames]))
        finally:  # even after Ctrl-C, the draft must outlast it
            with suppress(OSError):
                process.stdin and process.stdin.close()
            process.wait()
    if process.returncode:
        raise OSError(last_line(complaints))
