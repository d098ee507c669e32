"""A typical generation of a seasonal model: when its members arise, and where.

It is ψ(x, t) = B(t)φ, where φ is the periodic solution of u′ = (B(t)/R0 − M(t))u.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, frozen
from ...kinds.breakdowns import by_band, by_class
from ...model.model import Model
from ...numerics.eigenpairs.estimate import Breakdown
from ...numerics.meshes import interpolation
from ...numerics.switch_times import plotted_times
from .adaptive import Solution
from .averaged import averaged_radius
from .forcing import forcing
from .problem import Problem

# The two values of R0 count as the same within this share, which is well above their errors.
_SAME = 1e-6
# More places than this are joined for a plot.
_MOST_PLACES = 100


@dataclass(frozen=True, eq=False)
class Seasons:
    """When a typical generation arises within the period, and how far the seasons move R0.

    The arrays are for plots, and good to about four digits of their peaks.

    Attributes
    ----------
    times
        Times from 0 to the period. Both sides of each jump are among them.
    forcing
        Each seasonal formula at these times, divided by its mean. A rate of x is its mean over x.
    cases
        The rate at which new individuals arise at these times, with a mean of 1.
    by_class
        For each way in which classes differ, such as "compartment", each class's part of `cases`.
    edges, by_place
        The edges of stretches of age or position, and `cases` per unit of x, with a row for each
        stretch. None where individuals have neither.
    averaged_r0
        R0 with the births and the losses averaged over the period. It is not the threshold.
    ratio
        R0 divided by `averaged_r0`.

    Examples
    --------
    >>> seasons = r0core.solve(r0core.load("rainy-season")).seasons
    >>> bool(seasons.ratio < 1), round(float(seasons.times[-1]))
    (True, 365)
    """

    times: Array
    forcing: Mapping[str, Array]
    cases: Array
    by_class: Mapping[str, Mapping[str, Array]]
    edges: Array | None
    by_place: Array | None
    averaged_r0: float
    ratio: float

    def __repr__(self) -> str:
        return f"Seasons(averaged_r0={self.averaged_r0:.4g}, peak={self.peak:.4g})"

    @property
    def peak(self) -> float:
        """The time at which most new individuals arise."""
        return float(self.times[self.cases.argmax()])

    @property
    def explanation(self) -> str:
        """Why R0 differs from that of the averaged rates, or why it does not."""
        if abs(self.ratio - 1) <= _SAME:
            return (
                "Averaging loses nothing here. As in a model with a single class, growth at each "
                "moment adds to growth at any other, so only the means of the rates count."
            )
        change = f"{abs(self.ratio - 1) * 100:.2g}%" if self.ratio < 2 else f"{self.ratio - 1:.0%}"
        if self.ratio < 1:
            return (
                f"The seasons lower it by {change}. A chain that starts in good times runs on into "
                "lean ones, which cost it more than it gained. Averaging ignores that timing."
            )
        return (
            f"The seasons raise it by {change}. Numbers gather wherever the season is best, so a "
            "chain gains more in good times than lean ones cost it. Averaging ignores that timing."
        )


def typical_generation(
    model: Model, problem: Problem, solution: Solution, r0: float
) -> tuple[Seasons, dict[str, Breakdown]]:
    """The generation through the period, and its totals by age band and by class."""
    discretised, mesh = problem.discretised(solution.level), solution.mode.sampled.mesh
    states, pair = discretised.states, problem.pair(solution.level, mesh)
    people = np.broadcast_to(states.people, states.shape).reshape(1, -1)
    phi = np.zeros((mesh.x.size, people.size))
    phi[:, solution.kept] = solution.mode.population()
    cases, sources = (
        np.maximum(part, 0).reshape(-1, *states.shape)
        for part in (people * pair.born(phi), phi * pair.born_adjoint(people))
    )
    shares = mesh.w.ravel() / problem.period
    cases, sources = (part / (shares @ part.sum(axis=(1, 2))) for part in (cases, sources))
    totals = [np.tensordot(shares, part, 1) for part in (cases, sources)]
    times = plotted_times(model)
    onto = interpolation(mesh, times)
    by_row = np.maximum(onto @ cases.sum(axis=2), 0)
    breakdowns = _by_age(model, states.x, totals)
    breakdowns |= by_class(states.labels, *(total.sum(axis=1) for total in totals))
    edges = by_place = None
    if model.capabilities.structure and len(states.x) > 1:
        edges, by_place = _by_place(model, discretised.widths, onto @ cases.sum(axis=1))
    averaged = averaged_radius(pair, mesh, len(states.x))
    ratio = r0 / averaged if averaged else math.inf
    found = Seasons(
        frozen(times),
        forcing(model, times),
        frozen(by_row.sum(axis=1)),
        {
            way: curves
            for way, labels in states.labels.items()
            if (curves := _summed(labels, by_row))
        },
        edges,
        by_place,
        averaged,
        ratio,
    )
    return found, breakdowns


def _by_age(model: Model, x: Array, totals: list[Array]) -> dict[str, Breakdown]:
    if not (bands := model.bands):
        return {}
    band = np.searchsorted(bands[1:], x, side="right")
    parts = (np.bincount(band, total.sum(axis=0), len(bands)) for total in totals)
    return {"age": by_band(bands, model.length, *parts)}


def _summed(labels: tuple[str, ...], by_row: Array) -> dict[str, Array]:
    """The cases of each class that has any, from those of each row. A sole class is left out."""
    if len(distinct := tuple(dict.fromkeys(labels))) == 1:
        return {}
    curves = zip(distinct, np.equal.outer(distinct, labels) @ by_row.T, strict=True)
    return {label: frozen(curve) for label, curve in curves if curve.any()}


def _by_place(model: Model, widths: Array, cases: Array) -> tuple[Array, Array]:
    """The edges of the stretches, and the density on each. Thin stretches join their neighbours."""
    edges = np.concatenate([[0], np.cumsum(widths)])
    slots = np.floor(edges[:-1] / model.length * _MOST_PLACES + 1e-9)
    firsts = np.unique(slots, return_index=True)[1]
    joined = np.append(edges[firsts], model.length)
    density = np.add.reduceat(np.maximum(cases, 0), firsts, axis=1) / np.diff(joined)
    return frozen(joined), frozen(density.T)
