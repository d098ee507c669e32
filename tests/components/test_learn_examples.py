"""The lessons with their own models: each plot and each stated answer against a closed form."""

import json
import math
import re
from decimal import Decimal

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import brentq, minimize_scalar
from scipy.special import lambertw
from scipy.stats import gamma

from r0dash.state import Scene
from r0dash.views.learn import growth, herd, seasons
from tests.components.learning import JOBS, run, state_of, traces


def final_size(r0, vaccinated=0):
    """The share infected in the SIR model, from z = s (1 − exp(−R0 z)) with s susceptible."""
    r = r0 * (1 - vaccinated)
    return (r + lambertw(-r * math.exp(-r)).real) / r0


def overshoot(r0, vaccinated=0):
    return vaccinated + final_size(r0, vaccinated) - (1 - 1 / r0)


def seasonal_r0(averaged, swing, away):
    """The R at which new infections ÷ R give a multiplier of 1.

    The second half of the year is the first with the towns swapped. So the multiplier over six
    months is the larger eigenvalue of swap · exp(6 (F/R − 1)), explicit for a 2 × 2 matrix.
    """
    root = math.sqrt((swing * (1 - away)) ** 2 + (1 - swing**2) * away**2)

    def log_multiplier(r):
        b = 6 * averaged / r
        return b * (1 - away) - 6 + math.asinh(away * math.sinh(b * root) / root)

    return brentq(log_multiplier, 0.05, 10, xtol=1e-13)


def growth_r0(doubling, mean, spread):
    """The Euler–Lotka equation for a gamma distribution, by quadrature."""
    times = np.linspace(0, 30 * doubling, 20001)
    born = gamma.cdf(times, spread**-2, scale=mean * spread**2)
    rate = math.log(2) / doubling
    # After an integration by parts, the integrand is smooth enough at 0 for Simpson's rule.
    return 1 / simpson(rate * born * np.exp(-rate * times), x=times)


def past_the_threshold(r0, vaccinated):
    return 100 * (1 - 1 / r0), 100 * final_size(r0, vaccinated), 100 * overshoot(r0, vaccinated)


def half_way(r0, vaccinated):
    some, none = final_size(r0, vaccinated), final_size(r0)
    return 100 * some, 100 * none, (none - some) / vaccinated, 100 * overshoot(r0, vaccinated)


def worst_overshoot(r0, vaccinated):
    worst = minimize_scalar(lambda r: -overshoot(r, vaccinated), bounds=(1.2, r0)).x
    return 100 * overshoot(r0), worst, 100 * overshoot(worst)


def false_all_clear(averaged, **rest):
    critical = brentq(lambda value: seasonal_r0(value, **rest) - 1, 0.5, 1.5)
    return seasonal_r0(averaged, **rest), critical


def false_alarm(**values):
    return [seasonal_r0(**values)]


def right_average(averaged, swing, away):
    shares = np.linspace(0, 1, 101)
    return [share for share in shares if abs(seasonal_r0(averaged, swing, share) - averaged) < 1e-9]


def same_mean(doubling, mean, spread):
    return growth_r0(doubling, mean, spread), growth_r0(doubling, mean, 0.2), 2 ** (mean / doubling)


def wrong_disease(doubling, mean, spread):
    both = [growth_r0(doubling, days, spread) for days in (mean, 12)]
    return *both, *(100 * (1 - 1 / r0) for r0 in both)


def slow_growth(doubling, mean, spread):
    return growth_r0(doubling, mean, 1), growth_r0(doubling, mean, 0.2)


SOLUTIONS = {
    herd: [past_the_threshold, half_way, worst_overshoot],
    seasons: [false_all_clear, false_alarm, right_average],
    growth: [same_mean, wrong_disease, slow_growth],
}


def state(lesson, **values):
    """The sidebar's model is one that cannot be read, since these lessons must not need it."""
    options = {lesson.EXAMPLE.key(name): value for name, value in values.items()}
    return {"model": "no such model", "options": options}


@pytest.mark.parametrize(
    ("lesson", "index", "solution"),
    [
        pytest.param(lesson, index, solution, id=solution.__name__)
        for lesson, solutions in SOLUTIONS.items()
        for index, (solution, _) in enumerate(zip(solutions, lesson.EXERCISES, strict=True))
    ],
)
def test_an_answer_is_the_closed_form_at_the_values_that_its_button_sets(lesson, index, solution):
    card = lesson.LESSON.stage()[-1].children[index]
    _, _, button, answer = card.children
    values = lesson.EXAMPLE.model(Scene(json.loads(getattr(button, "data-change")))).values
    stated = [part.children for part in answer.children[1].children if not isinstance(part, str)]
    for digits, value in zip(stated, solution(**values), strict=True):
        assert Decimal(float(value)).quantize(Decimal(digits)) == Decimal(digits)


