"""`r0 sweep`: R0 on a grid of parameter values."""

import math
from collections.abc import Iterable, Iterator
from itertools import product

import click
import numpy as np

from ..errors import quoted
from ..limits import SWEEP_POINTS
from ..model.model import Model
from ..sweeps import sweep as sweeping
from .options import assignment, degree_option, json_option, model_argument, number
from .output import calibration_remark, print_csv, print_json, progress_bar, remark

_EXAMPLE = "beta=0.1:30:100, D=1e-6:100:105:log or mu=1,10,50"
_RESULTS = ("r0", "error")


def _values(text: str) -> list[float]:
    """The values that LOW:HIGH:COUNT[:log] or A,B,C stands for."""
    if ":" not in text:
        return [number(entry) for entry in text.split(",")]
    parts = [part.strip().lower() for part in text.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"], ["linear"]):
        raise click.BadParameter(f"{quoted(text)} is not LOW:HIGH:COUNT[:log]. Try {_EXAMPLE}.")
    low, high, count = map(number, parts[:3])
    if not (count.is_integer() and 1 <= count <= SWEEP_POINTS):
        raise click.BadParameter(
            f"The count must be a whole number from 1 to {SWEEP_POINTS:,}, not {quoted(parts[2])}."
        )
    log = parts[3:] == ["log"]
    if log and min(low, high) <= 0:
        raise click.BadParameter(f"A log scale needs both ends above 0, unlike {quoted(text)}.")
    if math.isinf(high - low):
        raise click.BadParameter(f"The range {quoted(text)} is too wide.")
    values = (np.geomspace if log else np.linspace)(low, high, int(count))
    # So that 0.3 is solved and printed, not 0.30000000000000004.
    return [float(f"{value:.15g}") for value in values]


def _axes(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, list[float]]:
    axes: dict[str, list[float]] = {}
    for text in texts:
        name, given = assignment(text, _EXAMPLE)
        if name in axes:
            raise click.BadParameter(f"{quoted(name)} is given twice.")
        axes[name] = _values(given)
    return axes


def _notes(model: Model, names: Iterable[str]) -> Iterator[str]:
    if model.has_measures:
        yield "r0 is R, the number with the measures. R0 is only its value with none."
    in_baseline = model.baseline().with_calibration().users
    undone = any(model.parameters[name].baseline is None and in_baseline(name) for name in names)
    if undone and (held := calibration_remark(model)):
        yield held


@click.command()
@model_argument
@click.option(
    "--over",
    "axes",
    metavar="NAME=LOW:HIGH:COUNT[:log]",
    multiple=True,
    required=True,
    callback=_axes,
    help="A parameter and its range, or a list such as mu=1,10,50. Repeatable.",
)
@degree_option
@click.option("--tol", default=1e-6, show_default=True, help="The relative tolerance.")
@json_option
def sweep(
    model: Model, axes: dict[str, list[float]], n: int | None, tol: float, as_json: bool
) -> None:
    """Compute R0 on a grid of parameter values, as CSV."""
    with progress_bar("Sweeping") as progress:
        grid = sweeping.sweep(model, axes, tol=tol, n=n, progress=progress)
    remark("Warning", *grid.warnings)
    remark("Note", *_notes(model, axes))
    if as_json:
        fixed = {name: value for name, value in model.values.items() if name not in axes}
        results = {"r0": grid.r0, "error": grid.error, "warnings": grid.warnings}
        print_json({"axes": axes, **results, "n": n, "parameters": fixed})
    else:
        rows = zip(product(*axes.values()), grid.r0.flat, grid.error.flat, strict=True)
        # A parameter may itself be called r0, and two columns must not share a heading.
        headings = [f"parameters.{name}" if name in _RESULTS else name for name in axes]
        print_csv([*headings, *_RESULTS], ((*point, r0, error) for point, r0, error in rows))
