"""Groups, vaccines and the burden of an outbreak, against equations solved here."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq, fixed_point

import r0core
from r0core import EpidemicModel, ModelError, simulate

AGES, PEOPLE = [0, 20, 65], np.array([0.23, 0.58, 0.19])
MATRIX = np.array([[1.9, 0.8, 0.1], [0.3, 1.6, 0.2], [0.1, 0.7, 0.5]])
SEED = 1e-4


def banded(**keys):
    data = {
        "population": {"ages": AGES, "counts": PEOPLE.tolist()},
        "contacts": [{"ages": AGES, "matrix": MATRIX.tolist(), "rows": "participants"}],
    }
    return EpidemicModel(**{"length": 90, "ageing": False, "removal": 1} | data | keys)


def final_size(attack, start):
    """The root of z = attack(z + seed): the seed infects, but is no new infection."""
    return fixed_point(
        lambda z: (1 - SEED) * attack(z + SEED), start, method="iteration", xtol=1e-12
    )


@pytest.mark.parametrize("action", ["all-or-nothing", "leaky"])
@pytest.mark.parametrize("seed", range(2))
def test_both_kinds_of_vaccine_end_at_the_final_size_equation(action, seed):
    efficacy, young, old, immune = np.random.default_rng(seed).uniform(0.2, 0.6, 4)
    vaccine = {"action": action, "efficacy": efficacy}
    vaccine["coverage"] = f"where(x < 20, {young}, {old})"
    run = simulate(banded(contact=2, vaccine=vaccine, immune=f"{immune} * (x > 65)"), 200)
    covered, open_ = np.array([young, old, old]), np.array([1, 1, 1 - immune])

    def attack(infected):
        force = 2 * MATRIX @ infected
        escape = np.exp(-(1 - efficacy) * force)
        if action == "all-or-nothing":
            escape = efficacy + (1 - efficacy) * np.exp(-force)
        return open_ * ((1 - covered) * -np.expm1(-force) + covered * (1 - escape))

    sizes = final_size(attack, np.ones(3))
    assert run.attack_rates == pytest.approx(sizes, rel=1e-6)
    assert abs(run.infections[-1] - PEOPLE @ sizes) <= run.errors["infections"][-1] < 1e-5
    protected = efficacy * covered * (action == "all-or-nothing")
    assert run.removed[0] == pytest.approx((1 - SEED) * PEOPLE @ (1 - open_ * (1 - protected)))


def test_half_of_the_people_wholly_protected_are_never_infected():
    model = r0core.load("flu").with_parameters(vaccinated=0.5, efficacy=1, p=0.1)
    assert simulate(model).infections[-1] == pytest.approx(0.361, abs=1e-3)


def test_each_sex_has_its_own_susceptibles():
    sex = {"shares": {"women": 0.4, "men": 0.6}, "mixing": [[0, 1], [1, 0]]}
    model = banded(groups={"sex": sex}, transmission="women + 3 * men", removal="1 + women")
    run = simulate(model, 300)
    sizes = final_size(
        lambda z: -np.expm1(-np.array([3 * MATRIX @ z[1], MATRIX @ z[0] / 2])), np.ones((2, 3))
    )
    assert list(run.group_attack_rates.values()) == pytest.approx(sizes @ PEOPLE, rel=1e-6)
    assert run.attack_rates == pytest.approx([0.4, 0.6] @ sizes, rel=1e-6)
    assert run.effective_r[0] == pytest.approx((1 - SEED) * r0core.solve(model).r0)


def test_sexes_written_as_compartments_are_said_to_share_their_susceptibles():
    model = EpidemicModel(
        length=1,
        ageing=False,
        contact=2,
        compartments=["W", "M"],
        infections=[{"by": "W", "into": "M"}, {"by": "M", "into": "W"}],
        transitions=[{"from": name, "to": "removed", "rate": 1} for name in "WM"],
    )
    assert "W and M share their susceptibles" in simulate(model, 1).notes[0]
    assert not simulate(r0core.load("covid"), 1).notes


def test_the_leaky_vaccinated_keep_their_vaccine_through_an_infection():
    vaccine = {"action": "leaky", "efficacy": 0.7, "coverage": 0.6}
    run = simulate(EpidemicModel(length=1, ageing=False, contact=4, recovery=1, vaccine=vaccine))
    level = brentq(lambda i: 1.6 * i / (1 + 4 * i) + 0.72 * i / (1 + 1.2 * i) - i, 0.01, 1)
    assert abs(run.final["infected"].value - level) <= run.final["infected"].error < 1e-3


@pytest.mark.parametrize(("action", "risk"), [("all-or-nothing", 0), ("leaky", 0.2)])
def test_doses_that_wane_give_the_endemic_level_of_a_cohort(action, risk):
    doses = [{"age": 0, "coverage": 0.3}, {"age": 0.25, "coverage": 0.5}]
    vaccine = {"action": action, "efficacy": 0.8, "waning": 0.7, "doses": doses}
    model = EpidemicModel(length=1, contact=14, removal=4, vaccine=vaccine)
    first, second = np.array([0.3, 0.5]) * (1 if risk else 0.8)

    def infected(force):
        # Susceptible, vaccinated, infected, and the time spent infected so far.
        rates = np.zeros((4, 4))
        rates[:3, :2] = [[-force, 0.7], [0, -0.7 - risk * force], [force, risk * force]]
        rates[2:, 2] = -4, 1
        state = expm(0.25 * rates) @ [1 - first, first, 0, 0]
        return (expm(0.75 * rates) @ (state + second * state[0] * np.array([-1, 1, 0, 0])))[3]

    level = brentq(lambda i: infected(14 * i) - i, 1e-6, 1)
    run = simulate(model, 30)
    assert run.infected[-1] == pytest.approx(level, rel=1e-5)
    assert run.effective_r[[0, -1]] == pytest.approx([r0core.solve(model).r0, 1], rel=1e-3)


def test_the_incidence_peak_and_overshoot_of_sir():
    run = simulate(EpidemicModel(length=1, ageing=False, contact=2, removal=1))
    assert run.incidence == pytest.approx(2 * run.susceptible * run.infected, rel=1e-6)
    assert run.infections == pytest.approx(1 - SEED - run.susceptible, abs=1e-7)
    assert run.effective_r == pytest.approx(2 * run.susceptible, rel=1e-4)
    assert run.overshoot == pytest.approx(0.5 - run.susceptible[-1], abs=1e-4)
    late = np.maximum(0.5 - run.susceptible, 0)
    assert run.columns()["overshoot"] == pytest.approx(late, abs=1e-4)
    s = np.linspace(0.5, 0.9, 100_001)
    highest = (2 * s * (1 - s + np.log(s / (1 - SEED)) / 2)).max()
    assert abs(run.incidence_peak.value - highest) <= run.incidence_peak.error < 1e-5


def test_infected_newborns_are_new_infections():
    model = EpidemicModel(length=2, contact=3, removal=0.2, vertical=0.5)
    run = simulate(model, 60)
    infected = run.infected[-1]
    assert run.incidence[-1] == pytest.approx((3 * run.susceptible[-1] + 0.5 / 2) * infected)


def test_a_table_by_age_turns_infections_into_harm_in_people():
    tables = {"deaths": {"ages": [0, 50], "values": [0.001, 0.04]}}
    run = simulate(banded(tables=tables), 100, population=2e6, seed_cases=200)
    sizes = final_size(lambda z: -np.expm1(-MATRIX @ z), np.ones(3))
    ratios = [0.001, 0.001 * 30 / 45 + 0.04 * 15 / 45, 0.04]
    assert run.people["harm:deaths"][-1] == pytest.approx(2e6 * PEOPLE * sizes @ ratios, rel=1e-6)
    assert run.people["infected"][0] == pytest.approx(200)
    assert not simulate(banded(tables=tables), 100, harm=[]).harm


@pytest.mark.parametrize("ages", [[1e-15, 40], [0, 40 + 1e-14], [0, 40 - 1e-14], [0, 40, 90]])
def test_a_harm_table_may_miss_an_edge_by_rounding_or_pass_the_last_age(ages):
    tables = {"deaths": {"ages": ages, "values": [0.1, 0.5, 0.9][: len(ages)]}}
    keys = {"ageing": False, "units": {"age": "year"}, "tables": tables}
    run = simulate(EpidemicModel(length=80, contact=2, removal=1, **keys), 10)
    assert run.harm["deaths"][-1] == pytest.approx(0.3 * run.infections[-1])


def test_a_pyramid_of_people_is_the_population_and_one_of_shares_is_not():
    counted = banded(population={"ages": AGES, "counts": [2e5, 6e5, 2e5]})
    assert simulate(counted, 1, seed_cases=10).infected[0] == pytest.approx(1e-5)
    assert simulate(banded(), 1).population is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seed_cases": 5}, "seed_cases: needs the size of the population"),
        ({"seed_cases": 5, "population": 4}, "seed_cases: must be fewer"),
        ({"seed_cases": 5, "population": 50, "seed_share": 0.1}, "Keep one"),
        ({"population": -1}, "population: must be a positive number"),
        ({"harm": ["deaths"]}, "harm: the model has no table 'deaths'"),
        ({"start": 3}, "start: .* no seasons"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(ModelError, match=message):
        simulate(banded(), 1, **arguments)
