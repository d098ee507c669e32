"""`r0 solve`: R0 of one model."""

from typing import Any

import click
import numpy as np

from ..errors import ModelError
from ..limits import SWEEP_POINTS
from ..model.model import Model
from ..solving import solve as solving
from ..solving.calibration import with_scale_held
from ..solving.digits import supported_digits
from ..solving.result import Result
from ..solving.seasons.generation import Seasons
from .options import degree_option, json_option, model_argument
from .output import error_bound, headline, print_json, print_table, remark, say, title_and_values


@click.command()
@model_argument
@degree_option
@click.option(
    "--points",
    type=click.IntRange(2, SWEEP_POINTS),
    metavar="K",
    help="Also give the eigenfunctions at K evenly spaced points.",
)
@click.option("--tol", default=solving.TOLERANCE, show_default=True, help="The relative tolerance.")
@json_option
def solve(model: Model, n: int | None, points: int | None, tol: float, as_json: bool) -> None:
    """Compute R0, with a bound on its error."""
    result = solving.solve(model, n, tol=tol)
    adaptive = result if n is None else solving.solve(model, tol=tol)
    remark("Warning", *result.warnings)
    remark("Note", *(note for note in result.notes if note not in result.warnings))
    summary: dict[str, Any] = {
        "r0": result.r0,
        "error": result.error,
        "r0_baseline": result.r0_baseline,
        "baseline_error": result.baseline_error,
        "scale": result.scale,
        "breakdowns": {way: item._asdict() for way, item in adaptive.breakdowns.items()},
        "n": n,
        "warnings": result.warnings,
        "notes": (*model.notes, *result.notes),
        "parameters": model.values,
        "credits": model.credits,
    }
    classical = None
    if model.bands:
        summary |= {"bands": model.bands, "case_shares": adaptive.case_shares}
        classical = _classical(model, tol) if model.period is None else None
    if classical:
        summary |= {"classical_r0": classical.r0, "classical_error": classical.error}
    if adaptive.seasons is not None:
        summary["seasons"] = _seasons(adaptive.seasons)
    if points and not model.capabilities.structure:
        remark("Note", "This model has no ages or places, so --points does not apply.")
    elif points:
        x = np.linspace(0, model.length, points)
        phi, psi = (shape(x) if shape else None for shape in (result.phi, result.psi))
        summary |= {"x": x, "phi": phi, "psi": psi}
    if as_json:
        print_json(summary)
        return
    _print_numbers(model, adaptive, result, classical)
    _print_seasons(model, adaptive.seasons)
    _print_breakdowns(adaptive)
    _print_eigenfunctions(summary)
    remark("Data", *model.credits)


def _classical(model: Model, tol: float) -> Result | None:
    """The value without ageing. It is an aside, so its failure must not cost the answer."""
    try:
        classical = (held := with_scale_held(model)).without_ageing()
        result = solving.solve(classical, tol=tol)
    except ModelError as error:
        remark("Note", f"There is no classical matrix value. {error}")
        return None
    if classical != held:
        remark("Warning", *(f"Without ageing: {warning}" for warning in result.warnings))
    return result


def _print_numbers(model: Model, adaptive: Result, asked: Result, classical: Result | None) -> None:
    say(*title_and_values(model), *headline(adaptive))
    if np.isfinite(adaptive.r0):
        say(f"Error bound: {error_bound(adaptive.error)}")
    if asked.n is not None:
        distance = error_bound(asked.error)
        say(f"One polynomial, N = {asked.n}: {asked.r0:.10g}, off by at most {distance}")
    if classical:
        digits = supported_digits(classical.r0, classical.error)
        say(f"Classical matrix value (no ageing): {digits}")


def _seasons(seasons: Seasons) -> dict[str, Any]:
    keys = "averaged_r0", "explanation", "peak", "times", "forcing", "cases", "by_class"
    return {key: getattr(seasons, key) for key in (*keys, "edges", "by_place")}


def _print_seasons(model: Model, seasons: Seasons | None) -> None:
    if seasons is None or not np.isfinite(seasons.ratio):
        return
    say(f"With the rates averaged over the period: {seasons.averaged_r0:.4g}", seasons.explanation)
    limits = np.linspace(0, model.period or 1, 13)
    pieces = np.diff(seasons.times) * (seasons.cases[1:] + seasons.cases[:-1])
    totals = np.append(0, np.cumsum(pieces))
    shares = np.diff(np.interp(limits, seasons.times, totals / totals[-1]))
    say("", f"Share of {model.words.births}, by time within the period:")
    rows = zip(limits[:-1], limits[1:], shares, strict=True)
    print_table([(f"{start:.3g}-{end:.3g}", f"{share:6.1%}") for start, end, share in rows])


def _print_breakdowns(result: Result) -> None:
    for way, item in result.breakdowns.items():
        # In a chain such as E → I, one stage has all the cases and one causes them all.
        if min(max(item.cases), max(item.sources)) < 1 - 1e-9:
            shares = ([f"{share:6.1%}" for share in part] for part in (item.cases, item.sources))
            labels = [label.replace("–", "-") for label in item.labels]
            say("", f"Share of new infections, by {way}:")
            print_table([("", "caught", "caused"), *zip(labels, *shares, strict=True)])


def _print_eigenfunctions(summary: dict[str, Any]) -> None:
    if summary.get("phi") is not None:
        rows = zip(summary["x"], summary["phi"], summary["psi"], strict=True)
        say("", "Eigenfunctions:")
        # They are good to 1e-6 of their maximum, which is 1.
        cells = [(f"{x:.6g}", f"{phi:.5f}", f"{psi:.5f}") for x, phi, psi in rows]
        print_table([("x", "phi", "psi"), *cells])
