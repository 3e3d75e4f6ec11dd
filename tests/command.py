"""Run the command line in this process."""

import contextlib
import io
import json
from types import SimpleNamespace

import pytest

from femembrane.cli import main


def femembrane(*arguments):
    """Return the exit `status`, and the text on `out` and `err`."""
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main([str(argument) for argument in arguments])
    return SimpleNamespace(status=stop.value.code, out=out.getvalue(), err=err.getvalue())


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def json_of(*arguments):
    """Return what a command that succeeds prints with --json."""
    done = femembrane(*arguments, "--json")
    assert done.status == 0, done.err
    return strict_json(done.out)
