"""A model of flows: its diagram, its next-generation matrix, and how R0 comes from them."""

from collections.abc import Sequence

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

import r0core
from r0core import Model

from ... import figures
from ...controls import attributes
from ...diagram import diagram
from ...jobs import IGNORES, Updates, job
from ...naming import number_name, shown, time_unit
from ...panels import Plot, card, panel
from ...state import Scene
from ...text import plotly_text, remark, rounded
from .panel import Panel, no_model

# The most rows with which a number still fits into each cell of the plot.
_MOST_WRITTEN = 8

_MATRICES_CODE = """found = r0core.matrices(model)
print("disease-free state:", dict(found.disease_free))
print("rows and columns:", found.infected)
print("F:", found.F, "V:", found.V, "next-generation matrix:", found.K, sep="\\n")"""


def _has_flows(model: Model) -> bool:
    return model.capabilities.flows


def _has_matrices(model: Model) -> bool:
    return model.capabilities.flows and not model.capabilities.seasons


def _entry(value: float, error: float, most: int = 4) -> str:
    """A number in the digits that its relative error supports."""
    sure = [digits for digits in range(1, most + 1) if error <= 10.0 ** -(digits + 2)]
    return rounded(value, sure[-1]) if sure else "?"


@job("diagram", reads=(), lane="controls")
def drawn(scene: Scene) -> Updates:
    return {"flow-diagram": diagram(r0core.outline_flows(scene.base.to_dict()))}


def _sentence(model: Model, found: r0core.Matrices) -> str:
    name = number_name(model)
    words = "The new infections in each row that come from one who enters each column."
    if found.steps == 1:
        return f"{words} {name} is the largest eigenvalue."
    result = r0core.solve(model)
    power = result.r0**found.steps
    number = shown(model, power, (result.r0 + result.error) ** found.steps - power)
    root = "square root" if found.steps == 2 else f"root of order {found.steps}"
    return f"{words} {name} counts one step: it is the {root} of the host-to-host number, {number}."


@job("next-generation", lane="quick")
def next_generation(scene: Scene) -> Updates:
    found = r0core.matrices(scene.model)
    names = [plotly_text(name) for name in found.infected]
    places = np.arange(len(names))
    trace = figures.heatmap(places, places, found.K.T, "New infections", zmin=0, xgap=2, ygap=2)
    trace |= {
        "x": names,
        "y": names,
        "text": [[_entry(x, found.error, 3) for x in row] for row in found.K.tolist()],
        "texttemplate": "%{text}" if len(names) <= _MOST_WRITTEN else "",
        "hovertemplate": "One who enters %{x} infects %{text} into %{y}<extra></extra>",
    }
    figure = figures.figure(
        [trace],
        figures.axis("One case who enters", type="category", showgrid=False),
        figures.axis("New infections in", type="category", showgrid=False, autorange="reversed"),
    )
    return {"next-generation": Plot(figure, _sentence(scene.model, found))}


def _table(
    words: str, columns: Sequence[str], rows: Sequence[tuple[str, Sequence[float]]], error: float
) -> Component:
    head = html.Tr([html.Td(), *(html.Th(name, scope="col") for name in columns)])
    body = [
        html.Tr([html.Th(name, scope="row"), *(html.Td(_entry(x, error)) for x in values)])
        for name, values in rows
    ]
    table = html.Table([html.Thead(head), html.Tbody(body)])
    return html.Div([html.P(words, className="sentence"), _scrolling(table, words)])


def _scrolling(content: Component, label: str) -> Component:
    return html.Div(
        content, className="flow-scroll", tabIndex=0, role="group", **attributes(aria_label=label)
    )


@job("matrices")
def matrices(scene: Scene) -> Updates:
    found, unit = r0core.matrices(scene.model), time_unit(scene.model)
    state = found.disease_free
    words = "The disease-free state, which the uninfected reach from the start."
    parts = [_table(words, list(state), [("Size", list(state.values()))], found.error)]
    for words, matrix in (
        (f"F: the new infections in each row, per {unit}, from one in each column.", found.F),
        (f"V: the rates of leaving, per {unit}, and as negatives those of arriving.", found.V),
    ):
        rows = list(zip(found.infected, matrix.tolist(), strict=True))
        parts.append(_table(words, found.infected, rows, found.error))
    return {"flow-matrices": parts}


def _source(label: str, text: str) -> Component:
    copy = dcc.Clipboard(content=text, title=f"Copy the {label}", className="page-only")
    return html.Div([html.Span(label), html.P(html.Code(text)), copy], className="flow-source")


@job("formula")
def formula(scene: Scene) -> Updates:
    model = scene.model
    try:
        found = r0core.formula(model)
        missing = "No formula of a readable length was found. The number is not affected."
    except r0core.TimeLimitError as error:
        found, missing = None, remark(str(error))
    if found is None:
        # Another search on each move of a slider would take as long, and end the same way.
        return {"flow-formula": html.P(missing, className="sentence"), IGNORES: list(model.values)}
    latex = f"{'R' if model.has_measures else 'R_0'} = {found.latex}"
    notes = ["It was checked against the number.", *found.notes]
    parts = [
        _scrolling(dcc.Markdown(f"$$\n{latex}\n$$", mathjax=True), "The formula"),
        _source("text", found.text),
        _source("LaTeX", latex),
        html.P(" ".join(notes), className="sentence"),
    ]
    return {"flow-formula": parts, IGNORES: [] if found.notes else list(model.values)}


DIAGRAM = Panel(
    "Compartments and flows",
    lambda: card("Compartments and flows", drawn.slot(), html.Div(id="flow-diagram")),
    [drawn],
    applies=_has_flows,
)
NEXT_GENERATION = Panel(
    "Next-generation matrix",
    lambda: panel("next-generation", "Next-generation matrix", next_generation.slot()),
    [next_generation],
    applies=_has_matrices,
)
FORMULA = Panel(
    "As a formula",
    lambda: card("As a formula", formula.slot(), html.Div(id="flow-formula")),
    [formula],
    code='if found := r0core.formula(model):\n    print("as a formula:", found.text)',
    applies=_has_matrices,
    up_front=no_model,
)
MATRICES = Panel(
    "Disease-free state, F and V",
    lambda: card("Disease-free state, F and V", matrices.slot(), html.Div(id="flow-matrices")),
    [matrices],
    code=_MATRICES_CODE,
    applies=_has_matrices,
    up_front=no_model,
)
