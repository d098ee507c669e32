"""Who is infected in a typical generation and who infects them: by age, group or compartment."""

from collections.abc import Mapping, Sequence

import numpy as np

import r0core
from r0core import Breakdown, Model, ModelError

from ... import figures
from ...ages import band_axis, band_names
from ...figures import Trace
from ...jobs import Updates, job
from ...naming import is_smooth
from ...panels import Plot, panel
from ...scenarios import pinned
from ...state import Scene
from ...switch import Switch
from ...text import capitalised, plotly_text
from .panel import Panel

_SWITCH = Switch("explore.by", "Split the cases by")
# Beyond this many classes, pairs of bars are too thin to tell apart.
_MOST_BARS = 24
# Shares that differ by less than this round to the same per cent.
_EVEN = 0.01
_HOVER: Trace = {"hovertemplate": "%{x}: %{y:.1%}"}


def _is_even(split: Breakdown) -> bool:
    return bool(max(np.ptp(split.cases), np.ptp(split.sources)) < _EVEN)


def _even_at_first(base: Model) -> set[str]:
    """The ways that tell nothing at the model's own values, so that no slider reorders them."""
    try:
        return {way for way, split in r0core.solve(base).breakdowns.items() if _is_even(split)}
    except ModelError:
        return set()


def _ways(scene: Scene, breakdowns: Mapping[str, Breakdown]) -> list[str]:
    """The ways with more than one class. Groups come first where the ages are not data."""
    ways = [way for way, split in breakdowns.items() if len(split.labels) > 1]
    if len(ways) > 1 and "compartment" in ways:
        stages = breakdowns["compartment"]
        # All cases arise in E and all come from I, which tells nothing.
        if min(max(stages.cases), max(stages.sources)) > 1 - 1e-9:
            ways.remove("compartment")
    even = _even_at_first(scene.base) if len(ways) > 1 else set()
    last = {"compartment": 2, "age": int(scene.base.bands is None)}
    return sorted(ways, key=lambda way: (way in even, last.get(way, 0)))


def _shares(labels: Sequence[str], shares: Sequence[float], name: str, colour: str) -> Trace:
    if len(labels) <= _MOST_BARS:
        return figures.bars(labels, shares, name, colour, **_HOVER)
    return figures.line([], shares, name, colour, **_HOVER) | {"x": [*map(plotly_text, labels)]}


def _sentence(model: Model, way: str, labels: Sequence[str], split: Breakdown) -> str:
    def most(shares: Sequence[float]) -> tuple[str, str]:
        top = int(np.argmax(shares))
        who = f"those aged {labels[top]}" if way == "age" else f"those in “{labels[top]}”"
        return who, f"{shares[top]:.0%}" if shares[top] > 0.1 else f"{shares[top]:.1%}"

    births = model.words.births
    if _is_even(split):
        return f"At first, {births} are shared about equally, and so are their sources."
    (where, cases), (source, caused) = most(split.cases), most(split.sources)
    if where == source:
        return f"At first, {where} get the most {births} ({cases}) and cause the most ({caused})."
    return f"At first, {where} get the most {births} ({cases}); {source} cause the most ({caused})."


def _plot(scene: Scene, way: str, split: Breakdown) -> Plot:
    model = scene.model
    labels = band_names(split.edges[:-1]) if split.edges else split.labels
    infection = model.capabilities.infection
    names = ("Who is infected", "Who infects") if infection else ("Who is born", "Who gives birth")
    traces = [
        _shares(labels, split.cases, names[0], figures.PSI),
        _shares(labels, split.sources, names[1], figures.PHI),
    ]
    for pin in pinned(scene):
        other = pin.result.breakdowns.get(way)
        if other and other.labels == split.labels:
            ghost = figures.ghost([], other.cases, pin.name, figures.PSI, pin.place, **_HOVER)
            marks = {"mode": "markers", "marker": figures.pin_marker(figures.INK, pin.place)}
            traces.append(ghost | {"x": traces[0]["x"]} | ({} if way == "age" else marks))
    figure = figures.figure(
        traces,
        band_axis(model.axis_title)
        if way == "age"
        else figures.axis(capitalised(way), type="category"),
        figures.axis(f"Share of {model.words.births}", tickformat="~%", rangemode="tozero"),
        showlegend=True,
    )
    return Plot(figure, _sentence(model, way, labels, split), f"{names[0]}, and {names[1].lower()}")


@job("cases", reads=("values", "pins", _SWITCH.key), lane="quick")
def shares(scene: Scene) -> Updates:
    result = r0core.solve(scene.model)
    ways = _ways(scene, result.breakdowns)
    way, switch = _SWITCH.choose(scene, ways)
    if not ways:
        words = "There are no classes, or no cases, to share out here."
        return {"cases": Plot(None, words), **switch}
    return {"cases": _plot(scene, way, result.breakdowns[way]), **switch}


def _has_classes(model: Model) -> bool:
    can = model.capabilities
    if not can.structure:
        return len(model.compartments) != 1
    in_years = can.infection and model.age_unit == "year" and not can.seasons
    return in_years or can.groups or model.bands is not None or len(model.compartments) > 1


PANEL = Panel(
    "Who is infected",
    lambda: panel("cases", "Who is infected, and who infects", _SWITCH.layout(), shares.slot()),
    [shares],
    applies=_has_classes,
    up_front=lambda model: not is_smooth(model),
)
