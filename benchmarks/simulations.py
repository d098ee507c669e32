"""What a simulation costs, beside its rivals: `make bench ARGS=simulations`."""

import statistics
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import r0core
from r0core.arrays import Array

from .baseline import baseline_r0
from .release import Timed, released_simulator
from .timing import cold, duration, peak_megabytes, print_table, side_by_side

RELEASED = "A1 A2 A3.1 A3.2 A3.3 B1 B2.1 B2.2 B3 flu two-strains childhood chronic"
"""The presets that the first release has too."""
# The first is the one that `solve_ivp` takes unless it is told otherwise.
_METHODS = "RK45", "DOP853", "LSODA"
_YEAR = 365.25
_LATENT, _INFECTIOUS, _SEED = 2.0, 3.0, 1e-4


def _dense() -> object:
    return baseline_r0(r0core.load("B3"), 300)


def simulation_seconds(preset: str) -> float:
    """Processor time for a run of the default length, with cold caches."""
    return cold(partial(r0core.simulate, r0core.load(preset)))


def _contacts(bands: int) -> tuple[Array, Array, Array]:
    """Ages, people and a matrix with a ridge of peers and one of parents, at 0.8 contacts a day."""
    ages = np.arange(bands) * 85 / bands
    people = np.exp(-((ages / 75) ** 4)) * (1 + 0.1 * np.cos(ages))
    apart = np.abs(ages[:, None] - ages)
    matrix = (0.2 + 3 * np.exp(-apart / 4) + np.exp(-(((apart - 28) / 5) ** 2))) * people
    return ages, people / people.sum(), 0.8 * matrix / np.abs(np.linalg.eigvals(matrix)).max()


def outbreak(bands: int, stages: int, *, ageing: bool = True) -> r0core.Model:
    """R0 is about 2.4. Half of the stages are latent, and half are infectious."""
    ages, people, matrix = _contacts(bands)
    names, latent = [f"S{stage}" for stage in range(stages)], stages // 2
    rates = [latent / _LATENT] * latent + [(stages - latent) / _INFECTIOUS] * (stages - latent)
    return r0core.EpidemicModel(
        length=85,
        ageing=ageing,
        units={"age": "year", "time": "day"},
        population={"ages": ages.tolist(), "counts": people.tolist()},
        contacts=[{"ages": ages.tolist(), "matrix": matrix.tolist(), "rows": "participants"}],
        compartments=names,
        infections=[{"by": name, "into": names[0]} for name in names[latent:]],
        transitions=[
            {"from": name, "to": to, "rate": rate}
            for name, to, rate in zip(names, [*names[1:], "removed"], rates, strict=True)
        ],
    )


def _error(run: r0core.Simulation) -> str:
    return f"{run.errors[run.main].max() / run.totals[run.main].max():.0e}"


def _timed(preset: str) -> Timed:
    seconds, run = simulation_seconds(preset), r0core.simulate(r0core.load(preset))
    return Timed(seconds, run.t, run.totals[run.main], run.errors[run.main])


def _errors(preset: str, run: Timed) -> tuple[float, float]:
    """The true error, from a far finer run, and the stated one, as shares of the peak."""
    truth = r0core.simulate(r0core.load(preset), run.t[-1], tol=1e-8)
    _, ours, theirs = np.intersect1d(run.t, truth.t, return_indices=True)
    missed = np.abs(run.total[ours] - truth.totals[truth.main][theirs]).max()
    return missed / run.total.max(), run.error.max() / run.total.max()


def _released() -> None:
    def row(name: str) -> tuple[str, ...]:
        olds, news = zip(*[(released(name), _timed(name)) for _ in range(9)], strict=True)
        before, after = (statistics.median(run.seconds for run in runs) for runs in (olds, news))
        pairs = zip(_errors(name, news[0]), _errors(name, olds[0]), strict=True)
        errors = (f"{new:.0e} ({old:.0e})" for new, old in pairs)
        return name, duration(after), f"{before / after:.1f}×", *errors

    header = "Time", "Faster by (aim 5×)", "True error (the release's)", "Stated error"
    with released_simulator() as released:
        print_table(("Against the first release", *header), map(row, RELEASED.split()))


