"""Searches for many roots and peaks at once, on functions whose answers are known."""

import numpy as np
import pytest

from femembrane.budding.roots import bracketed_roots, first_falls, peaks


def test_bracketed_roots_are_found_to_rounding():
    cubes = np.array([1e-30, 0.001, 7.9, 9])
    roots = bracketed_roots(lambda x: x**3 - cubes, np.full(4, 2.0), np.zeros(4))
    assert roots == pytest.approx([1e-10, 0.1, np.cbrt(7.9), 2], abs=2e-13)


@pytest.mark.parametrize("guess", [-9, -0.5, 0, 0.17, 0.5, 9])
def test_a_wrong_guess_changes_no_answer(guess):
    lows, highs, guesses = np.array([0.2, 0.2, 2]), np.array([3, 1, 3]), np.full(3, float(guess))
    expected = [np.pi / 2, 1, 2]
    assert first_falls(lambda a, _: np.cos(a), lows, highs, guesses) == pytest.approx(expected)
    alphas, values = peaks(lambda a, _: np.sin(a), lows, highs, guesses)
    assert alphas == pytest.approx(expected, abs=1e-5)
    assert values == pytest.approx(np.sin(expected), abs=1e-7)
