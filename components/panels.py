"""A panel: a title, one plain sentence, a plot and its downloads. assets/plots.js fills it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dash import ClientsideFunction, Dash, Input, State, html
from dash.development.base_component import Component

from .controls import action, attributes
from .drawn import Graph
from .figures import Figure, Trace
from .state import Scene


@dataclass(frozen=True)
class Plot:
    """What a job puts in a panel. Without a figure, the sentence takes its place."""

    figure: Figure | None
    sentence: str
    title: str | None = None
    """Replaces the panel's title."""
    varied: Sequence[str] = ()
    """Parameters that run along an axis, so that the CSV does not give them one value."""
    settings: Mapping[str, object] | None = None
    """What made the plot, for the CSV. The default is the scene's model and its values."""

    def payload(self, scene: Scene) -> dict[str, Any]:
        """The plot as the browser takes it."""
        settings = self.settings
        if settings is None and self.figure:
            settings = scene.settings
        return {
            "figure": self.figure,
            "sentence": self.sentence,
            "title": self.title,
            "varied": self.varied,
            "settings": [item for item in (settings or {}).items() if item[0] not in self.varied],
        }


@dataclass(frozen=True)
class Marks:
    """Traces that one job lays over another job's plot, if that has the same `varied`."""

    traces: Sequence[Trace]
    varied: Sequence[str]
    layer: str = "top"
    """Marks replace those of the same layer. Layers are drawn in the order of their names."""


def graph_id(panel_id: str) -> str:
    """The id of a panel's `Graph`, for a callback on its `clickData`."""
    return f"{panel_id}-graph"


def moves_sliders(app: Dash, panel_id: str) -> None:
    """Make a click on this panel's plot set its `varied` parameters to the point clicked."""
    click = Input(graph_id(panel_id), "clickData")
    go_to = ClientsideFunction("explorer", "goTo")
    app.clientside_callback(go_to, click, State(panel_id, "id"), prevent_initial_call=True)


def panel(panel_id: str, title: Any, *extras: Component, class_name: str = "") -> Component:
    """An empty panel for a job's `Plot`. `extras` (controls, a job's slot) go above the plot."""
    downloads = [
        action(
            kind, "download", class_name="chip", data_format=kind.lower(), title=f"Save as {kind}"
        )
        for kind in ("SVG", "PNG", "CSV")
    ]
    return html.Section(
        [
            html.Div(
                [
                    html.H2(title, id=f"{panel_id}-title"),
                    html.Div(downloads, className="downloads"),
                ],
                className="panel-head",
            ),
            html.P(className="sentence"),
            *extras,
            html.Div(Graph(graph_id(panel_id)), className="plot"),
        ],
        id=panel_id,
        className=f"card panel {class_name}".strip(),
        **attributes(aria_labelledby=f"{panel_id}-title"),
    )


def table(titles: Sequence[Any], rows: Sequence[Component], class_name: str = "") -> Component:
    """Rows under these titles of columns."""
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in titles]))
    return html.Table([head, html.Tbody(rows)], className=class_name)


def live_words(element_id: str) -> Component:
    """Text that changes on every move, which assets/jobs.js writes without a render by Dash."""
    return html.Span(id=element_id, **attributes(data_words=""))


def card(title: Any, *children: Any, class_name: str = "") -> Component:
    """A titled box in the style of a panel, for a table, a form or text."""
    head = html.Div(html.H2(title), className="panel-head")
    return html.Section([head, *children], className=f"card {class_name}".strip())
