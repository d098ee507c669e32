"""The Model view: edit any model, bring in data, and save the result as a file.

The model under edit is the state's model, valid or not, so the address holds all that was typed.
"""

from dash import ALL, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from ...controls import attributes
from ...jobs import client
from ...state import STATE
from ...view import View
from . import equations, flows, requests, upload
from .fields import edit_button, input_box
from .form import VALUES, form
from .pictures import DRAWN, pictures

_REQUEST, _REPLY = "model-request", "model-reply"
_MOST_BYTES = 2_000_000


def _layout() -> Component:
    chooser = input_box("file", data_file="model", data_most=_MOST_BYTES)
    entries = [
        edit_button("New epidemic", "entry", do="new", start="epidemic"),
        edit_button("New equations", "entry", do="new", start="equations"),
        html.Label([chooser, "Open file"], className="entry"),
        edit_button("Download", "entry", do="save"),
    ]
    files = [html.Summary("File", className="button"), html.Div(entries, className="popover")]
    tabs = html.Div(id="model-tabs", role="group", **attributes(aria_label="Parts of the model"))
    bar = html.Div([tabs, html.Details(files, className="menu")], className="card editor-bar")
    return html.Div(
        [
            bar,
            html.Div(id="model-fault", className="warning", role="status"),
            form.slot(),
            pictures.slot(),
            upload.layout(),
            equations.layout(),
            html.Div([html.Div(id=part) for part in ("model-form", *flows.PLACES)], id="model-tab"),
            dcc.Store(id=VALUES),
            dcc.Store(id=DRAWN),
        ],
        id="editor",
        className="stack",
    )


def _register(app: Dash) -> None:
    once = {"prevent_initial_call": True}
    app.callback(Output(_REPLY, "data"), Input(_REQUEST, "data"), **once)(requests.answer)
    app.clientside_callback(client("edited"), Input(_REPLY, "data"), **once)
    app.clientside_callback(client("editorFollows"), Input(STATE, "data"), **once)
    app.clientside_callback(
        client("editorValues"), Output(VALUES, "clear_data"), Input(VALUES, "data")
    )
    app.clientside_callback(client("editorCountry"), Input({"model-country": ALL}, "value"), **once)


VIEW = View(
    "model",
    "Model",
    _layout,
    jobs=[form, pictures, upload.preview, equations.preview],
    register=_register,
    stores=(_REQUEST, _REPLY),  # so that an edit made just before leaving still arrives
)
