"""The fast way for the paper's own model with smooth rates, held to the adaptive solver."""

import numpy as np
import pytest

import r0core
from benchmarks.free_models import smooth_epidemic
from r0core.kinds.epidemic import adaptive
from r0core.kinds.epidemic.smooth import estimate as smooth


def fast(model, shift=0.0, tol=1e-10, *, with_shapes=False):
    with np.errstate(all="ignore"):
        return smooth.smooth_estimate(model, tol, shift, with_shapes=with_shapes)


def general(model, shift=0.0, *, with_shapes=False):
    with np.errstate(all="ignore"):
        return adaptive.estimate(model, 1e-12, shift=shift, with_shapes=with_shapes)


def audited(count, tol):
    """For each random model that the fixed mesh takes, whether its error holds."""
    for index in range(count):
        model = smooth_epidemic(np.random.default_rng([5, index]))
        if found := fast(model, tol=tol):
            true = general(model)
            yield abs(found.r0 - true.r0) <= found.error + true.error


def test_no_error_is_too_small():
    verdicts = list(audited(50, 1e-6))
    assert all(verdicts) and len(verdicts) > 20


def test_that_audit_fails_if_the_estimate_is_zero(monkeypatch):
    monkeypatch.setattr(smooth, "errors", lambda _: (0.0, 0.0))
    assert not all(audited(50, 1e-6))


def in_years(**keys):
    document = {
        "length": 72,
        "units": {"age": "year", "time": "month"},
        "contact": "(1 + x / 50) * exp(-y / 90) * exp(-((x - y) / 20)^2)",
        "transmission": "sqrt(x) / 80",
        "survival": "3 * exp(-(x / 60)^2)",
        "fertility": "x * (72 - x)",
        "removal": "0.01 + x / 9000",
        "vertical": 0.4,
    }
    return r0core.EpidemicModel(**document | keys)


@pytest.mark.parametrize(
    ("model", "shift"),
    [
        *((r0core.load(name), 0) for name in ("B1", "B2.1", "B2.2", "B3")),
        (in_years(), 0),
        (in_years(contact="2 - x / 50"), -0.004),
    ],
)
def test_every_part_of_the_answer_is_the_adaptive_solvers(model, shift):
    found, true = fast(model, shift, with_shapes=True), general(model, shift, with_shapes=True)
    assert abs(found.r0 - true.r0) <= found.error + true.error <= 1e-10 * true.r0
    x = model.length * np.linspace(1e-9, 1 - 1e-9, 300)
    for name in ("phi", "psi", "reproductive_value", "contribution"):
        one, other = (next(iter(getattr(each.shapes, name).values()))(x) for each in (found, true))
        assert one / one.max() == pytest.approx(other / other.max(), abs=1e-6)
    assert found.breakdowns.keys() == true.breakdowns.keys()
    for way, item in true.breakdowns.items():
        assert found.breakdowns[way].labels == item.labels
        assert found.breakdowns[way].edges == item.edges
        assert np.array(found.breakdowns[way][1:3]) == pytest.approx(np.array(item[1:3]), abs=1e-8)


@pytest.mark.parametrize(
    "keys",
    [
        {"removal": 3},
        {"removal": "0.01 * (x > 20)"},
        {"removal": "0.01 - x / 7000"},
        {"waning": "1 - x / 50"},
        {"transmission": "1 / sqrt(72 - x)"},
        {"transmission": "sqrt((x - 20)^2)"},
        {"susceptibility": "1 + 1e-4 * exp(-((x - 17.3) / 0.04)^2)"},
        {"contact": "1 + 1e-4 * exp(-((x - y - 17.3) / 0.04)^2)"},
        {"contact": "x + y"},
        {"vertical": 1, "removal": 0},
        {"immune": 0.1},
        {"breaks": [30]},
    ],
    ids=str,
)
def test_anything_unusual_is_left_to_the_adaptive_solver(keys):
    assert fast(in_years(**keys)) is None
