"""R0 with a time since infection, against closed forms and the solver without tau."""

import math

import numpy as np
import pytest
from scipy import stats

import r0core
from benchmarks.accuracy import Case, judge
from benchmarks.timed_models import TIMED, ageing_profile
from r0core.kinds.dominant import dominant_pair
from r0core.kinds.epidemic.infection_age import adaptive
from r0core.kinds.epidemic.infection_age.meshes import Errors
from r0core.solving.estimate import next_generation


def still(transmission, longest=60, **keys):
    return r0core.EpidemicModel(
        length=80, ageing=False, infection_length=longest, transmission=transmission, **keys
    )


def verdicts(family, count):
    r0core.clear_caches()
    seeds = (np.random.default_rng([7, index]) for index in range(count))
    return [judge(Case("", "", *family(random)))[:2] for random in seeds]


@pytest.mark.parametrize("family", TIMED)
def test_r0_meets_the_tolerance_with_an_honest_error(family):
    assert verdicts(family, 3) == [(False, False)] * 3


def test_the_audit_notices_an_estimate_of_zero(monkeypatch):
    true = adaptive.r0_errors
    monkeypatch.setattr(adaptive, "r0_errors", lambda *a: Errors(*(0 * e for e in true(*a))))
    assert any(dishonest for _, dishonest in verdicts(ageing_profile, 12))
    r0core.clear_caches()


def test_the_growth_rate_solves_the_euler_lotka_equation():
    model = still("2.5 * gamma_pdf(tau, 5, 2)", 200)
    assert r0core.growth_rate(model) == pytest.approx((2.5 ** (4 / 25) - 1) / 0.8, rel=1e-9)
    found = r0core.generation_time(model)
    assert abs(found.mean - 5) <= found.error < 1e-8
    assert abs(found.sd - 2) <= found.sd_error < 1e-7
    times, density = found.distribution
    edges = np.append(0, times + times[0])
    shares = np.diff(stats.gamma(6.25, scale=0.8).cdf(edges))
    assert density * 2 * times[0] == pytest.approx(shares, abs=1e-6)


def test_a_singular_hazard_gives_its_distribution_s_mean():
    model = still(1, 400, removal="0.5 / sqrt(tau)")  # P(still infected) = exp(−√tau)
    result = r0core.solve(model)
    assert abs(result.r0 - 2 * (1 - 21 * math.exp(-20))) <= result.error < 1e-9


def test_a_profile_with_no_integral_gives_no_digit():
    result = r0core.solve(still("1 / tau"))
    assert result.error == math.inf
    assert "singular at tau = 0" in result.warnings[0]


WHOLE = {
    "kind": "epidemic",
    "length": 60,
    "units": {"time": "year"},
    "compartments": ["E", "I"],
    "groups": {"risk": {"shares": {"low": 0.8, "high": 0.2}, "mixing": [[0.9, 0.1], [0.4, 0.6]]}},
    "population": {"ages": [0, 30], "counts": [3, 2]},
    "vaccine": {"efficacy": 0.7, "action": "leaky", "doses": [{"age": 12, "coverage": 0.5}]},
    "rates": {
        "transmission": "0.3 * (1 + 3 * high)",
        "survival": "exp(-x / 70)",
        "vertical": "0.3 + 0.2 * high",
        "fertility": "x",
    },
    "infections": [{"by": "I", "into": "E"}],
    "transitions": [
        {"from": "E", "to": "I", "rate": 0.4},
        {"from": "I", "to": "E", "rate": "0.1 * high"},
        {"from": "I", "to": "removed", "rate": "0.05 + x / 500"},
    ],
}


def test_every_feature_agrees_with_the_solver_without_tau_where_tau_plays_no_part():
    plain, timed = r0core.from_dict(WHOLE), r0core.from_dict(WHOLE | {"infection_length": 61})
    known, found = r0core.solve(plain), r0core.solve(timed)
    assert abs(found.r0 - known.r0) <= found.error + known.error < 1e-9 * known.r0
    x = np.array([3.0, 11, 13, 29, 45, 58])
    for name, within in {"phi": 1e-4, "psi": 1e-8, "contribution": 1e-7}.items():
        assert getattr(found, name)(x) == pytest.approx(getattr(known, name)(x), abs=within)
    assert found.reproductive_value(x) == pytest.approx(known.reproductive_value(x), abs=1e-5)
    assert found.breakdowns.keys() == known.breakdowns.keys() == {"age", "compartment", "risk"}
    for way, split in known.breakdowns.items():
        assert found.breakdowns[way][1:] == tuple(pytest.approx(s, abs=2e-3) for s in split[1:])
    assert dominant_pair(next_generation(timed)).value == pytest.approx(known.r0, rel=1e-9)


def test_the_generation_time_runs_on_through_infected_children():
    keys = {"length": 40, "vertical": 0.6, "removal": 0.05, "fertility": "x"}
    known = r0core.generation_time(r0core.EpidemicModel(**keys))
    found = r0core.generation_time(r0core.EpidemicModel(infection_length=40, **keys))
    assert (found.mean, found.sd) == pytest.approx((known.mean, known.sd), rel=1e-8)
    times, density = found.distribution
    assert density[2:] == pytest.approx(np.interp(times, *known.distribution)[2:], abs=1e-3)


def test_the_course_of_infection_follows_the_rates():
    model = still("tau", 10, removal=0.3, calibration={"scale": 2})
    course = r0core.infection_course(model)
    left = np.exp(-0.3 * course.times)
    assert course.infected == pytest.approx(left, rel=1e-3)
    assert course.infectiousness == pytest.approx(2 * course.times * left, abs=2e-3)
    assert course.cases == pytest.approx(np.outer(left / left[0], course.ages**0), abs=1e-3)
    with pytest.raises(r0core.ModelError, match="infection_length"):
        r0core.infection_course(r0core.load("B3"))


