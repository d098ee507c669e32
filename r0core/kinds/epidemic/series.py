"""The Taylor series in time of a simulated epidemic, whose equations are quadratic.

Each flow moves the amount rate × source. The source is linear in the shares u, and so is the rate
where it is a force of infection. With u = Σ uₖsᵏ, and likewise for the rest, the equations give

    uₖ₊₁ = (signs · Σⱼ rateⱼ sourceₖ₋ⱼ + ageing of uₖ) / (k + 1).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ..dynamics import SAMPLED

_TO_POWERS = np.linalg.inv(np.vander(SAMPLED, increasing=True))


class Quadratic(NamedTuple):
    """The equations over one step. Shares have the axes group, class and point."""

    signs: Array
    """What each flow does to each class."""
    sources: Array
    """The source of each flow is this times the shares, plus 1 where it is `susceptible`."""
    susceptible: Array
    rates: Array
    """By moment, group, flow and point. The moments are `SAMPLED`, or one if nothing changes."""
    first: int
    """The flows before this one have steady rates."""
    forces: Sequence[tuple[int, Callable[[Array], Array]]]
    """Each flow whose rate is a force, and that rate at those moments from the shares."""
    ageing: Callable[[Array, float], Array] | None


def taylor_series(equations: Quadratic, start: Array, reach: float, order: int) -> Array:
    """The terms uₖ, where s is the share of the time `reach` that has gone by."""
    signs, picks, susceptible, given, first, forces, ageing = equations
    moments, (groups, classes, points) = len(given), start.shape
    # Classes and flows come first here, which makes each sum over them one plain product.
    given, terms = given.swapaxes(1, 2), np.empty((order + 1, classes, groups * points))
    steady = given[0].reshape(len(picks), groups * points)
    shares = terms.reshape(-1, 1, classes, groups, points).swapaxes(2, 3)
    shares[0] = start
    rates = np.zeros((order + moments, *given[0, first:].shape))
    rates[:moments] = _in_powers(given[:, first:])
    # The sources stand in reverse, so that each sum over j runs along two slices.
    sources = np.empty((order, *steady.shape))
    pairs = [each.reshape(len(each), each[0].size) for each in (rates, sources[:, first:])]
    amounts = np.empty(steady.shape)
    changing = amounts[first:].reshape(-1)
    for k in range(order):
        term, source = shares[k], picks.dot(terms[k], out=sources[-1 - k])
        if k == 0:
            source += susceptible[:, None]
        for flow, force in forces:
            if moments == 1:
                rates[k, flow - first] = force(term)
            else:
                rates[k : k + moments, flow - first] += _in_powers(force(term.repeat(moments, 0)))
        np.multiply(source, steady, out=amounts)
        np.einsum("ji,ji->i", pairs[0][: k + 1], pairs[1][-1 - k :], out=changing)
        slope = signs.dot(amounts, out=terms[k + 1])
        if ageing:
            shares[k + 1] += ageing(term, k == 0)
        slope *= reach / (k + 1)
    return shares[:, 0]


def _in_powers(values: Array) -> Array:
    """The polynomial in s that takes these values at the moments."""
    if len(values) == 1:
        return values
    powers: Array = _TO_POWERS.dot(values.reshape(len(values), values[0].size))
    return powers.reshape(values.shape)
