"""Results go to standard output; remarks and progress go to standard error."""

import csv
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import ROUND_CEILING, Context
from typing import Any

import click
import numpy as np

from ..model.model import Model
from ..solving.digits import supported_digits
from ..solving.result import Result

# A model file comes from anyone, and its words must not steer the terminal.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(*lines: str) -> None:
    """Print lines of a result."""
    for line in lines:
        click.echo(_CONTROL.sub(" ", line))


def remark(heading: str, *messages: str) -> None:
    """Print each message after a heading such as "Warning" or "Note"."""
    for message in dict.fromkeys(messages):
        click.echo(f"{heading}: {_CONTROL.sub(' ', message)}", err=True)


def error_bound(error: float) -> str:
    """An error to one digit, rounded up so that it is still a bound."""
    return f"{float(Context(1, ROUND_CEILING).create_decimal(repr(float(error)))):.1g}"


def title_and_values(model: Model) -> list[str]:
    values = ", ".join(f"{name} = {value:.15g}" for name, value in model.values.items())
    return [line for line in (model.title, values) if line]


def headline(result: Result) -> list[str]:
    """The number's lines. It is called R where measures change it, and R0 only without them."""
    digits = supported_digits(result.r0, result.error)
    baseline, error = result.r0_baseline, result.baseline_error or 0.0
    if (
        baseline is None
        or baseline == result.r0
        or abs(baseline - result.r0) <= error + result.error
    ):
        lines = [f"R0 = {digits}"]
    else:
        lines = [
            f"R = {digits} with these measures",
            f"R0 = {supported_digits(baseline, error)} with none",
        ]
    if result.scale is not None:
        lines.append(f"The calibration multiplies all new infections by {result.scale:.4g}.")
    return lines


def calibration_remark(model: Model) -> str | None:
    """Why parameters that would move the number do not, if a calibration holds something."""
    if model.calibration is None or model.calibration.target == "scale":
        return None
    held = "R0" if model.calibration.target == "r0" else "the growth rate"
    return (
        f"The calibration holds {held}{' with no measures' * model.has_measures}, so its scale "
        "makes up for any parameter that is not a measure."
    )


def print_table(rows: Sequence[Sequence[str]], indent: str = "  ") -> None:
    """Print aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say(*((indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows))


def public_fields(found: object) -> dict[str, Any]:
    return {key: value for key, value in vars(found).items() if not key.startswith("_")}


def print_json(document: Mapping[str, Any]) -> None:
    """Print strict JSON, in which whatever is not finite is null. Arrays become lists."""
    click.echo(json.dumps(_strict(document), allow_nan=False))


def _strict(item: Any) -> Any:
    if isinstance(item, np.ndarray | np.generic):
        item = item.tolist()
    if isinstance(item, Mapping):
        return {key: _strict(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_strict(value) for value in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item


def print_csv(header: Sequence[str], rows: Iterable[Iterable[float]]) -> None:
    """Print numbers so that they read back exactly. NaN is an empty cell."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    # A spreadsheet would run a heading that starts like a formula.
    writer.writerow(f"'{word}" if word.startswith(tuple("=+-@")) else word for word in header)
    writer.writerows(["" if math.isnan(cell) else float(cell) for cell in row] for row in rows)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A `progress(done, total)` for the library. It draws only on a terminal."""
    # Imported here because most commands never need it, and it is slow to load.
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(
        label,
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
