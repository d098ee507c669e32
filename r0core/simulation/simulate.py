"""A model's course in time from a small seed: the request, its checks, and the remarks on it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ..errors import ModelError, quoted
from ..formulas.tree import Steps
from ..kinds.dynamics import Dynamics, Scenario
from ..kinds.registry import kind_of
from ..model.model import Model
from ..solving.cache import cached
from ..solving.calibration import scale_of
from ..solving.growth import growth_rate
from .burden import harm_tables
from .outcomes import Verdict
from .refining import TOLERANCE, Refinement
from .reporting import report
from .result import Simulation
from .timeline import ALL_CONTACTS, Change, Timeline, checked_changes

SEED_SHARE = 1e-4
_HURRIED = "Time ran out while refining, so fewer digits hold. A shorter run is quicker."


@dataclass(frozen=True)
class _Request:
    until: float | None
    seed: float
    chosen: bool
    into: str | None
    among: str | None
    tol: float
    changes: tuple[Change, ...]
    start: float
    tables: tuple[Steps, ...]


def simulate(
    model: Model,
    until: float | None = None,
    *,
    seed_share: float = SEED_SHARE,
    into: str | None = None,
    tol: float = TOLERANCE,
    changes: Iterable[tuple[float, str, float]] = (),
    start: float = 0.0,
    population: float | None = None,
    seed_cases: float | None = None,
    harm: Iterable[str] | None = None,
    among: str | None = None,
) -> Simulation:
    """Follow the nonlinear model from a small seed.

    Parameters
    ----------
    model
        Any model whose `capabilities.simulation` is true.
    until
        The length of the run. Without it, the run goes on until the population has settled or the
        outbreak is over, or a note says that it has not.
    seed_share
        The share of every age that is infected at the start, or the total of cells. Flows that
        have first cases of their own start from those, unless a seed is given.
    into
        The compartment that the seed goes into: the first by default, and all alike for "*".
    tol
        The error allowed in each total, as a share of its largest value. The error reached is
        usually far smaller.
    changes
        Each is (time, parameter, value), and holds from that time on. A calibration's scale is
        held. In an infection, the name "all-contacts" multiplies all new infections by the value.
    start
        For a seasonal model, the time within its period at which the run starts.
    population
        The number of people. By default it is the model's own, if that has one.
    seed_cases
        The seed as a number of people, in place of `seed_share`.
    harm
        The names of the model's tables that give the harm of an infection by age, such as a
        fatality ratio. By default they are the tables of chances that no formula uses.
    among
        Where flows form separate populations, such as hosts and vectors, a compartment of the one
        whose infections are counted. By default it is that of the first infected compartment, and
        "*" adds them all up.

    Returns
    -------
    Simulation
        The curves and their errors. If a `time_limit` ends once two runs are done, those give the
        result, with a warning.

    Raises
    ------
    ModelError
        If an argument makes no sense, or a rate does not in a state that the run reaches.

    Examples
    --------
    >>> sir = r0core.EpidemicModel(length=1, ageing=False, contact=2, removal=1)
    >>> run = r0core.simulate(sir, 60, changes=[(7, "all-contacts", 0.5)])
    >>> run.outcome, round(run.averted.value, 2)
    ('faded', 0.43)
    """
    kind_of(model)
    into, among = (None if name is None else str(name) for name in (into, among))
    if among is not None and not model.capabilities.flows:
        raise ModelError("is for flows, which may form separate populations.", "among")
    size = seeded = None if population is None else _positive(population, "population")
    if size is None and seed_cases is not None:
        trial = Scenario((model,), (1.0,), SEED_SHARE, into, chosen=True)
        seeded = kind_of(model).dynamics(trial).seeded
    request = _Request(
        None if until is None else _positive(until, "until"),
        _seed(seed_share, seed_cases, seeded),
        seed_share != SEED_SHARE or seed_cases is not None or into is not None,
        into,
        among,
        _positive(tol, "tol"),
        checked_changes(model, changes),
        _start(model, start),
        harm_tables(model, harm),
    )
    found = _remembered(model, request)
    if population is not None and not found.shares:
        raise ModelError("cannot be set, since this model counts in its own numbers.", "population")
    size, unchanged = size or found.population, None
    if found.changes:
        plain = replace(request, until=float(found.t[-1]), changes=())
        unchanged = replace(_remembered(model, plain), population=size)
    return replace(found, population=size, without_changes=unchanged)


def _remembered(model: Model, request: _Request) -> Simulation:
    return cached(
        model,
        ("simulation", request),
        partial(_simulate, model, request),
        lambda found: found._bytes,
        # The next try may have more time.
        keep=lambda found: _HURRIED not in found.warnings,
    )


def _positive(value: Any, key: str) -> float:
    if isinstance(value, bool) or not (isinstance(value, Real) and 1e-30 <= float(value) <= 1e30):
        raise ModelError(
            f"must be a positive number, from 1e-30 to 1e30, not {quoted(value)}.", key
        )
    return float(value)


def _seed(share: float, cases: float | None, population: float | None) -> float:
    if cases is None:
        return _positive(share, "seed_share")
    if share != SEED_SHARE:
        raise ModelError("and the seed's share both set the seed. Keep one.", "seed_cases")
    if population is None:
        raise ModelError("needs the size of the population. Give that too.", "seed_cases")
    if _positive(cases, "seed_cases") >= population:
        raise ModelError(f"must be fewer than the population of {population:,.0f}.", "seed_cases")
    return cases / population


def _start(model: Model, start: Any) -> float:
    if isinstance(start, Real) and start == 0:
        return 0.0
    if model.period is None:
        raise ModelError("is a time of year, but this model has no seasons (period).", "start")
    if isinstance(start, bool) or not (
        isinstance(start, Real) and 0 < float(start) <= model.period
    ):
        raise ModelError(
            f"must lie between 0 and the period, {model.period:g}, not {quoted(start)}.", "start"
        )
    return float(start) % model.period


def _simulate(model: Model, request: _Request) -> Simulation:
    until, tol = request.until, request.tol
    reached = tuple(change for change in request.changes if until is None or change.time < until)
    timeline, scale = Timeline(model, reached, request.start), scale_of(model).value
    with np.errstate(all="ignore"):
        try:
            # What vanishes within a lifetime has no growth rate, and no shape left to follow.
            following = (rate := growth_rate(model)) is not None
        except ModelError:  # Some models have a course in time but no R0.
            rate, following = None, True
        scales = tuple(scale * factor for factor in timeline.contacts)
        scenario = Scenario(
            timeline.models,
            scales,
            request.seed,
            into=request.into,
            rate=rate,
            start=request.start,
            among=request.among,
            chosen=request.chosen,
            ages=tuple(age for table in request.tables for age in table.ages),
            times=tuple(timeline.times.tolist()),
        )
        dynamics = kind_of(model).dynamics(scenario)
        runs = Refinement(scenario, dynamics, timeline, following=following)
        fine, coarse = runs.to_the_end(tol) if until is None else runs.to(until, tol)
        verdict = runs.verdict(fine)
        found = report(fine, coarse, verdict, rate, request.tables, tol)
    end = float(found.t[-1])
    return replace(
        found,
        changes=tuple(change for change in reached if change.time < end),
        warnings=(*found.warnings, *_idle(model, dynamics, reached), *[_HURRIED] * runs.hurried),
        notes=(*found.notes, *_unfinished(request, verdict, end), *_too_late(request.changes, end)),
    )


def _idle(model: Model, dynamics: Dynamics, changes: Iterable[Change]) -> list[str]:
    """A warning for each changed parameter that the equations in time do not hold."""
    warnings = []
    for name in dict.fromkeys(c.parameter for c in changes if c.parameter != ALL_CONTACTS):
        users = model.users(name)
        if all(key.startswith(("calibration.", *dynamics.idle)) for key in users):
            if any(key.startswith("calibration.") for key in users):
                cause = f"the calibration's scale is held. Change {ALL_CONTACTS} instead"
            else:
                cause = "it only sets the state at the start" if users else "no formula uses it"
            warnings.append(f"The change to {name} has no effect: {cause}.")
    return warnings


def _unfinished(request: _Request, verdict: Verdict, end: float) -> list[str]:
    if verdict.plateau:
        return [
            "The totals are nearly flat, but this is no stable equilibrium: a slower process is "
            "still at work. A longer run shows where it leads."
        ]
    if request.until is None and verdict.outcome == "changing":
        return [f"The run has not settled by t = {end:g}. Give it a length to follow it further."]
    return []


def _too_late(changes: Iterable[Change], end: float) -> list[str]:
    return [
        f"The change to {name} at t = {time:g} has no effect, since the run ends at t = {end:g}."
        for time, name, _ in changes
        if time >= end
    ]
