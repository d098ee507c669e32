"""Audit `simulate`: how often the error that it states is too small.

python -m benchmarks.simulation_errors [MODELS] [FIRST SEED]
"""

import sys
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import r0core
from r0core.arrays import Array

from .timing import print_table

_PRESETS = "A1 A2 A3.1 A3.2 A3.3 B1 B2.1 B2.2 B3 chronic childhood two-strains pandemic-flu covid"
# The finer run that stands in for the truth, and the seconds that it may take.
_FINER, _PATIENCE = 2e-7, 6


class _Chance:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng(seed)

    def between(self, low: float, high: float) -> float:
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def one_of(self, *options: Any) -> Any:
        return options[self.random.integers(len(options))]

    def below(self, chance: float) -> bool:
        return self.random.random() < chance


def _moved_preset(by: _Chance) -> r0core.Model:
    model = r0core.load(by.one_of(*_PRESETS.split()))
    return model.with_parameters(
        **{
            name: float(np.clip(each.value * by.between(0.5, 2), each.min, each.max))
            for name, each in model.parameters.items()
            if by.below(0.6)
        }
    )


def _contacts(by: _Chance) -> dict[str, Any]:
    if by.below(1 / 3):
        width = by.between(4, 30)
        kernels = "1", "exp(-((x - y) / {})^2)", "exp(-abs(x - y) / {})", "(x > 12) * exp(-x / {})"
        return {"contact": by.one_of(*kernels).format(width)}
    count = by.one_of(3, 6, 12, 30)
    ages = [0, *np.sort(by.random.choice(np.arange(1, 75), count - 1, replace=False)).tolist()]
    matrix = by.random.random((count, count)) ** by.one_of(1, 4) + by.one_of(0, 3) * np.eye(count)
    return {"contacts": [{"ages": ages, "matrix": matrix.tolist(), "rows": "participants"}]}


def _epidemic(by: _Chance) -> tuple[r0core.Model, dict[str, Any]]:
    rate, ageing, ages = by.between(0.03, 8), by.below(0.7), np.arange(0, 80, by.one_of(1, 7))
    model = r0core.EpidemicModel(
        length=80,
        units={"age": "year", "time": "year"},
        ageing=ageing,
        survival=by.one_of("1", "exp(-(x / 70)^4)", "exp(-x / 25)", "1 - x / 80"),
        removal=f"{rate} * {by.one_of('1', '(0.5 + x / 60)', '(1 + (x > 33.3))')}",
        recovery=rate * by.between(0.2, 3) * by.below(0.4),
        waning=rate * by.between(0.02, 1) * by.below(0.4),
        calibration={"r0": by.between(0.8, 6)},
        tables={"fatal": {"ages": ages.tolist(), "values": (1e-4 * np.exp(ages / 12)).tolist()}},
        **({"vertical": 0.4, "fertility": "15 < x < 45"} if ageing and by.below(0.3) else {}),
        **_contacts(by),
    )
    settings = {
        "changes": [(by.between(2, 12) / rate, "all-contacts", by.between(0.3, 1.5))],
        "seed_share": by.between(1e-8, 0.1),
        "until": by.between(5, 60) / rate,
    }
    return model, {name: value for name, value in settings.items() if by.below(0.3)}


def _figures(run: r0core.Simulation, t: Array) -> tuple[Array, Array]:
    """Every value that has an error, at the times `t`, and that error."""
    at, curves = np.searchsorted(run.t, t), run.columns()
    pairs = [(curves[name][at], errors[at]) for name, errors in run.errors.items()]
    pairs += [(run.by_age.values, run.by_age.errors)] if run.by_age else []
    values, errors = map(np.concatenate, zip(*pairs, strict=True))
    return values, errors


def _shortfall(seed: int) -> tuple[float, float] | None:
    """The most by which a true error exceeds the stated one, as a ratio; and the main total's true
    error, as a share of its peak. None if there is no finer run to judge by."""
    by = _Chance(seed)
    model, settings = (_moved_preset(by), {}) if seed % 4 == 0 else _epidemic(by)
    run = r0core.simulate(model, **settings)
    try:
        with r0core.time_limit(_PATIENCE):
            finer = r0core.simulate(model, **settings | {"until": run.t[-1], "tol": _FINER})
    except r0core.TimeLimitError:
        return None
    t, ours, theirs = np.intersect1d(run.t, finer.t, return_indices=True)
    (values, errors), (truth, doubt) = _figures(run, t), _figures(finer, t)
    main, better = run.totals[run.main], finer.totals[run.main]
    ratios = (np.abs(values - truth) - doubt) / (errors + 1e-300)
    return float(np.nanmax(ratios)), float(np.abs(main[ours] - better[theirs]).max() / main.max())


def main(count: int = 200, first: int = 0) -> None:
    with threadpool_limits(1):
        found = np.array(list(filter(None, map(_shortfall, range(first, first + count)))))
    ratios, errors = found.T
    header = "Models", "Error too small", "At worst by", "Median true error", "Largest"
    worst, median = f"{ratios.max():.2f}×", f"{np.median(errors):.0e}"
    print_table(header, [(len(found), (ratios > 1).sum(), worst, median, f"{errors.max():.0e}")])


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
