"""The row of ways to begin. assets/starts.js acts on it."""

import json

from dash import html
from dash.development.base_component import Component

import r0core

from ..controls import action, attributes, button, on_click
from ..jobs import Props, Updates, job
from ..state import DEFAULT_MODEL, Change, Scene, change

DISEASE = "pandemic-flu"
"""The preset for a visitor who has a question about an infection and no model yet."""


def _case_counts(*, keeps_model: bool) -> Change:
    return change(
        preset=None if keeps_model else DISEASE, view="fit", options={"fit.data": "cases"}
    )


@job("starts", reads=(), lane="controls")
def follow(scene: Scene) -> Updates:
    """Case counts are fitted with the present model, if that is an infection."""
    try:
        infection = scene.base.capabilities.infection and scene.base.time_unit is not None
    except r0core.ModelError:
        infection = False
    return {"start-cases": Props(on_click(_case_counts(keeps_model=infection)))}


def layout() -> Component:
    """The row."""
    paper = change(preset=DEFAULT_MODEL, view="")
    contacts, equations = (
        change(view="model", options={"model.start": start}) for start in ("contacts", "equations")
    )
    starts = [
        action("The paper's cases", "paper", class_name="start", data_edit=json.dumps(paper)),
        button("A disease in a country", change(preset=DISEASE, view=""), "start"),
        button("My contact matrix", contacts, "start"),
        button("My equations", equations, "start"),
        button("My case counts", _case_counts(keeps_model=False), "start", id="start-cases"),
        action("Where I left off", "resume", class_name="start resume"),
    ]
    return html.Section(
        [
            html.Span("Start from"),
            html.Div(starts),
            action("×", "hideStarts", class_name="chip", aria_label="Hide the ways to start"),
            follow.slot(),
        ],
        className="starts",
        **attributes(aria_label="Ways to start"),
    )
