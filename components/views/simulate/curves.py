"""The totals over time: on a plain axis, and on a log axis where e^{rt} is a straight line."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from r0core import Model, Simulation

from ... import figures, runs
from ...figures import Trace
from ...naming import with_unit
from ...panels import Plot
from ...run_digits import amount, in_people, percent
from ...state import Scene
from ...text import capitalised, rounded
from . import summary

Curve = NDArray[np.float64]

# The main total is the sum of what φ is the shape of, so it has φ's colour.
COLOURS = {
    "total": figures.PHI,
    "infected": figures.PHI,
    "susceptible": figures.SERIES[1],
    "removed": figures.SERIES[0],
}
_PART_COLOURS = figures.SERIES[2:]
_EXPONENTIAL = "eʳᵗ"
NOTHING_DONE = "Nothing done"


def made_by(scene: Scene) -> dict[str, object]:
    """The model's values and the run's settings, as a download records them."""
    given = runs.arguments(scene)
    rows = {key: scene.option(key) for key in runs.CHANGE_OPTIONS if scene.option(key) is not None}
    plain = {key: given[name] for name, key in runs.BY_ARGUMENT.items() if name in given}
    return scene.settings | plain | rows


def subject(model: Model, run: Simulation) -> str:
    """The main total, for the middle of a sentence."""
    if not model.capabilities.infection:
        return f"the total of {model.words.individuals}"
    return (
        "the infected share"
        if run.shares and not run.population
        else f"the number infected{summary.among(run)}"
    )


def _level_axis(
    model: Model, run: Simulation, title: str, top: float, **more: Any
) -> dict[str, Any]:
    """`title` is for shares of people."""
    if not model.capabilities.infection:
        return figures.axis(f"Total of {model.words.individuals}", **more)
    if run.shares and not run.population:
        return figures.axis(title, **more, **({} if more.get("log") else share_format(top)))
    ticks = {} if more.get("log") else count_format(top * (in_people(run) or 1.0))
    return figures.axis("People" if run.shares else "Number", **more, **ticks)


def drawn(run: Simulation, curve: Curve) -> Curve:
    """A total in the unit of the plots."""
    return curve * (in_people(run) or 1.0)


def time_axis(model: Model, **more: Any) -> dict[str, Any]:
    """The axis of time, with its unit."""
    title = with_unit("Time", model.time_unit)
    return figures.axis(title, **more) | ({"tickformat": ",~g"} if model.time_unit else {})


def share_format(top: float) -> dict[str, Any]:
    """Ticks in per cent, unless that would take a row of zeros."""
    return {"tickformat": ".4~p"} if top > 1e-5 else {}


def count_format(top: float) -> dict[str, Any]:
    """Ticks such as 250,000, unless that would take a row of zeros."""
    return {"tickformat": ",.6~r"} if 10 < top < 1e10 else {}


def shown(run: Simulation) -> list[str]:
    """The totals worth a curve: an SIS epidemic removes nobody."""
    return [name for name, curve in run.totals.items() if name != "removed" or curve.any()]


def resolved(run: Simulation) -> Curve:
    """The main total, with a gap where it is lost in its error. A log axis would show noise."""
    curve = run.totals[run.main]
    return np.where(curve > run.errors[run.main], curve, np.nan)


def _total(run: Simulation, name: str, curve: Curve) -> Trace:
    words = [amount(run, *pair) for pair in zip(run.totals[name], run.errors[name], strict=True)]
    width = 3 if name == run.main else 2
    hover: Trace = {"text": words, "hovertemplate": "%{text}"}
    title = name.title() + summary.among(run)
    return figures.line(run.t, drawn(run, curve), title, COLOURS[name], width=width, **hover)


def _parts(
    run: Simulation, names: Iterable[str], floor: Curve | float, width: float
) -> list[Trace]:
    """These compartments, down to `floor`: one that starts empty would stretch a log axis."""
    shares = run.shares and not run.population
    hover: Trace = {"hovertemplate": "about %{y:.2p}" if shares else "about %{y:,.2~r}"}
    parts = {name: run.compartments[name] for name in names if name in run.compartments}
    return [
        figures.line(
            run.t,
            drawn(run, np.where(curve > floor, curve, np.nan)),
            name,
            _PART_COLOURS[index % len(_PART_COLOURS)],
            width=width,
            dash=("solid", "dot", "dashdot")[index // len(_PART_COLOURS) % 3],
            **hover,
        )
        for index, (name, curve) in enumerate(parts.items())
        if len(parts) > 1
    ]


def _exponential(run: Simulation, low: float, high: float) -> list[Trace]:
    """The line e^{rt}, as far as it stays between these heights."""
    if run.exponential is None:
        return []
    line = np.where((low <= run.exponential) & (run.exponential <= high), run.exponential, np.nan)
    line = drawn(run, line)
    return [
        figures.line(
            run.t, line, _EXPONENTIAL, figures.INK, dash="dash", width=1.5, **figures.SILENT
        )
    ]


def over_time(
    model: Model, traces: list[Trace], yaxis: dict[str, Any], marks: dict[str, Any]
) -> figures.Figure:
    """A figure against time. `marks` are those of the changes."""
    heading = "t = %{x}" + (f" {model.time_unit}s" if model.time_unit else "")
    xaxis = time_axis(model, hoverformat=".6~g", unifiedhovertitle={"text": heading})
    return figures.figure(traces, xaxis, yaxis, showlegend=True, hovermode="x unified", **marks)


def _story(model: Model, run: Simulation) -> str:
    peak, cycle = summary.peak(model, run), summary.cycle(model, run)
    last, end = amount(run, *run.final[run.main]), summary.end(model, run)
    ending = {
        "settled": f"settles {last}" if last.startswith("below") else f"settles at {last}",
        "periodic": f"settles on a cycle from {cycle.value}, {cycle.detail}" if cycle else "",
        "faded": "fades away",
        "changing": f"is still changing when the run ends {end}",
        "unbounded": "grows without bound",
    }[run.outcome]
    rise = f"peaks at {peak.value} {peak.detail}, then " if run.peak else ""
    sentence = f"{capitalised(subject(model, run))} {rise}{ending}"
    if run.outcome == "faded" and run.peak and run.shares and not np.isclose(run.removed[-1], 0):
        sentence += f", leaving {percent(*run.final['removed'])} of people removed"
    return f"{sentence}."


def totals(model: Model, run: Simulation, chosen: str, marks: dict[str, Any]) -> Plot:
    """Every total or only the one that grows, with e^{rt} laid over that.

    A model that counts in its own numbers has its compartments in place of other totals.
    """
    names = shown(run) if chosen == "all" else [run.main]
    traces = [_total(run, name, run.totals[name]) for name in names]
    top = max(run.totals[name].max() for name in names)
    if not run.shares:
        traces += _parts(run, run.compartments if chosen == "all" else model.compartments, -1, 2)
    if other := run.without_changes:
        curve, name = drawn(run, other.totals[run.main]), NOTHING_DONE
        traces.append(
            figures.line(other.t, curve, name, figures.MUTED, dash="dash", **figures.SILENT)
        )
    else:
        traces += _exponential(run, 0, min(1.1 * top, 1) if run.shares else 1.1 * top)
    if run.peak:
        height = run.peak.value * (in_people(run) or 1.0)
        traces.append(
            figures.dot(run.peak.time, height, "Peak", COLOURS[run.main], **figures.SILENT)
        )
    yaxis = _level_axis(model, run, "Share of people", top, rangemode="tozero")
    return Plot(over_time(model, traces, yaxis, marks), _story(model, run))


def _agreement(model: Model, run: Simulation) -> str:
    rate, early, main = run.growth_rate, run.early_rate, run.totals[run.main]
    main_total = subject(model, run) if model.capabilities.infection else "the total"
    if rate is None or early is None:
        return (
            f"No growth rate is found for this model, so there is no line {_EXPONENTIAL} to follow."
        )
    if (digits := summary.rate_digits(model, 3)) is None:
        return (
            f"At the threshold r is about 0, so {main_total} changes more slowly than any "
            "exponential."
        )
    r = f"r\u00a0=\u00a0{digits}" + (f" per {model.time_unit}" if model.time_unit else "")
    if model.capabilities.seasons:
        return f"The dashed line {_EXPONENTIAL} has {r}, the mean over a cycle at small numbers."
    if abs(early - rate) <= 0.05 * abs(rate) + 1e-3 / run.t[-1]:
        when = "While it is small" if rate > 0 else "As it fades"
        when = "Before the first change" if run.changes else when
        return f"{when}, {main_total} runs along the dashed line {_EXPONENTIAL}, with {r}."
    if summary.partly_seeded(model, run):
        reason = "r may belong to a compartment that the seed never reaches"
    elif run.changes:
        reason = "the first change comes before the seed has found its lasting shape"
    elif rate > 0 and run.outcome != "changing" and main.max() < 100 * main[0]:
        reason = "the seed is too large to grow freely for long"
    elif rate > 0 and run.outcome in ("settled", "faded"):
        reason = "it is held back before the seed has found its lasting shape"
    else:
        reason = "the seed has not yet found its lasting shape"
    slope = f"changes at a rate of about {rounded(early, 2)}"
    return f"Here {main_total} {slope}, not at {r}: {reason}."


def growth(model: Model, run: Simulation, marks: dict[str, Any]) -> Plot:
    """The main total and its compartments on a log axis."""
    curve = resolved(run)
    low = np.nanmin(curve, initial=run.totals[run.main][0]) / 30
    high = 5 * run.totals[run.main].max()
    line = _exponential(run, low, min(high, 1) if run.shares else high)
    yaxis = _level_axis(model, run, "Share infected", high, log=True, nticks=7)
    parts = _parts(run, model.compartments, np.maximum(run.errors[run.main], low), 1.5)
    figure = over_time(model, [_total(run, run.main, curve), *parts, *line], yaxis, marks)
    return Plot(figure, _agreement(model, run))
