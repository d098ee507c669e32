"""The lesson on collocation: one polynomial stands for φ."""

import math
from collections.abc import Sequence

import numpy as np
from dash.development.base_component import Component

import r0core
from r0core import Model

from ... import figures
from ...controls import button
from ...jobs import Updates, job
from ...naming import number_name
from ...panels import Plot, panel
from ...state import Scene, change, link
from ...verdicts import polynomial_summary
from . import drawing
from .lesson import Lesson, Words, pressed, shortcuts, toolbar
from .needs import Need

_DEGREES = (2, 3, 4, 6, 8, 12, 20, 40)
_MOST_NODES_DRAWN = 120
_NEED = Need(
    "a model to which the paper's polynomial applies",
    lambda model: model.capabilities.polynomial,
    "B3",
)


def beside_phi(model: Model, n: int) -> figures.Figure | None:
    """The polynomial of degree `n` and its nodes, over the true φ. None if it finds no φ."""
    true, found = r0core.solve(model), r0core.solve(model, n=n)
    if found.phi is None:
        return None
    traces, x = [], np.union1d(true.points, found.points)
    if true.phi is not None:
        traces.append(drawing.curve(x, true.phi(x), "True φ", figures.PHI, width=5, opacity=0.6))
    traces.append(drawing.curve(x, found.phi(x), f"N = {n}", figures.POLYNOMIAL, width=2.25))
    # A spike is shown from close by.
    heights = np.abs([trace["y"] for trace in traces]).max(axis=0)
    low, high = x[heights > 0.02][[0, -1]].tolist()
    room = (high - low) / 20
    close = {"range": [low - room, high + room]} if 0 < high - low < model.length / 2 else {}
    if n <= _MOST_NODES_DRAWN:
        nodes, size = r0core.collocation(model, n).x, 10 if n <= 30 else 6
        traces.append(
            drawing.points(
                nodes, found.phi(nodes), "Nodes", figures.POLYNOMIAL, size=size, showlegend=False
            )
        )
    xaxis = figures.axis(model.axis_title) | close
    return drawing.picture(traces, xaxis, figures.axis("φ, peak at 1", rangemode="tozero"))


def degrees(ns: Sequence[int]) -> Component:
    """Buttons that set N."""
    buttons = [button(str(n), change(n=n), id=f"degree-{n}") for n in ns]
    return shortcuts("Degree N", buttons)


def marked(ns: Sequence[int], now: int) -> Updates:
    """Shows which of those buttons has the present N."""
    return {f"degree-{n}": pressed(n == now) for n in ns}


@job("nodes", reads=("values", "n"))
def _nodes(asked_for: Scene) -> Updates:
    scene = _NEED.scene(asked_for)
    model, n = scene.model, scene.n
    r0 = r0core.solve(model).r0
    if not 0 < r0 < math.inf or (figure := beside_phi(model, n)) is None:
        plot = Plot(None, "There is no φ here for a polynomial to stand for.")
    else:
        size = len(r0core.collocation(model, n).B)
        sentence = (
            f"With {n + 1} nodes (the dots), B and M become {size} × {size} matrices. Their "
            f"{number_name(model)} is {polynomial_summary(model, n)}."
        )
        plot = Plot(figure, sentence, settings={**scene.settings, "n": n})
    return {"nodes": plot, **marked(_DEGREES, n), **_NEED.noted("nodes", asked_for)}


LESSON = Lesson(
    "collocation",
    "Collocation",
    lambda: [
        toolbar(degrees(_DEGREES), _NEED.note("nodes")),
        panel("nodes", "One polynomial in place of φ", _nodes.slot()),
    ],
    [_nodes],
    Words(
        "From operators to matrices",
        "Bφ = R₀Mφ at N + 1 nodes",
        [
            "A computer cannot hold a whole curve. So let one polynomial of degree N stand for φ, "
            "and ask it to obey the equation only at a few nodes. Its values there are the "
            "unknowns, B and M become matrices, and R₀ is an ordinary eigenvalue.",
            "The nodes are Chebyshev's: they crowd toward both ends, which stops the polynomial "
            "from swinging between them. If the rates are smooth, every few extra nodes give "
            "another correct digit.",
        ],
        ("Watch the error fall in Explore", link("", "B3", {"n": 8})),
    ),
)
