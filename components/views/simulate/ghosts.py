"""Pinned scenarios, one to a step: their curves as ghosts, and their figures in a table."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from r0core import Model, ModelError, Simulation

from ... import entries, figures, runs
from ...figures import Trace
from ...jobs import More, Props, Updates, job
from ...panels import Marks, card, table
from ...state import MOST_PINS, Scene
from . import curves, profiles, summary

_PANELS = ("totals", "growth", "ending", "incidence")


def _axes(model: Model, run: Simulation) -> tuple[Any, ...]:
    """What two runs must have in common to be drawn together."""
    return model.words, model.time_unit, run.shares, run.population is None


def _alike(model: Model, other: Model) -> bool:
    """Whether two models differ in their values alone."""
    return model.identity()[0] == other.identity()[0]


def _traces(scene: Scene, model: Model, run: Simulation, place: int) -> dict[str, list[Trace]]:
    """By panel, the curves that can share its axes."""
    present = scene.model
    if _axes(model, run) != _axes(present, run if _alike(model, present) else runs.run(scene)):
        return {}
    name = f"Pin {place + 1}"

    def ghost(x: Any, y: Any, total: str) -> Trace:
        return figures.ghost(x, y, name, curves.COLOURS[total], place, **figures.SILENT)

    traces = {"growth": [ghost(run.t, curves.drawn(run, curves.resolved(run)), run.main)]}
    if run.outcome == "unbounded":
        return traces  # On a plain axis it would flatten everything else.
    traces["totals"] = [ghost(run.t, curves.drawn(run, run.totals[run.main]), run.main)]
    if run.incidence is not None:
        rates = run.incidence * (run.population or 1.0)
        traces["incidence"] = [
            figures.ghost(run.t, rates, name, figures.PSI, place, **figures.SILENT)
        ]
    if run.profile.size and (model.axis_title, model.length) == (
        present.axis_title,
        present.length,
    ):
        total = profiles.telling(run)
        traces["ending"] = [ghost(run.profile_x, profiles.last_profile(run, total), total)]
    return traces


def _cells(model: Model, run: Simulation) -> list[Component]:
    peak, level = summary.peak(model, run), summary.level(model, run)
    last = f"{level.value}, {'settled' if run.outcome == 'settled' else level.detail}"
    if "removed" in curves.shown(run):
        last += f"; {summary.removed(run).value} removed"
    highest = f"{peak.value} {peak.detail}" if run.peak else peak.value
    return [html.Td(highest), html.Td([last, *summary.warnings(run)])]


def _earlier(carry: dict[str, Any], panel: str) -> list[Trace]:
    """The ghosts of the earlier steps, which travel through the browser: the server keeps none."""
    traces = carry.get(panel)
    return traces if isinstance(traces, list) else []


@job("simulate-ghosts", reads=("pins", *runs.OPTIONS))
def pins(scene: Scene) -> Updates | More:
    """Each step adds one pin."""
    carry = scene.carry if isinstance(scene.carry, dict) else {}
    place = entries.whole_number(carry.get("place", 0), "place", 0, MOST_PINS - 1)
    count, traces = len(scene.pins), {}
    updates: dict[str, Any] = {f"simulate-pin-{later}": None for later in range(place, MOST_PINS)}
    if place < count:
        try:
            model = scene.pins[place].model
            run = runs.run(scene, scene.pins[place])
            traces, cells = _traces(scene, model, run, place), _cells(model, run)
        except ModelError as error:
            words = error.reason if error.key in runs.OPTIONS else str(error)
            cells = [html.Td(words, colSpan=2)]
        updates[f"simulate-pin-{place}"] = [html.Th(f"Pin {place + 1}", scope="row"), *cells]
    drawn = {panel: _earlier(carry, panel) + traces.get(panel, []) for panel in _PANELS}
    updates |= {panel: Marks(drawn[panel], []) for panel in _PANELS}
    updates["simulate-pins"] = Props(hidden=not count)
    if place + 1 >= count:
        return updates
    return More(updates, {"place": place + 1, **drawn}, (place + 1) / count, "Running the pins…")


def layout() -> Component:
    """The pins' figures. It takes no room without pins."""
    rows = [html.Tr(id=f"simulate-pin-{place}") for place in range(MOST_PINS)]
    body = table(("Scenario", "Peak", "At the end"), rows)
    return html.Div(card("Pinned scenarios over time", body), id="simulate-pins", hidden=True)
