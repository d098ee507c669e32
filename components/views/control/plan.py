"""The best plan for the supply, beside the common rules."""

from itertools import groupby

from dash import html
from dash.development.base_component import Component

from r0core import Allocation, Model, ModelError, Plan

from ... import figures
from ...ages import band_axis, band_names
from ...controls import MAIN_BUTTON, button
from ...jobs import More, Updates, job
from ...panels import Plot, table
from ...state import Scene, change
from ...text import remark, rounded, significant
from . import question

# A band with less coverage than this is not worth a mention.
_NEGLIGIBLE = 0.005
_MOST_STRETCHES = 3


def _who(found: Allocation) -> str:
    """The ages that get doses, with neighbouring bands joined."""
    oldest = [name.split("–")[-1] for name in band_names(found.bands)[:-1]]
    ends = [*(f"to {age}" for age in oldest), "and over"]
    stretches = []
    for gets, run in groupby(range(len(found.bands)), lambda i: found.coverage[i] > _NEGLIGIBLE):
        first, *_, last = [*run] * 2
        if gets:
            stretches.append(f"{found.bands[first]:g} {ends[last]}")
    if not stretches:
        return "No band gets a noticeable share of the doses."
    if len(stretches) > _MOST_STRETCHES:
        return "The doses are spread over many ages, most of all where the bars are highest."
    return f"The doses go to the ages {', and '.join(stretches)}."


def _bars(model: Model, found: Allocation, settings: dict[str, object]) -> Plot:
    names = band_names(found.bands)
    bars = figures.bars(
        names,
        100 * found.coverage,
        "Coverage (%)",
        figures.SERIES[0],
        hovertemplate="%{x}: %{y:.0f}%<extra></extra>",
    )
    figure = figures.figure(
        [bars],
        band_axis(model.axis_title),
        figures.axis("Share who get a dose (%)", range=[0, 103]),
    )
    return Plot(figure, _who(found), settings=settings)


def _comparison(found: Allocation) -> Component:
    factor, title = question.per(found.minimise)
    plans = {"best found": Plan(found.coverage, found.r, found.value), **found.rules}
    plans["no doses"] = plans.pop("no doses")
    columns = 1 if found.minimise == "r" else 2
    rows = []
    for name, plan in plans.items():
        numbers = significant(plan.r), significant(factor * plan.value)
        cells = [html.Td(text) for text in numbers[:columns]]
        rows.append(html.Tr([html.Th(name.capitalize(), scope="row"), *cells]))
    return table(("Plan", "R", title)[: 1 + columns], rows, "plans")


def _least_supply(found: Allocation) -> str:
    if (least := found.least_supply) is None:
        return "Even a dose for everybody would not bring R below 1 with this vaccine."
    if least == 0:
        return "R is below 1 already, with no doses."
    return f"Doses for {rounded(100 * least)}% of the people are the fewest found to bring R to 1."


def _use(found: Allocation) -> Component:
    edit = change(text=found.applied().to_toml(), view="simulate")
    return button("Use this plan", edit, MAIN_BUTTON)


@job("plan", reads=("values", *question.OPTIONS))
def best(scene: Scene) -> Updates | More:
    model, asked = scene.model, question.read(scene)
    found = question.allocate(model, asked)
    least = _least_supply(found) if scene.carry else "\N{NO-BREAK SPACE}"
    summary = [
        _comparison(found),
        html.P(" ".join([*found.notes, least]), className="sentence"),
        *(html.P(remark(text), className="warning") for text in found.warnings),
    ]
    try:
        summary.append(_use(found))
    except ModelError as error:
        summary.append(html.P(f"The model has no room for this plan. {error}", className="warning"))
    settings = scene.settings | {f"control.{key}": value for key, value in asked._asdict().items()}
    updates = {"plan": _bars(model, found, settings), "plan-summary": summary}
    return updates if scene.carry else More(updates, True, 0.5, "")
