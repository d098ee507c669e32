"""The ten figures of the paper's section 4, each computed when it is chosen."""

import re
from typing import Any

from dash import html
from dash.development.base_component import Component

from r0core import ModelError

from .... import entries
from ....controls import attributes
from ....jobs import More, Props, Updates, job
from ....panels import Plot, panel, table
from ....state import Scene
from ..lesson import Lesson, choices, chosen
from . import errors, sweeps
from .exhibit import Exhibit, Row

EXHIBITS = {exhibit.number: exhibit for exhibit in (*errors.EXHIBITS, *sweeps.EXHIBITS)}
_FIGURE = "learn.figure"
_PANELS = ("figure-left", "figure-right")
_SOURCE = (
    "The figures are those of Breda, Florian, Ripoll and Vermiglio, “Efficient numerical "
    "computation of the basic reproduction number for structured populations”, J. Comput. Appl. "
    "Math. 384 (2021) 113165. Each is computed when you choose it, with the paper's settings."
)
_COLUMNS = ("In the paper", "Ours", "The paper's method, run again", "Verdict")


def _unbroken(words: str) -> str:
    return re.sub(r" ([=×−]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", words)


def _table(rows: list[Row]) -> Component:
    def line(row: Row) -> Component:
        paper: Any = [row.paper, html.Mark(row.disputed)] if row.disputed else row.paper
        cells = zip(_COLUMNS, (paper, row.ours, row.rerun, row.verdict), strict=True)
        data = [html.Td(html.Span(cell), **attributes(data_column=name)) for name, cell in cells]
        return html.Tr([html.Th(row.quantity, scope="row"), *data])

    return table(("Quantity", *_COLUMNS), [line(row) for row in rows])


def _caption(exhibit: Exhibit) -> dict[str, Any]:
    """What needs no computing, which also clears the last figure away."""
    links = [html.A(words, href=to, className="onward") for words, to in exhibit.links.items()]
    waiting = Plot(None, "Computing…", f"Figure {exhibit.number}")
    return {
        "figure-title": f"The paper's figure {exhibit.number}: {exhibit.title.lower()}",
        "figure-settings": _unbroken(exhibit.settings),
        "figure-links": links,
        "figure-remark": _unbroken(exhibit.remark),
        "figure-values": html.P("Computing…", className="aside"),
        "figure-panels": Props(className="grid" if len(exhibit.plots) > 1 else "grid single"),
        **dict.fromkeys(_PANELS, waiting),
    }


def _progress(carry: Any, steps: int) -> tuple[int, list[Row]]:
    try:
        rows = [Row(*map(str, row)) for row in carry["rows"][:steps]]
        return entries.whole_number(carry["step"], "step", 0, steps - 1), rows
    except (TypeError, KeyError, ModelError):
        raise ModelError("The page lost its place in this figure. Reload it.") from None


@job("figure", reads=(_FIGURE,))
def _figure(scene: Scene) -> Updates | More:
    exhibit = EXHIBITS[chosen(scene, _FIGURE, list(EXHIBITS))]
    plots, steps = len(exhibit.plots), len(exhibit.plots) + len(exhibit.rows)
    updates: dict[str, Any]
    if scene.carry is None:
        step, rows, updates = -1, list[Row](), _caption(exhibit)
    else:
        step, rows = _progress(scene.carry, steps)
        if step < plots:
            updates = {_PANELS[step]: exhibit.plots[step]()}
        else:
            rows.append(exhibit.rows[step - plots]())
            updates = {"figure-values": _table(rows)}
    if step + 1 == steps:
        return updates
    note = "Drawing…" if step + 1 < plots else "Running the paper's method…"
    carry = {"step": step + 1, "rows": [list(row) for row in rows]}
    return More(updates, carry, (step + 1) / steps, note)


def _stage() -> list[Component]:
    tiles = {
        number: html.Span([html.B(number), " ", exhibit.title])
        for number, exhibit in EXHIBITS.items()
    }
    caption = [
        html.Div(
            [html.H2(id="figure-title", children="Figure"), html.Div(id="figure-links")],
            className="figure-head",
        ),
        html.P(id="figure-settings"),
    ]
    choice = html.Div(choices("Figure", _FIGURE, tiles, "tiles"), className="card figure-choice")
    values = [html.H2("The paper's values and ours"), html.Div(id="figure-values")]
    return [
        html.Div([choice, html.P(_SOURCE, className="aside")], className="side stack"),
        html.Section([*caption, _figure.slot()], className="card figure-caption"),
        html.Div([panel(name, "Figure") for name in _PANELS], id="figure-panels", className="grid"),
        html.Section([*values, html.P(id="figure-remark")], className="card figure-values"),
    ]


LESSON = Lesson("gallery", "The paper", _stage, [_figure], own_model=True)
