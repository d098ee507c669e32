"""The Export menu: reports, a script and the model file, each made on request."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

import r0core

from .. import model_file
from ..controls import action
from ..jobs import SECONDS, client
from ..state import Scene
from ..view import Record, View
from .report import report
from .script import script

_KINDS = {
    "report": ("Report of this view", "One HTML file, with methods and references."),
    "tour": ("Full report", "The same for every view with results. It takes a moment."),
    "script": ("Python script", "Reproduces the full report's numbers with r0core."),
    "model": ("Model file", "This model at the sliders' values, as TOML."),
}


def menu() -> Component:
    """The menu in the bar."""
    entries = [
        action([html.Strong(title), html.Span(about)], "export", class_name="entry", data_kind=kind)
        for kind, (title, about) in _KINDS.items()
    ]
    return html.Details(
        [
            html.Summary("Export", className="button", id="export"),
            html.Div(entries, className="popover"),
            dcc.Store(id="export-request"),
            dcc.Store(id="export-file"),
        ],
        className="menu",
    )


def _records(scene: Scene, views: Sequence[View]) -> list[tuple[View, Record]]:
    """The views that have results for this scene."""
    asked = [
        (view, view.record(scene)) for view in views if view.record and view.applies(scene.base)
    ]
    return [(view, record) for view, record in asked if record]


def _answer(request: Mapping[str, Any], views: Sequence[View]) -> dict[str, Any]:
    scene, kind = Scene(request.get("state", {})), request.get("kind")
    if kind == "model":
        return model_file.download(scene)
    r0core.solve(scene.model)
    if kind == "tour":
        return {"tour": [view.path for view, _ in _records(scene, views)]}
    if kind == "script":
        records = {view.title: record for view, record in _records(scene, views)}
        return {"name": "reproduce_r0.py", "text": script(scene, records)}
    paths = request.get("views")
    seen = [view for view in views if isinstance(paths, list) and view.path in paths]
    methods = [record for _, record in _records(scene, seen)]
    text = report(scene, request.get("sections"), str(request.get("link")), methods)
    return {"name": "r0-report.html", "text": text}


def exported(request: Any, views: Sequence[View] = ()) -> dict[str, Any]:
    """The `name` and `text` of the file asked for, the `tour` of a full report, or an `error`."""
    try:
        with r0core.time_limit(SECONDS):
            return _answer(request if isinstance(request, Mapping) else {}, views)
    except (r0core.ModelError, r0core.TimeLimitError) as error:
        return {"error": str(error)}


def register(app: Dash, views: Sequence[View]) -> None:
    """Answer the menu. assets/export.js asks, and saves the file."""

    @app.callback(
        Output("export-file", "data"), Input("export-request", "data"), prevent_initial_call=True
    )
    def export(request: object) -> dict[str, Any]:
        return exported(request, views)

    app.clientside_callback(client("save"), Input("export-file", "data"), prevent_initial_call=True)
