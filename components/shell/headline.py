"""The reproduction number, what it means, and on request all its digits and its rivals."""

import math

from dash import Input, html
from dash.development.base_component import Component

import r0core

from .. import verdicts
from ..controls import attributes
from ..jobs import IGNORES, More, Props, Updates, job
from ..naming import is_smooth, number_name, shown
from ..panels import live_words
from ..state import Scene
from ..symbols import symbol
from ..text import error_bound

_DETAILS_CLICKS = Input("r0-details-toggle", "n_clicks")


def _is_open(clicks: object) -> bool:
    return isinstance(clicks, int) and clicks % 2 == 1


def _nothing(scene: Scene, *ids: str) -> Updates:
    """Empty these lines, and ask nothing more while only sliders move."""
    return {**dict.fromkeys(ids), IGNORES: list(scene.base.values)}


@job("headline", lane="quick")
def _headline(scene: Scene) -> Updates:
    model = scene.model
    result = r0core.solve(model)
    notes, warnings = verdicts.remarks(scene)
    items = [html.Li(text, className="note") for text in notes]
    items += [html.Li(text, className="warning") for text in warnings]
    bounded = 0 < result.error < math.inf
    form = ("smooth" if is_smooth(model) else "brief", "measures" * model.has_measures)
    return {
        "headline": Props(className=" ".join(["card headline", *form]).strip()),
        "r0-caption": verdicts.caption(model),
        "r0": shown(model, result.r0, result.error),
        "r0-baseline": verdicts.baseline(model, result),
        "r0-name": number_name(model),
        "r0-full": r0core.supported_digits(result.r0, result.error),
        "r0-error": f"computed to ± {error_bound(result.error)}" if bounded else "",
        "r0-meaning": verdicts.meaning(model, result),
        "r0-calibration": verdicts.calibration(model, result),
        "r0-remarks": items,
    }


@job("doubling")
def _doubling(scene: Scene) -> Updates:
    if not verdicts.shows_doubling(scene.base):
        return _nothing(scene, "r0-doubling")
    r0core.solve(scene.model)
    return {"r0-doubling": verdicts.doubling(scene.model)}


@job("polynomial", reads=("values", "n"), inputs=[_DETAILS_CLICKS], lane="quick")
def _polynomial(scene: Scene, clicks: object) -> Updates | More:
    if not (is_smooth(scene.base) or (scene.base.capabilities.polynomial and _is_open(clicks))):
        return _nothing(scene, "r0-degree")
    if scene.postpones_polynomial:
        return More({"r0-degree": f"{scene.n}: computing…"}, carry=True, done=0, note="")
    return {"r0-degree": f"{scene.n}: {verdicts.polynomial_summary(scene.model, scene.n)}"}


@job("classical", inputs=[_DETAILS_CLICKS])
def _classical(scene: Scene, clicks: object) -> Updates:
    if is_smooth(scene.base) or not _is_open(clicks):
        return _nothing(scene, "r0-classical")
    return {"r0-classical": verdicts.classical_value(scene.model)}


JOBS = (_headline, _doubling, _polynomial, _classical)


def _numbers() -> list[Component]:
    name = [html.Span(symbol("R₀"), className="basic"), html.Span(symbol("R"), className="with")]
    return [
        html.Div(
            [
                html.P(live_words("r0-caption"), className="caption"),
                html.P([*name, " = ", live_words("r0")], className="number"),
            ]
        ),
        html.Div(
            [
                html.P("With none", className="caption"),
                html.P([symbol("R₀"), " = ", live_words("r0-baseline")], className="number"),
            ],
            className="baseline",
        ),
    ]


def _details() -> list[Component]:
    """A smooth model always shows these lines. Any other shows them once the toggle is open."""
    full = html.Span(
        [live_words("r0-name"), " = ", live_words("r0-full"), " "], className="all-digits"
    )
    polynomial = html.Span(
        ["One polynomial, ", symbol("N"), " = ", live_words("r0-degree")], id="r0-polynomial"
    )
    lines = [html.Span([full, live_words("r0-error")]), live_words("r0-calibration")]
    return [
        html.Details(html.Summary("Details", id="r0-details-toggle"), id="r0-details"),
        html.P([*lines, live_words("r0-classical"), polynomial], className="aside details"),
    ]


def layout() -> Component:
    """The headline, before it has a number."""
    sentences = [
        html.P(live_words("r0-meaning")),
        html.P(live_words("r0-doubling"), className="pace"),
    ]
    return html.Section(
        [
            html.Div(_numbers(), className="numbers"),
            html.Div([*sentences, *_details()], className="words"),
            html.Ul(id="r0-remarks"),
            *(each.slot() for each in JOBS),
            html.P(id="announcement", className="unseen", role="status"),
        ],
        id="headline",
        className="card headline",
        **attributes(aria_label="The reproduction number"),
    )
