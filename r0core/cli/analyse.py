"""`r0 analyse`: the growth rate, elasticities, thresholds and uncertainty of one model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import click
import numpy as np

from ..analysis.elasticities import Elasticities, elasticities
from ..analysis.generation_time import GenerationTime, generation_time
from ..analysis.growth import Growth, growth
from ..analysis.immunity import immune_share, immune_whom, infected_classes
from ..analysis.marginals import Intervals
from ..analysis.spread import Sampled, Uncertainty
from ..analysis.thresholds import Thresholds, thresholds
from ..analysis.uncertainty import uncertainty
from ..errors import ModelError, quoted
from ..interventions.type_numbers import TypeNumber, type_numbers
from ..limits import SWEEP_POINTS
from ..model.model import Model
from ..solving.digits import supported_digits
from ..solving.result import Result
from ..solving.solve import solve
from .options import assignment, json_option, model_argument, number
from .output import (
    calibration_remark,
    error_bound,
    headline,
    print_json,
    print_table,
    progress_bar,
    remark,
    say,
    title_and_values,
)

_EXAMPLE = "beta=5:20"
_LEVELS = ("mean", "median", "low", "high", "chance")


@dataclass(frozen=True)
class _Analysis:
    model: Model
    result: Result
    growth: Growth | None
    growth_failed: bool
    generation_time: GenerationTime | None
    alone: list[TypeNumber]
    elasticities: Elasticities
    thresholds: Mapping[str, Thresholds]
    uncertainty: Uncertainty | None
    warnings: tuple[str, ...]


def _intervals(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> Intervals:
    intervals: dict[str, list[float] | str] = {}
    for text in texts:
        name, given = assignment(text, _EXAMPLE)
        if given.count(":") == 1 and "(" not in given:
            intervals[name] = [number(end) for end in given.split(":")]
        elif "(" in given or " to " in given:
            intervals[name] = given
        else:
            raise click.BadParameter(f"{quoted(text)} should look like {_EXAMPLE}.")
    return intervals


@click.command()
@model_argument
@click.option(
    "--uncertain",
    "intervals",
    metavar="NAME=LOW:HIGH",
    multiple=True,
    callback=_intervals,
    help="A parameter's range; or NAME='gamma(MEAN, SD)', and likewise normal, lognormal, beta "
    "and triangular(LOW, MODE, HIGH); or NAME='2.5 (2.1 to 3.3)', an estimate with its 95% "
    "interval. Repeatable. These replace all those of the model.",
)
@click.option("--seed", type=click.IntRange(0, 2**63), default=0, metavar="S", help="Default: 0.")
@click.option(
    "--samples",
    type=click.IntRange(16, 65_536),
    default=256,
    metavar="COUNT",
    help="The least number of samples of the intervals. Default: 256.",
)
@click.option(
    "--points",
    type=click.IntRange(2, SWEEP_POINTS),
    metavar="K",
    help="Also give the reproductive value and the contribution at K evenly spaced points.",
)
@json_option
def analyse(
    model: Model,
    intervals: Intervals,
    seed: int,
    samples: int,
    points: int | None,
    as_json: bool,
) -> None:
    """Find what drives R0, what stops it, and how sure it is."""
    found = _analyse(model, intervals, seed, samples)
    remark("Warning", *found.warnings)
    remark("Note", *(note for note in found.result.notes if note not in found.warnings))
    profiles = _profiles(found, points) if points else {}
    if as_json:
        print_json(_summary(found, seed) | profiles)
        return
    _print_numbers(found)
    if model.values:
        _print_elasticities(found)
        _print_thresholds(found)
        _print_uncertainty(found, seed)
    if profiles.get("contribution") is not None:
        say(
            "",
            f"Reproductive value (1 at its peak), and share of {model.number_name} per unit of x:",
        )
        rows = zip(*profiles.values(), strict=True)
        cells = [(f"{x:.6g}", f"{value:.4f}", f"{share:.4g}") for x, value, share in rows]
        print_table([("x", "value", "contribution"), *cells])


def _analyse(model: Model, intervals: Intervals, seed: int, samples: int) -> _Analysis:
    """A part that fails becomes a warning, so that it does not cost the others."""
    result = solve(model)
    warnings, spread, rate, failed = list(result.warnings), None, None, False
    if intervals or any(parameter.uncertain for parameter in model.parameters.values()):
        try:
            with progress_bar("Uncertainty") as progress:
                spread = uncertainty(
                    model, intervals or None, seed=seed, samples=samples, progress=progress
                )
            warnings += spread.warnings
        except ModelError as error:
            if intervals:
                raise
            warnings.append(str(error))
    try:
        rate = growth(model)
    except ModelError as error:
        failed = True
        warnings.append(str(error))
    timing, said = _generation_time(model)
    alone = _classes_alone(model)
    warnings += [*said, *(text for each in alone for text in each.warnings)]
    crossings = {}
    with progress_bar("Elasticities and thresholds") as progress:
        for done, name in enumerate(model.values):
            progress(done, len(model.values))
            elasticities(model, [name])  # remembered for the call below
            crossings[name] = thresholds(model, name)
        slopes = elasticities(model)
    warnings += slopes.warnings
    warnings += [text for each in crossings.values() for text in each.warnings]
    unique = tuple(dict.fromkeys(warnings))
    return _Analysis(model, result, rate, failed, timing, alone, slopes, crossings, spread, unique)


def _generation_time(model: Model) -> tuple[GenerationTime | None, tuple[str, ...]]:
    try:
        found = generation_time(model) if model.capabilities.infection else None
    except ModelError as error:
        return None, (str(error),)
    return found, found.warnings if found else ()


def _classes_alone(model: Model) -> list[TypeNumber]:
    """What it takes to immunise one class alone, where the cases fall in several."""
    if not (model.capabilities.infection and model.period is None):
        return []
    names = [name for way in infected_classes(model) for name in way]
    try:
        return type_numbers(model, names) if names else []
    except ModelError as error:
        remark("Note", f"There is no share to immunise in one class alone. {error}")
        return []


def _profiles(found: _Analysis, points: int) -> dict[str, Any]:
    x = np.linspace(0, found.model.length, points)
    shapes = found.result.reproductive_value, found.result.contribution
    value, contribution = (shape(x) if shape else None for shape in shapes)
    return {"x": x, "reproductive_value": value, "contribution": contribution}


def _summary(found: _Analysis, seed: int) -> dict[str, Any]:
    rate, immune, timing = found.growth, immune_share(found.model), found.generation_time
    return {
        "r0": found.result.r0,
        "error": found.result.error,
        "r0_baseline": found.result.r0_baseline,
        "scale": found.result.scale,
        "parameters": found.model.values,
        "time_unit": found.model.time_unit,
        "growth_rate": rate.rate if rate else None,
        "growth_rate_error": rate.error if rate else None,
        "doubling_time": rate.time if rate and rate.rate > 0 else None,
        "halving_time": rate.time if rate and rate.rate < 0 else None,
        "generation_time": timing.mean if timing else None,
        "generation_time_error": timing.error if timing else None,
        "generation_time_sd": timing.sd if timing else None,
        "immune_share": immune[0] if immune else None,
        "immune_whom": immune_whom(found.model) if immune else None,
        "immune_share_alone": {each.target: each.share for each in found.alone},
        "elasticities": found.elasticities,
        "elasticity_errors": found.elasticities.errors,
        "thresholds": found.thresholds,
        "threshold_errors": {name: each.errors for name, each in found.thresholds.items()},
        "uncertainty": _spread_summary(found.uncertainty, seed) if found.uncertainty else None,
        "warnings": found.warnings,
    }


def _spread_summary(spread: Uncertainty, seed: int) -> dict[str, Any]:
    return {
        "intervals": spread.intervals,
        "distributions": {name: str(each) for name, each in spread.distributions.items()},
        "logarithmic": spread.logarithmic,
        "seed": seed,
        "samples": len(spread.samples),
        "solves": spread.solves,
        "surrogate_error": spread.surrogate_error,
        **{key: getattr(spread, key)._asdict() for key in _LEVELS},
        **{
            key: {name: index._asdict() for name, index in getattr(spread, key).items()}
            for key in ("first_order", "total_order")
        },
    }


def _digits(value: float, error: float, most: int) -> str:
    shown = "0" if abs(value) <= error < 1e-6 else supported_digits(value, error, most)
    return f"{value:.1g} ± {error_bound(error)}" if shown == "?" and error < math.inf else shown


def _print_numbers(found: _Analysis) -> None:
    model, rate, unit = found.model, found.growth, found.model.time_unit
    say(*title_and_values(model), *headline(found.result))
    if model.has_measures:
        say("All that follows is about R, the number with the measures at their present values.")
    if found.growth_failed:
        say("Growth rate: not found")
    elif rate is None:
        say("Growth rate: none, as numbers fall faster than any exponential")
    elif math.isinf(rate.time):
        say(f"Growth rate: 0, to within {error_bound(rate.error)}")
    else:
        say(f"Growth rate: {_digits(rate.rate, rate.error, 8)} per {unit or 'unit of time'}")
        time = f"{_digits(rate.time, rate.time_error, 6)} {f'{unit}s' if unit else 'units of time'}"
        say(f"{'Doubling' if rate.rate > 0 else 'Halving'} time: {time}")
    if timing := found.generation_time:
        mean = f"{_digits(timing.mean, timing.error, 6)} {f'{unit}s' if unit else 'units of time'}"
        sd = (
            f", standard deviation {_digits(timing.sd, timing.sd_error, 4)}"
            if timing.sd > 0
            else ""
        )
        say(f"Generation time: mean {mean}{sd}")
    if immune := immune_share(model):
        share = _digits(100 * immune[0], 100 * immune[1], 6)
        say(f"Share that must be immune: {share}% {immune_whom(model)}")
    if found.alone and found.result.r0 > 1:
        print_table([(f"{each.target} alone", _share_alone(each)) for each in found.alone])


def _share_alone(found: TypeNumber) -> str:
    if found.share is None:
        return "none is enough: the others sustain the infection"
    return f"{_digits(100 * found.share, 100 * found.share_error, 6)}%"


def _print_elasticities(found: _Analysis) -> None:
    slopes = found.elasticities
    rows = []
    for name in sorted(slopes, key=lambda name: -np.nan_to_num(abs(slopes[name]), nan=-1)):
        value, note = slopes[name], ""
        shown = "none" if math.isnan(value) else _digits(value, slopes.errors[name], 6)
        if name in slopes.kinks:
            note = "(the mean of the two sides of a corner)"
        elif value == 0 == found.model.values[name]:
            note = "(its value is 0)"
        rows.append((name, shown if shown.startswith("-") else f" {shown}", note))
    say("", f"Elasticities (% change in {found.model.number_name} for a rise of 1%):")
    print_table(rows)
    if held := calibration_remark(found.model):
        say(held)


def _print_thresholds(found: _Analysis) -> None:
    rows, called = [], found.model.number_name
    for name, crossings in found.thresholds.items():
        for value, error, rising, jump in zip(
            crossings, crossings.errors, crossings.rising, crossings.jumps, strict=True
        ):
            way = ("jumps up", "jumps down") if jump else ("rises", "falls")
            rows.append((name, _digits(value, error, 8), f"{called} {way[not rising]} through 1"))
        if not crossings:
            sides = ", then ".join(
                f"{side.replace('equal', 'equal to')}{'' if side == 'unknown' else ' 1'} "
                f"from {start:g} to {end:g}"
                for start, end, side in crossings.stretches
            )
            rows.append((name, "none", f"{called} is {sides}"))
    say("", "Thresholds (each parameter alone, within its range):")
    print_table(rows)


def _print_uncertainty(found: _Analysis, seed: int) -> None:
    spread = found.uncertainty
    if spread is None:
        if not any(parameter.uncertain for parameter in found.model.parameters.values()):
            say("", "Uncertainty: no parameter has an interval. Give --uncertain NAME=LOW:HIGH.")
        return
    say("", f"Uncertainty ({len(spread.samples):,} samples, seed {seed}; ± is the 95% error):")
    chance = Sampled(100 * spread.chance.value, 100 * spread.chance.error)
    levels = [("Mean", spread.mean), ("Median", spread.median)]
    levels += [("2.5% quantile", spread.low), ("97.5% quantile", spread.high)]
    called = found.model.number_name
    print_table([(f"Chance of {called} > 1", f"{chance}%"), *((k, str(v)) for k, v in levels)])
    rows = [
        (
            name,
            f"{belief}{' (log)' if name in spread.logarithmic else ''}",
            *(str(order.get(name, "none")) for order in (spread.first_order, spread.total_order)),
        )
        for name, belief in spread.distributions.items()
    ]
    say("", f"Sobol indices (shares of the variance of {called}):")
    print_table([("", "interval", "first order", "total"), *rows])
