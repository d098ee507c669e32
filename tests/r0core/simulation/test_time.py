"""Changes of policy, seasons, and how a run is judged to end."""

import numpy as np
import pytest
from scipy.integrate import cumulative_simpson, solve_ivp

import r0core
from r0core import CellModel, EpidemicModel, ModelError, simulate
from tests.r0core.simulation.plain_methods import seir_in_bands


def classical(**keys):
    return EpidemicModel(length=1, ageing=False, **keys)


def logistic(t, rate, level, start):
    return level / (1 + (level / start - 1) * np.exp(-rate * t))


SIR = classical(parameters={"k": 3, "idle": 0.1}, contact="k", removal=1, immune="idle")


def test_a_change_holds_the_calibrations_scale_and_is_compared_with_doing_nothing():
    model = r0core.load("pandemic-flu")
    run = simulate(
        model,
        250,
        changes=[(80, "contacts", 1), (40, "all-contacts", 0.5), (80, "all-contacts", 0.9)],
    )
    changed, plain = seir_in_bands(model, 250, {40: 0.5, 80: 0.9}), seir_in_bands(model, 250)
    assert run.attack_rates == pytest.approx(changed.attack_rates, rel=1e-6)
    assert abs(run.averted.value - plain.infections + changed.infections) <= run.averted.error
    assert run.without_changes.peak.time == pytest.approx(plain.peak_day, abs=0.01)
    at = np.searchsorted(run.t, 40)
    assert run.effective_r[at] / run.effective_r[at - 1] == pytest.approx(0.5)
    assert "scale is held" in simulate(model, 9, changes=[(3, "r0", 0.5)]).warnings[0]


@pytest.mark.parametrize(("day", "width"), [(37.3, 1), (100, 0.2)])
def test_no_step_passes_over_a_brief_smooth_pulse(day, width):
    pulse, gain = f"0.01 + exp(-((t - {day}) / {width})^2) / {width}", np.exp(2 * np.sqrt(np.pi))
    epidemic = simulate(classical(period=365, contact=pulse, removal=0.01), 730, seed_share=1e-12)
    assert epidemic.infected[-1] / 1e-12 == pytest.approx(gain, rel=1e-6)
    cells = CellModel(length=1, period=365, diffusion=1, division=pulse, death=0.01)
    assert simulate(cells, 730, seed_share=1).total[-1] == pytest.approx(gain, rel=1e-5)
    flows = {"S -> I": f"({pulse}) * S * I", "I -> R": "0.01 * I"}
    model = r0core.FlowModel(infected=["I"], period=365, start={"S": 1, "I": 1e-12}, flows=flows)
    assert simulate(model, 730).infected[-1] / 1e-12 == pytest.approx(gain, rel=1e-5)


def test_a_change_works_in_cells_and_in_flows():
    cells = CellModel(length=1, parameters={"b": 3}, diffusion=1, division="b", death="1 + S")
    run = simulate(cells, 9, changes=[(4, "b", 1.5)])
    later = logistic(run.t - 4, 0.5, 0.5, logistic(4, 2, 2, 1e-4))
    assert run.total == pytest.approx(
        np.where(run.t < 4, logistic(run.t, 2, 2, 1e-4), later), rel=1e-6
    )
    division = np.where(run.t < 4, 3, 1.5)
    assert run.effective_r == pytest.approx(2 * division / (division + 1 + run.total), rel=3e-4)
    flows = r0core.FlowModel(
        infected=["I"],
        parameters={"g": 1},
        start={"S": 990, "I": 10},
        flows={"S -> I": "3 * S * I / 1000", "I -> S": "g * I"},
    )
    run = simulate(flows, 4, changes=[(1, "g", 2)])
    exact = logistic(3, 1, 1000 / 3, logistic(1, 2, 2000 / 3, 10))
    assert run.compartments["I"][-1] == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("action", ["all-or-nothing", "leaky"])
