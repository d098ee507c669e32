"""R0 and the growth rate with seasons, against closed forms and unrelated solvers."""

import math

import numpy as np
import pytest

import r0core
from benchmarks.seasonal_models import (
    log_multiplier,
    seasonal_lifelong,
    seasonal_manufactured,
    seasonal_meals,
    seasonal_terms,
    seasonal_vectors,
)
from r0core import CellModel, EpidemicModel, FlowModel, ModelError
from r0core.kinds.epidemic.seasons import _singular
from r0core.kinds.flows.orbit import disease_free_orbit
from r0core.solving.estimate import estimate
from r0core.solving.seasons import adaptive

WAVE = "(1 + 0.6 * cos(2 * pi * t / period))"


def agrees(model, truth, doubt=1e-13):
    result = r0core.solve(model)
    assert not result.warnings
    assert abs(result.r0 - truth) <= result.error + doubt * truth
    return result


def two_classes(swing=0.95, **flows):
    """Yang and Zhang (2019), example 2."""
    return FlowModel(
        period=12,
        infected=["A", "B"],
        parameters={"swing": swing, "loss": 0.2},
        flows={
            "-> A": "0.35 * (1 + swing * cos(2 * pi * t / 12)) * B",
            "-> B": "0.5 * (1 + swing * sin(2 * pi * t / 12)) * A",
            "A ->": "loss * A",
            "B ->": "0.3 * B",
            **flows,
        },
    )


def one_class(**keys):
    return EpidemicModel(**{"length": 1, "ageing": False, "period": 365} | keys)


def sis(flows, **keys):
    flows = {"S -> I": "S * I", "I -> S": "I / 2", **flows}
    return FlowModel(**{"period": 10, "infected": ["I"], "start": {"S": 2}, "flows": flows} | keys)


def test_the_published_case():
    seasons = agrees(two_classes(), 1.5863911816, 1e-10).seasons
    assert seasons.averaged_r0 == pytest.approx(math.sqrt(0.35 * 0.5 / 0.06), rel=1e-12)
    assert "lower it by 7.1%" in seasons.explanation


@pytest.mark.parametrize(
    ("family", "index"),
    [
        *((seasonal_terms, index) for index in range(3)),
        (seasonal_meals, 1),
        (seasonal_lifelong, 1),
        (seasonal_manufactured, 2),
        (seasonal_vectors, 0),
    ],
)
def test_random_models_against_unrelated_solvers(family, index):
    agrees(*family(np.random.default_rng([0, index])))


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        (seasonal_terms, [5, 9]),
        (seasonal_terms, [5, 117]),
        (seasonal_lifelong, [6, 11]),
        (seasonal_lifelong, [6, 5]),
    ],
    ids=["deep decay", "a stiff start of term", "a kink that runs up the ages", "a faint one"],
)
def test_models_that_mislead_a_plain_check_of_the_steps(family, seed):
    agrees(*family(np.random.default_rng(seed)))


def test_that_comparison_fails_without_the_check_in_time(monkeypatch):
    monkeypatch.setattr(adaptive, "_CHECK", adaptive.ORDER)
    r0core.clear_caches()
    with pytest.raises(AssertionError):
        agrees(*seasonal_meals(np.random.default_rng([0, 1])))
    r0core.clear_caches()


def test_a_short_term_and_a_multiplier_that_overflows():
    flows = {"A ->": "40 * A", "-> B": "900 * ON * A", "-> A": "(2 - ON) * B"}
    dates, curve = (
        two_classes(**{key: rate.replace("ON", on) for key, rate in flows.items()})
        for on in ("(t < 0.01)", "(t^2 < 0.0001)")
    )
    first, second = r0core.solve(dates), r0core.solve(curve)
    assert abs(first.r0 - second.r0) <= first.error + second.error < 1e-9 * first.r0
    fast = one_class(contact="9 * (t < 300)", removal=1)
    faster = agrees(one_class(contact="3e3 * (t < 73)", removal=100), 6)
    assert faster.seasons is None and "too fast" in faster.notes[0]
    assert r0core.growth_rate(fast) == pytest.approx(9 * 300 / 365 - 1, rel=1e-12)


