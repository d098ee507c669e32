"""Simulation with a time since infection, against a plain renewal equation and compartments."""

import numpy as np
import pytest
from scipy import stats

import r0core
from r0core.kinds.dynamics import Scenario
from r0core.kinds.registry import kind_of
from r0core.numerics.chebyshev.panels import Mesh, gauss
from r0core.numerics.stepping.jacobians import Jacobian


def renewal(rate, seed, until, change, step=0.02):
    """By the trapezium rule, for R0 = 2 and a gamma profile that is cut short from `change` on."""
    lags = np.arange(0, 20 + step / 2, step)
    weights = np.gradient(lags) * np.where((lags == 0) | (lags == 20), 0.5, 1)
    profile = 2 * stats.gamma(4, scale=1).pdf(lags) * weights
    isolated = profile * np.heaviside(3 - lags.round(9), 0.5)
    new = list(seed * np.exp(-rate * lags[::-1]) / (weights @ np.exp(-rate * lags)))
    susceptible = 1 - seed
    for index in range(1, round(until / step) + 1):
        share = np.heaviside(index - round(change / step), 0.5)
        force = ((1 - share) * profile + share * isolated)[:0:-1] @ new[1 - len(lags) :]
        susceptible = (susceptible - step / 2 * new[-1]) / (1 + step / 2 * force)
        new.append(susceptible * force)
    return 1 - seed - susceptible, weights @ new[-len(lags) :]


def test_a_change_in_isolation_follows_the_renewal_equation():
    model = r0core.EpidemicModel(
        length=80,
        ageing=False,
        infection_length=20,
        parameters={"delay": 30},
        transmission="2 * gamma_pdf(tau, 4, 2) * (tau < delay)",
    )
    run = r0core.simulate(model, 40, seed_share=1e-3, changes=[(25, "delay", 3)])
    infections, infected = renewal(r0core.growth_rate(model), 1e-3, 40, 25)
    assert (run.infections[-1], run.infected[-1]) == pytest.approx((infections, infected), rel=5e-4)
    shed = 2 * stats.gamma(4).cdf(np.where(run.t < 25, 20, 3))
    assert run.effective_r == pytest.approx(shed * run.susceptible, rel=1e-3)


@pytest.mark.parametrize(("pause", "returns"), [(2.5, True), (3, False)])
def test_nobody_is_left_to_infect_after_a_stop_as_long_as_an_infection(pause, returns):
    model = r0core.EpidemicModel(length=10, ageing=False, infection_length=3, transmission=1)
    changes = [(0.5, "all-contacts", 0), (0.5 + pause, "all-contacts", 1)]
    run = r0core.simulate(model, 3.6, changes=changes, tol=0.1)
    assert run.incidence[run.t > 3.5].any() == returns


def test_an_infection_that_is_stopped_fades_and_is_not_said_to_return():
    model = r0core.EpidemicModel(length=10, ageing=False, infection_length=3, transmission=1)
    run = r0core.simulate(model, 30, changes=[(2, "all-contacts", 0), (9, "all-contacts", 1)])
    assert (run.outcome, run.notes) == ("faded", ())
    assert run.infected[run.t > 6].max() < 1e-4 * run.infected.max()


WHOLE = {
    "kind": "epidemic",
    "length": 6,
    "compartments": ["E", "I"],
    "groups": {"risk": {"shares": {"low": 0.8, "high": 0.2}}},
    "vaccine": {"efficacy": 0.6, "action": "leaky", "waning": 0.2, "coverage": 0.3},
    "rates": {"transmission": "3 * (1 + high)", "vertical": 0.4, "waning": 0.3},
    "infections": [{"by": "I", "into": "E"}],
    "transitions": [
        {"from": "E", "to": "I", "rate": 1.5},
        {"from": "I", "to": "removed", "rate": "0.5 + x / 10"},
        {"from": "I", "to": "susceptible", "rate": 0.2},
    ],
}


