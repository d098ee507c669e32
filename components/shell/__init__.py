"""What every view shares: the bar, the sidebar, the headline and the state's wiring."""

from collections.abc import Sequence

from dash import ALL, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from .. import export, jobs, scenarios
from ..controls import action
from ..jobs import client
from ..state import CHANGE, DEFAULT_MODEL, DEFAULT_N, MOST_PINS, STATE
from ..view import View, only_where
from . import headline, navigation, picker, presenting, sidebar, starts

JOBS = (*sidebar.JOBS, *headline.JOBS, starts.follow, *scenarios.JOBS)

_HISTORY_BUTTON = {"class_name": "button history", "aria_disabled": "true"}


def jobs_of(views: Sequence[View]) -> list[jobs.Job]:
    """Every job of the page."""
    return [*JOBS, *(only_where(view.applies, job) for view in views for job in view.jobs)]


def layout(groups: Sequence[Sequence[View]], prefix: str, address: str | None = None) -> Component:
    """The page, with room for one view. `address` is that of the page, as far as it is known."""
    views = [view for group in groups for view in group]
    first = navigation.first_view(views, prefix, address)
    settings = {
        "prefix": prefix,
        "views": {view.path: view.title for view in views},
        "model": DEFAULT_MODEL,
        "n": DEFAULT_N,
        "pins": MOST_PINS,
        "opened": first and first.wanted,
    }
    results = [headline.layout(), presenting.message(), html.Div(first and first.page, id="view")]
    stores = STATE, CHANGE, *(name for view in views for name in view.stores)
    return html.Div(
        [
            action("Skip to the results", "skip", class_name="skip button"),
            _bar(navigation.links(groups, first)),
            starts.layout(),
            sidebar.layout(),
            html.Main(results, id="main", tabIndex=-1),
            dcc.Store(id="settings", data=settings),
            *(dcc.Store(id=name) for name in stores),
            *navigation.stores(first),
        ],
        className="shell",
    )


def _bar(links: Component) -> Component:
    tools = [
        action(None, "undo", aria_label="Undo", title="Undo (Ctrl+Z)", **_HISTORY_BUTTON),
        action(None, "redo", aria_label="Redo", title="Redo (Ctrl+Shift+Z)", **_HISTORY_BUTTON),
        action("Copy link", "copyLink"),
        export.menu(),
        presenting.button(),
        presenting.controls(),
        action(None, "theme", class_name="button theme-switch", aria_label="Dark theme"),
    ]
    return html.Header(
        [
            html.H1([html.Span("R₀", className="logo"), html.Span(" Explorer", className="name")]),
            links,
            html.Div(tools, className="tools"),
        ],
        className="bar",
    )


def register(app: Dash, views: Sequence[View]) -> None:
    """Wire the controls to the state, and the path to its view."""
    navigation.register(app, views)
    picker.register(app)
    export.register(app, views)
    app.clientside_callback(client("start"), Input("settings", "data"))
    app.clientside_callback(client("change"), Input(CHANGE, "data"), prevent_initial_call=True)
    for kind in ("box", "picker"):
        app.clientside_callback(client("control"), Input({kind: ALL}, "value"))
    # Dash tells a callback that a view has brought its inputs only if it has an output elsewhere.
    unwritten = Output("settings", "clear_data")
    app.clientside_callback(client("control"), unwritten, Input({"option": ALL}, "value"))
