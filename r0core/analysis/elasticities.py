"""The elasticity of R0 to each parameter, d log R0 / d log p.

Each side of the value gets its own difference formula, so that a bound costs one side and a kink
shows as two sides that disagree.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import ModelError
from ..model.model import Model
from ..numerics.eigenpairs.estimate import Estimate
from ..solving.cache import cached
from ..solving.estimate import is_undone
from .arguments import checked_name
from .neighbours import Neighbours

TOLERANCE = 1e-8
_STEPS = (1e-3, 1e-4, 1e-2, 1e-5, 1e-6, 1e-7)
# Weights for the changes in log R0 after one to four steps.
_SLOPE = np.array([4, -3, 4 / 3, -1 / 4])
_FOURTH = np.array([-4, 6, -4, 1])
_CENTRED = np.array([4 / 5, -1 / 5, 4 / 105, -1 / 280])
_ROUNDING = 1e-13


class Elasticities(dict[str, float]):
    """The elasticity by parameter; NaN where there is none.

    `errors` estimates the error of each. `kinks` has the elasticities just below and just above a
    value at which they differ; the entry itself is then their mean.

    Examples
    --------
    >>> found = r0core.elasticities(r0core.load("A2"), ["beta"])
    >>> round(found["beta"], 6), found.errors["beta"] < 1e-8
    (0.4, True)
    """

    errors: Mapping[str, float]
    kinks: Mapping[str, tuple[float, float]]
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        plain = super().__repr__()
        return f"Elasticities({plain}, warnings={list(self.warnings)})" if self.warnings else plain


@dataclass(frozen=True, eq=False)
class _Side:
    slope: float
    error: float
    changes: Array | None = None

    @property
    def is_good(self) -> bool:
        return self.error <= TOLERANCE / 2 * max(1, abs(self.slope))


class _Found(NamedTuple):
    value: float
    error: float
    kink: tuple[float, float] | None = None
    broken: str | None = None
    """The way in which the parameter's size must move for R0 to jump, "rises" or "falls"."""


_NO_SIDE = _Side(math.nan, math.inf)


def elasticities(model: Model, names: Iterable[str] | None = None) -> Elasticities:
    """By how many per cent R0 changes when each parameter, or each of `names`, rises by one.

    It is 0 for a parameter whose value is 0, and NaN for all where R0 is 0 or infinite.

    Parameters
    ----------
    model
        A model of any kind.
    names
        The parameters; by default, all of them.

    Returns
    -------
    Elasticities
        A dictionary by parameter, with the errors and warnings beside it.

    Raises
    ------
    ModelError
        If a name is no parameter, or the model cannot be solved.

    Examples
    --------
    >>> round(r0core.elasticities(r0core.load("B3"), ["k"])["k"], 6)
    1.0
    """
    solve = Neighbours(model, 1e-12)
    asked = model.values if names is None else [names] if isinstance(names, str) else names
    chosen, number = [checked_name(model, name) for name in asked], model.number_name
    # The mesh is dropped, as the cache does not know its size.
    here = cached(model, "R0 for elasticities", lambda: replace(solve({}), start=None), lambda _: 0)
    if 0 < here.r0 < math.inf and here.error < math.inf:
        found = {
            name: cached(model, ("elasticity", name), partial(_to, name, solve, here), lambda _: 0)
            for name in chosen
        }
        warnings = tuple(filter(None, (_warning(number, *item) for item in found.items())))
    else:
        found = dict.fromkeys(chosen, _Found(math.nan, math.inf))
        state = {0: "is 0", math.inf: "is infinite"}.get(here.r0, "has no certain digit")
        warnings = (f"{number} {state}, so it has no elasticities.",)
    result = Elasticities({name: item.value for name, item in found.items()})
    result.errors = {name: item.error for name, item in found.items()}
    result.kinks = {name: item.kink for name, item in found.items() if item.kink}
    result.warnings = warnings
    return result


def _to(name: str, solve: Neighbours, here: Estimate) -> _Found:
    value = solve.model.values[name]

    def change(step: float) -> tuple[float, float]:
        there = solve({name: value * (1 + step)})
        if not 0 < there.r0 < math.inf:
            return math.nan, math.inf
        return math.log(there.r0 / here.r0), there.error / there.r0

    return _Found(0.0, 0.0) if not value or is_undone(solve.model, name) else _elasticity(change)


def _side(change: Callable[[float], tuple[float, float]], step: float) -> _Side:
    try:
        changes, doubts = np.array([change(count * step) for count in (1, 2, 3, 4)]).T
    except ModelError:
        return _NO_SIDE
    # Below its tolerance the solver's error is smooth, and the fourth difference shows the rest.
    noise = _ROUNDING + 10 * doubts.max() * (doubts.max() > 1e-10)
    error = (abs(_FOURTH @ changes) + noise) / abs(step)
    if not math.isfinite(error):
        return _NO_SIDE
    return _Side(float(_SLOPE @ changes) / step, float(error), changes)


def _elasticity(change: Callable[[float], tuple[float, float]]) -> _Found:
    below = above = _NO_SIDE
    for step in _STEPS:
        left = _NO_SIDE if below.is_good else _side(change, -step)
        right = _NO_SIDE if above.is_good else _side(change, step)
        if left.changes is not None and right.changes is not None and _agree(left, right):
            centred = float(_CENTRED @ (right.changes - left.changes)) / step
            error = abs(left.slope - right.slope) + max(left.error, right.error) / 5
            if error <= TOLERANCE / 2 * max(1, abs(centred)):
                return _snapped(centred, error)
        below = min(below, left, key=lambda side: side.error)
        above = min(above, right, key=lambda side: side.error)
    best, other = sorted([below, above], key=lambda side: side.error)
    # A side that never settles has a bound, a jump or a kink beside the value rather than at it.
    if _agree(below, above) or other.error > max(100 * best.error, 10 * TOLERANCE):
        rough = max(1e-3, 1e4 * best.error) < other.error < math.inf
        way = "rises" if other is above else "falls"
        return _snapped(best.slope, best.error)._replace(broken=way if rough else None)
    lower, upper = (_snapped(side.slope, side.error).value for side in (below, above))
    return _Found(
        (lower + upper) / 2, other.error, (lower, upper) if other.error < math.inf else None
    )


def _agree(one: _Side, other: _Side) -> bool:
    return abs(one.slope - other.slope) <= 2 * (one.error + other.error)


def _snapped(value: float, error: float) -> _Found:
    """Rounding is not an effect."""
    if abs(value) <= error <= TOLERANCE:
        return _Found(0.0, error + abs(value))
    return _Found(value if error < math.inf else math.nan, error)


def _warning(number: str, name: str, found: _Found) -> str | None:
    if found.kink:
        return (
            f"{number} has a corner at this value of {name}: the elasticity is {found.kink[0]:.3g} "
            f"as its size falls and {found.kink[1]:.3g} as it rises. Their mean is given."
        )
    if found.broken:
        return (
            f"{number} jumps or turns as soon as the size of {name} {found.broken}. The elasticity "
            "on the other side is given."
        )
    if math.isnan(found.value):
        return f"{number} has no elasticity to {name}: it has no finite value on either side."
    if found.error > TOLERANCE * max(1, abs(found.value)):
        return (
            f"The elasticity to {name} is good only to {found.error:.0e}: {number} is rough here."
        )
    return None
