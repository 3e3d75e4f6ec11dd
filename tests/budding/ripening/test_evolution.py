import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import fixed_quad
from scipy.special import logsumexp

from femembrane.budding.ripening import evolution
from femembrane.budding.ripening.equations import BorderedTridiagonal, Rates, Stepper
from femembrane.budding.ripening.evolution import evolve
from femembrane.errors import ConvergenceError


def nucleating(size, rim, binding=5.0, supply=0.0):
    gags = np.arange(1, size)
    free_energy = rim * (np.sqrt(gags) - 1) - binding * (gags - 1)
    return Rates.balanced(1e3 / (1 + gags / size), free_energy, supply), free_energy


@settings(max_examples=25)
@given(st.integers(4, 30), st.integers(0, 10**6), st.floats(1e-3, 1e2))
def test_the_bordered_solve_inverts_the_true_jacobian(size, seed, step):
    random = np.random.default_rng(seed)
    rates = Rates.balanced(random.uniform(1, 2, size - 1), random.normal(size=size - 1), 0.3)
    state, load = random.random((2, size))
    # Central differences of a quadratic are exact.
    columns = [rates.change(0, state + e) - rates.change(0, state - e) for e in np.eye(size)]
    identity = Stepper(rates, 0, state, 1, 1e-3, state).I
    found = BorderedTridiagonal(identity / step - rates.jacobian(state)).solve(load.copy())
    assert found / step - np.transpose(columns) @ found / 2 == pytest.approx(load, abs=1e-7)
    assert np.arange(1, size + 1) @ rates.change(0, state) == pytest.approx(0.3)


def test_one_cap_at_a_held_level_closes_in_the_mean_time_of_the_double_sum():
    (rates, free_energy), held, rare = nucleating(60, 6), 0.0115, 1e-14
    weights = np.arange(1, 60) * np.log(held) - free_energy
    climbs = [logsumexp(weights[1 : k + 1]) - weights[k] for k in range(1, 59)]
    expected = np.exp(logsumexp(climbs - np.log(rates.gain[1:] * held)))

    rates.gain[0] = rates.loss[0] = 0  # No cap is made, and this one cannot dissolve.
    state = np.append([held, rare], np.zeros(58))
    solver, waited = Stepper(rates, 0, state, 30 * expected, 1e-7, np.full(60, 1e-24)), 0
    while solver.status == "running":
        solver.step()
        closed = fixed_quad(solver.dense_output(), solver.t_old, solver.t)[0][-1]
        waited += solver.step_size - closed / rare
    assert waited == pytest.approx(expected, rel=1e-3)


def test_shells_leave_over_a_barrier_that_almost_no_cap_is_on():
    (rates, free_energy), free = nucleating(400, 8), 0.0095
    time = 1e9
    found, _ = evolve(rates, free, np.array([time]), 1e-3)
    held = found.states[0, 0]
    weights = np.arange(1, 400) * np.log(held) - free_energy
    assert weights.min() < -40
    flux = np.exp(-logsumexp(-weights - np.log(rates.gain * held)))
    assert found.states[0, -1] == pytest.approx(flux * time, rel=1e-3, abs=0)


def test_a_population_at_rest_takes_few_steps():
    steps = []
    evolve(nucleating(400, 45, 2.5)[0], 0.3, np.array([1e9]), 1e-3, steps.append)
    assert len(steps) < 400


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("_STEP_ERRORS", (3000, 300), "above the tolerance"),
        ("MAX_STEPS", 20, "20 steps, the limit"),
    ],
)
def test_a_run_that_falls_short_raises(monkeypatch, name, value, cause):
    monkeypatch.setattr(evolution, name, value)
    with pytest.raises(ConvergenceError, match=cause):
        evolve(nucleating(100, 6)[0], 0.1, np.geomspace(0.01, 100, 9), 1e-3)
