"""The fast way for matrix models without ageing, held to the adaptive solver."""

import numpy as np
import pytest

import r0core
from r0core.kinds.epidemic import adaptive
from r0core.kinds.epidemic.classical import classical_estimate


def matrix_model(seed, **keys):
    random = np.random.default_rng(seed)
    count = (1, 4, 9, 30)[seed % 4]
    ages = (np.arange(count) * (60 // count)).tolist()
    matrices = random.uniform(0.1, 3, (2, count, count)).tolist()
    document = {
        "length": 80,
        "ageing": False,
        "units": {"age": "year", "time": "day"},
        "compartments": ["E", "I", "A"],
        "parameters": {"w": random.random(), "p": random.random()},
        "population": {"ages": [0, 7, 33, 70], "counts": random.uniform(1, 9, 4).tolist()},
        "contacts": [
            {"ages": ages, "matrix": m, "weight": w}
            for m, w in zip(matrices, (1, "w"), strict=True)
        ],
        "tables": {"ill": {"ages": [0, 18, 50], "values": random.uniform(0.1, 0.9, 3).tolist()}},
        "rates": {"contact": "2 + (x < 12)", "immune": "p * ill"},
        "vaccine": {"efficacy": 0.7, "coverage": "p * (x > 65)"},
        "infections": [
            {"by": "I", "into": "E", "susceptibility": "ill"},
            {"by": "A", "into": "E", "susceptibility": "ill", "transmission": "p"},
            {"by": "I", "into": "A", "susceptibility": "1 - ill"},
        ],
        "transitions": [
            {"from": "E", "to": "I", "rate": "ill"},
            {"from": "I", "to": "E", "rate": 0.1},
            {"from": "I", "to": "removed", "rate": "0.2 + w * ill"},
            {"from": "A", "to": "susceptible", "rate": 0.3},
        ],
    }
    return r0core.EpidemicModel(**document | keys)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shift", [0, -0.02])
def test_it_agrees_with_the_adaptive_solver(seed, shift):
    model, x = matrix_model(seed), np.linspace(0.3, 79.9, 200)
    fast = classical_estimate(model, 1e-10, shift, with_shapes=True)
    with np.errstate(all="ignore"):
        general = adaptive.estimate(model, 1e-10, shift=shift, with_shapes=True)
    assert abs(fast.r0 - general.r0) <= fast.error + general.error <= 1e-11 * general.r0
    assert fast.breakdowns.keys() == general.breakdowns.keys()
    for way, item in general.breakdowns.items():
        assert fast.breakdowns[way].labels == item.labels
        assert fast.breakdowns[way].edges == item.edges
        assert np.array(fast.breakdowns[way][1:3]) == pytest.approx(np.array(item[1:3]))
    for name in ("phi", "psi", "reproductive_value", "contribution"):
        one, other = (
            np.array([part(x) for part in getattr(found.shapes, name).values()])
            for found in (fast, general)
        )
        scale = 1 if name == "contribution" else other.max() / one.max()
        assert one * scale == pytest.approx(other)


@pytest.mark.parametrize(
    "keys",
    [
        {"ageing": True},
        {"rates": {"contact": "1 + x"}},
        {"rates": {"contact": "y < 30"}},
        {"rates": {"contact": "x < 30 * p"}},
        {"rates": {"contact": "p - 5"}},
        {"rates": {"immune": "1 + p"}},
        {"transitions": []},
        {"population": {"ages": [0, 20], "counts": [0, 1]}},
    ],
)
def test_anything_unusual_is_left_to_the_adaptive_solver(keys):
    with np.errstate(all="ignore"):
        assert classical_estimate(matrix_model(1, **keys), 1e-10, 0, with_shapes=False) is None
