"""Panels in time that resolve a seasonal model's formulas."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import ModelError
from ..formulas.structure import polynomial_degree, substituted
from ..formulas.tree import COMPARISONS, Node, name, number
from ..model.model import Model
from ..model.rate import Rate
from .chebyshev.panels import merged
from .chebyshev.survey import coefficient, probes
from .switch_times import switch_times

# The shares of the length at which a rate of both x and t is surveyed in t.
_PLACES = (0.03, 0.37, 0.71, 0.97)
# As shares of the period: a step in time may pass over a panel narrower than the first, and panels
# narrower than the second only close in on a singular point.
_BRIEF, _SINGULAR = 0.1, 1e-5


def formula_edges(model: Model) -> tuple[Array, str | None]:
    """Edges that resolve each formula in t, and what is wrong if none do."""
    period, places = model.period or 1.0, model.length * np.array(_PLACES)
    edges, cause = merged(np.array([0.0, period]), [switch_times(model)]), None
    plain = {"t", "x", "y", "S"} if model.capabilities.structure else {"t"}
    for rate in (rate for rate in model.rates() if "t" in rate.variables):
        if model.capabilities.structure:
            # The points of the steps alone could miss a moment at which the rate is negative.
            at = places[: None if rate.variables - {"t"} else 1, None]
            rate(at, at[::-1], t=probes(period, ()))
        for part in _parts(rate, rate.tree, plain, places):
            # A part may be undefined where the whole does not use it.
            with suppress(ModelError):
                survey = coefficient(part, period, ()).survey
                edges = merged(edges, [survey.edges])
                if not survey.resolved or any(survey.poles):
                    cause = f"{rate.key} has more detail in t than can be resolved."
    return edges, cause


def stopping_times(model: Model) -> tuple[float, ...]:
    """The times inside the period at which a step must end: the switches, and around each pulse.

    A stepper reads the rates at a few times only, so it could pass over a pulse and see no error.
    """
    edges, period = formula_edges(model)[0], model.period or 1.0
    before, after = np.diff(edges)[:-1] / period, np.diff(edges)[1:] / period
    kept = (np.minimum(before, after) < _BRIEF) & (np.maximum(before, after) > _SINGULAR)
    return tuple(np.union1d(edges[1:-1][kept], switch_times(model)).tolist())


def follows_calendar(model: Model) -> bool:
    """Whether the formulas hold t only in comparisons with dates, so that they change in steps."""
    return all(_in_steps(rate, rate.tree) for rate in model.rates() if "t" in rate.variables)


def _in_steps(rate: Rate, tree: Node) -> bool:
    if "t" not in tree.names:
        return True
    if tree.op in COMPARISONS and rate.part(tree).variables == {"t"}:
        return all(polynomial_degree(arg, frozenset("t")) <= 1 for arg in tree.args)
    return tree.op not in ("name", "python") and all(_in_steps(rate, arg) for arg in tree.args)


def _parts(rate: Rate, tree: Node, plain: set[str], places: Array) -> Iterator[Rate]:
    """The parts of `tree` that are functions of time, with x standing for t.

    Terms and factors are surveyed apart, so that a slider on an amplitude costs no survey.
    """
    part = replace(rate.part(tree), signed=True)
    if "t" not in part.variables or tree.op == "name":
        return
    is_step = tree.op in ("<", "<=", ">", ">=")
    if tree.op in ("sum", "product", "negative") or is_step or not part.variables <= plain:
        for arg in tree.args:
            yield from _parts(rate, arg, plain, places)
        return
    whole = Node("product", (tree,)) if tree.op == "inverse" else tree
    for x, y in zip(places[: None if part.variables - {"t"} else 1], places[::-1], strict=False):
        held = {"x": number(x), "y": number(y), "S": number(0), "t": name("x")}
        yield replace(part, tree=substituted(whole, held))
