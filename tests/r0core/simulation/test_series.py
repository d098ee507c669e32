"""The Taylor series of an epidemic states its equations a second time, so the two must agree."""

import sys

import numpy as np
import pytest

import r0core
from r0core import EpidemicModel, simulate
from r0core.kinds.epidemic.infection_age import equations as timed_equations
from r0core.numerics.stepping import integrator
from r0core.simulation.scaling import Scaled

SEASONS = ["(1 + 0.4 * cos(2 * pi * t / 7))", "(1 + (t < 3))", "1"]


def epidemic(seed):
    """Stages, strains, groups, a vaccine, births and seasons, each by chance."""
    random = np.random.default_rng(seed)

    def one_of(*options):
        return options[random.integers(len(options))]

    def seasonal(rate):
        return f"{rate} * {one_of(*SEASONS) if 'period' in keys else 1}"

    ageing = seed % 2 == 0
    keys = {"length": 40, "ageing": ageing} | one_of({}, {}, {"period": 7})
    keys["vaccine"] = {
        "action": one_of("leaky", "all-or-nothing"),
        "efficacy": 0.6,
        "coverage": "0.3 * (x > 10)",
        "waning": one_of(0, 0.05) * ageing,
        "doses": [{"age": 10, "coverage": 0.5}] * (ageing and "period" not in keys),
    }
    if random.random() < 0.5:
        keys["groups"] = {
            "sex": {"shares": {"f": 0.4, "m": 0.6}, "mixing": [[0.2, 0.8], [0.9, 0.1]]}
        }
    if ageing and random.random() < 0.5:
        keys |= {"vertical": 0.3, "fertility": "x > 10"}
    return EpidemicModel(
        **keys,
        contact=seasonal(one_of("3", "2 + (x > 10) * (y > 10)", "4 * exp(-((x - y) / 30)^2)")),
        waning=one_of(0, 0.2),
        compartments=["E", "I", "J"],
        infections=[{"by": "I", "into": "E"}, {"by": "J", "into": one_of("E", "J")}],
        transitions=[
            {"from": "E", "to": "I", "rate": 2},
            {"from": "I", "to": one_of("removed", "susceptible"), "rate": seasonal(1)},
            {"from": "I", "to": "J", "rate": "0.1 + x / 200" if ageing else 0.1},
            {"from": "J", "to": "removed", "rate": 1.5},
        ],
    )


def both_ways(model, monkeypatch, **settings):
    runs = []
    # With seasons the growth rate costs more than the runs, and they do not depend on it.
    monkeypatch.setattr(sys.modules[simulate.__module__], "growth_rate", lambda _: 0.5)
    for change in (integrator.Integrator, "_is_stiff"), (Scaled, "series"):
        with monkeypatch.context() as patch:
            patch.setattr(*change, lambda *_: None)
            r0core.clear_caches()
            runs.append(simulate(model, **settings))
    r0core.clear_caches()
    return runs


def assert_alike(explicit, implicit):
    _, ours, theirs = np.intersect1d(explicit.t, implicit.t, return_indices=True)
    assert not np.array_equal(explicit.infected[ours], implicit.infected[theirs])
    for name in "susceptible", "infected", "removed", "infections":
        first, second = getattr(explicit, name)[ours], getattr(implicit, name)[theirs]
        errors = explicit.errors[name][ours] + implicit.errors[name][theirs]
        assert (np.abs(first - second) <= np.minimum(errors, 1e-5 * first.max())).all()


@pytest.mark.parametrize("seed", [1, 3, 7, 9, 10, 12, 28, 42])
def test_taylors_method_and_radaus_agree(seed, monkeypatch):
    assert_alike(*both_ways(epidemic(seed), monkeypatch, until=10))


def test_a_decay_keeps_its_digits_far_below_the_seed(monkeypatch):
    model = EpidemicModel(length=1, ageing=False, contact=0, removal=2)
    run = both_ways(model, monkeypatch, until=200)[0]
    assert run.infected == pytest.approx(1e-4 * np.exp(-2 * run.t), rel=1e-6, abs=0)


@pytest.mark.parametrize("ageing", [False, True])
def test_they_agree_with_a_time_since_infection_too(ageing, monkeypatch):
    monkeypatch.setattr(timed_equations, "_FEW_TERMS", 0)
    vaccine = {"action": "leaky", "efficacy": 0.5, "coverage": 0.4}
    model = EpidemicModel(
        length=50,
        ageing=ageing,
        infection_length=4,
        transmission="2 * tau * exp(-tau)",
        waning=0.1,
        vaccine=vaccine,
        **{"vertical": 0.5, "fertility": 1} if ageing else {},
    )
    assert_alike(*both_ways(model, monkeypatch, until=8, seed_share=0.01))