def _others() -> None:
    def row(name: str) -> tuple[str, ...]:
        work = partial(r0core.simulate, r0core.load(name))
        dense, ours = side_by_side(_dense, work, rounds=3)
        return name, duration(ours), f"{ours / dense:.1f}", _error(work())

    names = [each.name for each in r0core.presets() if each.name not in RELEASED.split()]
    print_table(("Another preset", "Time", "Dense solves", "Stated error"), map(row, names))


def _cost(name: str, work: Callable[[], r0core.Simulation]) -> tuple[str, ...]:
    dense, ours = side_by_side(_dense, work, rounds=3)
    error = _error(work())
    return name, duration(ours), f"{ours / dense:.0f}", f"{peak_megabytes(work):.0f} MB", error


def _large() -> None:
    cases: dict[str, tuple[Any, ...]] = {
        "85 bands × 8 stages": (outbreak(85, 8),),
        "85 bands × 4 stages": (outbreak(85, 4),),
        "16 bands × 12 stages": (outbreak(16, 12),),
        "`childhood` for 100 years": (r0core.load("childhood"), 100 * _YEAR),
    }
    header = "With ageing", "Time", "Dense solves (aim 100)", "Memory (aim 300 MB)", "Error"
    print_table(
        header, (_cost(name, partial(r0core.simulate, *case)) for name, case in cases.items())
    )


def _growing() -> None:
    cases = {
        "12 bands, 1 stage, 100 days": (12, 1, 100),
        "Ten times the bands": (120, 1, 100),
        "Ten times the stages": (12, 10, 100),
        "Ten times as long": (12, 1, 1000),
    }
    rows = (
        _cost(name, partial(r0core.simulate, outbreak(bands, stages), until))
        for name, (bands, stages, until) in cases.items()
    )
    print_table(("With ageing", "Time", "Dense solves", "Memory", "Error"), rows)


def _by_hand(people: Array, matrix: Array, t: Array, tol: float, method: str) -> Array:
    """The infected share of `outbreak(bands, 2, ageing=False)`, as one would write it for SciPy."""

    def slope(_: float, state: Array) -> Array:
        s, e, i = state.reshape(3, -1)
        new, onset = s * (matrix @ i), e / _LATENT
        return np.concatenate([-new, new - onset, onset - i / _INFECTIOUS])

    start = np.repeat([1 - _SEED, _SEED, 0], len(people))
    states = solve_ivp(slope, t[[0, -1]], start, method, t, rtol=tol, atol=tol * _SEED).y
    infected: Array = np.tile(people, 2) @ states[len(people) :]
    return infected


def _peer() -> None:
    def row(bands: int) -> tuple[str, ...]:
        ours = partial(r0core.simulate, outbreak(bands, 2, ageing=False), 200)
        run = ours()
        by_hand = partial(_by_hand, *_contacts(bands)[1:], run.t)
        truth = by_hand(1e-13, "DOP853")
        error = np.abs(run.infected - truth).max()

        def rival(method: str) -> Callable[[], Array]:
            tols = 10.0 ** np.arange(-3, -13.1, -0.5)
            tol = next(tol for tol in tols if np.abs(by_hand(tol, method) - truth).max() <= error)
            return partial(by_hand, tol, method)

        mine, *peers = side_by_side(ours, *map(rival, _METHODS), rounds=9)
        gains = (f"{peer / mine:.2f}×" for peer in peers)
        return f"{bands} bands", f"{error / truth.max():.0e}", duration(mine), *gains

    header = "SEIR without ageing", "True error", "Time", *(f"Against {m}" for m in _METHODS)
    print_table(header, map(row, (16, 85)))


def simulations() -> None:
    """Print the five tables."""
    for table in (_released, _others, _large, _growing, _peer):
        table()
