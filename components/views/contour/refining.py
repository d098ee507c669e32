"""Computes a contour in steps: a coarse grid, then the fine one, in strips if it is slow.

The finished strips travel through the browser between steps: the server keeps nothing.
"""

import base64
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import r0core
from r0core import Model, ModelError

from ... import entries
from ...jobs import LOST, SECONDS
from ...surfaces import Axis, Surface

Carry = dict[str, Any] | None

_COARSE, _COARSEST = 7, 3
_STEP_SECONDS = 2.0
# A sweep interpolates, so four strips cost up to twice as much as the whole grid. That is tried
# first, and given up for strips, which can show progress, if it is not half done after this long.
_PATIENCE_SECONDS = 1.5
_STRIPS = 4
_STRIP_SECONDS = 0.75 * SECONDS


@dataclass(frozen=True)
class Progress:
    """The columns that are computed, and the first warning among them."""

    surface: Surface
    warning: str = ""

    def extended(
        self,
        model: Model,
        names: tuple[str, str],
        width: int,
        report: Callable[[int, int], None] | None = None,
    ) -> "Progress":
        """With up to `width` more columns."""
        old = self.surface
        grid = r0core.sweep(
            model, {names[0]: old.x[len(old.r0) :][:width], names[1]: old.y}, progress=report
        )
        solved = np.isfinite(grid.r0) & (grid.r0 > 0)
        worst = min(1.0, float(np.max(grid.error[solved] / grid.r0[solved], initial=old.worst)))
        surface = Surface(old.x, old.y, np.vstack([old.r0, grid.r0]), worst)
        return Progress(surface, self.warning or next(iter(grid.warnings), ""))

    @property
    def done(self) -> float:
        """The share of the columns that is computed."""
        return len(self.surface.r0) / len(self.surface.x)


def _whole(model: Model, x: Axis, y: Axis, count: int) -> Progress:
    empty = Surface(x.points(count), y.points(count), np.empty((0, count)))
    return Progress(empty).extended(model, (x.name, y.name), count)


def coarse(model: Model, x: Axis, y: Axis, count: int) -> tuple[Progress, Carry]:
    """A first look, and the carry for `refine` unless that look is already the whole grid."""
    try:
        with r0core.time_limit(_STEP_SECONDS):
            look = _whole(model, x, y, min(count, _COARSE))
    except r0core.TimeLimitError:
        look = _whole(model, x, y, min(count, _COARSEST))
    return look, None if len(look.surface.x) == count else {"width": count}


def _resumed(x: Axis, y: Axis, count: int, carry: Any) -> tuple[Progress, int]:
    try:
        r0 = np.frombuffer(base64.b64decode(carry["r0"]) if "r0" in carry else b"")
        width = entries.whole_number(carry["width"], "width", 1, count)
        worst, warning = float(carry.get("worst", 0)), str(carry.get("warning", ""))
        columns = r0.reshape(-1, count)[: count - 1]
    except (ValueError, TypeError, KeyError):
        raise ModelError(LOST) from None
    return Progress(Surface(x.points(count), y.points(count), columns, worst), warning), width


def _at_once(empty: Progress, model: Model, names: tuple[str, str]) -> Progress:
    """The whole grid, or a `TimeLimitError` as soon as that proves slow."""
    start, share = time.monotonic(), 0.0

    def note(done: int, total: int) -> None:
        nonlocal share
        share = done / total

    def is_slow() -> bool:
        return share < 0.5 and time.monotonic() - start > _PATIENCE_SECONDS

    with r0core.time_limit(_STRIP_SECONDS, cancelled=is_slow):
        return empty.extended(model, names, len(empty.surface.x), note)


def refine(model: Model, x: Axis, y: Axis, count: int, carry: Any) -> tuple[Progress, Carry]:
    """One more strip, and the carry for the next unless it was the last."""
    progress, width = _resumed(x, y, count, carry)
    names = x.name, y.name
    try:
        if width == count:
            progress = _at_once(progress, model, names)
        else:
            with r0core.time_limit(_STRIP_SECONDS):
                progress = progress.extended(model, names, width)
    except r0core.TimeLimitError:
        if width == 1:
            raise
        return progress, {**carry, "width": math.ceil(width / _STRIPS)}
    if progress.done == 1:
        return progress, None
    return progress, {
        "width": width,
        "r0": base64.b64encode(progress.surface.r0.tobytes()).decode(),
        "worst": progress.surface.worst,
        "warning": progress.warning,
    }