def test_one_class_has_mean_births_over_mean_losses_though_its_multiplier_overflows():
    model = one_class(contact=f"9 * {WAVE}", removal="1 + 2 * (t < 73)")
    assert "loses nothing" in agrees(model, 9 / 1.4).seasons.explanation
    assert r0core.growth_rate(model) == pytest.approx(7.6, rel=1e-11)


def test_a_pulse_of_hours_in_a_year_is_not_missed():
    agrees(one_class(contact="exp(-((t - 100) / 0.2)^2)", removal=1e-3), 0.2 * math.pi**0.5 / 0.365)


def test_a_loss_that_is_the_same_everywhere_counts_by_its_mean():
    static = r0core.load("A3.1").to_dict()
    static["rates"]["death"] = "x + 2"
    seasonal = static | {"period": 0.7, "rates": static["rates"] | {"death": f"x + 2 * {WAVE}"}}
    agrees(CellModel(**seasonal), r0core.solve(CellModel(**static)).r0, 1e-10)
    agrees(CellModel(length=1, period=2, division=WAVE, death=0.5, asymmetry="t < 1"), 1.5)


@pytest.mark.parametrize("name", ["childhood", "B3", "two-strains"])
def test_a_period_without_seasons_changes_nothing(name):
    static = r0core.load(name)
    agrees(EpidemicModel(**static.to_dict(), period=3), r0core.solve(static).r0, 1e-10)


def test_groups_a_vaccine_and_a_life_table_combine_with_seasons():
    def model(removal, **keys):
        return EpidemicModel(
            length=2,
            groups={"sex": {"shares": {"w": 0.4, "m": 0.6}, "mixing": [[0.1, 0.9], [0.6, 0.4]]}},
            population={"ages": [0, 1], "counts": [2, 1]},
            vaccine={"efficacy": 0.9, "doses": [{"age": 0.5, "coverage": 0.5}]},
            survival="exp(-x * (1 + m))",
            transmission="9 * (w + 2 * m)",
            fertility="w",
            vertical=0.4,
            removal=removal,
            **keys,
        )

    agrees(model(f"m + 2 * {WAVE}", period=2), r0core.solve(model("m + 2")).r0, 1e-10)


def test_the_growth_rate_and_a_calibration_to_it():
    model = two_classes(**{"-> A": "(t < 4) * B", "-> B": "(t > 6) * A"})
    M, B = np.diag([0.2, 0.3]), np.array([[0, 1.0], [0, 0]])
    stretches = [(4, B, M), (2, 0 * B, M), (6, B.T, M)]
    growth = r0core.growth(model)
    assert abs(growth.rate - log_multiplier(stretches, 1) / 12) <= growth.error < 1e-9
    scale = r0core.solve(model.with_calibration(growth_rate=-0.1)).scale
    assert log_multiplier(stretches, 1 / scale) == pytest.approx(-1.2, abs=1e-9)


def test_sweeps_and_elasticities_follow():
    model, swings = two_classes(), [0, 0.5, 0.95]
    each = [r0core.solve(model.with_parameters(swing=swing)).r0 for swing in swings]
    assert r0core.sweep(model, {"swing": swings}).r0 == pytest.approx(each, rel=1e-6)
    up, down = (r0core.solve(model.with_parameters(loss=0.2 * f)).r0 for f in (1.0001, 1 / 1.0001))
    slope = math.log(up / down) / (2 * math.log(1.0001))
    assert r0core.elasticities(model)["loss"] == pytest.approx(slope, rel=1e-5)


def test_new_cases_can_be_weighted_by_class():
    halved = estimate(two_classes(), 1e-10, weights=lambda states: np.array([[0.25], [1]]))
    assert halved.r0 == pytest.approx(1.5863911816 / 2, rel=1e-9)


def test_separate_strains_and_a_dead_end():
    flows = {"-> C": f"0.9 * {WAVE} * C", "C -> D": "C / 2"}
    model = FlowModel(**two_classes(**flows).to_dict() | {"infected": list("ABCD")})
    agrees(model, 1.8)
    assert sorted(r for r, _ in estimate(model, 1e-10).branches) == pytest.approx([1.5863912, 1.8])


