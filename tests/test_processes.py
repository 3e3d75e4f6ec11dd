"""A call on a second core gives what it gives here."""

import os
import sys
import time

import pytest

from femembrane import processes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(autouse=True)
def forks(monkeypatch):
    monkeypatch.setattr(processes, "_may_fork", True)


def test_the_value_comes_from_another_process():
    with processes.meanwhile(lambda size: (os.getpid(), bytes(size)), 10**6) as value:
        there, large = value()
    assert (there != os.getpid(), large) == (True, bytes(10**6))


def test_an_error_is_raised_here_as_itself():
    with processes.meanwhile(int, "x") as value, pytest.raises(ValueError, match="'x'"):
        value()


def test_a_copy_that_dies_or_is_not_wanted_costs_nothing():
    here = os.getpid()
    with processes.meanwhile(lambda: os.getpid() == here or os._exit(9)) as value:
        assert value() is True
    with processes.meanwhile(time.sleep, 10**4):
        pass
