"""The fit to case counts, against a plain Poisson regression and by recovery."""

import datetime

import numpy as np
import pytest
from scipy import stats

import r0core
from r0core import CaseData, ModelError
from r0core.fitting.log_linear import trend


def seir(unit="day", days=1.0):
    return r0core.EpidemicModel(
        length=80,
        ageing=False,
        units={"time": unit},
        compartments=["E", "I"],
        infections=[{"by": "I", "into": "E"}],
        transitions=[
            {"from": "E", "to": "I", "rate": days / 3},
            {"from": "I", "to": "removed", "rate": days / 4},
        ],
    )


def euler_lotka(rate):
    return (1 + 3 * rate) * (1 + 4 * rate)


def daily(counts):
    days = np.arange(float(len(counts)))
    return CaseData(days, days + 1, np.asarray(counts, dtype=float), datetime.date(2024, 3, 1))


@pytest.mark.parametrize(("unit", "days"), [("day", 1), ("week", 7)])
def test_the_fit_is_that_of_iteratively_reweighted_least_squares(unit, days):
    t = np.arange(25)
    counts = np.random.default_rng(0).negative_binomial(8, 8 / (8 + 5 * np.exp(0.13 * t)))
    design, line = np.column_stack([t**0, t]), np.polyfit(t, np.log(counts + 1), 1)[::-1]
    for _ in range(30):
        mean = np.exp(design @ line)
        covariance = np.linalg.inv(design.T * mean @ design)
        line = line + covariance @ design.T @ (counts - mean)
    dispersion = ((counts - mean) ** 2 / mean).sum() / 23
    ends = line[1] + np.array([-1, 1]) * stats.t.ppf(0.975, 23) * np.sqrt(
        dispersion * covariance[1, 1]
    )
    found = r0core.fit(
        seir(unit, days), cases=daily(counts), first="2024-03-01", last=datetime.date(2024, 3, 25)
    )
    assert found.growth_interval == pytest.approx(days * ends, rel=1e-9)
    assert found.expected == pytest.approx(mean, rel=1e-9)
    assert found.r0_interval == pytest.approx(euler_lotka(ends), rel=1e-8)
    assert found.generation_time == pytest.approx(7 / days)
    assert (found.r0_shorter, found.r0_longer) == pytest.approx(
        euler_lotka(line[1] * np.array([0.8, 1.2]))
    )
    assert r0core.growth_rate(found.applied()) == pytest.approx(found.growth_rate, rel=1e-4)
    assert not found.warnings


def test_uneven_intervals_are_integrated_and_not_taken_at_their_middles():
    edges = np.array([0.0, 1, 8, 10, 24, 25, 31])
    data = CaseData(edges[:-1], edges[1:], 40 * np.diff(np.exp(0.2 * edges)))
    assert r0core.fit(seir(), cases=data, first=0, last=30).daily_rate == pytest.approx(
        0.2, rel=1e-10
    )


@pytest.mark.parametrize("spread", [1, 4])
def test_the_intervals_cover_the_truth_95_times_in_100(spread):
    random, t, covered = np.random.default_rng(spread), np.arange(21.0), 0
    for _ in range(600):
        mean = 12 * np.exp(0.11 * t)
        counts = random.poisson(
            random.gamma(mean / (spread - 1), spread - 1) if spread > 1 else mean
        )
        found = trend(t, t + 1, counts.astype(float))
        covered += abs(found.rate - 0.11) < found.reach
    assert 0.93 <= covered / 600 <= 0.985


@pytest.mark.parametrize("seed", range(3))
def test_the_proposed_window_is_the_first_rise_of_a_long_series(seed):
    t = np.arange(300)
    first = np.where(t < 60, np.exp(0.2 * (t - 25)), np.exp(7 - 0.06 * (t - 60)))
    counts = np.random.default_rng(seed).poisson(first + 3000 * np.exp(-(((t - 230) / 35) ** 2)))
    found = r0core.fit(seir(), cases=daily(counts))
    assert found.last <= 63 and found.daily_rate == pytest.approx(0.2, rel=0.06)
    assert r0core.fit(seir(), cases=daily(counts), first=40).first == 40


def test_the_proposed_window_does_not_pick_the_luckiest_stretch_of_steady_growth():
    mean, errors, covered = 3 * np.exp(0.12 * np.arange(40)), [], 0
    for seed in range(20):
        counts = np.random.default_rng(seed).negative_binomial(20, 20 / (20 + mean))
        found = r0core.fit(r0core.load("sir"), cases=daily(counts))
        errors.append(found.daily_rate / 0.12 - 1)
        covered += found.daily_interval[0] < 0.12 < found.daily_interval[1]
    assert abs(np.mean(errors)) < 0.04 and covered >= 17


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        (np.round(3000 / (1 + 300 * np.exp(-0.3 * np.arange(28)))), "bends: growth slows"),
        ([20, 30, 45, 70], "is short"),
        ([0, 1, 0, 1, 2, 1, 3, 2, 4, 5], "only 19 cases"),
        ([30, 28, 33, 29, 27, 31, 30, 26], "do not clearly grow"),
    ],
)
def test_a_poor_window_is_warned_of(counts, words):
    found = r0core.fit(seir(), cases=daily(counts), first=0, last=99)
    assert any(words in warning for warning in found.warnings) and words in repr(found)


@pytest.mark.parametrize(
    ("counts", "window", "words"),
    [
        ([0, 0, 0, 0], {}, "All the counts are zero"),
        ([0, 0, 0, 9], {}, "three counts or more"),
        ([900, 300, 100, 30, 10], {"first": 0, "last": 4}, "faster than this model"),
        ([1, 2, 4], {"first": "3/1/2024"}, "must be a date such as"),
        ([1, 2, 4], {"first": "2024-03-03", "last": "2024-03-01"}, "comes before"),
        ([1, 2, 4], {"first": "2025-03-01"}, "No case falls in the window"),
    ],
)
def test_what_cannot_be_fitted_says_why(counts, window, words):
    with pytest.raises(ModelError, match=words):
        r0core.fit(seir(), cases=daily(counts), **window)
