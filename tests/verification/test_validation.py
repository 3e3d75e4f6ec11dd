import subprocess
import sys

from command import femembrane, strict_json

import femembrane as fm
from femembrane.verification import validation

# In a process of its own, so that no wrong result stays in a cache.
SABOTAGE = """
from femembrane.cli import main
from femembrane.cap.discrete.helfrich import Helfrich

honest = Helfrich.__init__

def wrong(self, *arguments):
    honest(self, *arguments)
    self.tension = self.tension * 1.00001

Helfrich.__init__ = wrong
main(["validate", "--json"])
"""


def test_every_check_passes():
    done = femembrane("validate")
    assert done.status == 0, done.out
    for topic in ("Bessel", "height form", "Catenoid", "soft", "elastica", "Rim", "envelopment"):
        assert topic in done.out


def test_an_energy_that_is_slightly_wrong_fails():
    done = subprocess.run([sys.executable, "-c", SABOTAGE], capture_output=True, text=True)
    assert done.returncode == 1
    failed = [check["name"] for check in strict_json(done.stdout)["checks"] if not check["passed"]]
    for topic in ("Bessel: main solver", "Nonlinear height form", "Matched soft formula"):
        assert any(name.startswith(topic) for name in failed)
    assert not any("linear height form's" in name for name in failed)


def test_a_failed_solve_is_a_failed_check(monkeypatch):
    def broken():
        raise fm.ConvergenceError("no shape")

    monkeypatch.setattr(validation, "_GROUPS", (broken,))
    done = femembrane("validate")
    assert done.status == 1
    assert "broken: no shape" in done.out
