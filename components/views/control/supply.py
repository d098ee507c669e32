"""How the best plan and its outcome change with the supply, a few supplies at a step."""

import time

import numpy as np
from pydantic import FiniteFloat, TypeAdapter

from r0core import Model

from ... import figures
from ...ages import band_axis, band_names
from ...jobs import STEP_SECONDS, More, Updates, carried, job
from ...panels import Plot
from ...state import Scene
from ...text import significant
from . import question

_SUPPLIES = np.linspace(0, 1, 21)
_RULES = ("uniform", "oldest first", "most contacts first")
# For each supply so far: the best value and that of each rule, and the best coverage.
_ROWS = TypeAdapter(list[tuple[list[FiniteFloat], list[FiniteFloat]]])


def _outcomes(values: list[list[float]], minimise: str, settings: dict[str, object]) -> Plot:
    factor, title = question.per(minimise)
    x, (best, *rules) = 100 * _SUPPLIES, factor * np.transpose(values)
    traces = [
        figures.line(x, curve, name.capitalize(), colour, dash=dash, width=1.75)
        for name, curve, colour, dash in zip(
            _RULES, rules, figures.SERIES[1:], figures.GHOST_DASHES, strict=False
        )
    ]
    traces.insert(0, figures.line(x, best, "Best found", figures.SERIES[0], width=3))
    if minimise == "r":
        traces.append(figures.threshold([0, 100]) | {"name": "R = 1", "showlegend": False})
    figure = figures.figure(
        traces,
        figures.axis("Doses (% of the people)"),
        figures.axis(title, rangemode="tozero"),
        showlegend=True,
        margin={"t": 28},
    )
    widest = int(np.argmax(rules[0] - best))
    words = "No plan does noticeably better than sharing the doses evenly."
    if rules[0][widest] - best[widest] > 0.005 * best[0]:
        words = (
            f"Choosing matters most with doses for {x[widest]:.0f}% of the people: the best plan "
            f"gives {significant(best[widest])}, and even shares {significant(rules[0][widest])}."
        )
    return Plot(figure, words, settings=settings)


def _plans(
    model: Model, bands: tuple[float, ...], coverage: list[list[float]], settings: dict[str, object]
) -> Plot:
    heat = figures.heatmap(
        100 * _SUPPLIES, bands, 100 * np.array(coverage), "Coverage (%)", zmin=0, zmax=100
    )
    heat |= {
        "y": band_names(bands),
        "hovertemplate": "%{x}%, %{y}: %{z:.0f}%<extra></extra>",
    }
    figure = figures.figure(
        [heat],
        figures.axis("Doses (% of the people)"),
        band_axis(model.axis_title),
    )
    words = "Each column is one plan. The ages that fill first are those that matter most."
    return Plot(figure, words, settings=settings)


@job("supply", reads=("values", *question.WITHOUT_SUPPLY))
def curves(scene: Scene) -> Updates | More:
    model, asked = scene.model, question.read(scene)
    bands = question.allocate(model, asked._replace(doses=0.0)).bands
    rows = carried(_ROWS, scene.carry or [])[: len(_SUPPLIES)]
    rows = [row for row in rows if [*map(len, row)] == [1 + len(_RULES), len(bands)]]
    end = time.monotonic() + STEP_SECONDS
    for supply in _SUPPLIES[len(rows) :].tolist():
        found = question.allocate(model, asked._replace(doses=supply))
        values = [found.value, *(found.rules[name].value for name in _RULES)]
        rows.append((values, found.coverage.tolist()))
        if time.monotonic() > end and len(rows) < len(_SUPPLIES):
            return More({}, rows, len(rows) / len(_SUPPLIES), "Planning for each supply…")
    settings = scene.settings | {
        "control.efficacy": asked.efficacy,
        "control.minimise": asked.minimise,
    }
    return {
        "supply-outcome": _outcomes([row[0] for row in rows], asked.minimise, settings),
        "supply-plans": _plans(model, bands, [row[1] for row in rows], settings),
    }