def test_a_campaign_vaccinates_only_those_who_are_still_susceptible(action):
    vaccine = {"action": action, "efficacy": 0.8, "coverage": "u"}
    model = classical(parameters={"u": 0.2}, contact=4, removal=1, vaccine=vaccine)
    at_once = simulate(model, 30, changes=[(0, "u", 0.5)])
    assert at_once.infections[-1] == pytest.approx(
        simulate(model.with_parameters(u=0.5), 30).infections[-1]
    )
    run = simulate(model, 30, changes=[(4, "u", 1), (5, "u", 0)])
    at = np.searchsorted(run.t, 4)
    assert run.infected[at] == pytest.approx(run.infected[at - 1], rel=1e-6)
    if action == "all-or-nothing":
        # Of the susceptible, 0.8 in 0.84 have had no dose, and it takes in 80% of those.
        assert run.susceptible[at] == pytest.approx(run.susceptible[at - 1] * (1 - 0.64 / 0.84))
    else:
        assert run.effective_r[at] == pytest.approx(4 * 0.2 * run.susceptible[at])
    assert (np.diff(run.susceptible) < run.errors["susceptible"][1:]).all()
    assert "takes nobody's vaccine" in run.notes[0]


def test_a_run_of_no_given_length_waits_for_the_wave_after_a_lockdown():
    run = simulate(SIR, changes=[(1, "k", 0), (60, "k", 3)])
    assert run.peak.time > 90 and run.outcome == "faded" and "below one person" in run.notes[0]


def test_a_change_that_does_nothing_gets_a_remark():
    run = simulate(SIR, 5, changes=[(1, "idle", 0.5), (7, "k", 1)])
    assert run.warnings == (
        "The change to idle has no effect: it only sets the state at the start.",
    )
    assert run.notes == ("The change to k at t = 7 has no effect, since the run ends at t = 5.",)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([(1, "kk", 0)], "'kk' at time 1: no such parameter"),
        ([(-1, "k", 0)], "must be 0 or more"),
        ([(1, "k", 0), (1, "k", 2)], "two values at time 1"),
        ([(1, "all-contacts", -1)], "must be a factor"),
        ([(1, "k")], "a time, a parameter and a value"),
        ([(t, "k", 1) for t in range(101)], "the limit is 100"),
        ([(1, "k", -2)], "is negative"),
    ],
)
def test_a_bad_change_is_named(changes, message):
    with pytest.raises(ModelError, match=message):
        simulate(SIR, 5, changes=changes)


def test_a_change_cannot_move_people_between_ages():
    model = EpidemicModel(length=1, parameters={"m": 1}, survival="exp(-m * x)", removal=1)
    with pytest.raises(ModelError, match=r"m cannot change .* rates\.survival"):
        simulate(model, 2, changes=[(1, "m", 2)])


def test_seasonal_sis_with_jumps_follows_its_closed_form_from_any_day():
    model = classical(period=10, contact="1 + 2 * (3 < t < 7)", recovery="1 + cos(pi * t / 5) / 2")
    run = simulate(model, 25, start=4)
    # Bernoulli's equation: 1/I is linear.
    t = np.linspace(0, 25, 250_001)
    middle = (t[1:] + t[:-1]) / 2 + 4
    contact = 1 + 2 * (np.abs(middle % 10 - 5) < 2)
    gain = np.append(0, np.cumsum(contact - 1 - np.cos(np.pi * middle / 5) / 2)) * t[1]
    crowded = np.append(0, np.cumsum(contact * np.exp((gain[1:] + gain[:-1]) / 2))) * t[1]
    assert run.infected == pytest.approx(
        np.interp(run.t, t, np.exp(gain) / (1e4 + crowded)), rel=1e-5
    )
    assert run.effective_r[0] == pytest.approx(3 * (1 - 1e-4) / (1 + np.cos(0.8 * np.pi) / 2))
    for time, factor in ((3, 1 / 3), (9, 3), (23, 1 / 3)):
        before, after = run.incidence[np.abs(run.t - time) < 1e-6]
        assert after == pytest.approx(factor * before)
    infected = (np.exp(gain) / (1e4 + crowded))[1:]
    assert run.incidence_peak.value == pytest.approx((contact * infected * (1 - infected)).max())


