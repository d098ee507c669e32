"""The controls for a run's length, its population, its seed and its first day."""

from dash import html
from dash.development.base_component import Component

from r0core import Simulation

from ... import runs
from ...controls import option_box, option_id, option_menu
from ...jobs import Props, Updates, job, target
from ...naming import with_unit
from ...state import Scene
from ...text import exact, rounded
from . import summary, timeline

_SEEDS = (runs.POPULATION, runs.CASES, runs.SEED)


@job("simulate-settings", reads=(runs.INTO, *_SEEDS, *runs.CHANGE_OPTIONS), lane="controls")
def labels(scene: Scene) -> Updates:
    """Fit the controls to the model."""
    model, names = scene.base, runs.seedable(scene.base)
    choices = [{"value": name, "label": name} for name in names]
    if runs.counts_shares(model) or not names:
        choices.append({"value": runs.EVERY, "label": "All alike"})
    unit = model.time_unit
    updates: dict[str, object] = {
        "simulate-until": with_unit("Run until", unit),
        "simulate-seed": "Seed share" if model.capabilities.infection else "Seed total",
        "simulate-start": f"Start on {unit}" if unit else "Start at t",
        "simulate-population-box": Props(hidden=not runs.counts_shares(model)),
        "simulate-start-box": Props(hidden=not model.capabilities.seasons),
        "simulate-into": Props(hidden=not names),
        target(option_id(runs.INTO)): Props(
            options=choices, value=runs.seeded(scene, model) or choices[0]["value"]
        ),
    }
    # A box that holds something stays in sight, above all when the run fails because of it.
    for key, box in ((runs.CASES, "simulate-cases-box"), (runs.SEED, "simulate-seed-box")):
        if scene.option(key) is not None:
            updates[box] = Props(hidden=False)
    return {**updates, **timeline.fitted(scene)}


def _populations(scene: Scene, run: Simulation) -> Updates:
    """The menu of separate populations, in which each goes by its first compartment."""
    names = run.by_group.names if run.by_group and scene.model.capabilities.flows else ()
    values = {name: name.partition(" + ")[0] for name in names}
    choices = [{"value": value, "label": name} for name, value in values.items()]
    choices.append({"value": runs.EVERY, "label": "All together"})
    menu = Props(options=choices, value=values.get(run.among or "", runs.EVERY))
    return {
        "simulate-among": Props(hidden=not names),
        **({target(option_id(runs.AMONG)): menu} if names else {}),
    }


def after(scene: Scene, run: Simulation) -> Updates:
    """What the run chose where a box is empty. With a population, the seed is a number of cases."""
    automatic = f"auto: {exact(float(f'{run.t[-1]:.3g}'))}"
    people, given = run.people, {key: scene.option(key) is not None for key in _SEEDS}
    first = summary.seed(scene.model, run)
    cases = f"auto: {f'{first:.0f}' if first >= 10 else rounded(first, 2)}"
    return {
        **_populations(scene, run),
        target(option_id(runs.UNTIL)): Props(
            placeholder="auto" if scene.option(runs.UNTIL) is not None else automatic
        ),
        target(option_id(runs.POPULATION)): Props(
            placeholder=f"{run.population:,.0f}" if run.population else "not known"
        ),
        target(option_id(runs.CASES)): Props(
            placeholder="" if given[runs.CASES] or not people else cases
        ),
        "simulate-cases-box": Props(hidden=not (people or given[runs.CASES])),
        "simulate-seed-box": Props(hidden=bool(people) and not given[runs.SEED]),
    }


def form() -> Component:
    """The controls."""
    start = option_box(html.Span("Start on day", id="simulate-start"), runs.START, "0")
    seed = option_box(html.Span("Seed", id="simulate-seed"), runs.SEED, "1e-4")
    return html.Div(
        [
            option_box(html.Span("Run until", id="simulate-until"), runs.UNTIL),
            html.Div(
                option_box("Population", runs.POPULATION), id="simulate-population-box", hidden=True
            ),
            html.Div(seed, id="simulate-seed-box"),
            html.Div(option_box("First cases", runs.CASES), id="simulate-cases-box", hidden=True),
            html.Div(option_menu("Seed into", runs.INTO), id="simulate-into", hidden=True),
            html.Div(option_menu("Count among", runs.AMONG), id="simulate-among", hidden=True),
            html.Div(start, id="simulate-start-box", hidden=True),
            labels.slot(),
        ],
        className="card run-settings",
    )
