"""Analyse: how fast it grows, what drives R0, what stops it, and how sure it is."""

from dash import html
from dash.development.base_component import Component

from r0core import Model

from ... import scenarios
from ...naming import number_name
from ...panels import card, panel
from ...symbols import explained, symbol
from ...view import View, only_where
from . import (
    elasticities,
    generation_time,
    growth,
    intervals,
    places,
    ranking,
    thresholds,
    uncertainty,
)
from .record import record

_ELASTICITY = (
    "The per cent by which the number changes when one parameter rises by one per cent and the "
    "others stay as they are."
)
_CONTRIBUTION = (
    "Each age's or place's share in the number: how many new cases or cells arise there, times "
    "what each of them is worth. The area under the curve is 1."
)
_VALUE = "What one new case or cell of this age or place adds to all later generations."
_SOBOL = (
    "The share of the variance that would go if a parameter were known exactly (alone), "
    "and the share that would stay if all the others were (with interactions)."
)


def _has_places(model: Model) -> bool:
    """With seasons, the worth of a case depends on the time as well as on the place."""
    return model.capabilities.structure and not model.capabilities.seasons


def _places(number: str) -> list[Component]:
    share = [symbol("Contribution", _CONTRIBUTION), f" to {number}"]
    return [
        panel("contribution", share, places.curves.slot()),
        panel("reproductive-value", symbol("Reproductive value", _VALUE)),
    ]


def _layout(structure: bool = True, number: str = "R₀", infection: bool = True) -> Component:
    panels = [
        panel("growth", "Growth rate", html.Div(id="growth-figures"), growth.rate.slot()),
        *([generation_time.layout()] if infection else ()),
        ranking.growing(
            panel(
                "elasticities",
                [symbol("Elasticities", _ELASTICITY), f" of {number}"],
                elasticities.bars.slot(),
                class_name="wide" if infection else "",
            )
        ),
        card(
            explained(f"Thresholds: where {number} crosses 1"),
            thresholds.search.slot(),
            html.Div(html.P("Searching…", className="sentence"), id="thresholds"),
            class_name="wide thresholds",
        ),
        *(_places(number) if structure else ()),
        intervals.layout(),
        panel(
            "distribution",
            explained(f"Distribution of {number}"),
            html.Div(id="distribution-figures"),
            uncertainty.study.slot(),
            uncertainty.ghosts.slot(),
        ),
        ranking.growing(panel("sobol", symbol("Sobol indices", _SOBOL))),
    ]
    return html.Div([scenarios.table(), html.Div(panels, className="grid")], className="stack")


VIEW = View(
    "analyse",
    "Analyse",
    _layout,
    jobs=[
        growth.rate,
        only_where(lambda model: model.capabilities.infection, generation_time.distribution),
        elasticities.bars,
        thresholds.search,
        only_where(_has_places, places.curves),
        intervals.form,
        uncertainty.study,
        uncertainty.ghosts,
    ],
    outline=lambda model: [
        _has_places(model),
        number_name(model),
        model.capabilities.infection,
    ],
    record=record,
)
