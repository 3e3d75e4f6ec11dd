"""The command line: arguments in, text out, and no physics.

A command's module imports the package inside its function, so that `--help` loads none of it.
"""

import atexit
import errno
import gc
import os
import sys
from collections.abc import Sequence

import typer

from femembrane.cli.app import app
from femembrane.cli.output import warn
from femembrane.cli.streams import guarded_streams
from femembrane.cli.unquoted import rejoined
from femembrane.errors import ConvergenceError, InputError, RenderingError
from femembrane.processes import ONE_THREAD, allow_forks

# What a write gives when the reader has gone, as `head` does. The second is Windows's word for it.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with 0 if done, 1 if something failed, or 2 on bad input."""
    os.environ.update(ONE_THREAD | os.environ)  # Workers inherit this.
    os.environ["MPLBACKEND"] = "agg"  # A notebook sets one that may not be installed here.
    # Loading SciPy and matplotlib makes many objects and no garbage. This saves a tenth of a run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if arguments is None:
        allow_forks()
    with guarded_streams() as out:
        status = _status_of(sys.argv[1:] if arguments is None else arguments)
        out.flush()
        if out.failure and out.failure.errno not in _CLOSED_PIPE:
            cause = out.failure.strerror or out.failure
            warn(f"Cannot write to standard output: {cause}. Send it somewhere with room.", "Error")
            status = status or 2
    sys.exit(status)


def _status_of(arguments: Sequence[str]) -> int | str | None:
    program, advice = typer.main.get_command(app), None
    status: int | str | None = 0
    try:
        words, advice = rejoined(arguments, program)
        program(words, prog_name="femembrane")
    except (InputError, ConvergenceError, RenderingError) as error:
        warn(str(error), "Error")
        status = 2 if isinstance(error, InputError) else 1
    except SystemExit as stop:
        status = stop.code
    if status == 2 and advice:
        warn(advice, "Note")
    return status
