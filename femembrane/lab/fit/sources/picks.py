"""The table of picks, which names the buds in volumes and meshes."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from femembrane.arrays import Floats
from femembrane.errors import InputError
from femembrane.imaging.cloud import Cloud
from femembrane.imaging.contours import MAX_OUTLINES
from femembrane.imaging.imod import read_model
from femembrane.imaging.volume import Volume
from femembrane.lab.fit.sources.coordinates import (
    coordinates,
    groups_in,
    labels,
    read_points,
    row_problems,
)
from femembrane.lab.fit.sources.listing import as_table
from femembrane.lab.fit.sources.picked import PickedBud, sight_nm
from femembrane.tables.advice import listed
from femembrane.tables.table import named
from femembrane.units.numerals import shown

# A bud's centre may lie outside the box that holds its membrane, by about its radius.
_OUTSIDE_NM = 150.0


class Picks:
    """A table with one row a bud. A column such as `tomogram` says in which file each is."""

    def __init__(self, source: Any, group: str | None, warnings: list[str]) -> None:
        self.path = Path(source) if isinstance(source, str | os.PathLike) else None
        if self.path and self.path.suffix.lower() == ".mod":
            with named(str(self.path)):
                source = np.concatenate([one.points for one in read_model(self.path)[0]])
        is_one = isinstance(source, list | tuple | np.ndarray) and all(map(np.isscalar, source))
        self._table = table = read_points(as_table([source] if is_one else source), group, warnings)
        self._name, self._warnings = str(self.path or "The table of picks"), warnings
        if "z" not in table.columns:
            raise InputError(f"{self._name} has no column for z. Give each pick's x, y and z.")
        if len(table) > MAX_OUTLINES:
            raise InputError(f"{self._name} has more than {MAX_OUTLINES:,} picks, the limit.")
        gaps = np.isnan([table.columns[axis].numbers for axis in "xyz"]).any(axis=0)
        problems = dict.fromkeys(np.flatnonzero(gaps).tolist(), "Give all of x, y and z.")
        if problems := problems | row_problems(table):
            row = min(problems)
            raise InputError(f"{self._name}: {table.place(row)}: {problems[row]}")
        self._files, self._groups = labels(table, "image"), groups_in(table, warnings)
        self._rows: dict[Path | None, list[int]] = {}

    def share_out(self, paths: list[Path | None]) -> None:
        """Give each file its picks. The name TS_01 stands for TS_01.mrc, or for TS_01_seg.mrc."""
        names = list(dict.fromkeys(self._files))
        owners = {name: _files_called(name, [path for path in paths if path]) for name in names}
        if len(paths) == len(names) == 1:
            if names[0] and not owners[names[0]]:
                self._warnings.append(f"The picks of {shown(names[0])} are used for {paths[0]}.")
            self._rows = {paths[0]: list(range(len(self._table)))}
            return
        if names == [""]:
            raise InputError(
                f"{self._name} does not say in which of the {len(paths)} files each pick is. Add "
                "a column headed tomogram, with the files' names."
            )
        if lost := [shown(name) for name, found in owners.items() if len(found) != 1]:
            said = f"These names in {self._name} fit no file, or several: {listed(lost)}."
            if len(lost) == len(names):
                raise InputError(f"{said} Give each file's name.")
            self._warnings.append(f"{said} Their picks are left out.")
        for row, name in enumerate(self._files):
            if len(owners[name]) == 1:
                self._rows.setdefault(owners[name][0], []).append(row)

    def __contains__(self, path: Path | None) -> bool:
        return path in self._rows

    def buds_in(
        self,
        path: Path | None,
        membrane: Volume | Cloud,
        nm_in: Callable[[str], Floats],
        reach_nm: float | None,
    ) -> list[PickedBud]:
        """Return the buds that are picked in a file, which sets the size of their unit."""
        table, rows = self._table, self._rows[path]
        points = coordinates(table, nm_in, self._warnings)[rows]
        low, high = membrane.corners
        if ((points < low - _OUTSIDE_NM) | (points > high + _OUTSIDE_NM)).any(axis=1).all():
            spans = ", ".join(f"{a:.0f} to {b:.0f}" for a, b in zip(low, high, strict=True))
            raise InputError(
                f"Every pick is far outside it: its x, y and z run from {spans} nm, and the first "
                f"pick is at {points[0].round().tolist()} nm. Check the picks' unit and binning."
            )
        cells = table.columns["bud"].cells if "bud" in table.columns else [""] * len(table)
        names = [cells[row].strip() or str(i) for i, row in enumerate(rows, 1)]
        groups = [self._groups[row] or None for row in rows]
        if len(set(zip(names, groups, strict=True))) < len(names):
            names = [f"{name} ({i})" for i, name in enumerate(names, 1)]
        tree, buds = KDTree(points), []
        for i, point in enumerate(points):
            near = np.array(tree.query_ball_point(point, 2 * sight_nm(reach_nm)))
            earlier, later = points[near[near < i]], points[near[near > i]]
            buds.append(PickedBud(names[i], groups[i], membrane, reach_nm, point, earlier, later))
        return buds


def _files_called(name: str, paths: list[Path]) -> list[Path]:
    """Return the files that a name fits best: by their path, their stem, or its start."""
    given = Path(name.replace("\\", "/"))
    stems = {given.name, given.stem if given.suffix[1:].isalpha() else given.name}
    start = re.compile(f"({'|'.join(map(re.escape, stems))})[-_. ]")
    return (
        [path for path in paths if path.absolute().parts[-len(given.parts) :] == given.parts]
        or [path for path in paths if path.stem in stems]
        or [path for path in paths if start.match(path.name)]
    )
