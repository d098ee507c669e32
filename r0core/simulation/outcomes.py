"""The rules that say when a run has shown enough."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from ..arrays import Array
from ..kinds.dynamics import Outcome, Readings
from ..numerics.stepping.equilibria import equilibrium, fastest_growth
from .running import Run

# A total has faded at this share of its peak, and has settled when it varies by less.
LITTLE = 1e-3
# Over more of the model's typical times than this, rounding outweighs the rates.
LONGEST = 1e9
# The times at which a run is judged, as shares of the time since the last change.
_LATE = np.linspace(0.7, 1, 13)
# A drift that shrinks this fast has less to come than it has shown. A smaller one is noise.
_SHRINKING, _STILL = 0.6, 1e-5
# A rate below this share of the typical one cannot be told from zero, which a conserved total has.
_NEUTRAL = 1e-7
# A cycle is compared at this many moments of each period, and may take up to so many periods.
_MOMENTS, _MOST_PERIODS = 12, 4


@dataclass(frozen=True)
class Verdict:
    """How a run ends."""

    outcome: Outcome
    limit: Mapping[str, float] = field(default_factory=dict)
    """The totals at the equilibrium, once settled."""
    plateau: bool = False
    """Whether the totals are flat although they have not settled."""
    cycle: float = 0.0
    """The time after which a periodic run repeats."""


def round_times(after: float) -> Iterator[float]:
    """Round numbers from `after` on."""
    for power in count(math.floor(math.log10(after))):
        times = (float(f"{first}e{power}") for first in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8))
        yield from (time for time in times if time >= after)


def judge(run: Run, soonest: float, peak: float) -> Verdict:
    """`peak` is the main total's. Before `soonest`, a flat total shows only a short run."""
    if run.ending == "unbounded":
        return Verdict("unbounded")
    timeline = run.setup.timeline
    begin = float(timeline.times[run.phases(np.array(run.until))])
    span = run.until - begin
    if timeline.period is not None:
        return _seasonal(run, timeline.period, span, soonest, peak)
    t = begin + _LATE * span
    late = run.read(t)
    if span >= soonest and _flat(late, run):
        limit = _stable_limit(run, late, span)
        return Verdict("settled", limit) if limit else Verdict("changing", plateau=True)
    main = late.totals[run.main]
    if run.setup.scaled(int(run.phases(t[-1]))).system.empties and main[-1] < LITTLE * peak:
        return Verdict("faded")
    # Just after a change, the numbers may still be falling from what held before.
    faded = main[-1] < LITTLE * peak and main[-1] <= main[-2] and (not begin or span >= soonest)
    return Verdict("faded" if faded and _may_fade(run, t[[-2, -1]]) else "changing")


def _may_fade(run: Run, t: Array) -> bool:
    """Whether nothing is growing, between the two times `t`, beneath a total that falls."""
    if not run.setup.dynamics.may_fade:
        return False
    if run.scaled.system.blocks:
        return bool(np.diff(run.scaled.log_totals(run.unknowns(t)), axis=0).max() < _STILL)
    effective = None if run.setup.timeline.period else run.effective_r(t[-1:])
    return effective is None or bool(effective[0] <= 1)


def _sizes(readings: Readings, main: str) -> dict[str, float]:
    """What a change in each total is measured against."""
    sizes = {name: max(curve.max(), LITTLE) for name, curve in readings.totals.items()}
    return sizes | {main: readings.totals[main].max()}


def _flat(late: Readings, run: Run) -> bool:
    sizes, main = _sizes(late, run.main), late.totals[run.main]
    if not all(np.ptp(late.totals[name]) < LITTLE * size for name, size in sizes.items()):
        return False
    noise = {name: _STILL * size for name, size in sizes.items()}
    # At the threshold a total creeps from its seed, by less than would count as noise.
    seed = run.read(np.zeros(1)).totals[run.main][0]
    noise[run.main] = min(noise[run.main], 0.01 * abs(main[-1] - seed) + 1e-10 * seed)
    half = len(main) // 2
    return all(
        np.ptp(curve[half:]) < _SHRINKING * np.ptp(curve[: half + 1]) + noise[name]
        for name, curve in late.totals.items()
    )


