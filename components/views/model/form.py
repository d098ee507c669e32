"""The job that lays out the open tab for the model under edit."""

import re

from dash import html, remount
from dash.development.base_component import Component

from ...controls import button
from ...entries import excerpt
from ...jobs import IGNORES, Props, Updates, job
from ...runs import POPULATION
from ...state import CHANGE, Scene, change
from . import flows, starts
from .fields import TAB, UPLOAD, Form, add_button, go_button, nearest_slot, slots
from .tabs import TABS, in_bar, lay_out, tab_of

VALUES = "model-values"


@job("model-form", reads=(TAB, starts.OPTION, POPULATION, "values"), lane="controls")
def form(scene: Scene) -> Updates:
    if (start := str(scene.option(starts.OPTION))) in starts.STARTS:
        return {CHANGE: starts.begun(start)}
    tab, fields, body = lay_out(scene)
    fault, document = fields.fault, fields.document
    faulty = tab_of(fault, document) if fault and not fields.unfinished else None
    if fault and nearest_slot(fault.key, slots([body, *fields.beside.values()])):
        faulty = faulty and tab
    beside = {place: fields.beside.get(place) for place in flows.PLACES}
    # The browser shows these values only while this is still its model.
    stamp = [scene.source[-24:], scene.state.get("country")]
    return {
        "model-tabs": [
            _tab_button(name, name == tab, name == faulty) for name in in_bar(document, tab)
        ],
        "model-fault": _remedy(fields, tab, faulty),
        "model-form": remount(html.Div(body, className=f"stack tab-{tab}")),
        **{
            place: parts and remount(html.Div(parts, className="stack"))
            for place, parts in beside.items()
        },
        VALUES: Props(data={"stamp": stamp, "values": fields.values}),
        IGNORES: [name for name in document.get("parameters", {}) if name not in fields.followed],
    }


def _tab_button(name: str, is_open: bool, is_faulty: bool) -> Component:
    opens, look = change(options={TAB: name, UPLOAD: None}), "editor-tab" + " faulty" * is_faulty
    return button(TABS[name].title, opens, look, aria_pressed=str(is_open).lower(), data_tab=name)


def _remedy(fields: Form, tab: str, place: str | None) -> list[Component]:
    """A way to mend the fault, which the headline names."""
    if fields.fault is None or place is None:
        return []
    if fields.document and (unknown := re.match(r"unknown name '(\w+)'", fields.fault.reason)):
        add = add_button("Make it a parameter", ["parameters", unknown[1]], 1, "value")
        return [html.Span(f"The model has nothing called {excerpt(unknown[1])}."), add]
    if tab == "text":
        return [html.Span(str(fields.fault))]
    if place == tab:
        return []
    words = f"Something under {TABS[place].title} needs mending."
    return [html.Span(words), go_button("Show me", tab=place)]
