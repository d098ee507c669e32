"""A model with seasons: what drives it, and when and where a typical generation arises."""

import math
from typing import Any

import numpy as np

import r0core
from r0core import Model, Result, Seasons

from ... import figures
from ...figures import Figure
from ...jobs import Updates, job
from ...naming import number_name, shown, with_unit
from ...panels import Plot, panel
from ...state import Scene
from ...text import capitalised, rounded
from .panel import Panel

# Cases that vary by less than this share of their mean have no season to speak of.
_EVEN = 0.01
# The averaged value is an aside, good to this share of itself.
_AVERAGED_ERROR = 1e-6
_NO_SEASONS = "There is no typical generation to follow here; the note under the headline says why."


def _time_axis(model: Model) -> dict[str, Any]:
    return figures.axis(
        with_unit("Time within the period", model.time_unit), range=[0, model.period]
    )


def _moment(model: Model, time: float) -> str:
    when = rounded(round(time, 2 - math.floor(math.log10(model.period or 1))))
    return f"{model.time_unit} {when}" if model.time_unit else f"t = {when}"


def _comparison(model: Model, result: Result, seasons: Seasons) -> str:
    true = shown(model, result.r0, result.error, 4)
    averaged = shown(model, seasons.averaged_r0, _AVERAGED_ERROR * seasons.averaged_r0, 4)
    if not np.isfinite(seasons.ratio):
        return "The rates that change, each divided by its mean."
    versus = "too" if averaged == true else f"and not {true}"
    return (
        f"With the rates averaged over the period, {number_name(model)} would be {averaged} "
        f"{versus}. {seasons.explanation}"
    )


def _forcing(model: Model, result: Result) -> Plot:
    if (seasons := result.seasons) is None:
        return Plot(None, _NO_SEASONS)
    if not seasons.forcing:
        return Plot(None, "The model has a period, but no rate changes with t.")
    traces = [
        figures.line(seasons.times, curve, capitalised(name)[:60], colour)
        for (name, curve), colour in zip(seasons.forcing.items(), figures.SERIES, strict=False)
    ]
    yaxis = figures.axis("Relative to the mean", rangemode="tozero")
    figure = figures.figure(traces, _time_axis(model), yaxis, showlegend=True)
    return Plot(figure, _comparison(model, result, seasons))


def _by_class(model: Model, seasons: Seasons) -> Figure:
    parts = next((curves for curves in seasons.by_class.values() if len(curves) > 1), {})
    traces = [figures.line(seasons.times, seasons.cases, "All", figures.PSI)]
    traces += [
        figures.line(seasons.times, curve, f"Into {name}", colour, dash="dot", width=1.75)
        for (name, curve), colour in zip(parts.items(), figures.SERIES, strict=False)
    ]
    yaxis = figures.axis("Relative to the mean", rangemode="tozero")
    return figures.figure(traces, _time_axis(model), yaxis, showlegend=len(traces) > 1)


def _by_place(model: Model, seasons: Seasons, edges: Any, density: Any) -> Figure:
    """A heat map, with the total above it on the same axis of time."""
    shares = np.round(density.T / density.max(), 3)
    heat = figures.heatmap(seasons.times, edges, shares, "Relative to the peak", zmin=0)
    total = figures.line(seasons.times, seasons.cases, "All", figures.PSI, yaxis="y2")
    return figures.figure(
        [heat, total],
        _time_axis(model),
        figures.axis(model.axis_title.partition(" along ")[0], domain=[0, 0.7]),
        yaxis2=figures.axis("All", domain=[0.76, 1], rangemode="tozero", nticks=3),
        showlegend=False,
        margin={"t": 8},
    )


def _timing(model: Model, seasons: Seasons) -> str:
    births = model.words.births
    if np.ptp(seasons.cases) < _EVEN:
        return f"A typical generation's {births} are spread evenly over the period."
    low = _moment(model, float(seasons.times[seasons.cases.argmin()]))
    return (
        f"A typical generation's {births} peak at {_moment(model, seasons.peak)}, at "
        f"{rounded(seasons.cases.max(), 2)} times their mean, and are fewest at {low}."
    )


def _generation(model: Model, seasons: Seasons | None) -> Plot:
    if seasons is None:
        return Plot(None, _NO_SEASONS)
    title = f"{capitalised(model.words.births)} by season"
    if seasons.by_place is None:
        return Plot(_by_class(model, seasons), _timing(model, seasons), title)
    figure = _by_place(model, seasons, seasons.edges, seasons.by_place)
    return Plot(figure, _timing(model, seasons), f"{title} and {model.words.place}")


@job("forcing", lane="quick")
def forcing(scene: Scene) -> Updates:
    return {"forcing": _forcing(scene.model, r0core.solve(scene.model))}


@job("by-season", lane="quick")
def generation(scene: Scene) -> Updates:
    return {"by-season": _generation(scene.model, r0core.solve(scene.model).seasons)}


def _has_seasons(model: Model) -> bool:
    return model.capabilities.seasons


FORCING = Panel(
    "The seasons",
    lambda: panel("forcing", "The seasons", forcing.slot()),
    [forcing],
    code='if seasons := result.seasons:\n    print("with averaged rates:", seasons.averaged_r0)',
    applies=_has_seasons,
)
GENERATION = Panel(
    "A generation by season",
    lambda: panel("by-season", "A generation by season", generation.slot()),
    [generation],
    applies=_has_seasons,
)
