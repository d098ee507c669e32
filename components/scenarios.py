"""Pinned scenarios: those that a plot can show as ghosts, and the table that compares them."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

import r0core
from r0core import Model, ModelError, Result

from . import entries, outcomes, runs
from .controls import action
from .differences import differences
from .jobs import IGNORES, More, Props, Updates, job
from .naming import number_name, shown
from .outcomes import Outcomes
from .panels import card, live_words
from .state import MOST_PINS, Scene
from .text import rounded

_COLUMNS = {
    "differs": "What differs",
    "number": None,
    "change": "Against now",
    "peak": "Peak of the infected",
    "infections": "Infections",
    "harm": "Harm, in the whole population",
}


class Pinned(NamedTuple):
    """A pinned scenario. `place` counts from 0, for `figures.ghost`."""

    place: int
    name: str
    model: Model
    result: Result


def pinned(scene: Scene) -> Iterator[Pinned]:
    """The pins that can be solved. The job must read "pins". Their scenes are `scene.pins`."""
    for place, pin in enumerate(scene.pins):
        try:
            yield Pinned(place, f"Pin {place + 1}", pin.model, r0core.solve(pin.model))
        except ModelError:
            continue  # the table says why


def _change(result: Result, now: Result) -> str:
    gap, error = result.r0 - now.r0, result.error + now.error
    if not (0 < now.r0 < math.inf and math.isfinite(gap)):
        return ""
    if abs(gap) <= error:
        return "no difference"
    percent = r0core.supported_digits(100 * abs(gap) / now.r0, 100 * error / now.r0, 3)
    return f"{'+' if gap > 0 else '−'}{rounded(float(percent))}%" if percent != "?" else ""


def _digits(model: Model) -> str:
    result = r0core.solve(model)
    return shown(model, result.r0, result.error, 6)


def _cell(row: int, column: str) -> str:
    """The id of a cell. Row 0 is the present state."""
    return f"scenario-{row}-{column}"


def _cells(row: int, words: Mapping[str, str]) -> dict[str, str]:
    return {_cell(row, column): text for column, text in words.items()}


def _comparison(pin: Scene, present: Scene, words: str) -> dict[str, str]:
    try:
        result = r0core.solve(pin.model)
    except ModelError as error:
        return {"differs": str(error), "number": "", "change": ""}
    change = _change(result, r0core.solve(present.model))
    return {"differs": words, "number": _digits(pin.model), "change": change}


@job("scenarios", reads=("values", "pins", *runs.CHANGE_OPTIONS), lane="quick")
def _compare(scene: Scene) -> Updates:
    if not scene.pins:
        return {"scenarios": Props(hidden=True), IGNORES: list(scene.base.values)}
    words, *pins_words = differences([scene, *scene.pins])
    updates: dict[str, object] = {
        "scenarios": Props(hidden=False),
        "scenario-number": number_name(scene.model),
        **_cells(0, {"differs": words, "number": _digits(scene.model)}),
    }
    for place in range(MOST_PINS):
        updates[f"scenario-{place + 1}"] = Props(hidden=place >= len(scene.pins))
    for place, pin in enumerate(scene.pins):
        updates |= _cells(place + 1, _comparison(pin, scene, pins_words[place]))
    return updates


@job("scenario-outcomes", reads=("values", "pins", *runs.OPTIONS))
def _present_outcomes(scene: Scene) -> Updates:
    if not (scene.pins and outcomes.applies(scene.base)):
        return {**_cells(0, Outcomes()._asdict()), IGNORES: list(scene.base.values)}
    r0core.solve(scene.model)
    return _cells(0, outcomes.of(scene)._asdict())


@job("pinned-outcomes", reads=("pins", *runs.BY_ARGUMENT.values()))
def _pinned_outcomes(scene: Scene) -> Updates | More:
    """One pin in each step. The first step clears the others, whose rows may have moved up."""
    row = 1 if scene.carry is None else entries.whole_number(scene.carry, "pins", 2, MOST_PINS)
    updates: dict[str, str] = {}
    for later in range(row, MOST_PINS + 1):
        updates |= _cells(later, Outcomes()._asdict())
    if row <= len(scene.pins):
        updates |= _cells(row, outcomes.of(scene, scene.pins[row - 1])._asdict())
    return More(updates, row + 1, row / len(scene.pins), "") if row < len(scene.pins) else updates


_FILLING = (_compare, _present_outcomes, _pinned_outcomes)


def _row(row: int) -> Component:
    name = f"Pin {row}" if row else "Now"
    buttons = [
        action(verb, act, class_name="chip", data_pin=row - 1, aria_label=f"{verb} {name}")
        for verb, act in (("Restore", "restore"), ("Remove", "unpin"))
    ]
    cells = [
        html.Td(live_words(_cell(row, column)), className=f"column-{column}") for column in _COLUMNS
    ]
    tools = html.Td(buttons if row else None, className="page-only")
    return html.Tr([html.Th(name, scope="row"), *cells, tools], id=f"scenario-{row}")


@job("scenario-frame", reads=("pins",), lane="controls")
def _frame(scene: Scene) -> Updates:
    """The empty table, with the jobs that fill it. Without pins they cost nothing."""
    if not scene.pins:
        return {"scenario-frame": None}
    titles = [
        html.Th("Scenario", scope="col"),
        *(
            html.Th(
                title or live_words("scenario-number"), scope="col", className=f"column-{column}"
            )
            for column, title in _COLUMNS.items()
        ),
        html.Th(html.Span("Edit", className="unseen"), scope="col", className="page-only"),
    ]
    rows = html.Tbody([_row(row) for row in range(MOST_PINS + 1)])
    box = card("Pinned scenarios", html.Table([html.Thead(html.Tr(titles)), rows]))
    slots = [each.slot() for each in _FILLING]
    return {"scenario-frame": [html.Div(box, id="scenarios", hidden=True), *slots]}


JOBS = (_frame, *_FILLING)
"""The shell registers them, so a view only places `table()`."""


def table() -> Component:
    """The comparison of the pins with the present state. It takes no room without pins."""
    return html.Div([html.Div(id="scenario-frame"), _frame.slot()], className="scenarios")
