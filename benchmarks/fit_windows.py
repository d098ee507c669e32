"""How often the interval of a fit to cases holds the true rate, when its window is proposed."""

import numpy as np

import r0core
from r0core.arrays import Array

from .timing import print_table

_RATE, _SERIES, _SIZE = 0.12, 200, 20


def _wave() -> Array:
    """Daily infections of an SIR outbreak among 100,000, which starts at the same rate."""
    sir = r0core.EpidemicModel(length=1, ageing=False, contact=0.2 + _RATE, removal=0.2)
    run = r0core.simulate(sir, 400, population=1e5, seed_cases=10)
    return np.diff(np.interp(np.arange(121), run.t, run.people["infections"]))


def fit_windows() -> None:
    """The counts are negative binomial."""
    model, random = r0core.load("sir"), np.random.default_rng(1)

    def fitted(means: Array) -> tuple[float, bool]:
        counts = random.negative_binomial(_SIZE, _SIZE / (_SIZE + means))
        rows = "".join(f"{day},{count}\n" for day, count in enumerate(counts))
        found = r0core.fit(model, cases=r0core.read_cases(f"day,new cases\n{rows}".encode()))
        assert found.growth_rate is not None and found.growth_interval is not None
        return found.growth_rate, found.growth_interval[0] < _RATE < found.growth_interval[1]

    def row(name: str, means: Array) -> tuple[str, ...]:
        rate, held = np.mean([fitted(means) for _ in range(_SERIES)], axis=0)
        return name, f"{rate:.3f}", f"{held:.0%}"

    series = {"Steady growth": 3 * np.exp(_RATE * np.arange(40)), "An SIR wave": _wave()}
    header = "Counts", f"Mean rate (true {_RATE})", "95% interval holds it"
    print_table(header, (row(*each) for each in series.items()))