def test_zero_and_infinity():
    assert r0core.solve(one_class(contact="t > 400", removal=1)).r0 == 0
    endless = r0core.solve(one_class(contact=WAVE))
    assert endless.r0 == math.inf and "never leave" in endless.warnings[0]


@pytest.mark.parametrize(
    ("flows", "mean"),
    [
        ({"-> S": f"3 * {WAVE}", "S ->": "S"}, 3),
        # Over a period of logistic growth, log S comes back, so births match S on average.
        ({"-> S": f"3 * {WAVE} * S", "S ->": "S^2"}, 3),
        # Seasonal births that balance deaths conserve S(0), and S = 2·exp(0.3·sin(ωt) / ω).
        ({"-> S": f"{WAVE} * S / 2", "S ->": "S / 2"}, 2 * np.i0(0.3 * 10 / (2 * math.pi))),
    ],
    ids=["linear", "logistic", "neutral"],
)
def test_the_disease_free_orbit(flows, mean):
    agrees(sis(flows), 2 * mean)


def test_pulse_vaccination_keeps_its_total():
    model = sis({"S -> V": "4 * (t < 1) * S", "V -> S": "V / 5"})
    state = disease_free_orbit(model)(np.array([0, 1, 10]))
    assert state.sum(axis=1) == pytest.approx(2, rel=1e-12)
    immune = state[:, list(model.network.compartments).index("V")]
    assert immune[0] == pytest.approx(immune[1] * math.exp(-1.8), rel=1e-10)


def test_a_typical_generation():
    seasons = r0core.solve(one_class(period=10, contact=WAVE, removal=0.5)).seasons
    wave = 1 + 0.6 * np.cos(angle := seasons.times * math.pi / 5)
    cases = wave * np.exp(0.3 * np.sin(angle) * 5 / math.pi)
    assert seasons.forcing["contact"] == pytest.approx(wave, rel=1e-6)
    assert seasons.cases == pytest.approx(cases / np.i0(1.5 / math.pi), rel=1e-4)
    terms = r0core.solve(r0core.load("measles-terms"))
    assert np.diff(terms.seasons.edges) @ terms.seasons.by_place == pytest.approx(
        terms.seasons.cases
    )
    assert sum(terms.breakdowns["age"].sources) == pytest.approx(1)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: r0core.solve(one_class(contact=WAVE, removal=1), n=10), "period.*one polynomial"),
        (lambda: r0core.kernel(one_class(contact=WAVE, removal=1), 0, 0), "period.*one kernel"),
        (lambda: one_class(survival=WAVE), "survival.*t cannot be used here"),
        (lambda: r0core.solve(one_class(contact="abs(t - 99) - 0.2")), "negative.* at t = 9"),
        (lambda: r0core.solve(one_class(contact=f"1e4 * {WAVE}", removal=1e4)), "more steps"),
        (lambda: r0core.solve(CellModel(length=1, period=1, division="x * t")), "diffusion"),
        (lambda: r0core.solve(sis({"-> S": WAVE})), "does not come to repeat"),
        (lambda: r0core.solve(sis({"S -> I": "(t - 1) * S * I"})), "S -> I.*negative"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(ask, message):
    with pytest.raises(ModelError, match=message):
        ask()


def test_rounding_in_the_check_does_not_set_off_endless_refinement():
    keys = r0core.load("chronic").to_dict() | {"period": 1}
    keys["rates"]["susceptibility"] = "1 + 0.5 * (t < 0.3)"
    problem = adaptive.Problem(r0core.from_dict(keys))
    problem.periodic.levels = 1
    assert len(adaptive.Refinement(problem, *problem.strains, 1e-10).solve().edges) < 20


@pytest.mark.parametrize("power", [1, 2], ids=["kinked", "smooth"])
def test_a_large_kernel_is_the_product_of_its_singular_vectors(power):
    x = np.linspace(0, 5, 200)
    kernel = np.exp(-(np.abs(x[:, None] - x) ** power))
    left, sizes, right = _singular(kernel)
    assert (len(sizes) < len(x)) == (power == 2)
    assert left * sizes @ right == pytest.approx(kernel, abs=1e-13)
