"""The command line: arguments in, text out, and no physics.

A command's module imports the package inside its function, so that `--help` loads none of it.
"""

import io
import os
import sys
from collections.abc import Sequence

from femembrane.cli.app import app
from femembrane.cli.output import warn
from femembrane.errors import ConvergenceError, InputError, RenderingError


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with 0 if done, 1 if something failed, or 2 on bad input."""
    # The matrices are too small to gain from threads, and a sweep runs one process a core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="femembrane")
    except (InputError, ConvergenceError, RenderingError) as error:
        warn(str(error), "Error")
        sys.exit(2 if isinstance(error, InputError) else 1)
