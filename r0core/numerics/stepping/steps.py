"""What a stepper is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np

from ...arrays import Array
from .jacobians import Jacobian

# A step shorter than this share of the time so far is lost in rounding.
_SHORTEST = 1e-14

Guide = Callable[[Array], Array]
"""A rough solution of the same equation, with a row for each of some ascending times."""


class Equation(Protocol):
    """y′ = f(t, y), with a flat y."""

    def slope(self, t: Array, y: Array) -> Array:
        """f at several moments: `t` has an entry for each, and `y` a row."""

    def jacobian(self, t: float, y: Array, slowest: float = 0.0) -> Jacobian:
        """That of f. It may leave out what acts at a rate below `slowest`."""

    def sizes(self, y: Array) -> Array:
        """What an error in each entry is measured against."""


class Expanding(Equation, Protocol):
    """An equation that may know the Taylor series of its solution."""

    @property
    def seasonal(self) -> bool:
        """Whether f holds t itself."""

    def series(self, t: float, y: Array, reach: float, order: int) -> Array | None:
        """A row for each power of the share of `reach` gone by, from the constant on."""

    def series_slope(self, t: Array, y: Array) -> Array:
        """The slope that a series stands for, like `slope`."""

    def rescaled(self, before: Array, y: Array) -> Array:
        """The unknowns with which to go on, after a series has led from `before` to `y`."""


class StalledError(Exception):
    """No step is short enough to be accurate."""


@dataclass(frozen=True, eq=False)
class Step:
    """The solution from `begin` to `end`, as a polynomial in the share of that time gone by.

    `powers` has a row for each power, from the constant on. `last` is the value at the end.
    """

    begin: float
    end: float
    powers: Array
    last: Array


def solution_at(steps: Sequence[Step], begins: Array, t: Array) -> Array:
    """A row for each of the ascending times `t`. Where two steps meet, the later one holds."""
    which = np.maximum(begins.searchsorted(t, side="right") - 1, 0)
    firsts = [0, *((which[1:] != which[:-1]).nonzero()[0] + 1).tolist(), len(t)]
    used = [steps[index] for index in which[firsts[:-1]].tolist()]
    spans = np.repeat([(step.begin, step.end - step.begin) for step in used], np.diff(firsts), 0)
    basis = np.vander((t - spans[:, 0]) / spans[:, 1], max(len(s.powers) for s in used), True)
    values = np.empty((len(t), len(steps[0].last)))
    for step, (first, last) in zip(used, pairwise(firsts), strict=True):
        basis[first:last, : len(step.powers)].dot(step.powers, out=values[first:last])
    return values


def mean_size(errors: Array) -> float:
    """The root mean square; inf if any entry is not a number."""
    size = float(np.vdot(errors, errors) / errors.size) ** 0.5
    return size if size == size else np.inf


def fitted(length: float, t: float, end: float) -> float:
    """The time after a step of about this length, which leaves no sliver before `end`."""
    if length <= _SHORTEST * t + 1e-300:
        raise StalledError
    left = end - t
    return end if left <= 1.05 * length else t + min(length, left / 2)
