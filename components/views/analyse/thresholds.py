"""Where R0 crosses 1 along each slider, and the share that must be immune."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from dash import html
from dash.development.base_component import Component
from pydantic import FiniteFloat, NonNegativeFloat, TypeAdapter

import r0core
from r0core import Model, Parameter

from ...controls import attributes, button
from ...jobs import More, Updates, job
from ...naming import number_name
from ...panels import table
from ...roles import Roles
from ...state import Scene, change
from ...text import remark, rounded
from . import steps
from .wording import NO_PARAMETERS, described, digits, heading, key_figures, labels, suited

_MOST_BUTTONS = 12
_SIDES = {
    "above": "above 1",
    "below": "below 1",
    "equal": "equal to 1",
    "unknown": "without an answer",
}


class _Crossing(NamedTuple):
    value: FiniteFloat
    error: NonNegativeFloat
    rising: bool


class _Row(NamedTuple):
    crossings: list[_Crossing]
    stretches: list[tuple[FiniteFloat, FiniteFloat, Literal["above", "below", "equal", "unknown"]]]
    warnings: list[str]


_ROWS = TypeAdapter(list[_Row | None])
_Ghosts = list[tuple[str, list[_Crossing]]]


def _find(model: Model, name: str) -> _Row:
    found = r0core.thresholds(model, name)
    crossings = map(_Crossing, found, found.errors, found.rising)
    return _Row(list(crossings), list(found.stretches), list(found.warnings))


def _along(parameter: Parameter, value: float) -> float:
    """A value's place on its slider, in per cent."""
    low, high = parameter.min, parameter.max
    value = min(max(value, low), high)
    if parameter.scale == "log":
        low, high, value = map(math.log, (low, high, value))
    return round(100 * (value - low) / (high - low or 1), 2)


def _strip(model: Model, parameter: Parameter, row: _Row | None, ghosts: _Ghosts) -> Component:
    """The slider's range, coloured by the side of 1. The next cell says the same in words."""

    def mark(kind: str, value: float, title: str) -> Component:
        return html.Span(
            className=kind, title=title, style={"left": f"{_along(parameter, value)}%"}
        )

    parts: list[Component] = [
        html.Span(
            className=f"stretch {side}",
            title=f"{number_name(model)} is {_SIDES[side]}",
            style={
                "left": f"{_along(parameter, start)}%",
                "right": f"{100 - _along(parameter, end):g}%",
            },
        )
        for start, end, side in (row.stretches if row else ())
    ]
    parts += [mark("ghost", each.value, name) for name, theirs in ghosts for each in theirs]
    parts += [
        mark("crossing", each.value, f"{number_name(model)} = 1")
        for each in (row.crossings if row else ())
    ]
    if parameter.min <= parameter.value <= parameter.max:
        parts.append(mark("now", parameter.value, "Now"))
    low, high = (html.Span(rounded(end), className="end") for end in (parameter.min, parameter.max))
    return html.Div([low, html.Div(parts, className="track"), high], className="strip")


def _button(model: Model, name: str, label: str, crossing: _Crossing) -> Component:
    shown = suited(model, crossing.value, crossing.error, 6)
    words = f"{number_name(model)} < 1 just {'below' if crossing.rising else 'above'} it"
    # Enough digits for R0 to be 1 within its error, without the last bits of rounding.
    there = change(values={name: float(f"{crossing.value:.14g}")})
    text = [html.Span("Go to ", className="page-only"), shown]
    go = button(text, there, aria_label=f"Go to {shown} for {label}")
    return html.Div([go, html.Span(words)], className="go")


def _findings(
    model: Model, name: str, label: str, row: _Row, ghosts: _Ghosts
) -> Iterator[Component]:
    yield from (_button(model, name, label, each) for each in row.crossings[:_MOST_BUTTONS])
    if len(row.crossings) > _MOST_BUTTONS:
        yield html.P(f"And {len(row.crossings) - _MOST_BUTTONS} more, which r0 analyse lists.")
    if not row.crossings:
        sides = [_SIDES[side] for _, _, side in row.stretches]
        throughout = " throughout" if len(sides) == 1 else ""
        yield html.P(f"None: {number_name(model)} is {', then '.join(sides[:6])}{throughout}")
    for pin, theirs in ghosts:
        shown = [suited(model, each.value, each.error, 6) for each in theirs[:_MOST_BUTTONS]]
        if theirs or row.crossings:
            yield html.P(f"{pin}: {', '.join(shown) or 'none'}", className="pinned")
    yield from (html.P(remark(text), className="warning") for text in row.warnings[:3])