def _stable_limit(run: Run, late: Readings, span: float) -> dict[str, float]:
    """The totals at the equilibrium, if the run is close to it and it is stable; else nothing."""
    end, pace = np.array([run.until]), run.setup.dynamics.pace
    scaled, y = run.setup.scaled(int(run.phases(end)[0])), run.unknowns(end)[0]
    rest = equilibrium(scaled, run.until, y, span, max(span, 1 / (_NEUTRAL * pace)))
    # What is nearly absent may come out just below zero, where a flow would no longer act on it.
    shape = scaled.shapes(rest[None])
    shape[shape * scaled.shapes(y[None]) < 0] = 0
    if not np.isfinite(states := scaled.states(rest[None])).all():
        return {}
    there, sizes = scaled.system.read(end, states), _sizes(late, run.main)
    pairs = [(there.totals[name], late.totals[name], size) for name, size in sizes.items()]
    small = LITTLE * sizes[run.main]
    pairs += [(there.parts[name], part, part[-1] + small) for name, part in late.parts.items()]
    if not all(abs(limit[0] - curve[-1]) <= LITTLE * size for limit, curve, size in pairs):
        return {}
    if not fastest_growth(scaled, run.until, rest, y, 1 / span) <= _NEUTRAL * pace:
        return {}
    return {name: float(curve[0]) for name, curve in there.totals.items()}


def _seasonal(run: Run, period: float, span: float, soonest: float, peak: float) -> Verdict:
    """A seasonal run is compared with itself, whole periods earlier."""
    if span < 2 * period:
        return Verdict("changing")
    last = run.until - period * np.linspace(1, 0, _MOMENTS + 1)
    before, now = (run.read(t).totals[run.main] for t in (last - period, last))
    if now.max() < LITTLE * peak and (now <= before).all() and _may_fade(run, last[[0, -1]]):
        return Verdict("faded")
    for cycle in period * np.arange(1, _MOST_PERIODS + 1):
        # Where a period is short beside the run, one period's drift would be too small to see.
        lag = cycle * max(0.15 * span // cycle, 1)
        if span >= max(soonest, 2 * lag + period) and _repeats(run, last, lag):
            return Verdict("periodic", cycle=float(cycle))
    return Verdict("changing")


def _repeats(run: Run, t: Array, lag: float) -> bool:
    """Whether each total and compartment is as it was `lag` ago, and more nearly so than then."""
    first, second, third = (run.read(t - back * lag) for back in (2, 1, 0))
    sizes = _sizes(third, run.main)
    curves = [
        (first.totals[name], second.totals[name], third.totals[name], size)
        for name, size in sizes.items()
    ]
    for name, part in third.parts.items():
        dying = part.max() < LITTLE * sizes[run.main] and (part <= second.parts[name]).all()
        curves += [] if dying else [(first.parts[name], second.parts[name], part, part.max())]
    for oldest, older, latest, size in curves:
        earlier, drift = np.abs(older - oldest).max(), np.abs(latest - older).max()
        if drift > min(LITTLE * size, _SHRINKING * earlier + run.setup.tol * size):
            return False
    return True


class Watch:
    """Ends a run of no given length at the first round time at which nothing more happens.

    Past `latest` it goes on only while that is cheap, as it is when a slow process is all that is
    left. If that does not bring it to an end either, the run is cut back to `latest`.
    """

    def __init__(self, soonest: float, earliest: float, latest: float) -> None:
        self._soonest, self._latest, self._stops = soonest, latest, round_times(earliest)
        self._stop, self._seen, self._peak = next(self._stops), 0, 0.0
        self._most_steps = math.inf

    def __call__(self, so_far: Run) -> float | None:
        while self._stop <= so_far.until:
            if len(steps := so_far.steps[self._seen :]) > 1:
                steps = np.sort(np.append(steps, (steps[1:] + steps[:-1]) / 2))
                self._peak = max(self._peak, so_far.read(steps).totals[so_far.main].max())
                self._seen = len(so_far.record)
            candidate = Run(so_far.setup, so_far.record, self._stop)
            if judge(candidate, self._soonest, self._peak).outcome != "changing":
                return self._stop
            self._stop = next(self._stops)
        if so_far.until >= self._latest:
            more = 0 if so_far.setup.timeline.period else len(so_far.record) // 2 + 60
            self._most_steps = min(self._most_steps, len(so_far.record) + more)
        return self._latest if len(so_far.record) >= self._most_steps else None
