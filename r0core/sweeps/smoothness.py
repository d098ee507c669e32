"""Where the rates leave R0 room to hide a feature between the values at which it is solved.

Formulas cost far less than solves, so they are looked at for many more values of a parameter.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..formulas.structure import polynomial_degree, switches
from ..formulas.tree import Node, evaluate
from ..kinds.registry import kind_of
from ..model.model import Model
from ..model.rate import Rate
from .interpolation import Span

_PLACES = 400
_VALUES = 200
# Turns are sought among this many values, at this many places, and only the first few are kept.
_TURN_VALUES, _TURN_PLACES, _MOST_TURNS = 32_769, 3, 16
# A thinned scan takes at least every sixteenth value. Between two that it takes, a rate may
# overshoot at any place by the first share, and stray from its chord on average by the second.
_LONGEST_STEP = 16
_OVERSHOOT, _STRAY = 0.05, 0.03
# Nor may its average change by more than this factor.
_FACTOR = 2.5


def is_tame(model: Model, name: str, values: Array, inner: Mapping[str, Array]) -> bool:
    """Whether every rate is smooth and monotone in `name` over `values`, at every place.

    `inner` holds the other parameters that vary. A rate that rises and falls again, as a moving
    peak does, could do so unseen; so could one that switches.
    """
    if kind_of(model).can_spike(model, name):
        return False
    places = _places(model, inner)
    varying = set(places)
    for rate in model.rates():
        tree, scope = rate.tree, _scope(rate)
        if polynomial_degree(tree, frozenset({name})) <= 1:
            continue
        if tree.opaque:
            return False
        with np.errstate(all="ignore"):
            for switch in switches(tree, frozenset({name})):
                if switch.names & varying:
                    return False
                signs = np.sign(evaluate(switch, {**scope, name: values}))
                if (signs != signs[0]).any():
                    return False
            for part in _parts(tree, name, varying):
                if not _is_smooth(part, name, values, scope):
                    return False
            some = values[np.linspace(0, len(values) - 1, min(len(values), _VALUES)).astype(int)]
            if not _is_monotone(evaluate(tree, {**scope, **places, name: some[:, None]})):
                return False
    return True


def thinned(model: Model, name: str, values: Array) -> Array:
    """Enough of the ascending `values` that no rate does anything unseen between two of them."""
    if model.opaque or kind_of(model).needs_full_scan(model, name):
        return values
    places = _places(model, {})
    with np.errstate(all="ignore"):
        rates = [
            evaluate(rate.tree, {**_scope(rate), **places, name: values[:, None]})
            for rate in model.rates()
            if name in rate.tree.names
        ]

        def starts(low: int, high: int) -> list[int]:
            part = slice(low, high + 1)
            if high - low < 2 or all(_is_gentle(values[part], rate[part]) for rate in rates):
                return [low]
            return starts(low, (low + high) // 2) + starts((low + high) // 2, high)

        ends = np.linspace(0, len(values) - 1, 1 + len(values) // _LONGEST_STEP).astype(int)
        return values[[*(index for pair in pairwise(ends) for index in starts(*pair)), -1]]


def _is_gentle(values: Array, samples: Array) -> bool:
    """Whether a rate's first and last samples speak for those between. A column is a place."""
    first, last, sizes = samples[0], samples[-1], np.abs(samples)
    means = sizes.mean(axis=1)
    overshoot = np.maximum(samples - np.maximum(first, last), np.minimum(first, last) - samples)
    chord = first + (last - first) * ((values - values[0]) / (values[-1] - values[0]))[:, None]
    return bool(
        (overshoot <= _OVERSHOOT * np.maximum(sizes.max(axis=0), means.max())).all()
        and np.abs(samples - chord).mean(axis=1).max() <= _STRAY * means.max()
        and means.max() <= _FACTOR * means.min()
        and (first * last >= 0).all()
    )


def turns(model: Model, name: str, low: float, high: float, *, log: bool) -> Array:
    """Values between `low` and `high` at which a rate turns back, so that R0 may peak or dip."""
    values = (np.geomspace if log else np.linspace)(low, high, _TURN_VALUES)
    places = {word: each[:_TURN_PLACES, None] for word, each in _places(model, {}).items()}
    found: list[float] = []
    for rate in model.rates():
        # A Python function is not promised an array for a parameter.
        if name not in rate.tree.names or rate.tree.opaque:
            continue
        with np.errstate(all="ignore"):
            rows = evaluate(rate.tree, {**_scope(rate), **places, name: values[None]})
            for row, steps in zip(rows, np.diff(rows), strict=True):
                moving = np.flatnonzero(np.abs(steps) > 1e-12 * np.abs(row[1:]))
                rising = steps[moving] > 0
                found += values[moving[:-1][rising[:-1] != rising[1:]] + 1].tolist()
    return np.unique(found)[:_MOST_TURNS]


def _places(model: Model, inner: Mapping[str, Array]) -> dict[str, Array]:
    """Values of all that varies in the rates, spread over what it can be."""
    random, even = np.random.default_rng(0), (np.arange(_PLACES) + 0.5) / _PLACES
    places = {key: random.choice(values, _PLACES) for key, values in inner.items()}
    places |= {word: end * random.permutation(even) for word, end in model.extents.items()}
    # Any other name is a variable too, such as a compartment. Only crowding is known to be 0.
    fixed = {*model.values, *places, *["S"] * model.capabilities.structure}
    others = {word for tree in model.formulas.values() for word in tree.names} - fixed
    return places | {word: 10 ** random.uniform(-3, 3, _PLACES) for word in sorted(others)}


def _scope(rate: Rate) -> dict[str, np.float64]:
    return {key: np.float64(value) for key, value in (("S", 0), *rate.values)}


def _parts(tree: Node, name: str, varying: set[str]) -> Iterator[Node]:
    """The largest parts of the formula that hold the parameter, and nothing else that varies."""
    if name in tree.names and not tree.names & varying:
        yield tree
    elif name in tree.names:
        for arg in tree.args:
            yield from _parts(arg.args[0] if arg.op == "inverse" else arg, name, varying)


def _is_smooth(part: Node, name: str, values: Array, scope: Mapping[str, np.float64]) -> bool:
    span = Span.over(values)
    exact = evaluate(part, {**scope, name: values})
    sampled = span.interpolate(evaluate(part, {**scope, name: span.nodes(32)}), values)
    return _is_monotone(exact) and bool(np.abs(sampled - exact).max() <= 1e-9 * np.abs(exact).max())


def _is_monotone(samples: Array) -> bool:
    steps, slack = np.diff(samples, axis=0), 1e-14 * np.abs(samples).max(axis=0)
    return bool(((steps.min(axis=0) >= -slack) | (steps.max(axis=0) <= slack)).all())
