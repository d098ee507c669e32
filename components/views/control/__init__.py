"""Control: whom must we reach, and who gets the doses?"""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from r0core import Model

from ...controls import option_box
from ...panels import card, panel
from ...state import Scene
from ...view import Record, View, keywords, only_where
from . import plan, question, reach, supply

_TYPE_NUMBER = (
    "Roberts MG, Heesterbeek JAP (2003). A new method for estimating the effort required to "
    "control an infectious disease. Proceedings of the Royal Society B 270, 1359–1364."
)
_FINAL_SIZE = (
    "Diekmann O, Heesterbeek H, Britton T (2013). Mathematical Tools for Understanding Infectious "
    "Disease Dynamics. Princeton University Press."
)


def _has_plans(model: Model) -> bool:
    return model.capabilities.structure and not model.capabilities.seasons


def _outline(model: Model) -> list[Any]:
    return [model.capabilities.structure, question.aims(model) if _has_plans(model) else []]


def _layout(by_age: bool = False, aims: Sequence[Sequence[str]] = ()) -> Component:
    example = "5:20 or 65+" if by_age else "a compartment"
    target = html.Div(
        option_box(f"Or name a target, such as {example}", question.TARGET),
        className="boxes page-only",
    )
    answer = html.Div(id="reach-answer")
    whom = panel(
        "reach",
        "Whom must we reach?",
        reach.bars.slot(),
        target,
        answer,
        reach.named.slot(),
        class_name="wide",
    )
    if not aims:
        words = "Plans for doses are made only for a model with ages and without seasons."
        return html.Div([whom, html.P(words, className="about wide")], className="grid control")
    doses = [
        card(
            "Who gets the doses?",
            question.form(aims),
            plan.best.slot(),
            html.Div(id="plan-summary"),
        ),
        panel("plan", "The best plan found"),
        panel("supply-outcome", "What more doses would do", supply.curves.slot()),
        panel("supply-plans", "The best plan at each supply"),
    ]
    return html.Div([*doses, whom], className="grid control")


def _record(scene: Scene) -> Record:
    lines = ["for each in r0core.type_numbers(model):", "    print(each, each.share, each.others)"]
    method = (
        "The effort needed in each part of the population was measured by its type reproduction "
        "number (Roberts and Heesterbeek 2003)."
    )
    if target := question.target(scene):
        lines.append(f"print(r0core.control(model, target={target!r}))")
    if not _has_plans(scene.base):
        return Record("\n".join(lines), method, [_TYPE_NUMBER])
    asked = question.read(scene)
    lines.append(f"plan = r0core.control(model{keywords(asked._asdict())})")
    lines.append("print(plan, plan.r, plan.coverage, plan.least_supply)")
    method += (
        f" Doses of an all-or-nothing vaccine of efficacy {asked.efficacy:.3g}, for "
        f"{100 * asked.doses:.3g}% of the population, were shared among the age bands by "
        "sequential quadratic programming from several starting plans, to minimise "
    )
    if asked.minimise == "r":
        return Record("\n".join(lines), f"{method}the reproduction number.", [_TYPE_NUMBER])
    method += (
        f"{question.outcome(asked.minimise)} in one outbreak, from the final size equation "
        "(Diekmann, Heesterbeek and Britton 2013)."
    )
    return Record("\n".join(lines), method, [_TYPE_NUMBER, _FINAL_SIZE])


_PLANNING = [only_where(_has_plans, job) for job in (plan.best, supply.curves)]
VIEW = View(
    "control",
    "Control",
    _layout,
    jobs=[*_PLANNING, reach.bars, reach.named],
    applies=lambda model: model.capabilities.infection,
    needs="a model of an infection",
    example="childhood",
    outline=_outline,
    record=_record,
)
