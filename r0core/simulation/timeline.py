"""Changes of parameters and the seasons: which equations hold at each time of a run."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count, groupby, islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..arrays import Array, Indices
from ..errors import ModelError, quoted
from ..formulas.parser import canonical
from ..model.model import Model
from ..model.schema import finite_number
from ..numerics.switch_times import switch_times
from ..numerics.time_edges import stopping_times

# What a change names to multiply all new infections. No parameter can have this name.
ALL_CONTACTS = "all-contacts"
# Rates are read this share of the period inside a stretch, so never on a jump.
_INSIDE = 1e-11
_MOST_JUMPS = 300


class Change(NamedTuple):
    """From `time` on, `parameter` has `value`."""

    time: float
    parameter: str
    value: float


class Stretch(NamedTuple):
    """A time in which the equations are smooth. At `origin` the present period began.

    The seasons are read at least `margin` inside its ends. That is 0 if there are no seasons.
    """

    begin: float
    end: float
    phase: int
    origin: float = 0.0
    margin: float = 0.0

    def season(self, t: Array) -> Array:
        """The times within the period."""
        if not self.margin:
            return t
        margin = min(self.margin, (self.end - self.begin) / 2)
        return np.minimum(np.maximum(t, self.begin + margin), self.end - margin) - self.origin


def checked_changes(model: Model, changes: Iterable[Any]) -> tuple[Change, ...]:
    """The changes in order of time, each with the parameter's own name."""
    listed = list(changes)
    if len(listed) > limits.CHANGES:
        raise ModelError(
            f"has {len(listed):,} entries, and the limit is {limits.CHANGES}.", "changes"
        )
    found = sorted((_checked(model, change) for change in listed), key=lambda change: change.time)
    seen: dict[tuple[float, str], float] = {}
    for time, parameter, value in found:
        if seen.setdefault((time, parameter), value) != value:
            raise ModelError(f"{parameter} gets two values at time {time:g}. Keep one.", "changes")
    return tuple(found)


def _checked(model: Model, change: Any) -> Change:
    try:
        time, parameter, value = change
        time = finite_number(time)
    except (TypeError, ValueError):
        raise ModelError(
            f"each is a time, a parameter and a value, such as (30, 'school', 0), not "
            f"{quoted(change)}.",
            "changes",
        ) from None
    if not 0 <= time <= 1e30:
        raise ModelError(f"the time of a change must be 0 or more, not {time:g}.", "changes")
    try:
        return Change(time, *_assignment(model, str(parameter), value))
    except ModelError as error:
        reason = f"{quoted(parameter)} at time {time:g}: {error.reason}"
        raise ModelError(reason, "changes") from None


def _assignment(model: Model, parameter: str, value: Any) -> tuple[str, float]:
    if parameter == ALL_CONTACTS and model.capabilities.infection:
        if isinstance(value, bool) or not (isinstance(value, Real) and 0 <= float(value) <= 1e6):
            raise ModelError("must be a factor of 0 or more, such as 0.5 for half the contacts.")
        return parameter, float(value)
    changed = model.with_parameters(**{parameter: value}).values
    own = next(name for name in changed if canonical(name) == canonical(parameter))
    return own, changed[own]


class Timeline:
    """The run's phases. `models[k]` holds from `times[k]` on; the first of those is 0.

    A change at time 0 also starts a phase, so that it meets the population as it was.
    """

    def __init__(self, model: Model, changes: Iterable[Change], start: float) -> None:
        models, times, contacts = [model], [0.0], [1.0]
        for time, together in groupby(changes, lambda change: change.time):
            values = {name: value for _, name, value in together}
            contacts.append(values.pop(ALL_CONTACTS, contacts[-1]))
            models.append(models[-1].with_parameters(**values))
            times.append(time)
        self.models, self.times, self.contacts = tuple(models), np.array(times), tuple(contacts)
        self.period, self.start = model.period, start
        self.stops = cache(stopping_times)
        """For one of the models, the times within the period at which a stretch ends."""

    def phases(self, t: Array) -> Indices:
        return np.searchsorted(self.times, t, side="right") - 1

    def seasons(self, t: Array) -> Array:
        """The times within the period; just after a jump, where one falls on it."""
        if self.period is None:
            return t
        return (t + self.start + _INSIDE * self.period) % self.period

    def jumps(self, until: float) -> Array:
        """The times of the changes, and of the seasons' switches unless those are very many."""
        switches = (
            stretch.begin
            for phase, model in enumerate(self.models)
            if self.period is not None and len(switch_times(model))
            for stretch in self._cut(phase, until, switch_times(model))
        )
        first = list(islice(switches, _MOST_JUMPS + 1))
        return np.union1d(self.times, first if len(first) <= _MOST_JUMPS else [])

    def stretches(self, phase: int, until: float) -> Iterator[Stretch]:
        return self._cut(phase, until, self.stops(self.models[phase]) if self.period else ())

    def _cut(self, phase: int, until: float, within: Sequence[float]) -> Iterator[Stretch]:
        """A phase, cut where a period begins and at the times `within` it."""
        begin = float(self.times[phase])
        end = min([until, *self.times[phase + 1 : phase + 2]])
        if begin >= end:
            return
        if (period := self.period) is None:
            yield Stretch(begin, end, phase)
            return
        switches, margin = (*within, period), _INSIDE * period
        for cycle in count(math.floor((begin + self.start) / period)):
            origin = cycle * period - self.start
            for switch in switches:
                if origin + switch >= end - margin:
                    yield Stretch(begin, end, phase, origin, margin)
                    return
                if origin + switch > begin + margin:
                    yield Stretch(begin, origin + switch, phase, origin, margin)
                    begin = origin + switch
