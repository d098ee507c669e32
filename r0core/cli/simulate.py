"""`r0 simulate`: the nonlinear model over time."""

from typing import Any

import click

from ..errors import quoted
from ..model.model import Model
from ..simulation import simulate as simulating
from ..simulation.refining import TOLERANCE
from ..simulation.result import AttackRates, Simulation
from ..simulation.timeline import ALL_CONTACTS, Change
from .options import assignment, blaming_flags, json_option, model_argument, number
from .output import print_csv, print_json, remark

_SETTINGS = (
    "until",
    "seed_share",
    "into",
    "among",
    "tol",
    "start",
    "population",
    "seed_cases",
    "harm",
)
_FLAGS = {key: f"--{key.replace('_', '-')}" for key in _SETTINGS} | {"changes": "--change"}


def _changes(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> list[Change]:
    changes = []
    for text in texts:
        time, colon, rest = text.partition(":")
        if not colon or "=" not in rest:
            raise click.BadParameter(f"{quoted(text)} should look like 30:school=0.")
        name, value = assignment(rest, "30:school=0")
        changes.append(Change(number(time), name, number(value)))
    return changes


@click.command()
@model_argument
@click.option(
    "--until",
    type=number,
    metavar="T",
    help="The end, in the model's unit of time. By default, when nothing more happens.",
)
@click.option(
    "--seed-share",
    default=simulating.SEED_SHARE,
    show_default=True,
    help="The share of every age infected at the start, or the total of cells.",
)
@click.option(
    "--into",
    metavar="COMPARTMENT",
    help="Where the seed goes: by default the first compartment, and '*' for all alike.",
)
@click.option(
    "--among",
    metavar="COMPARTMENT",
    help="With hosts and vectors, count the population of this compartment; '*' adds all up.",
)
@click.option(
    "--tol",
    default=TOLERANCE,
    show_default=True,
    help="The error allowed in each total, as a share of its peak.",
)
@click.option(
    "--change",
    "changes",
    metavar="T:NAME=VALUE",
    multiple=True,
    callback=_changes,
    help=f"Set a parameter from time T on. {ALL_CONTACTS}=0.5 halves new infections. Repeatable.",
)
@click.option(
    "--start",
    type=number,
    default="0",
    metavar="T",
    help="With seasons, the time within the period at which the run starts.",
)
@click.option(
    "--population",
    type=number,
    metavar="PEOPLE",
    help="The number of people. By default the model's own, if it has one.",
)
@click.option(
    "--seed-cases", type=number, metavar="PEOPLE", help="The seed, as a number of people."
)
@click.option(
    "--harm",
    metavar="TABLE",
    multiple=True,
    callback=lambda _, __, names: names or None,
    help="A table of harm per infection by age. By default, those that no rate uses. Repeatable.",
)
@json_option
def simulate(model: Model, as_json: bool, **settings: Any) -> None:
    """Follow the population or the epidemic from a small seed, as CSV."""
    with blaming_flags(_FLAGS):
        run = simulating.simulate(model, **settings)
    remark("Warning", *run.warnings)
    remark("Note", *run.notes)
    if as_json:
        print_json(_summary(model, run))
        return
    columns = run.columns()
    print_csv(list(columns), zip(*columns.values(), strict=True))


def _parts(rates: AttackRates | None) -> dict[str, Any] | None:
    return rates and {key: each for key, each in rates._asdict().items() if key != "curves"}


def _figures(run: Simulation) -> dict[str, Any]:
    """All that is not a curve."""
    return {
        "outcome": run.outcome,
        "peak": run.peak and run.peak._asdict(),
        "final": {name: level._asdict() for name, level in run.final.items()},
        "cycle": run.cycle and run.cycle._asdict(),
        "incidence_peak": run.incidence_peak and run.incidence_peak._asdict(),
        "attack_rates": run.attack_rates,
        "group_attack_rates": run.group_attack_rates,
        "by_age": _parts(run.by_age),
        "by_group": _parts(run.by_group),
    }


def _summary(model: Model, run: Simulation) -> dict[str, Any]:
    other = run.without_changes
    return {
        "t": run.t,
        **run.totals,
        "compartments": run.compartments,
        "errors": run.errors,
        "incidence": run.incidence,
        "infections": run.infections,
        "harm": run.harm,
        "effective_r": run.effective_r,
        **_figures(run),
        "overshoot": run.overshoot,
        "population": run.population,
        "among": run.among,
        "people": run.people,
        "changes": [change._asdict() for change in run.changes],
        "averted": run.averted and run.averted._asdict(),
        "without_changes": other and _figures(other) | _sums(other),
        "growth_rate": run.growth_rate,
        "time_unit": model.time_unit,
        "warnings": run.warnings,
        "notes": (*model.notes, *run.notes),
        "parameters": model.values,
    }


def _sums(run: Simulation) -> dict[str, Any]:
    infections = None if run.infections is None else run.infections[-1]
    return {"infections": infections, "harm": {name: curve[-1] for name, curve in run.harm.items()}}
