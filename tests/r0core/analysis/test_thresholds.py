import json
import math
import random

import numpy as np
import pytest

import r0core
from r0core.sweeps.smoothness import thinned
from tests.r0core.analysis.known import REFERENCE, two_strains, with_r0

HUMP = REFERENCE["A3.1_with_mu_50"]


def test_the_gut_with_much_death_has_two_in_diffusion():
    found = r0core.thresholds(r0core.load("A3.1").with_parameters(mu=50), "D")
    assert found == pytest.approx(HUMP["D_where_r0_is_1"], rel=1e-9)
    assert (found.rising, found.jumps, found.warnings) == ((True, False), (False, False), ())
    low, high = found
    assert found.stretches == ((1e-8, low, "below"), (low, high, "above"), (high, 100, "below"))
    json.dumps(vars(found))  # plain numbers, not numpy's


def test_a_target_just_under_the_peak_is_crossed_twice_and_just_over_it_never():
    model, peak = r0core.load("A3.1").with_parameters(mu=50), HUMP["peak_r0"]
    low, high = r0core.thresholds(model, "D", between=(1e-3, 10), target=peak - 1e-7)
    assert low < HUMP["D_where_r0_peaks"] < high < 1.01 * low
    assert r0core.thresholds(model, "D", between=(1e-3, 10), target=peak + 1e-7) == []


def test_a_removal_rate_must_rise_by_the_growth_rate():
    (gamma,) = r0core.thresholds(r0core.load("B3"), "gamma")
    assert gamma == pytest.approx(1 + REFERENCE["growth_rate"]["B3"], rel=1e-9)


NARROW = 2e-4 * math.sqrt(math.log(2))


@pytest.mark.parametrize(
    ("formula", "known"),
    [
        ("1 - 1e-12 + (a - 0.3)^2", [0.3 - 1e-6, 0.3 + 1e-6]),
        ("0.9999 + abs(a - 0.31)", [0.3099, 0.3101]),
        ("0.5 + exp(-((a - 0.4123) / 2e-4)^2)", [0.4123 - NARROW, 0.4123 + NARROW]),
        ("1 + 0.5 * cos(40 * a)", (np.arange(13) + 0.5) * np.pi / 40),
        ("1 + (a - 0.3)^3", [0.3]),
        ("1e12 * a", [1e-12]),
        ("2 * a", [0.5]),
        ("0.5 + abs(a - 0.5)", [0, 1]),
        ("0", []),
    ],
)
def test_every_crossing_is_found_within_its_error(formula, known):
    found = r0core.thresholds(with_r0(formula), "a")
    assert len(found) == len(known)
    assert (np.abs(np.subtract(found, known)) <= found.errors).all()
    assert max(found.errors, default=0) < (1e-3 if "^3" in formula else 1e-6)
    assert not any(found.jumps) and not found.warnings


@pytest.mark.parametrize("seed", range(4))
def test_the_roots_of_a_random_polynomial(seed):
    chance = random.Random(seed)
    roots = [chance.random() for _ in range(3)]
    roots.append(roots[0] + 10 ** chance.uniform(-4, -2) * (0.5 - roots[0]))
    product = " * ".join(f"(a - {root!r})" for root in roots)
    found = r0core.thresholds(with_r0(f"1 + {product}"), "a")
    assert (np.abs(np.subtract(found, sorted(roots))) <= found.errors).all()
    assert found.rising == (False, True, False, True)


@pytest.mark.parametrize("background", [0, 1])
def test_a_moving_window_is_seen_to_pass_a_narrow_group(background):
    # R0 is 0.5, and rises by 1 as the window comes to cover the ages 0.41 to 0.42.
    model = r0core.EpidemicModel(
        length=1,
        ageing=False,
        parameters={"a": {"value": 0, "min": 0, "max": 0.9}},
        susceptibility="100 * (0.41 < x < 0.42)",
        transmission=f"0.5 + (a < x < a + 0.02) + {background} * 9 * (x > 0.5)",
        removal=1,
    )
    assert r0core.thresholds(model, "a") == pytest.approx([0.395, 0.415], rel=1e-9)


