"""The cards of a fit: its estimate with the button that uses it, and what it rests on."""

import math
from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from r0core import CaseFit, ModelError, SeroFit

from ...controls import MAIN_BUTTON, button
from ...panels import card
from ...state import change
from ...text import remark, significant


def with_interval(value: float, interval: tuple[float, float], digits: int = 3) -> str:
    """Such as "2.16 (1.91 to 2.43)", or "above 9.1" where there is only a bound."""
    low, high = (significant(end, digits) for end in interval)
    if math.isinf(value):
        return f"above {low}"
    span = f"{low} or more" if math.isinf(interval[1]) else f"{low} to {high}"
    return f"{significant(value, digits)} ({span})"


def nothing_yet(fault: str | None = None, ways_out: Sequence[Component] = ()) -> dict[str, Any]:
    words = "Choose or paste your data, and R₀ is estimated for the model at the left."
    message = html.P(remark(fault), className="job-message") if fault else html.P(words)
    return {"fit-estimate": [message, *ways_out], "fit-remarks": []}


def cards(
    found: CaseFit | SeroFit, figures: Sequence[tuple[str, str]], rests_on: Sequence[str]
) -> dict[str, Any]:
    """`figures` are the further estimates, each with its name."""
    is_bound = math.isinf(found.r0)
    headline = html.P(
        [
            html.Strong(
                f"R₀ {'is' if is_bound else '='} {with_interval(found.r0, found.r0_interval)}"
            )
        ],
        id="fit-r0",
    )
    count = len(found.warnings)
    status = "The intervals are of 95%. The model keeps its own R₀, above, until you use this one."
    status += f" See the {'warning' if count == 1 else f'{count} warnings'} below." * (count > 0)
    listed = [html.Div([html.Dt(name), html.Dd(value)]) for name, value in figures]
    remarks = [
        *(html.P(remark(text), className="warning") for text in found.warnings),
        *(html.P(remark(text)) for text in (*rests_on, *found.notes)),
    ]
    return {
        "fit-estimate": [
            html.Div([headline, *_use(found)], className="fit-headline"),
            html.Dl(listed),
            html.P(status, className="fit-warned" if count else "about"),
        ],
        "fit-remarks": card("What it rests on", *remarks),
    }


def _use(found: CaseFit | SeroFit) -> list[Any]:
    try:
        edit = change(text=found.applied().to_toml(), view="")
    except ModelError as error:
        return [html.P(remark(error.reason), className="about")]
    return [button("Use this R₀", edit, MAIN_BUTTON)]
