"""Simulate: the nonlinear model over time, from a small seed."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from ... import runs, scenarios
from ...jobs import Props, Updates, job
from ...panels import Plot, card, panel
from ...state import Scene
from ...view import Record, View, keywords
from . import burden, curves, ghosts, profiles, settings, summary, switches, timeline
from .effective import effective

_RADAU = (
    "Hairer E, Wanner G (1999). Stiff differential equations solved by Radau methods. Journal of "
    "Computational and Applied Mathematics 111, 93–111."
)
_TAYLOR = (
    "Jorba À, Zou M (2005). A software package for the numerical integration of ODEs by means of "
    "high-order Taylor methods. Experimental Mathematics 14, 99–117."
)


def _recorded(scene: Scene, plots: dict[str, Plot]) -> Updates:
    made_by = curves.made_by(scene)
    return {name: replace(plot, settings=made_by) for name, plot in plots.items()}


@job("simulate", reads=("values", *runs.OPTIONS, switches.TOTALS.key), follows=True)
def _course(scene: Scene) -> Updates:
    """What is in sight as the view opens."""
    model, run, periods = scene.model, runs.run(scene), runs.periods(scene)
    marks = timeline.marks(model, run, periods)
    chosen, switch = switches.totals(scene, run)
    plots = {"totals": curves.totals(model, run, chosen, marks)}
    if run.infections is not None:
        plots["incidence"] = burden.incidence(model, run, marks)
    return {
        **_recorded(scene, plots),
        "simulate-setup": summary.setup(model, run) + timeline.described(model, periods),
        "simulate-readings": summary.readings(model, run),
        "simulate-warnings": summary.warnings(run),
        "simulate-notes": summary.notes(model, run),
        "simulate-comparison": burden.comparison(model, run),
        **settings.after(scene, run),
        **switch,
    }


@job("simulate-details", reads=("values", *runs.OPTIONS, switches.MAP.key))
def _details(scene: Scene) -> Updates:
    """The further plots, which take the browser longer to draw than a drag allows."""
    model, run = scene.model, runs.run(scene)
    marks = timeline.marks(model, run, runs.periods(scene))
    plots = {"growth": curves.growth(model, run, marks)}
    switch: Updates = {}
    if run.profile.size:
        chosen, switch = switches.heat_map(scene, run)
        plots["heat-map"] = profiles.heat_map(model, run, chosen)
        plots["ending"] = profiles.at_the_end(model, run)
    if run.infections is not None:
        plots["infections"] = burden.so_far(model, run, marks)
    if tables := burden.attack_tables(run):
        plots["attack-rates"] = burden.attack_rates(model, run)
    return {
        **_recorded(scene, plots),
        "simulate-attack-table": tables,
        "simulate-attack": Props(hidden=not tables),
        **switch,
    }


def _layout(structure: bool = True, infection: bool = False) -> Component:
    readings = html.Div(
        [
            html.H2("Outcome of the run", className="unseen"),
            html.P(id="simulate-setup"),
            html.Dl(id="simulate-readings"),
        ],
        className="card readings",
    )
    attack = [
        panel("attack-rates", "Attack rate"),
        card("Who is infected", html.Div(id="simulate-attack-table", tabIndex="0")),
    ]
    panels = [
        panel("totals", "Totals over time", switches.TOTALS.layout(), _course.slot()),
        *[panel("incidence", "New infections")] * infection,
        html.Div(id="simulate-notes", className="wide"),
        panel("effective-r", "Effective R", effective.slot()),
        *[panel("infections", "Infections so far")] * infection,
        html.Div(attack, id="simulate-attack", hidden=True),
        panel("growth", "Growth, on a log scale", _details.slot(), ghosts.pins.slot()),
        *[panel("heat-map", "By place and time", switches.MAP.layout())] * structure,
        *[panel("ending", "At the end")] * structure,
    ]
    if not infection:
        panels.insert(1, panels.pop(2))  # The notes come after the first full row.
    return html.Div(
        [
            html.Div([settings.form(), readings], className="run-head"),
            timeline.form(),
            html.Div(id="simulate-warnings", role="status"),
            html.Div(panels, className="grid"),
            ghosts.layout(),
            scenarios.table(),
        ],
        className="stack",
    )


def _record(scene: Scene) -> Record:
    given = keywords(runs.arguments(scene))
    lines = [f"run = r0core.simulate(model{given})", "print(run, run.peak, dict(run.final))"]
    if scene.base.capabilities.infection:
        lines.append("print(run.infections[-1], run.attack_rates, run.averted)")
        lines.append("print({name: harm[-1] for name, harm in run.harm.items()})")
    method = (
        "The nonlinear model was followed in time by a Radau IIA method (Hairer and Wanner 1999) "
        "or, where it was not stiff, a Taylor series in time (Jorba and Zou 2005). Its "
        "errors were estimated from a second, coarser run."
    )
    return Record("\n".join(lines), method, [_RADAU, _TAYLOR])


VIEW = View(
    "simulate",
    "Simulate",
    _layout,
    jobs=[settings.labels, _course, _details, ghosts.pins, effective],
    applies=lambda model: model.capabilities.simulation,
    needs="a model whose equations can be followed in time",
    example="flu",
    outline=lambda model: [model.capabilities.structure, model.capabilities.infection],
    record=_record,
)
