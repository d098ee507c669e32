"""R0 from the early growth of case counts.

The counts give a growth rate r. R0 is that of the model calibrated to r, which is the Euler–Lotka
equation for the model's own generation time (Wallinga and Lipsitch 2007). Stretching that time by
a factor has the same effect as stretching r by it.
"""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from ..analysis.generation_time import generation_time
from ..arrays import Array, Mask, frozen
from ..data.observations import CaseData
from ..errors import ModelError, quoted
from ..model.model import Model
from ..model.units import DAYS
from ..solving.result import Result
from ..solving.solve import solve
from .applying import with_estimate
from .log_linear import Trend, trend
from .window import FEW_CASES, FEW_COUNTS, bends, proposed

Day = datetime.date | str | float

# The generation time is tried this much shorter and longer.
_FIFTH = 0.2
# Beyond this dispersion, the counts hardly look like those of one smooth outbreak.
_ERRATIC = 50


@dataclass(frozen=True, eq=False)
class CaseFit:
    """Exponential growth fitted to case counts, and the R0 that follows. Intervals are of 95%.

    Attributes
    ----------
    first, last
        The numbers of the window's first and last day.
    used, expected
        Which of the data's counts lie in the window, and the fitted value of each of those.
    growth_rate, growth_interval
        Per unit of the model's time.
    daily_rate, daily_interval, doubling_time, doubling_interval
        The same per day, and the days in which cases double; infinite if they do not grow.
    r0, r0_interval
        Of the model with no measures, calibrated to that rate. The interval holds the
        uncertainty of the counts alone.
    dispersion
        The variance of the counts over their mean.
    generation_time, r0_shorter, r0_longer
        The model's mean generation time in its own unit, and R0 if that were a fifth shorter
        or longer.

    Examples
    --------
    >>> days = np.arange(21.0)
    >>> counts = r0core.CaseData(days, days + 1, np.round(10 * np.exp(0.1 * days)))
    >>> round(r0core.fit(r0core.load("sir"), cases=counts).doubling_time)
    7
    """

    first: float
    last: float
    used: Mask
    expected: Array
    growth_rate: float
    growth_interval: tuple[float, float]
    daily_rate: float
    daily_interval: tuple[float, float]
    doubling_time: float
    doubling_interval: tuple[float, float]
    r0: float
    r0_interval: tuple[float, float]
    dispersion: float
    generation_time: float
    r0_shorter: float
    r0_longer: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _model: Model = field(repr=False)

    def __repr__(self) -> str:
        span = "{:.3g} to {:.3g}".format(*self.r0_interval)
        return f"CaseFit(r0={self.r0:.3g} ({span}), warnings={list(self.warnings)})"

    def applied(self) -> Model:
        """The model calibrated to this R0, with the interval as its uncertainty."""
        return with_estimate(self._model, self.r0, self.r0_interval)


def fit_cases(model: Model, data: CaseData, first: Day | None, last: Day | None) -> CaseFit:
    used = _window(data, first, last)
    starts, ends, counts = data.starts[used], data.ends[used], data.counts[used]
    if (found := trend(starts, ends, counts)) is None:
        raise ModelError(
            f"The window holds {len(counts)} count{'s' * (len(counts) != 1)}, with "
            f"{counts.sum():g} cases. A fit needs three counts or more, with cases in more than "
            "the first or the last of them. Widen the window."
        )
    days, plain = DAYS[model.time_unit or "day"], model.baseline()
    low, high = found.rate - found.reach, found.rate + found.reach
    central = _calibrated(plain, found.rate * days)
    if central is None:
        raise ModelError(
            f"The cases fall by {-found.rate:.2g} a day, which is faster than this model's cases "
            "can fall even with no new infections. Choose a window of growth."
        )
    stretched = (found.rate * (1 + way * _FIFTH) for way in (-1, 1))
    others = [_calibrated(plain, rate * days) for rate in (low, high, *stretched)]
    r0_low, r0_high, shorter, longer = (result.r0 if result else 0.0 for result in others)
    timing = generation_time(plain.with_calibration(growth_rate=found.rate * days))
    generation = timing.mean if timing else math.nan
    cautions = _window_warnings(found, counts, float(ends[-1] - starts[0]), generation * days)
    return CaseFit(
        first=float(starts[0]),
        last=float(ends[-1] - 1),
        used=used,
        expected=frozen(found.expected),
        growth_rate=found.rate * days,
        growth_interval=(low * days, high * days),
        daily_rate=found.rate,
        daily_interval=(low, high),
        doubling_time=_doubling(found.rate),
        doubling_interval=(_doubling(high), _doubling(low)),
        r0=central.r0,
        r0_interval=(r0_low, r0_high),
        dispersion=found.dispersion,
        generation_time=generation,
        r0_shorter=shorter,
        r0_longer=longer,
        warnings=(*central.warnings, *cautions, *_model_warnings(model)),
        notes=(*_notes(model, chosen=first is None or last is None), *central.notes),
        _model=model,
    )