def test_the_peak_where_the_flow_turns_is_found():
    model = r0core.CellModel(
        length=1,
        parameters={"c": {"value": 0, "min": -1, "max": 1.7}},
        velocity="c",
        diffusion=1e-5,
        division="0.9 + 5 * exp(-((x - 0.5) / 0.01)^2)",
        death=1,
    )
    low, high = r0core.thresholds(model, "c")
    assert low == pytest.approx(-high, rel=1e-7)
    assert r0core.solve(model.with_parameters(c=high)).r0 == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(
    ("preset", "name"), [("A3.1", "D"), ("rainy-season", "peak"), ("hiv", "delay")]
)
def test_gentle_rates_need_few_values_of_the_scan(preset, name):
    model = r0core.load(preset)
    slider = model.parameters[name]
    scan = (np.geomspace if slider.scale == "log" else np.linspace)(slider.min, slider.max, 257)
    taken = thinned(model, name, scan)
    assert 17 <= len(taken) <= 33 and (taken[0], taken[-1]) == (scan[0], scan[-1])


def test_what_a_calibration_undoes_counts_once_a_measure_is_on():
    model = r0core.EpidemicModel(
        length=1,
        ageing=False,
        parameters={"g": {"value": 1, "min": 0.1, "max": 5}, "u": {"value": 0, "baseline": 0}},
        removal="g + u",
        calibration={"r0": 2},
    )
    assert r0core.thresholds(model, "g").stretches == ((0.1, 5, "above"),)
    assert r0core.elasticities(model)["g"] == 0
    treated = model.with_parameters(u=1.5)  # R = 2g / (g + u)
    assert r0core.thresholds(treated, "g") == pytest.approx([1.5], rel=1e-9)
    assert r0core.elasticities(treated)["g"] == pytest.approx(0.6, rel=1e-7)


def test_jumps_are_crossings_and_say_so():
    found = r0core.thresholds(with_r0("0.5 + (0.3 < a < 0.301)"), "a")
    assert found == pytest.approx([0.3, 0.301], abs=1e-12)
    assert found.jumps == (True, True) and "jumps across 1 at a = 0.3," in found.warnings[0]


def test_a_touch_is_a_warning_and_no_crossing():
    found = r0core.thresholds(with_r0("1 + (a - 0.3)^2"), "a")
    assert found == [] and found.warnings == ("R0 touches 1 at a = 0.3 and turns back.",)
    assert found.stretches == ((0, 1, "above"),)


def test_a_stretch_at_the_target_is_named():
    found = r0core.thresholds(with_r0("max(1, 4*a - 2) * min(1, 4*a)"), "a")
    assert [side for *_, side in found.stretches] == ["below", "equal", "above"]
    assert found.stretches[1][:2] == pytest.approx((0.25, 0.75))
    assert "equals 1" in found.warnings[0]


def test_a_stretch_without_an_answer_is_named_and_the_rest_is_searched():
    found = r0core.thresholds(with_r0("2 * (a - 0.25)"), "a")
    assert found == pytest.approx([0.75])
    assert [side for *_, side in found.stretches] == ["unknown", "below", "above"]
    assert "no answer for a from 0 to 0.25" in found.warnings[0] and "negative" in found.warnings[0]


def test_too_many_crossings_to_find_are_not_passed_off_as_all(monkeypatch):
    monkeypatch.setattr("r0core.analysis.thresholds._MOST_SOLVES", 2)
    found = r0core.thresholds(with_r0("1 + 0.5 * sin(9 * a)"), "a")
    assert "Narrow the range" in found.warnings[-1]


def test_one_strain_crosses_only_while_the_other_is_below():
    assert r0core.thresholds(two_strains(a=2, b=0.9), "a") == pytest.approx([1])
    assert r0core.thresholds(two_strains(a=2, b=1.1), "a") == []


def test_from_an_infinite_r0_and_without_diffusion():
    model = r0core.load("A3.3").with_parameters(nu=1, mu=0)  # R0 = β / μ
    assert r0core.thresholds(model, "mu") == pytest.approx([10], rel=1e-10)


@pytest.mark.parametrize(
    ("name", "options", "key"),
    [
        ("d", {}, "parameters.d"),
        ("D", {"between": (2, 1)}, "between"),
        ("D", {"between": 3}, "between"),
        ("D", {"between": (0, math.inf)}, "between"),
        ("D", {"target": 0}, "target"),
    ],
)
def test_bad_arguments_are_named(name, options, key):
    with pytest.raises(r0core.ModelError) as caught:
        r0core.thresholds(r0core.load("A1"), name, **options)
    assert caught.value.key == key