def test_seasonal_cells_settle_on_a_cycle_whose_mean_is_the_growth_rate():
    model = CellModel(
        length=1,
        period=1,
        velocity="sin(2*pi*t)",
        diffusion=1,
        division="4 + 3*cos(2*pi*t)",
        death="1 + S",
    )
    run = simulate(model)
    assert (run.outcome, run.cycle.length) == ("periodic", 1)
    assert abs(run.cycle.mean - 3) <= run.cycle.error < 0.01 < run.cycle.highest - run.cycle.lowest
    t = np.linspace(0, run.t[-1], 40_001)
    free = np.exp(3 * t + 3 * np.sin(2 * np.pi * t) / (2 * np.pi))
    exact = free / (1e4 + cumulative_simpson(free, x=t, initial=0))
    assert run.total == pytest.approx(np.interp(run.t, t, exact), rel=1e-5)


def test_a_kernel_that_changes_with_age_and_season_agrees_with_quadrature():
    contact = "3 * (1 + y * t / 2) * (1 + cos(pi * t + x - 2 * y) / 2) * exp(-(x - y)^2)"
    model = classical(period=2, contact=contact, removal="1 + x * t")
    x, w = np.polynomial.legendre.leggauss(12)
    x, w = (x[:, None] + 1) / 2, w / 2

    def slope(t, state):
        (s, i), y = state.reshape(2, -1), x.T
        kernel = (
            3 * (1 + y * t / 2) * (1 + np.cos(np.pi * t + x - 2 * y) / 2) * np.exp(-((x - y) ** 2))
        )
        new = s * (kernel @ (w * i))
        return np.concatenate([-new, new - (1 + y[0] * t) * i])

    state = np.repeat([0.99, 0.01], 12)
    for _ in range(2):
        state = solve_ivp(slope, (0, 2), state, rtol=1e-10, atol=1e-13).y[:, -1]
    run = simulate(model, 4, seed_share=0.01)
    assert [run.susceptible[-1], run.infected[-1]] == pytest.approx(
        state.reshape(2, -1) @ w, rel=1e-6
    )


def strains(slow):
    return classical(
        compartments=["Fast", "Slow"],
        infections=[
            {"by": "Fast", "into": "Fast", "transmission": 2},
            {"by": "Slow", "into": "Slow", "transmission": 5 * slow},
        ],
        transitions=[
            {"from": "Fast", "to": "susceptible", "rate": 1},
            {"from": "Slow", "to": "susceptible", "rate": slow},
        ],
    )


@pytest.mark.parametrize("slow", [1e-3, 1e-6])
def test_a_plateau_that_a_slow_strain_will_leave_has_not_settled(slow):
    short = simulate(strains(slow), 60, into="*")
    assert short.outcome == "changing" and "no stable equilibrium" in short.notes[0]
    value, error = simulate(strains(slow), into="*").final["infected"]
    assert abs(value - 0.8) <= error < 2e-3
    assert simulate(strains(slow), 60).outcome == "settled"


def test_the_default_length_runs_on_until_slow_carriers_have_settled():
    model = classical(
        compartments=["I", "C"],
        infections=[{"by": "I", "into": "I", "transmission": 2}],
        transitions=[
            {"from": "I", "to": "susceptible", "rate": 1 - 1e-6},
            {"from": "I", "to": "C", "rate": 1e-6},
            {"from": "C", "to": "susceptible", "rate": 4e-6},
        ],
    )
    run = simulate(model)
    assert run.outcome == "settled"
    assert [curve[-1] for curve in run.compartments.values()] == pytest.approx([0.4, 0.1], rel=2e-3)


def test_flows_near_an_unstable_equilibrium_have_not_settled():
    flows = {"S -> A": "2 * S * A", "A -> S": "A", "S -> B": "5e-5 * S * B", "B -> S": "1e-5 * B"}
    model = r0core.FlowModel(infected=["A", "B"], start={"S": 1, "A": 1e-4, "B": 1e-9}, flows=flows)
    assert simulate(model, 60).outcome == "changing"
    run = simulate(model)
    assert (run.outcome, run.compartments["B"][-1]) == ("settled", pytest.approx(0.8, rel=2e-3))


def test_a_run_that_has_not_arrived_says_so():
    run = simulate(
        classical(period=1000, contact="3 + sin(pi * t / 500)", recovery=1, removal=1e-5)
    )
    assert run.outcome == "changing" and "has not settled by t" in run.notes[0]
