"""Every value of a parameter at which R0 crosses a target."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..errors import ModelError
from ..model.model import Model
from ..solving.cache import cached
from ..solving.estimate import is_undone, scaling
from ..sweeps.smoothness import is_tame, thinned, turns
from ..sweeps.sweep import sweep
from .arguments import checked_interval, checked_name, checked_number
from .neighbours import Neighbours

_SCAN = 257
_MOST_SOLVES = 1500
_CLOSEST = 1e-12
_UNKNOWN = 2
Side = Literal["below", "equal", "above", "unknown"]
_SIDES: dict[int, Side] = {-1: "below", 0: "equal", 1: "above", _UNKNOWN: "unknown"}

Stretch = tuple[float, float, Side]


class Thresholds(list[float]):
    """The crossings in ascending order, with a list beside them for each thing known of them.

    `errors` bounds the error of each; `rising` says whether R0 goes up through the target there,
    and `jumps` whether it leaps across. `stretches` divides the range into (start, end, side),
    where R0 is "above", "below" or "equal" to the target, or is "unknown".

    Examples
    --------
    >>> found = r0core.thresholds(r0core.load("A2"), "beta")
    >>> [round(value, 9) for value in found], found.rising
    ([1.0], (True,))
    """

    errors: tuple[float, ...]
    rising: tuple[bool, ...]
    jumps: tuple[bool, ...]
    stretches: tuple[Stretch, ...]
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        plain = super().__repr__()
        return f"Thresholds({plain}, warnings={list(self.warnings)})" if self.warnings else plain


class _Crossing(NamedTuple):
    value: float
    error: float
    rising: bool
    jump: bool


def thresholds(
    model: Model, name: str, between: Sequence[float] | None = None, target: float = 1.0
) -> Thresholds:
    """Where R0 crosses `target` as the parameter runs `between` two values, or along its slider.

    Parameters
    ----------
    model
        A model of any kind.
    name
        The parameter that moves. The others keep their values.
    between
        The low and the high end of the search.
    target
        The value that R0 is to cross.

    Returns
    -------
    Thresholds
        A list of the crossings, with their errors and directions beside it.

    Raises
    ------
    ModelError
        If the name is no parameter, or the ends or the target make no sense.

    Examples
    --------
    >>> [round(value, 6) for value in r0core.thresholds(r0core.load("A2"), "beta", target=1.5)]
    [3.0]
    """
    name = checked_name(model, name)
    parameter = model.parameters[name]
    low, high = (
        (parameter.min, parameter.max) if between is None else checked_interval(between, "between")
    )
    if not checked_number(target, "target") > 0:
        raise ModelError(f"must be above 0, not {target:g}.", "target")
    # The parameter's own value plays no part, so moving its slider does not undo the work.
    anchored = model.with_parameters(**{name: low})
    search = partial(_search, anchored, name, _scan_points(low, high, parameter.scale), target)
    request = "thresholds", name, high, target
    crossings, stretches, warnings = cached(anchored, request, search, lambda _: 0)
    result = Thresholds(float(crossing.value) for crossing in crossings)
    result.errors = tuple(float(crossing.error) for crossing in crossings)
    result.rising = tuple(bool(crossing.rising) for crossing in crossings)
    result.jumps = tuple(bool(crossing.jump) for crossing in crossings)
    result.stretches, result.warnings = stretches, warnings
    return result


def _scan_points(low: float, high: float, scale: str) -> Array:
    if low > 0 and (scale == "log" or high > 1000 * low):
        even = np.geomspace(low, high, _SCAN)
        return even if scale == "log" else np.union1d(even[:-1], np.linspace(low, high, _SCAN))
    even = np.linspace(low, high, _SCAN)
    # A range from 0 hides every small scale in its first step.
    return np.union1d(even, even[1] * 4.0 ** -np.arange(1, 11)) if low == 0 else even


class _Curve:
    """The points known of (R0 − target)/(R0 + target), which is bounded, and NaN if unsolvable."""

    def __init__(self, model: Model, name: str, scan: Array, target: float) -> None:
        self._solve, self._name, self._target = Neighbours(model, 1e-11), name, target
        self.floor, self.fault = _CLOSEST * float(np.diff(scan).min()), ""
        self.solved: dict[float, tuple[float, float]] = {}
        if is_undone(model, name):
            # R0 is the stated one wherever it has an answer.
            scan = scan[[0, len(scan) // 2, -1]]
        elif not (scaling(model, name) or is_tame(model, name, scan, {})):
            # The sweep has no shortcut, so each value costs a solve.
            scan = thinned(model, name, scan)
        grid = sweep(model, {name: scan})
        self._scanned = dict(
            zip(scan.tolist(), map(self._excess, grid.r0, grid.error), strict=True)
        )
        for value in turns(model, name, scan[0], scan[-1], log=scan[0] > 0).tolist():
            self(value)

    def _excess(self, r0: float, error: float) -> tuple[float, float]:
        if not error < math.inf:
            return math.nan, math.nan
        total = r0 + self._target
        return (
            (1.0, 0.0)
            if math.isinf(r0)
            else ((r0 - self._target) / total, 2 * error / total + 4e-16)
        )

    def __call__(self, value: float) -> float:
        if value not in self.solved:
            try:
                found = self._solve({self._name: value})
                self.solved[value] = self._excess(found.r0, found.error)
                if found.error == math.inf:
                    self.fault = self.fault or " ".join(found.warnings[:1])
            except ModelError as error:
                self.solved[value], self.fault = (math.nan, math.nan), self.fault or str(error)
        return self.solved[value][0]

    def points(self) -> tuple[Array, Array, Array]:
        known = sorted((self._scanned | self.solved).items())
        excess, error = np.array([item[1] for item in known]).T
        return np.array([item[0] for item in known]), excess, error

    def refine(self) -> bool:
        """Solve wherever a crossing could hide between the points; False if that never ends."""
        while len(self.solved) < _MOST_SOLVES:
            x, excess, error = self.points()
            widths, rises = np.diff(x), np.diff(excess)
            bends = np.nan_to_num(np.abs(np.diff(rises / widths)))
            noise = np.nan_to_num(2 * (error[:-1] + error[1:]) / widths)
            bends = np.pad(np.maximum(bends - noise[:-1] - noise[1:], 0), 1)
            # How far the curve may stray from its chord, even with a kink inside.
            stray = np.maximum(bends[:-1], bends[1:]) * widths
            ends = np.abs([excess[:-1], excess[1:]])
            crossed = (excess[:-1] * excess[1:] < 0) | (ends <= [error[:-1], error[1:]]).any(axis=0)
            hiding = stray > np.where(crossed, np.abs(rises) / 2, ends.min(axis=0))
            hiding &= widths > np.maximum(_CLOSEST * np.abs(x[1:]), self.floor)
            # Close in on the end of an unsolvable stretch, though not as far.
            rim = np.isnan(excess[:-1]) != np.isnan(excess[1:])
            hiding |= rim & (widths > 1e6 * np.maximum(_CLOSEST * np.abs(x[1:]), 1e3 * self.floor))
            unclear = [v for v in x[np.abs(excess) <= error].tolist() if v not in self.solved]
            wanted = [*unclear, *(x[:-1] + widths / 2)[hiding].tolist()]
            if not wanted:
                return True
            for value in wanted:
                self(value)
        return False


def _search(
    model: Model, name: str, scan: Array, target: float
) -> tuple[list[_Crossing], tuple[Stretch, ...], tuple[str, ...]]:
    curve = _Curve(model, name, scan, target)
    complete = curve.refine()
    points, excess, error = curve.points()
    x: list[float] = points.tolist()
    signs = np.where(np.isnan(excess), _UNKNOWN, np.sign(excess) * (np.abs(excess) > error))
    sides: list[int] = signs.astype(int).tolist()
    runs = [(side, list(run)) for side, run in groupby(range(len(x)), key=sides.__getitem__)]
    crossings, warnings, number = [], [], model.number_name
    # Where each stretch starts, and its side.
    starts: list[tuple[float, int]] = []
    for index, (side, run) in enumerate(runs):
        first, last = x[run[0]], x[run[-1]]
        before, after = (
            runs[i][0] if 0 <= i < len(runs) else _UNKNOWN for i in (index - 1, index + 1)
        )
        brief = last - first <= 1e-3 * max(abs(first), abs(last), scan[1] - scan[0])
        if side * before == -1:
            crossings.append(_polish(curve, x[run[0] - 1], first, rising=side > 0))
        elif side == _UNKNOWN:
            curve(first)
            unseen = f" {number} changes sides across that stretch." * (before * after == -1)
            gap = f"{number} has no answer for {_stretch(name, first, last)}."
            warnings.append(f"{gap}{unseen} {curve.fault}".strip())
        elif side == 0 and not brief:
            warnings.append(
                f"{number} equals {target:g}, within its error, for {_stretch(name, first, last)}."
            )
            if before * after == -1:
                crossings.append(
                    _Crossing((first + last) / 2, (last - first) / 2, before < 0, False)
                )
        elif side == 0 and before * after == -1:
            crossings.append(_polish(curve, x[run[0] - 1], x[run[-1] + 1], rising=before < 0))
        elif side == 0 and before == after != _UNKNOWN:
            warnings.append(f"{number} touches {target:g} at {name} = {first:.4g} and turns back.")
        elif side == 0 and before != after:
            # It meets the target just at an end of the range.
            end, inner = (run[0], run[-1] + 1) if before == _UNKNOWN else (run[-1], run[0] - 1)
            reach = 2 * error[end] * abs((x[inner] - x[end]) / excess[inner])
            crossings.append(_Crossing(x[end], reach, before < 0 or after == 1, False))
        if not ((side == 0 and brief) or (starts and starts[-1][1] == side)):
            sharp = bool(starts) and starts[-1][1] * side == -1
            starts.append((crossings[-1].value if sharp else first if starts else x[0], side))
    warnings += [
        f"{number} jumps across {target:g} at {name} = {crossing.value:.6g}, never equal to it."
        for crossing in crossings
        if crossing.jump
    ]
    if not complete:
        warnings.append(
            f"{number} varies too much with {name} to find every crossing. Narrow the range."
        )
    stretches = tuple(
        (start, end, _SIDES[side])
        for (start, side), (end, _) in pairwise([*(starts or [(x[0], 0)]), (x[-1], 0)])
    )
    return sorted(crossings), stretches, tuple(warnings)


def _stretch(name: str, first: float, last: float) -> str:
    return f"{name} = {first:.4g}" if first == last else f"{name} from {first:.4g} to {last:.4g}"


def _polish(curve: _Curve, low: float, high: float, *, rising: bool) -> _Crossing:
    """The crossing between two values, from true solves alone."""
    low, high = float(low), float(high)
    try:
        value = float(brentq(curve, low, high, xtol=curve.floor or 1e-300, rtol=1e-14, disp=False))
    except ValueError:  # The scan and the solver differ, or there is a gap between the two.
        return _Crossing((low + high) / 2, (high - low) / 2, rising, False)
    # The error is the distance at which the two sides are certain.
    slope = abs(curve(high) - curve(low)) / (high - low) or math.inf
    reach = max(1e-13 * abs(value), 2 * curve.floor, 2 * curve.solved[value][1] / slope)
    while True:
        sides = max(value - reach, low), min(value + reach, high)
        gaps = [abs(curve(side)) for side in sides]
        errors = [curve.solved[side][1] for side in sides]
        if sides == (low, high) or all(np.greater(gaps, errors)):
            return _Crossing(value, reach, rising, sum(gaps) > 1e-5 + 1e3 * sum(errors))
        reach *= 8
