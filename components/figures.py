"""Building blocks of Plotly figures, as plain dictionaries because those cost nothing to make.

Colours are CSS variables, which assets/plots.js resolves for the theme in use. Names and titles
given to these functions are plain text, and are escaped here.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .text import plotly_text

Figure = dict[str, Any]
Trace = dict[str, Any]

# One meaning per colour, on every plot.
R0 = "var(--plot-r0)"
PHI = "var(--plot-phi)"
PSI = "var(--plot-psi)"
POLYNOMIAL = "var(--plot-polynomial)"
INK = "var(--text)"
MUTED = "var(--plot-muted)"
SURFACE = "var(--surface)"
SERIES = tuple(f"var(--plot-series-{index})" for index in range(1, 7))
"""For curves that have no colour of their own."""
SEQUENTIAL = [[index / 4, f"var(--plot-heat-{index})"] for index in range(5)]
DIVERGING = tuple(f"var(--plot-{name})" for name in ("low-2", "low-1", "one", "high-1", "high-2"))
"""From far below R0 = 1 to far above it."""
THRESHOLD = {"color": INK, "width": 2}
"""The line R0 = 1."""
SILENT: Trace = {"hoverinfo": "skip", "hovertemplate": None}
"""For a trace that says nothing under the pointer."""

GHOST_DASHES = ("dash", "dot", "dashdot", "longdash")
_PIN_SYMBOLS = ("diamond", "square", "triangle-up", "cross")


def numbers(values: ArrayLike) -> Any:
    """Nested lists for JSON, with None, a gap, for what is not finite."""
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    if not finite.all():
        array = array.astype(object)
        array[~finite] = None
    return array.tolist()


def axis(title: str, *, log: bool = False, **more: Any) -> dict[str, Any]:
    """An axis. `more` holds Plotly's own keys, here and below."""
    return {"title": {"text": plotly_text(title)}, "type": "log" if log else "linear", **more}


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    colour: str,
    *,
    dash: str = "solid",
    width: float = 2.25,
    **more: Any,
) -> Trace:
    """A curve. One with `meta="guide"` is left out of the CSV."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": numbers(x),
        "y": numbers(y),
        "name": plotly_text(name),
        "line": {"color": colour, "width": width, "dash": dash},
        "hovertemplate": "%{x:.4g}, %{y:.4g}",
        **more,
    }


def ghost(x: ArrayLike, y: ArrayLike, name: str, colour: str, index: int, **more: Any) -> Trace:
    """The faint curve of the pinned scenario number `index`."""
    dash = GHOST_DASHES[index % len(GHOST_DASHES)]
    return line(x, y, name, colour, dash=dash, width=1.5, opacity=0.55, meta="guide", **more)


def pin_marker(colour: str, index: int, size: int = 8) -> dict[str, Any]:
    """The marker of the pinned scenario number `index`."""
    return {"color": colour, "size": size, "symbol": _PIN_SYMBOLS[index % len(_PIN_SYMBOLS)]}


def dot(x: float, y: float, name: str, colour: str = R0, **more: Any) -> Trace:
    """The mark of the present state."""
    marker = {"color": colour, "size": 11, "line": {"color": SURFACE, "width": 2}}
    style = {"mode": "markers", "marker": marker, "showlegend": False, "cliponaxis": False}
    return line([x], [y], name, colour, meta="guide") | style | more


def bars(labels: Sequence[str], values: ArrayLike, name: str, colour: Any, **more: Any) -> Trace:
    """Bars over a `{"type": "category"}` axis; `orientation="h"` lays them flat."""
    along, across = ("y", "x") if more.get("orientation") == "h" else ("x", "y")
    return {
        "type": "bar",
        along: [plotly_text(label) for label in labels],
        across: numbers(values),
        "name": plotly_text(name),
        "marker": {"color": colour},
        **more,
    }


def heatmap(x: ArrayLike, y: ArrayLike, z: ArrayLike, name: str, **more: Any) -> Trace:
    """A heat map of `z`, which has shape (len(x), len(y))."""
    if "zmin" in more:  # Plotly ignores one end of the scale without the other
        values = np.asarray(z, dtype=float)
        top = float(values[np.isfinite(values)].max(initial=more["zmin"]))
        more.setdefault("zmax", top if top > more["zmin"] else more["zmin"] + 1)
    return {
        "type": "heatmap",
        "x": numbers(x),
        "y": numbers(y),
        "z": numbers(np.transpose(z)),
        "name": plotly_text(name),
        "colorscale": SEQUENTIAL,
        "colorbar": {"title": {"text": plotly_text(name), "side": "right"}},
        "hovertemplate": "%{x:.4g}, %{y:.4g}: %{z:.4g}<extra></extra>",
        **more,
    }


def threshold(x: Sequence[float], number: str = "R₀") -> Trace:
    """The line R0 = 1, from the first of `x` to the last."""
    style = {"line": THRESHOLD, **SILENT}
    return line([x[0], x[-1]], [1, 1], f"{number} = 1", INK, meta="guide") | style


def figure(
    traces: Sequence[Trace], xaxis: dict[str, Any], yaxis: dict[str, Any], **layout: Any
) -> Figure:
    """A figure. It keeps the visitor's zoom until the model or an axis's title changes."""
    return {"data": list(traces), "layout": {"xaxis": xaxis, "yaxis": yaxis, **layout}}


def round_step(rough: float) -> float:
    """The first round step, such as 0.25 or 50, that is at least `rough`."""
    power = 10.0 ** math.floor(math.log10(rough))
    return next(size * power for size in (1, 2, 2.5, 5, 10) if size * power >= rough)


def spaced(low: float, high: float, count: int, *, log: bool) -> list[float]:
    """Points that lie evenly along an axis."""
    return [float(value) for value in (np.geomspace if log else np.linspace)(low, high, count)]