def _doubling(rate: float) -> float:
    return math.log(2) / rate if rate > 0 else math.inf


def _calibrated(model: Model, rate: float) -> Result | None:
    """None for a decline that no R0 gives."""
    try:
        return solve(model.with_calibration(growth_rate=rate))
    except ModelError as error:
        if error.key != "calibration.growth_rate":
            raise
        if rate < 0:
            return None
        raise ModelError(f"The model cannot grow as the cases do: {error.reason}") from None


def _day(data: CaseData, given: Day, key: str) -> float:
    if isinstance(given, Real) and math.isfinite(given):
        return float(given)
    text = str(given).strip()
    try:
        if data.origin is None:
            return float(int(text))
        return float((datetime.date.fromisoformat(text[:10]) - data.origin).days)
    except ValueError:
        wanted = "a date such as 2020-03-04" if data.origin else "a day's number, as in the file"
        raise ModelError(f"must be {wanted}, not {quoted(given)}.", key) from None


def _window(data: CaseData, first: Day | None, last: Day | None) -> Mask:
    if not (np.isfinite(data.counts).all() and (data.counts >= 0).all()):
        raise ModelError("Each count must be a number, 0 or more.", "cases")
    if not data.counts.any():
        raise ModelError("All the counts are zero, so there is no growth to fit.", "cases")
    start = -math.inf if first is None else _day(data, first, "first")
    end = math.inf if last is None else _day(data, last, "last") + 1
    if end <= start:
        raise ModelError("comes before the first day of the window.", "last")
    # A longer interval belongs to the window if most of it does.
    middles = (data.starts + data.ends) / 2
    used: Mask = (middles >= start) & (middles < end)
    if not data.counts[used].any():
        raise ModelError("No case falls in the window. Check its dates against the file.")
    if first is None or last is None:
        rows = np.flatnonzero(used)
        low, high = rows[
            [*proposed(CaseData(data.starts[rows], data.ends[rows], data.counts[rows]))]
        ]
        used[: low * (first is None)] = False
        used[high + 1 if last is None else len(used) :] = False
    used.flags.writeable = False
    return used


def _window_warnings(found: Trend, counts: Array, span: float, generation: float) -> Iterator[str]:
    if bends(found):
        way = "slows" if found.bend < 0 else "speeds up"
        yield (
            f"The window bends: growth {way} within it, by about {abs(found.bend):.2g} a day, so "
            "one rate does not describe it. Try a shorter or an earlier window."
        )
    if len(counts) < FEW_COUNTS or span < max(7, generation):
        yield (
            f"The window is short: {len(counts)} counts over {span:g} days. It should hold at "
            f"least {FEW_COUNTS} counts, a whole week and one generation."
        )
    if counts.sum() < FEW_CASES:
        yield (
            f"The window has only {counts.sum():g} cases. With fewer than {FEW_CASES}, chance and "
            "imported cases move the estimate more than its interval shows."
        )
    if found.rate <= found.reach:
        yield "The cases do not clearly grow in this window, so it may not be an outbreak's start."
    if found.dispersion > _ERRATIC:
        yield (
            f"The counts scatter {found.dispersion:.0f} times as much as chance alone would make "
            "them. Look for batches of late reports, or a change in testing."
        )


def _model_warnings(model: Model) -> Iterator[str]:
    if model.time_unit is None:
        yield "The model states no unit of time, so its rates are taken as per day."
    if model.period is not None:
        yield (
            "The model has seasons, so the rate is taken as the mean growth over a whole period. "
            "Growth within one season says little about that."
        )


def _notes(model: Model, *, chosen: bool) -> Iterator[str]:
    if chosen:
        yield (
            "The window was proposed from the counts themselves, and the interval does not allow "
            "for that choice. Check it against what you know of testing and of measures."
        )
    if model.baseline() != model:
        yield "The counts are taken to come from a time with no measures and nobody immune."
