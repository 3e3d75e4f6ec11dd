"""Remake the rigid cap's tables in tests/data from the peers, and compare with the stored ones.

The exit status is 1 if a column differs by more than the accuracy stated in tests/data/README.md.
"""

import argparse
import csv
import inspect
import sys
from pathlib import Path

import numpy as np

from scripts.peers.collocation import Collocation
from scripts.peers.shooting import Shooting
from scripts.reference_tables import rows
from scripts.reference_tables.shapes import Solver

DATA = Path(__file__).parents[2] / "tests" / "data"
# Tight enough for the accuracies below. With looser settings, a sound table would seem to miss.
PEERS: dict[str, Solver] = {
    "collocation": Collocation(tail=11, nodes=600, grading=0.5, tol=1e-7),
    "shooting": Shooting(tail=11, tol=1e-10),
}
# The stated relative accuracy of each table, and of those columns that have their own.
ACCURACY = {
    "shapes": (1e-6, {"energy": 1e-8}),
    "thresholds": (1e-7, {"alpha_c": 1e-4, "peak_alpha": 1e-4}),
    "landscapes": (1e-6, {}),
    "snap": (1e-6, {}),
    "cells": (1e-7, {}),
    "critical_tensions": (1e-7, {}),
    "fold": (1e-7, {}),
}


def remake(table: str, peer: Solver, every: int = 1) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Return a table's header, every so many of its stored rows, and the same rows made anew."""
    with (DATA / f"{table}.csv").open() as file:
        header, *body = csv.reader(file)
    make, stored = getattr(rows, table), np.array(body[::every], dtype=float)
    inputs = stored[:, : len(inspect.signature(make).parameters) - 1].tolist()
    return header, stored, np.array([(*given, *make(peer, *given)) for given in inputs])


def differences(header: list[str], stored: np.ndarray, made: np.ndarray) -> dict[str, float]:
    """Return the largest relative difference in each column."""
    scale = abs(stored)
    if "energy_slope" in header:  # It crosses zero.
        scale[:, header.index("energy_slope")] += scale[:, header.index("energy")]
    return dict(zip(header, (abs(made - stored) / scale).max(axis=0).tolist(), strict=True))


def misses(table: str, found: dict[str, float]) -> list[str]:
    """Return the columns that differ by more than the table's stated accuracy."""
    usual, own = ACCURACY[table]
    return [column for column, error in found.items() if not error <= own.get(column, usual)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", choices=PEERS, default="collocation")
    parser.add_argument("--table", choices=ACCURACY, action="append", help="by default, all")
    parser.add_argument("--out", type=Path, help="a folder in which to write the new tables")
    options, failed = parser.parse_args(), False
    for table in options.table or ACCURACY:
        peer = PEERS["collocation" if table == "cells" else options.peer]
        header, stored, made = remake(table, peer)
        found = differences(header, stored, made)
        listed = ", ".join(f"{column} {error:.0e}" for column, error in found.items() if error)
        print(f"{table}, {len(made)} rows: {listed or 'no difference'}", flush=True)
        if wrong := misses(table, found):
            print(f"  Beyond the stated accuracy: {', '.join(wrong)}")
            failed = True
        if options.out:
            options.out.mkdir(parents=True, exist_ok=True)
            path = options.out / f"{table}.csv"
            np.savetxt(path, made, "%.17g", ",", header=",".join(header), comments="")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
