"""The links to the views that apply to the model, and the view that is open."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlsplit

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update, remount
from dash.development.base_component import Component

import r0core
from r0core import Model

from ..controls import attributes, button
from ..jobs import SECONDS, client
from ..panels import card
from ..state import DEFAULT_MODEL, Scene, change
from ..view import View


class FirstView(NamedTuple):
    """A view that comes with the page: what it was drawn for, and what `opened` gave."""

    wanted: dict[str, str]
    page: Component
    drawn: list[Any]
    hidden: dict[str, bool]


def first_view(views: Sequence[View], prefix: str, address: str | None) -> FirstView | None:
    """Explore for a preset, if the address names that. It spares the first plot a round trip."""
    try:
        url = urlsplit(address or "")
    except ValueError:
        return None
    wanted = {"view": "", "model": dict(parse_qsl(url.query)).get("model", DEFAULT_MODEL)}
    if url.path != prefix or wanted["model"] not in (preset.name for preset in r0core.presets()):
        return None
    page, drawn, hidden, _ = opened(views, wanted, None)
    return FirstView(wanted, page, drawn, dict(zip((v.path for v in views), hidden, strict=True)))


def links(groups: Sequence[Sequence[View]], first: FirstView | None) -> Component:
    """The navigation. It stays unseen until it is known which views apply, so that none jumps."""

    def link(view: View) -> Component:
        more = attributes(data_view=view.path, hidden=bool(first and first.hidden[view.path]))
        return html.A(view.title, href=f"./{view.path}", id={"link": view.path}, **more)

    parts = [html.Div([link(view) for view in group]) for group in groups]
    status = "" if first else "unknown"
    return html.Nav(parts, id="views", className=status, **attributes(aria_label="Views"))


def stores(first: FirstView | None) -> list[Component]:
    """What assets/state.js asks for, what is drawn, and which request it was drawn for."""
    drawn = dcc.Store(id="view-drawn", data=first and first.drawn)
    return [dcc.Store(id="view-wanted"), drawn, dcc.Store(id="view-answered")]


def _refusal(view: View) -> Component:
    ways = [button("Explore this model", change(view=""))]
    ways += [
        button(f"Try it with: {preset.title}", change(preset=preset.name))
        for preset in r0core.presets()
        if preset.name == view.example
    ]
    return card(
        f"{view.title} does not apply to this model",
        html.P(f"This view needs {view.needs or 'another kind of model'}."),
        html.Div(ways, className="row"),
        class_name="refusal",
    )


def _outline(view: View, model: Model | None) -> list[Any] | None:
    """The arguments of the view's layout, or None if the view does not apply."""
    if model is None:
        return []
    if not view.applies(model):
        return None
    return view.outline(model) if view.outline else []


def opened(views: Sequence[View], wanted: Any, drawn: Any) -> tuple[Any, Any, Any, str]:
    """The view's layout if it must change, a record of it, and which links are hidden."""
    wanted = wanted if isinstance(wanted, Mapping) else {}
    by_path = {view.path: view for view in views}
    view = by_path.get(str(wanted.get("view")), by_path[""])
    model = None
    # The headline says what is wrong with a model that cannot be read.
    with suppress(r0core.ModelError, r0core.TimeLimitError), r0core.time_limit(SECONDS):
        model = Scene(wanted).base
    hidden = [not (model is None or each is view or each.applies(model)) for each in views]
    outline = _outline(view, model)
    stays = model is None and isinstance(drawn, list) and drawn[:1] == [view.path]
    if stays or drawn == [view.path, outline]:
        return no_update, no_update, hidden, ""
    content = _refusal(view) if outline is None else view.layout(*outline)
    page = html.Div(content, className=f"view view-{view.title.lower()}")
    return remount(page), [view.path, outline], hidden, ""


def register(app: Dash, views: Sequence[View]) -> None:
    """Draw the view that the state names."""

    @app.callback(
        Output("view", "children"),
        Output("view-drawn", "data"),
        Output({"link": ALL}, "hidden"),
        Output("views", "className"),
        Output("view-answered", "data"),
        Input("view-wanted", "data"),
        State("view-drawn", "data"),
        prevent_initial_call=True,
    )
    def open_view(wanted: object, drawn: object) -> object:
        page, *rest = opened(views, wanted, drawn)
        turn = wanted.get("turn") if isinstance(wanted, Mapping) else None
        return page, *rest, no_update if page is no_update else turn

    app.clientside_callback(
        client("viewAnswered"), Input("view-answered", "data"), prevent_initial_call=True
    )
