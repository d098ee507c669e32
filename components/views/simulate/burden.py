"""The infections: when they happen, whom they strike, and what the changes avert."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from r0core import Model, Simulation

from ... import figures
from ...ages import band_axis, band_names
from ...naming import harm_name, time_unit
from ...panels import Plot, table
from ...run_digits import attack_rate, heads, per_person
from ...text import rounded
from . import curves, summary


def _plot(
    model: Model, run: Simulation, key: str, title: str, marks: dict[str, Any]
) -> figures.Figure:
    """The curve `key` in people or as a share, over the same with nothing done."""
    factor, traces = run.population or 1.0, []
    shares = run.shares and not run.population
    hover: figures.Trace = {"hovertemplate": "about %{y:.3~p}" if shares else "about %{y:,.3~r}"}
    if other := run.without_changes:
        values = factor * getattr(other, key)
        traces.append(
            figures.line(other.t, values, curves.NOTHING_DONE, figures.MUTED, dash="dash", **hover)
        )
    values = factor * getattr(run, key)
    traces.append(figures.line(run.t, values, title, figures.PSI, width=3, **hover))
    unit = f" per {time_unit(model)}" * (key == "incidence")
    if run.population or not run.shares:
        yaxis = figures.axis(
            f"{title}{unit}", rangemode="tozero", **curves.count_format(values.max())
        )
    else:
        ticks = curves.share_format(values.max())
        yaxis = figures.axis(f"Share of people{unit}", rangemode="tozero", **ticks)
    return curves.over_time(model, traces, yaxis, marks)


def incidence(model: Model, run: Simulation, marks: dict[str, Any]) -> Plot:
    """The new infections in each unit of time."""
    each = f"a {model.time_unit}" if model.time_unit else "per unit of time"
    if peak := run.incidence_peak:
        value = per_person(run, peak.value, peak.error)
        when = summary.when(model, peak)
        sentence = f"New infections{summary.among(run)} peak at {value} {each}, {when}."
    else:
        rates = np.asarray(run.incidence)
        last = per_person(run, rates[-1], run.errors["incidence"][-1])
        sentence = f"When the run ends, new infections{summary.among(run)} are {last} {each}."
    return Plot(_plot(model, run, "incidence", "New infections", marks), sentence)


def so_far(model: Model, run: Simulation, marks: dict[str, Any]) -> Plot:
    """The infections up to each time."""
    count = summary.infections(model, run).value
    sentence = f"By the end, infections{summary.among(run)} come to {count}"
    sentence += " of the population" * count.endswith("%")
    if run.overshoot is not None:
        late = rounded(100 * run.overshoot / np.asarray(run.infections)[-1], 2)
        sentence += (
            f". About {late}% of them are the overshoot, which comes after R has fallen to 1"
        )
    return Plot(_plot(model, run, "infections", "Infections so far", marks), f"{sentence}.")


def _names(rates: Any) -> Sequence[str]:
    return band_names(rates.edges[:-1]) if rates.edges else rates.names


def attack_rates(model: Model, run: Simulation) -> Plot:
    """The attack rate of each band of ages, or else of each group."""
    other = run.without_changes
    by_age = run.by_age is not None and len(run.by_age.names) > 1
    rates, before = (
        (run.by_age, other and other.by_age) if by_age else (run.by_group, other and other.by_group)
    )
    if rates is None:
        return Plot(None, "This model has no bands of ages and no groups to compare.")
    names = _names(rates)
    hover: dict[str, Any] = {"hovertemplate": "%{x}: about %{y:.2~r} each"}
    traces = [figures.bars(names, rates.values, "Attack rate", figures.PSI, **hover)]
    if before:
        traces.insert(
            0, figures.bars(names, before.values, curves.NOTHING_DONE, figures.MUTED, **hover)
        )
    xaxis = band_axis(model.axis_title) if by_age else figures.axis("Group", type="category")
    one = "person" if run.shares else "head"
    ticks = curves.share_format(top) if (top := float(np.nanmax(rates.values))) <= 1 else {}
    figure = figures.figure(
        traces, xaxis, figures.axis(f"Infections per {one}", **ticks), showlegend=bool(before)
    )
    high, low = (
        f"{attack_rate(rates.values[place], rates.errors[place])} "
        f"{'at ages' if by_age else 'among'} {names[place]}"
        for place in (int(np.nanargmax(rates.values)), int(np.nanargmin(rates.values)))
    )
    sentence = f"The highest rate is {high}, and the lowest {low}."
    if top > 1:
        sentence += " It includes reinfections and later cohorts."
    elif run.outcome != "faded":
        sentence += " It is still growing when the run ends."
    return Plot(figure, sentence, f"Attack rate by {'age' if by_age else 'group'}")


def attack_tables(run: Simulation) -> list[Any]:
    """The attack rates in figures, with the people and the infections behind them."""
    tables = []
    for title, rates in (("Age", run.by_age), ("Group", run.by_group)):
        if rates is None or len(rates.names) < 2:
            continue
        titles = [
            title,
            "Attack rate",
            *(["People" if run.shares else "Number", "Infections"] if run.population else []),
        ]
        rows, names = [], _names(rates)
        for name, value, error, share in zip(names, *rates[1:4], strict=True):
            if share > 0:
                people = share * (run.population or 0)
                counts = [heads(people, 0), heads(value * people, error * people)] if people else []
                cells = map(html.Td, [attack_rate(value, error), *counts])
                rows.append(html.Tr([html.Th(name, scope="row"), *cells]))
        tables.append(table(titles, rows))
    return tables


def comparison(model: Model, run: Simulation) -> str:
    """What the changes did, against the same run with nothing done."""
    other = run.without_changes
    if other is None:
        return ""
    effects = _effects(run, other)
    words = f"Against doing nothing, the changes {' and '.join(effects)}. " if effects else ""
    before, after = summary.peak(model, other), summary.peak(model, run)
    if run.peak and other.peak:
        words += (
            f"The peak moves from {before.value} {before.detail} to {after.value} {after.detail}."
        )
    elif run.peak or other.peak:
        only, case = (after, "With the changes") if run.peak else (before, "With nothing done")
        words += f"{case} there is a peak of {only.value} {only.detail}, and otherwise none."
    else:
        words += f"With nothing done the run ends at {summary.level(model, other).value}."
    if effects and "changing" in (run.outcome, other.outcome):
        words += f" The run ends {summary.end(model, run)} with infections still to come."
    return words


def _effects(run: Simulation, other: Simulation) -> list[str]:
    if (averted := run.averted) is None:
        return []
    count = per_person(run, abs(averted.value), averted.error, 3)
    what = (
        f"infections in {count} of people"
        if "%" in count
        else f"{count} infections{summary.among(run)}"
    )
    effects = [f"{'avert' if averted.value > 0 else 'add'} {what}"]
    if abs(averted.value) <= 2 * averted.error:
        effects = ["make no clear difference to the infections"]
    for name, curve in run.harm.items():
        spared = other.harm[name][-1] - curve[-1]
        if abs(spared) > 2 * (error := sum(r.errors[f"harm:{name}"][-1] for r in (run, other))):
            count = per_person(run, abs(spared), error, 3)
            effects.append(f"{'lower' if spared > 0 else 'raise'} “{harm_name(name)}” by {count}")
    return effects
