"""`r0 fit`: R0 from case counts or from a serosurvey."""

import datetime
import math
from pathlib import Path
from typing import Any

import click

from ..data import CaseData, SeroData, read_cases, read_serosurvey
from ..data.dates import ORDERS
from ..data.incidence import MISSING, TOTALS
from ..fitting import fit as fitting
from ..fitting.cases import CaseFit
from ..fitting.serosurvey import SeroFit
from ..model.model import Model
from .files import FILE, read_file, reader_options
from .options import blaming_flags, json_option, model_argument
from .output import print_json, print_table, public_fields, remark, say

_FOR_CASES = {"totals", "dates", "missing", "date_column"}
_FLAGS = {"first": "--from", "last": "--to", "cases": "--cases", "serosurvey": "--serosurvey"}


@click.command()
@model_argument
@click.option("--cases", type=FILE, help="A file of case counts, or a line list of dates.")
@click.option("--from", "first", metavar="DATE", help="The first day of growth, as 2020-03-04.")
@click.option("--to", "last", metavar="DATE", help="The last day. By default, both are proposed.")
@click.option("--serosurvey", type=FILE, help="A file of positives and people tested, by age.")
@click.option("--totals", type=click.Choice(TOTALS), help="What the counts of cases are.")
@click.option("--dates", type=click.Choice(ORDERS), help="The order in dates such as 03/04/2020.")
@click.option("--missing", type=click.Choice(MISSING), help="The cases of days with no count.")
@click.option("--date-column", metavar="NAME", help="The column of dates, if there are several.")
@click.option(
    "--columns", metavar="ROLES", help="What a survey's two columns hold: positive,tested"
)
@reader_options
@click.option("--model", "as_model", is_flag=True, help="Print the model calibrated to this R0.")
@json_option
def fit(
    model: Model,
    cases: Path | None,
    serosurvey: Path | None,
    first: str | None,
    last: str | None,
    as_model: bool,
    as_json: bool,
    **options: str | None,
) -> None:
    """Estimate R0 from case counts or from a serosurvey."""
    if as_model and as_json:
        raise click.UsageError("Give --model or --json, not both.")
    given = {name: value for name, value in options.items() if value is not None}
    if stray := given.keys() & ({"columns"} if serosurvey is None else _FOR_CASES):
        needed = "--serosurvey" if serosurvey is None else "--cases"
        raise click.UsageError(f"--{min(stray).replace('_', '-')} is only for {needed}.")
    data: CaseData | SeroData
    found: CaseFit | SeroFit
    with blaming_flags(_FLAGS):
        if cases is not None and serosurvey is None:
            data = read_file(read_cases, cases, given)[0]
            found = fitting.fit(model, cases=data, first=first, last=last)
            summary, lines = _of_cases(model, data, found)
        elif serosurvey is not None and (cases, first, last) == (None, None, None):
            data = read_file(read_serosurvey, serosurvey, given)[0]
            found = fitting.fit(model, serosurvey=data)
            summary, lines = _of_sera(found)
        else:
            raise click.UsageError("Give --cases, perhaps with --from and --to, or --serosurvey.")
    remark("Warning", *found.warnings)
    remark("Note", *data.notes, *found.notes)
    if as_model:
        click.echo(found.applied().to_toml().rstrip("\n"))
    elif as_json:
        notes = (*data.notes, *found.notes)
        print_json(public_fields(found) | summary | {"notes": notes, "parameters": model.values})
    else:
        say(*filter(None, [model.title]))
        print_table(lines, indent="")


Report = tuple[dict[str, Any], list[tuple[str, str]]]
"""Further keys for the JSON, and the rows to print."""


def _estimate(value: float, interval: tuple[float, float]) -> str:
    if math.isinf(value):
        return f"above {interval[0]:.3g}" if interval[0] < math.inf else "never"
    high = "infinity" if math.isinf(interval[1]) else f"{interval[1]:#.3g}"
    return f"{value:#.3g} (95% interval {interval[0]:#.3g} to {high})"


def _of_cases(model: Model, data: CaseData, found: CaseFit) -> Report:
    first, last = (
        str(data.origin + datetime.timedelta(day)) if data.origin else f"{day:g}"
        for day in (found.first, found.last)
    )
    unit = f"{model.time_unit or 'day'}s"
    return {"from": first, "to": last, "time_unit": model.time_unit}, [
        ("Window:", f"{first} to {last}, with {data.counts[found.used].sum():,.0f} cases"),
        ("Growth per day:", _estimate(found.daily_rate, found.daily_interval)),
        ("Days to double:", _estimate(found.doubling_time, found.doubling_interval)),
        ("R0:", _estimate(found.r0, found.r0_interval)),
        ("It rests on:", f"the model's mean generation time, {found.generation_time:.3g} {unit}"),
        ("A fifth shorter:", f"R0 = {found.r0_shorter:#.3g}"),
        ("A fifth longer:", f"R0 = {found.r0_longer:#.3g}"),
    ]


def _of_sera(found: SeroFit) -> Report:
    goodness = f"deviance {found.deviance:.3g} on {found.degrees} degrees of freedom"
    chance = "p < 0.001" if found.p_value < 1e-3 else f"p = {found.p_value:.2g}"
    rows = [("R0:", _estimate(found.r0, found.r0_interval))]
    if found.r0 < math.inf:
        rows.append(("Mean age at infection:", f"{found.mean_age:.3g} years"))
    return {}, rows + [("Goodness of fit:", f"{goodness}, {chance}")] * (found.degrees > 0)
