"""Recompute Zhang and Nguyen's figures, and set each number they print beside ours."""

import argparse
from pathlib import Path

from rich.console import Console
from rich.progress import track

from femembrane import InputError
from femembrane.files import write_csv, write_text
from femembrane.viz.plots.style import save_figure
from scripts.paper import figures
from scripts.paper.printed import HEADER, comparison


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default="results/paper", help="default: %(default)s")
    folder = parser.parse_args().out
    try:
        for draw in track(figures.ALL, "Figures", console=Console(stderr=True)):
            save_figure(draw(), folder / f"paper-{draw.__name__.replace('_', '-')}.png", dpi=110)
        rows = list(comparison())
        table = "\n".join(f"| {' | '.join(row)} |" for row in [HEADER, ["---"] * 4, *rows])
        write_csv(folder / "paper-numbers.csv", HEADER, rows)
        write_text(folder / "paper-numbers.md", table + "\n")
    except InputError as error:
        parser.error(str(error))
    print(f"{table}\n\nWrote {len(figures.ALL)} figures and the table in {folder}")


if __name__ == "__main__":
    main()