@pytest.mark.parametrize(
    ("r0", "vaccinated"), [(2.5, 0), (2.5, 0.3), (6, 0), (1.2, 0.16), (6, 0.83)]
)
def test_the_outbreak_turns_at_the_threshold_and_ends_at_the_final_size(r0, vaccinated):
    updates = run("herd", state(herd, r0=r0, vaccinated=vaccinated))
    size, drawn = final_size(r0, vaccinated), traces(updates["herd-immunity"])
    assert drawn["Immune"]["y"][-1] == pytest.approx(100 * (vaccinated + size), abs=0.05)
    at_peak = np.interp(drawn["Peak"]["x"], drawn["Immune"]["x"], drawn["Immune"]["y"])
    assert at_peak == pytest.approx(100 * (1 - 1 / r0), abs=1e-3)
    shares = (1 - 1 / r0, size, overshoot(r0, vaccinated))
    assert re.findall(r"\d+%", updates["herd-immunity"].sentence) == [f"{s:.0%}" for s in shares]
    peak = 1 - vaccinated - (1 + math.log(r0 * (1 - vaccinated))) / r0
    assert traces(updates["herd-course"])["Peak"]["y"] == pytest.approx([100 * peak], abs=2e-4)


@pytest.mark.parametrize("vaccinated", [0.6, 0.9])
def test_from_the_threshold_on_there_is_no_outbreak(vaccinated):
    updates = run("herd", state(herd, vaccinated=vaccinated))
    assert "no outbreak" in updates["herd-course"].sentence
    assert "Overshoot" not in traces(updates["herd-immunity"])


@pytest.mark.parametrize(
    ("averaged", "away", "fate", "side"),
    [(0.85, 0.1, "spreads, though", "too low"), (1.3, 1, "dies out, though", "too high")],
)
def test_the_average_errs_on_either_side_and_the_cases_follow_r0(averaged, away, fate, side):
    updates = run("seasons-lesson", state(seasons, averaged=averaged, away=away))
    r0, drawn = seasonal_r0(averaged, 0.8, away), traces(updates["seasons-mixing"])
    exact = [seasonal_r0(averaged, 0.8, share) for share in drawn["True R₀"]["x"]]
    assert drawn["True R₀"]["y"] == pytest.approx(exact, rel=1e-4)
    assert drawn["Now"]["y"] == pytest.approx([r0], rel=1e-8)
    assert drawn["Averaged"]["y"] == pytest.approx([averaged] * 2)
    assert fate in updates["seasons-cases"].sentence
    assert side in updates["seasons-mixing"].sentence
    for name, number in (("With seasons", r0), ("Averaged", averaged)):
        cases = traces(updates["seasons-cases"])[name]
        assert cases["y"][0] == pytest.approx(1000)  # both towns
        assert (cases["y"][-1] > np.interp(36, cases["x"], cases["y"])) == (number > 1)


@pytest.mark.parametrize(("doubling", "mean", "spread"), [(2, 12, 0.35), (14, 12, 0.9)])
def test_each_generation_time_gives_the_r0_of_euler_and_lotka(doubling, mean, spread):
    updates = run("growth-lesson", state(growth, doubling=doubling, mean=mean, spread=spread))
    curves, shapes = traces(updates["growth-means"]), traces(updates["growth-shapes"])
    assert curves["Now"]["y"] == pytest.approx([growth_r0(doubling, mean, spread)], rel=1e-6)
    for name, width in (("Narrow", 0.2), ("As set", spread), ("SIR", 1)):
        exact = [growth_r0(doubling, days, width) for days in curves[name]["x"][::8]]
        assert curves[name]["y"][::8] == pytest.approx(exact, rel=1e-5)
        times, generation = np.array(shapes[name]["x"]), gamma(width**-2, scale=mean * width**2)
        half = times[0]  # The plot has the mean density in each bin of time.
        density = (generation.cdf(times + half) - generation.cdf(times - half)) / (2 * half)
        assert shapes[name]["y"] == pytest.approx(density, abs=1e-3 * density.max())


@pytest.mark.parametrize("lesson", SOLUTIONS, ids=lambda lesson: lesson.LESSON.key)
def test_the_link_opens_the_lessons_model(lesson):
    assert Scene(state_of(lesson.LESSON.words.onward[1])).model == lesson.EXAMPLE.base


@pytest.mark.parametrize(("entry", "words"), [("99", "from 1.2 to 6"), ("many", "number")])
def test_a_bad_value_in_a_link_is_explained(entry, words):
    assert words in JOBS["herd"].answer({"state": state(herd, r0=entry)})["error"]["message"]