def test_control_reaches_the_same_answer_as_with_an_equal_compartment():
    keys = {
        "length": 80,
        "ageing": False,
        "contacts": [{"ages": [0, 20], "matrix": [[6, 1], [0.4, 2]]}],
    }
    plain = r0core.EpidemicModel(removal=3, **keys)
    timed = r0core.EpidemicModel(infection_length=1, transmission="tau^2", **keys)
    options = {"doses": 0.05, "efficacy": 0.9, "minimise": "infections"}
    assert r0core.control(timed, **options).value == pytest.approx(
        r0core.control(plain, **options).value, rel=1e-6
    )


@pytest.mark.parametrize("action", ["all-or-nothing", "leaky"])
def test_groups_a_vaccine_a_baseline_and_a_calibration_against_a_matrix(action):
    contacts, mixing = np.array([[8.0, 2], [1, 4]]), np.array([[0.7, 0.3], [0.4, 0.6]])
    model = still(
        "gamma_pdf(tau, 5, 2 + 5 * high) * (1 - isolated * low * (tau > 3))",
        parameters={"isolated": {"value": 0.8, "min": 0, "max": 1, "baseline": 0}},
        groups={"risk": {"shares": {"low": 0.75, "high": 0.25}, "mixing": mixing.tolist()}},
        population={"ages": [0, 20], "counts": [1, 2]},
        contacts=[{"ages": [0, 20], "matrix": contacts.tolist()}],
        vaccine={"action": action, "efficacy": 0.8, "coverage": "0.5 * (x < 20)"},
        immune="0.3 * high",
        calibration={"doubling_time": 4},
    )

    def radius(rate, isolated, left):
        shape, decay = np.array([25 / 4, 25 / 49]), np.array([5 / 4, 5 / 49])
        early, whole = (stats.gamma(shape, scale=1 / (decay + rate)).cdf(end) for end in (3, 60))
        shed = (whole - [isolated, 0] * (whole - early)) * (decay / (decay + rate)) ** shape
        return np.linalg.eigvals(np.c_[left] * np.kron(mixing * shed, contacts)).real.max()

    scale, left = 1 / radius(math.log(2) / 4, 0, np.ones(4)), np.kron([1, 0.7], [0.6, 1])
    result = r0core.solve(model)
    assert abs(result.r0 - scale * radius(0, 0.8, left)) <= result.error < 1e-9
    assert result.r0_baseline == pytest.approx(scale * radius(0, 0, np.ones(4)), rel=1e-9)
    assert scale * radius(r0core.growth_rate(model), 0.8, left) == pytest.approx(1, abs=1e-8)


def test_with_no_contact_cases_fall_at_the_removal_rate():
    model = r0core.EpidemicModel(length=80, infection_length=30, contact=0, removal=0.2)
    assert r0core.growth_rate(model) == pytest.approx(-0.2)
    assert r0core.growth_rate(still(0)) is None


def test_a_profile_that_is_cut_off_is_named():
    (warning,) = r0core.solve(still("gamma_pdf(tau, 12, 3)", 10)).warnings
    assert "infection_length = 10 cuts off 73% of the profile in rates.transmission" in warning
    assert "cuts off 3%" in r0core.solve(still("exp(-tau)", 3.5)).notes[0]
    meant = r0core.solve(still("1 + tau", 10))
    assert meant.warnings == meant.notes == ()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"transmission": "tau"}, "has no infection_length"),
        ({"infection_length": 9, "transmission": "gamma_pdf(tau, 5, 0)"}, "deviation above 0"),
        ({"infection_length": 0}, "infection_length: must be positive"),
        ({"infection_length": 9, "contact": "tau"}, "rates.contact: tau cannot be used here"),
        ({"infection_length": 9, "period": 365}, "cannot be solved together"),
        ({"infection_length": 9, "parameters": {"tau": 1}}, "tau is a variable"),
        ({"infection_length": 9, "removal": "5 - tau"}, r"is negative .* tau = "),
    ],
)
def test_bad_input_names_its_cause(keys, message):
    with pytest.raises(r0core.ModelError, match=message):
        r0core.solve(r0core.EpidemicModel(length=80, **keys))


def test_the_polynomial_and_the_kernel_are_refused_and_the_file_keeps_tau():
    model = r0core.load("hiv")
    assert not model.capabilities.polynomial
    with pytest.raises(r0core.ModelError, match="time since infection"):
        r0core.solve(model, 20)
    with pytest.raises(r0core.ModelError, match="time since infection"):
        r0core.kernel(model, [20], [20])
    assert r0core.loads(model.to_toml()) == model
    assert r"\int_0^l \int_0^L K\,\varphi(y, \tau)" in model.equations()[0]


def test_a_python_function_may_name_tau():
    result = r0core.solve(still(lambda x, tau: (tau < 3.3) * (1 + x / 80), 10))
    assert abs(result.r0 - 3.3 * 1.5) <= result.error < 1e-9


def test_a_solve_may_start_from_that_of_another_shift_but_not_of_another_model():
    model = still("tau < 3", 5)
    start = adaptive.estimate(model, 1e-10, shift=0.1).start
    for each, end in ((model, 3), (still("tau < 4", 5), 4)):
        found = adaptive.estimate(each, 1e-10, shift=-0.4, start=start)
        assert abs(found.r0 - math.expm1(0.4 * end) / 0.4) <= found.error < 1e-9
        assert (found.start.timed.lines is start.timed.lines) == (each is model)