LEVEL = [step | {"rate": "0.2 + tau * (1 + high * (x > 2))"} for step in WHOLE["transitions"]]
SINGLE = {"kind": "epidemic", "length": 6, "rates": {"recovery": "tau", "vertical": 0.4}}
VARIANTS = {
    "varying in age": WHOLE,
    "level in each panel": WHOLE | {"transitions": LEVEL},
    "no ageing": WHOLE | {"ageing": False, "rates": {"waning": 0.3}},
    "one class": SINGLE,
}


@pytest.fixture(scope="module", params=VARIANTS)
def linearised(request):
    """A system, a state and its logarithms."""
    keys = VARIANTS[request.param]
    keys = keys | {"infection_length": 3, "rates": keys["rates"] | {"transmission": "1 + tau"}}
    model = r0core.from_dict(keys)
    dynamics = kind_of(model).dynamics(Scenario((model,), (1.3,), 0.01))
    system = dynamics.system(Mesh(np.array([0.0, 2, 6]), gauss(3)), 0, 0)
    logs = np.zeros(len(system.start))
    logs[system.blocks[0]] = -0.7
    return system, np.random.default_rng(0).uniform(0, 0.1, system.start.shape), logs


def test_the_jacobian_is_that_of_the_slope(linearised):
    system, state, logs = linearised
    way = np.random.default_rng(1).uniform(0, 0.1, state.shape)
    ends = system.slope(np.zeros(2), np.array([state - way, state + way]), np.array([logs, logs]))
    product = system.jacobian(0.0, state, logs).dense() @ way.ravel()
    assert product == pytest.approx((ends[1] - ends[0]).ravel() / 2, abs=1e-11)


@pytest.mark.parametrize("rough", [False, True])
@pytest.mark.parametrize("shifts", [[0.7], [2, 1 + 3j]])
def test_the_jacobian_solves_as_its_dense_matrix_does(linearised, shifts, rough):
    system, state, logs = linearised
    jacobian, random = system.jacobian(0.0, state, logs), np.random.default_rng(2)
    jacobian = jacobian.rough() if rough else jacobian
    # One more unknown and one more term, as for the logarithm of the nodes.
    term = random.uniform(0, 0.02, (2, state.size + 1))
    left = np.column_stack([np.pad(jacobian.left, ((0, 1), (0, 0))), term[0]])
    right = np.vstack([np.pad(jacobian.right, ((0, 0), (0, 1))), term[1]])
    jacobian = jacobian.extended(np.append(logs.repeat(state.shape[1]), 0), left, right)
    dense, loads = jacobian.dense(), random.normal(size=(len(shifts), state.size + 1))
    assert jacobian.weighted_rows(loads[0]) == pytest.approx(loads[0] @ dense, abs=1e-11)
    solve = jacobian.solver(np.array(shifts), np.append(system.sizes(state), 1))
    found = solve(loads)
    assert np.array(shifts)[:, None] * found - found @ dense.T == pytest.approx(loads, abs=1e-9)
    assert solve(loads[:1]) == pytest.approx(found[:1])


def test_the_steps_go_by_the_sweep_even_where_a_rate_varies_with_age(monkeypatch):
    keys = {"length": 6, "transmission": 2, "removal": "0.5 + x / 5"}
    plain = r0core.simulate(r0core.EpidemicModel(**keys), 8, seed_share=0.01)
    monkeypatch.delattr(Jacobian, "solver")
    timed = r0core.simulate(r0core.EpidemicModel(**keys, infection_length=16), 8, seed_share=0.01)
    assert timed.infections[-1] == pytest.approx(plain.infections[-1], rel=1e-3)


@pytest.mark.slow
def test_it_settles_where_the_same_model_without_tau_does():
    plain, timed = (
        r0core.simulate(r0core.from_dict(WHOLE | keys), 40, seed_share=0.05, tol=5e-3)
        for keys in ({}, {"infection_length": 6.1})
    )
    assert timed.t[-1] == 40
    for curve in ("infected", "removed", "incidence", "effective_r"):
        assert getattr(timed, curve)[-1] == pytest.approx(getattr(plain, curve)[-1], rel=2e-3)
