import math

import numpy as np
import pytest

import r0core
from tests.r0core.analysis.known import FILES, REFERENCE, with_r0


@pytest.mark.parametrize(("name", "rate"), REFERENCE["growth_rate"].items())
def test_the_reference_rates_lie_within_the_error(name, rate):
    found = r0core.growth(r0core.load(name))
    assert abs(found.rate - rate) <= found.error <= 1e-8 * rate
    assert abs(found.time - math.log(2) / rate) <= found.time_error <= 1e-8 * found.time


@pytest.mark.parametrize("r0", [0, 0.25, 1 - 1e-7, 1 + 1e-9, 3, 1e9])
def test_the_error_holds_near_and_far_from_the_threshold(r0):
    found = r0core.growth(with_r0("a", a=r0))
    assert abs(found.rate - (r0 - 1)) <= found.error <= 1e-8 * max(abs(r0 - 1), 1e-3)
    assert abs(found.time - math.log(2) / abs(r0 - 1)) <= found.time_error


def test_at_the_threshold_nothing_doubles():
    assert r0core.growth(with_r0("1")).time == math.inf


def test_an_infection_that_ends_within_a_lifetime_has_no_rate():
    assert r0core.growth(r0core.load("B1").with_parameters(k=0, theta=0)) is None


def test_growth_too_fast_to_find_is_not_taken_for_none():
    with pytest.raises(r0core.ModelError, match="unit of time"):
        r0core.growth(with_r0("1e40"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_sign_is_that_of_r0_less_one(path):
    model = r0core.load(path)
    found = r0core.growth(model)
    assert np.sign(found.rate) == np.sign(r0core.solve(model).r0 - 1)
    assert found.error <= 1e-8 * abs(found.rate)


def test_making_the_immune_share_immune_brings_r0_to_one():
    # With vertical transmission, which the immunity leaves alone.
    document = r0core.load("B3").to_dict()
    share, error = r0core.immune_share(r0core.from_dict(document))
    document["rates"]["susceptibility"] = 1 - share
    assert r0core.solve(r0core.from_dict(document)).r0 == pytest.approx(1, abs=1e-9)
    assert 0 < error < 1e-9


def test_no_immunity_is_needed_below_one_and_cells_have_none():
    assert r0core.immune_share(with_r0("0.9")) == (0, 0)
    assert r0core.immune_share(r0core.load("A1")) is None


@pytest.mark.parametrize("seasons", [{}, {"period": 365}])
def test_a_slow_dead_end_among_the_flows_does_not_hide_the_decline(seasons):
    model = r0core.FlowModel(
        infected=["I", "H"],
        start={"S": 1},
        flows={"S -> I": "0.1 * S * I", "I -> H": "0.2 * I", "H ->": "0.01 * H"},
        **seasons,
    )
    assert r0core.growth_rate(model) == pytest.approx(0.1 - 0.2, rel=1e-8)
    falling = model.with_calibration(growth_rate=-0.05)
    assert r0core.solve(falling).r0 == pytest.approx(0.15 / 0.2, rel=1e-8)
