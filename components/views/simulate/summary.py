"""The figures read from a run: its peak, its last level and its rate of growth."""

import math
from typing import Any, NamedTuple

import numpy as np
from dash import html

import r0core
from r0core import Model, Simulation

from ... import runs
from ...controls import button
from ...naming import harm_name, time_units
from ...run_digits import amount, in_people, moment, number, per_person, percent
from ...state import change
from ...text import remark, rounded, typeset


class Reading(NamedTuple):
    """A figure with its name, and a few words under it."""

    name: str
    value: str
    detail: str


def end(model: Model, run: Simulation) -> str:
    """When the run ends, for the middle of a sentence."""
    whole = run.t[-1] >= 1e4 and float(f"{run.t[-1]:.4g}") == run.t[-1]
    digits = 3 if run.outcome == "unbounded" else 4 if whole else 6
    return moment(model, rounded(run.t[-1], digits))


def among(run: Simulation) -> str:
    """Whose infections are counted, to end a phrase, where that is not everybody's."""
    return f" among {run.among}" if run.among else ""


def seed(model: Model, run: Simulation) -> float:
    """The infected at the start, in the unit of the plots. They may all be vectors."""
    if run.shares or not run.compartments:
        return float(run.totals[run.main][0] * (in_people(run) or 1.0))
    return float(sum(run.compartments[name][0] for name in model.compartments))


def setup(model: Model, run: Simulation) -> str:
    """The settings in words, for a report, which has no controls."""
    first = rounded(seed(model, run), 6)
    if not run.shares:
        start = f"a total of {first} {model.words.individuals}"
    elif run.population:
        start = f"{first} of {run.population:,.0f} people, at all ages alike"
    else:
        start = f"a share {first} of every age"
    # A compartment that only fills from others may start with a trace.
    seeded = [
        name
        for name, part in run.compartments.items()
        if name in model.compartments and part[0] > 1e-9 * run.infected[0]
    ]
    into = f", in {', '.join(seeded)}" if seeded else ""
    return f"The seed is {start}{into}, and the run ends {end(model, run)}."


def peak(model: Model, run: Simulation) -> Reading:
    """The highest point."""
    name = "Peak infected" if model.capabilities.infection else "Peak"
    if run.peak is None:
        first, last = run.totals[run.main][[0, -1]]
        if math.isclose(first, last, rel_tol=1e-3):
            return Reading(name, "No peak", "ends where it began")
        return Reading(name, "No peak", f"highest at the {'end' if last > first else 'start'}")
    return Reading(name, amount(run, run.peak.value, run.peak.error), when(model, run.peak))


def when(model: Model, highest: Any) -> str:
    """The time of a peak, for the middle of a sentence."""
    time = number(highest.time, highest.time_error)
    return "at a time that is not resolved" if time.startswith("below") else moment(model, time)


def cycle(model: Model, run: Simulation) -> Reading | None:
    """The range of the main total, once a seasonal run repeats itself."""
    if run.cycle is None:
        return None
    length, lowest, _, highest, error = run.cycle
    low, high = (amount(run, value, error, 3) for value in (lowest, highest))
    every = f"every {rounded(length, 6)} {time_units(model)}"
    return Reading("Lasting cycle", f"{low} to {high}", every)


def infections(model: Model, run: Simulation) -> Reading:
    """All infections of the run. With reinfection or births there may be more than people."""
    value, error = float(np.asarray(run.infections)[-1]), run.errors["infections"][-1]
    share = (
        f"{percent(value, error, 3)} of {run.among or 'people'}"
        if value <= 1
        else f"{number(value, error, 3)} {f'each{among(run)}' if run.among else 'a person'}"
    )
    if run.outcome == "faded":
        detail = share if run.population else "without the seed"
    else:  # The sum then depends on where the run happens to end.
        detail = f"{end(model, run)}, and rising"
    many = run.shares and not run.population and value > 1
    return Reading("Infections", share if many else per_person(run, value, error), detail)


def harms(run: Simulation) -> list[Reading]:
    """What each table by age makes of the infections."""
    return [
        Reading(
            harm_name(name).replace("_", " ").capitalize(),
            per_person(run, curve[-1], run.errors[f"harm:{name}"][-1], 3),
            "from the ratio by age",
        )
        for name, curve in run.harm.items()
    ]


def level(model: Model, run: Simulation) -> Reading:
    """Where the main total ends."""
    if repeating := cycle(model, run):
        return repeating
    infection = model.capabilities.infection
    value = amount(run, *run.final[run.main], most=2 if run.outcome == "faded" else 4)
    if run.outcome == "settled":
        if infection:
            return Reading("Endemic level", value, f"infected at any time{among(run)}")
        return Reading("Steady level", value, f"total of {model.words.individuals}")
    name = "Infected at the end" if infection else "Final total"
    if run.outcome == "unbounded":
        return Reading(name, "Unbounded", f"stopped {end(model, run)}")
    return Reading(name, value, "faded away" if run.outcome == "faded" else "still changing")


def removed(run: Simulation) -> Reading:
    """The immune share at the end, which is the final size of an outbreak if it began at 0."""
    curve, error = run.removed, run.errors["removed"]
    start = amount(run, curve[0], error[0]) if curve[0] else "none"
    value = amount(run, *run.final["removed"])
    return Reading("Removed at the end", value, f"{start} at the start")


def rate_digits(model: Model, most: int) -> str | None:
    """The growth rate; None where it cannot be told from 0."""
    found = r0core.growth(model)
    digits = r0core.supported_digits(found.rate, found.error, most) if found else "?"
    return typeset(digits) if digits not in ("?", "0") else None


def growth(model: Model, run: Simulation) -> Reading:
    """The rate of the model without crowding."""
    name, unit = "Growth rate r", model.time_unit
    found = None if run.growth_rate is None else r0core.growth(model)
    if found is None:
        return Reading(name, "None", "no exponential phase")
    rate = rate_digits(model, 3 if unit else 4)
    if rate is None:
        return Reading(name, "About 0", "at the threshold")
    span, grows = number(found.time, found.time_error, 3), found.rate > 0
    if unit:
        return Reading(
            name, f"{rate}/{unit}", f"{'doubles' if grows else 'halves'} in {span} {unit}s"
        )
    return Reading(name, rate, f"{'doubling' if grows else 'halving'} time {span}")


def readings(model: Model, run: Simulation) -> list[Any]:
    """The entries of the list of figures."""
    shown = [peak(model, run), level(model, run)]
    if run.infections is not None:
        shown[1:1] = [infections(model, run), *harms(run)]
    return [
        html.Div([html.Dt(name), html.Dd(value, className="reading"), html.Dd(detail)])
        for name, value, detail in (*shown, growth(model, run))
    ]


def warnings(run: Simulation) -> list[Any]:
    """What to read before trusting the run."""
    return [html.P(remark(warning), className="warning") for warning in run.warnings]


def partly_seeded(model: Model, run: Simulation) -> bool:
    """Whether some compartment stays empty."""
    return run.shares and 0 < len(run.compartments) < len(model.compartments)


def notes(model: Model, run: Simulation) -> list[Any]:
    """The run's notes, and a way to seed what it left out."""
    words: list[Any] = [remark(" ".join(run.notes))]
    if partly_seeded(model, run):
        words.append(button("Seed all alike", change(options={runs.INTO: runs.EVERY}), "chip"))
    return [html.P(words, className="note")] if run.notes else []
