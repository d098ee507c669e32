"""Propose the stretch of a series of case counts in which growth is exponential."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..arrays import Array
from ..data.observations import CaseData
from ..limits import checkpoint
from .log_linear import Trend, trend

FEW_CASES, FEW_COUNTS = 50, 5
# Whole weeks, so that the days of the week even out.
_LENGTHS = (14, 21, 28, 42)
_MOST_STARTS = 80
# A wave is over when its weekly mean has fallen to this share of its top.
_FALLEN = 0.5
# A bend counts if it is this unlikely by chance, and changes the rate by this share of itself.
_BEND_CHANCE, _BEND_SIZE = 0.01, 0.2
# To be taken as straight, the whole rise and a widened window need these p-values for a bend.
_STRAIGHT_RISE, _STRAIGHT_WIDENING = 0.05, 0.2
# A window is not widened past this share of the peak, where growth slows before the counts show it.
_EARLY = 0.1
# Each end is tried at this many places.
_WIDENINGS = 6


def bends(found: Trend) -> bool:
    return found.bend_chance < _BEND_CHANCE and abs(found.bend) > _BEND_SIZE * abs(found.rate)


def _weekly_means(data: CaseData) -> Array:
    """The cases a day in the week around each interval, among the days that are known."""
    first = np.searchsorted(data.ends, data.starts - 3, side="right")
    after = np.searchsorted(data.starts, data.ends + 3, side="left")
    cases, days = (np.append(0, np.cumsum(each)) for each in (data.counts, data.ends - data.starts))
    means: Array = (cases[after] - cases[first]) / (days[after] - days[first])
    return means


def _first_peak(data: CaseData) -> int:
    """The top of the first wave that is more than a handful of cases."""
    means = _weekly_means(data)
    tops = np.maximum.accumulate(means)
    over = (means < _FALLEN * tops) & (7 * tops >= 2 * FEW_CASES)
    return int(means[: over.argmax() if over.any() else None].argmax())


def _candidates(data: CaseData, first: int, peak: int) -> Iterator[tuple[int, int]]:
    yield first, peak
    for start in np.unique(np.linspace(first, peak, _MOST_STARTS).astype(int)).tolist():
        lasts = np.searchsorted(data.ends, data.starts[start] + np.array(_LENGTHS))
        for last in np.unique(np.maximum(lasts, start + FEW_COUNTS - 1)).tolist():
            if last <= peak:
                yield start, last


def _trend(data: CaseData, first: int, last: int) -> Trend | None:
    checkpoint()
    rows = slice(first, last + 1)
    return trend(data.starts[rows], data.ends[rows], data.counts[rows])


def _is_straight(data: CaseData, first: int, last: int, chance: float) -> bool:
    found = _trend(data, first, last)
    return found is not None and found.bend_chance > chance


def _steepest(data: CaseData, first: int, peak: int) -> tuple[int, int]:
    """Of the windows that do not bend and have enough cases, the one most surely fast."""
    best, merit = (first, peak), (False, False, -np.inf)
    for start, last in _candidates(data, first, peak):
        if found := _trend(data, start, last):
            surely = found.rate - found.reach
            ample = surely > 0 and bool(data.counts[start : last + 1].sum() >= FEW_CASES)
            if (own := (ample, not bends(found), surely)) > merit:
                best, merit = (start, last), own
    return best


def proposed(data: CaseData) -> tuple[int, int]:
    """The first and the last interval of the window.

    It is the whole rise to the first peak, if that is straight. Otherwise it is the steepest
    stretch, widened while it stays straight: the steepest of many short ones owes much to chance.
    """
    first, count = int((data.counts > 0).argmax()), len(data.counts)
    peak = min(max(_first_peak(data), first + FEW_COUNTS - 1), count - 1)
    first = max(min(first, peak - 2), 0)
    if _is_straight(data, first, peak, _STRAIGHT_RISE):
        return first, peak
    start, last = _steepest(data, first, peak)
    means = _weekly_means(data)
    latest = max(last, int((means > _EARLY * means[peak]).argmax()))
    starts, lasts = np.linspace([first, last], [start, latest], _WIDENINGS).astype(int).T.tolist()
    wider = sorted({*product(starts, lasts)}, key=lambda ends: (ends[0] - ends[1], ends[0]))
    straight = (ends for ends in wider if _is_straight(data, *ends, _STRAIGHT_WIDENING))
    return next(straight, (start, last))
