"""Changes of policy: the rows in which they are typed, and their marks on the plots."""

import math
from typing import Any

from dash import html
from dash.development.base_component import Component

from r0core import Model, Simulation

from ... import figures, runs
from ...controls import (
    button,
    message_slot,
    option_box,
    option_id,
    option_menu,
)
from ...jobs import Props, Updates, target
from ...runs import Period
from ...state import Scene, change
from ...text import parameter_title, plotly_text, rounded


def _row(place: int, keys: runs.RowKeys) -> Component:
    clear, name = change(options=dict.fromkeys(keys)), f"Remove change {place + 1}"
    remove = button("Remove", clear, "chip", id=f"simulate-remove-{place}", aria_label=name)
    boxes = [
        option_box(html.Span("From", id=f"simulate-from-{place}"), keys.begin),
        option_box(html.Span("Until", id=f"simulate-to-{place}"), keys.end),
        option_menu("Set", keys.parameter),
        option_box("To", keys.value),
    ]
    return html.Div(
        [*boxes, remove], id=f"simulate-change-{place}", className="change-row", hidden=place > 0
    )


def form() -> Component:
    """The rows, of which those in use and one more are shown."""
    words = [
        html.H2("Changes over time"),
        html.P(id="simulate-timeline-hint", className="page-only"),
        html.P(id="simulate-comparison", role="status"),
        message_slot(runs.TIMELINE),
    ]
    rows = [_row(place, keys) for place, keys in enumerate(runs.ROWS)]
    return html.Section(
        [
            html.Div(words, className="change-words"),
            html.Div(rows, className="change-rows page-only"),
        ],
        id="simulate-timeline",
        className="card",
    )


def _title(model: Model, name: str) -> str:
    return (
        "All contacts, as a factor" if name == runs.ALL_CONTACTS else parameter_title(model, name)
    )


def fitted(scene: Scene) -> Updates:
    """The rows as they suit the model and what has been typed."""
    model, known = scene.base, runs.changeable(scene.base)
    choices = [{"value": name, "label": _title(model, name)} for name in known]
    typed = [[scene.option(key) is not None for key in keys] for keys in runs.ROWS]
    whole = [begin and value for begin, _, _, value in typed]
    half = any(any(row) and not done for row, done in zip(typed, whole, strict=True))
    blank = None if half else next((place for place, row in enumerate(typed) if not any(row)), None)
    if half:
        hint = "A change counts once it has a start and a value."
    else:
        hint = (
            ""
            if any(whole)
            else "Set a value from a given time on, and compare with doing nothing."
        )
    updates: dict[str, Any] = {
        "simulate-timeline": Props(hidden=not known),
        "simulate-timeline-hint": hint,
    }
    unit = f" {model.time_unit}" if model.time_unit else " t"
    for place, (keys, row) in enumerate(zip(runs.ROWS, typed, strict=True)):
        updates[f"simulate-change-{place}"] = Props(hidden=not (any(row) or place == blank))
        if known and (any(row) or place == blank):
            chosen = str(scene.option(keys.parameter, known[0]))
            absent = [{"value": chosen, "label": chosen[:40]}] * (chosen not in known)
            updates |= {
                f"simulate-from-{place}": f"From{unit}",
                f"simulate-to-{place}": f"Until{unit}",
                f"simulate-remove-{place}": Props(disabled=not any(row)),
                target(option_id(keys.end)): Props(placeholder="the end"),
                target(option_id(keys.parameter)): Props(options=choices + absent, value=chosen),
                target(option_id(keys.value)): Props(
                    placeholder="0.5 is half" if chosen == runs.ALL_CONTACTS else ""
                ),
            }
    return updates


def _label(model: Model, period: Period) -> str:
    if period.parameter == runs.ALL_CONTACTS:
        return f"contacts × {rounded(period.value, 6)}"
    return f"{model.parameters[period.parameter].label} = {rounded(period.value, 6)}"


def described(model: Model, periods: list[Period]) -> str:
    """The changes as a sentence, for a report, which has no controls."""
    unit = model.time_unit or "t ="
    parts = [
        f"{_label(model, period)} from {unit} {rounded(period.begin, 6)}"
        + (f" to {rounded(period.end, 6)}" if math.isfinite(period.end) else " on")
        for period in periods
    ]
    return f" The changes are: {'; '.join(parts)}." if parts else ""


def marks(model: Model, run: Simulation, periods: list[Period]) -> dict[str, Any]:
    """The part of a figure's layout that shades and names each change."""
    shapes, names, end = [], [], float(run.t[-1])
    for place, period in enumerate(period for period in periods if period.begin < end):
        tall = {"yref": "paper", "y0": 0, "y1": 1, "x0": period.begin, "layer": "below"}
        edge = {"color": figures.MUTED, "width": 1, "dash": "dot"}
        shade = {"fillcolor": figures.MUTED, "opacity": 0.12, "line": {"width": 0}}
        shapes.append({"type": "rect", **tall, "x1": min(period.end, end), **shade})
        shapes.append({"type": "line", **tall, "x1": period.begin, "line": edge})
        where = {"x": period.begin, "xanchor": "left", "yref": "paper", "y": 1, "yanchor": "top"}
        text = {
            "text": plotly_text(_label(model, period)),
            "font": {"size": 11},
            "bgcolor": figures.SURFACE,
        }
        names.append({**where, **text, "yshift": -14 * place, "showarrow": False, "opacity": 0.85})
    return {"shapes": shapes, "annotations": names} if shapes else {}