def _table(model: Model, progress: steps.Progress[_Row]) -> Component:
    lines, names = [], labels(model)
    for name, parameter in model.parameters.items():
        row = progress.now.get(name)
        ghosts = [(pin.name, rows[name].crossings) for pin, rows in progress.pins if name in rows]
        if row:
            findings = list(_findings(model, name, names[name], row, ghosts))
        else:
            slow = name in progress.now
            findings = [
                html.P("Too slow to search here. Use r0 analyse." if slow else "Searching…")
            ]
        title = heading(model, name)
        cells = html.Td(_strip(model, parameter, row, ghosts)), html.Td(findings)
        lines.append(
            html.Tr([html.Th(title, scope="row"), *cells], **attributes(data_threshold=name))
        )
    key = [
        html.Span([html.Span(className=f"key {kind}"), words])
        for kind, words in (
            ("below", f"{number_name(model)} < 1"),
            ("above", f"{number_name(model)} > 1"),
            ("now", "Now"),
        )
    ]
    legend = [html.Span("Range"), html.Div(key, className="keys page-only")]
    return table(["Parameter", html.Div(legend, className="keys"), "Crossings"], lines)


def _sentence(model: Model, rows: dict[str, _Row | None]) -> str:
    """Of the crossings, the one that asks for the smallest change in proportion."""
    if not model.values:
        return NO_PARAMETERS.format(f"where {number_name(model)} crosses 1")
    if len(rows) < len(model.values):
        return "Each parameter is moved along its slider while the others stay as they are."
    result = r0core.solve(model)
    if abs(result.r0 - 1) <= result.error:
        return f"{number_name(model)} is 1 here, so {model.words.subject} is just at its threshold."
    aim = f"make {model.words.subject} {'die out' if result.r0 > 1 else model.words.grow}"
    # Past the right crossing, R0 is on the other side of 1 from where it is now.
    moves = [
        (name, each)
        for name, row in rows.items()
        for each in (row.crossings if row else ())
        if (each.rising == (each.value > model.values[name])) == (result.r0 < 1)
        and model.parameters[name].min < each.value < model.parameters[name].max
    ]
    if not moves:
        return f"No single parameter was found to {aim} within the range of its slider."

    def size(move: tuple[str, _Crossing]) -> float:
        here, there = model.values[move[0]], move[1].value
        return abs(there - here) / (max(abs(here), abs(there)) or 1)

    # Nobody can change the disease itself, so a measure goes first if one is enough.
    measures = Roles.of(model).measures
    feasible = [move for move in moves if move[0] in measures]
    name, crossing = min(feasible or moves, key=size)
    what = "change of one measure" if feasible else "single change"
    here = model.values[name]
    verb, side = ("raise", "above") if crossing.value > here else ("lower", "below")
    return (
        f"The smallest {what}, in proportion, that would {aim} is to {verb} "
        f"{described(model, name)} from {rounded(here, 6)} to just {side} "
        f"{suited(model, crossing.value, crossing.error, 6)}."
    )


def _immunity(model: Model) -> Component | None:
    found = r0core.immune_share(model)
    if found is None:
        return None
    share = digits(100 * found[0], 100 * found[1], 4)
    if math.isinf(r0core.solve(model).r0):
        words = f"{number_name(model)} is infinite, so no share short of everyone is enough."
    elif found[0] <= found[1] < 1e-6:
        words = f"{number_name(model)} is not above 1, so no more immunity is needed."
    else:
        whom = r0core.immune_whom(model)
        words = f"To bring {number_name(model)} down to 1, it takes this share {whom}"
    figure = key_figures([("Share that must be immune", f"{share}%", "")])
    return html.Div([figure, html.P(words, className="sentence")], id="immunity")


@job("thresholds", reads=("values", "pins"))
def search(scene: Scene) -> Updates | More:
    model = scene.model
    progress = steps.advance(scene, _ROWS, _find)
    parts = [
        html.P(_sentence(model, progress.now), className="sentence"),
        _immunity(model),
        _table(model, progress) if model.values else None,
    ]
    return progress.outcome({"thresholds": parts}, "Searching…")
