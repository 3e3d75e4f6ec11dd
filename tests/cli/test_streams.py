import io
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from command import femembrane, json_of

from femembrane.cli import output, streams


def process(*arguments, environment=None, **options):
    command = [sys.executable, "-m", "femembrane", *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(command, env=os.environ | (environment or {}), **options)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_ends_quietly(closed_pipe, unbuffered):
    done = process("--help", stdout=closed_pipe, environment={"PYTHONUNBUFFERED": unbuffered})
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_closed_pipe_costs_no_file_and_hides_no_failure(closed_pipe, tmp_path):
    both = {"stdout": closed_pipe, "stderr": closed_pipe}
    assert process("export", tmp_path / "a.stl", "--alpha", "1 rad", **both).returncode == 0
    assert (tmp_path / "a.stl").exists()
    assert process("nothing", **both).returncode == 2


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_a_full_disk_gives_a_message(flag):
    with Path("/dev/full").open("w") as full:
        done = process(flag, stdout=full)
    assert done.returncode == 2
    assert done.stderr.startswith(b"Error: Cannot write to standard output: No space")
    assert done.stderr.count(b"\n") == 1


def test_a_western_terminal_gets_words_for_greek():
    done = process("converge", "--help", environment={"PYTHONIOENCODING": "cp1252"})
    assert "R·sqrt(sigma/kappa)" in done.stdout.decode("cp1252")


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "sigma_tilde alpha_0 Delta 2 µm^-2 30° 10^-12 w_tilde é \\u65e5"),
        ("ascii", "sigma_tilde alpha_0 Delta 2 um^-2 30 deg 10^-12 w_tilde \\xe9 \\u65e5"),
    ],
)
def test_symbols_are_spelled_and_tables_stay_aligned(monkeypatch, encoding, expected):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    assert streams.spelled("σ̃ α₀ Δ 2 µm⁻² 30° 10⁻¹² w̃ é 日") == expected
    assert output.table([["κ", 1], ["a", 2]]) == "kappa  1\na      2"


def test_a_name_stays_inert(capsys):
    name, spelled = "a\nb\r\x1b[2J\u202ec\u2028", r"a\nb\r\x1b[2J\u202ec\u2028"
    output.warn(name)
    output.report({}, output.table([[name]]) + "\n" + output.paragraph(name), as_json=False)
    assert capsys.readouterr() == (f"{spelled}\n{spelled}\n", f"Warning: {spelled}\n")


def test_a_short_job_shows_no_progress(capsys):
    with output.progress("Solving") as advance:
        advance(1, 2)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("terminal", [False, True])
def test_a_long_job_shows_progress_beside_its_result(monkeypatch, capsys, terminal):
    log = io.StringIO()
    log.isatty = lambda: terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", log)
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(output, "_LOG_SECONDS", 0.01)
    with output.progress("Solving") as advance:
        advance(1, 2000)
        for _ in range(3000):
            if "Solving: 1 of 2,000" in log.getvalue():
                break
            time.sleep(0.01)
        print("{}")
    assert "Solving: 1 of 2,000" in log.getvalue()
    assert (capsys.readouterr().out, "\x1b" in log.getvalue()) == ("{}\n", terminal)


@pytest.mark.parametrize(
    "words",
    [
        "--sigma 0.1 pN/nm --kappa 160 pN nm hiv",
        "hiv --kappa=160 pN nm --sigma 0.1 pN / nm",
        "--kappa 160pN nm --sigma 0.1 mN per m --temperature 25 degrees C",
    ],
)
def test_units_need_no_quotes(tmp_path, words):
    found = json_of("export", tmp_path / "a.vtp", "--alpha", 90, "deg", *words.split())
    assert found["sigma_tilde"] == pytest.approx(70 * (0.1 / 160) ** 0.5)
    assert found["alpha_rad"] == pytest.approx([1.5707963268])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--sigma 0.1 hiv", "'0.1' has no unit"),
        ("--sigma 0.1 pN/mn2x", "quotes"),
        ("--sigma 0.1 pN hiv", "is not an energy per area"),
        ("--kappa 160 pN nx hiv", "quotes"),
        ("--radius 70 nanomtr hiv", "quotes"),
        ("--radius 70 nanomtr", "quotes"),
    ],
)
def test_a_value_that_cannot_be_joined_names_its_fault(tmp_path, words, cause):
    done = femembrane("export", tmp_path / "a.vtp", *words.split())
    assert (done.status, cause in done.err) == (2, True), done.err
