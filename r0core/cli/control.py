"""`r0 control`: whom to reach, and who gets the doses."""

from dataclasses import asdict
from typing import Any

import click

from ..interventions.allocation import Allocation, allocate
from ..interventions.targets import age_targets
from ..interventions.type_numbers import TypeNumber, type_numbers
from ..model.model import Model
from ..solving.digits import supported_digits
from ..solving.solve import solve
from .options import blaming_flags, json_option, model_argument, number
from .output import headline, print_json, print_table, public_fields, remark, say

_FLAGS = {key: f"--{key}" for key in ("target", "doses", "efficacy", "minimise")}


@click.command()
@model_argument
@click.option(
    "--target",
    metavar="WHO",
    help="Ages such as 5:20 or 65+, a group or a compartment. Combine them with commas.",
)
@click.option("--doses", type=number, metavar="SHARE", help="The supply, per person: 0.2 or 20%.")
@click.option("--efficacy", type=number, metavar="E", help="The share it protects. Default: 1.")
@click.option("--minimise", metavar="WHAT", help="r (the default), infections, or a table of harm.")
@click.option("--model", "as_model", is_flag=True, help="Print the model with the plan in it.")
@json_option
def control(
    model: Model, target: str | None, doses: float | None, as_json: bool, **plan: Any
) -> None:
    """Find whom to immunise, or how to share out doses.

    Without --target or --doses, it gives the share to immunise in every band and group.
    """
    if doses is None and any(value not in (None, False) for value in plan.values()):
        raise click.UsageError("--efficacy, --minimise and --model need --doses.")
    if (target is not None and doses is not None) or (plan["as_model"] and as_json):
        raise click.UsageError("Give only one of --target and --doses, and of --model and --json.")
    with blaming_flags(_FLAGS):
        if doses is None:
            _report_targets(model, target, as_json=as_json)
        else:
            efficacy = 1.0 if plan["efficacy"] is None else plan["efficacy"]
            found = allocate(model, doses, efficacy, plan["minimise"] or "r")
            _report_plan(model, found, as_json=as_json, as_model=plan["as_model"])


def _per_cent(share: float, error: float) -> str:
    return f"{supported_digits(100 * share, 100 * error, 4)}%"


def _report_targets(model: Model, target: str | None, *, as_json: bool) -> None:
    found = type_numbers(model, None if target is None else [target])
    remark("Warning", *(warning for each in found for warning in each.warnings))
    if as_json:
        answer = {"targets": [*map(asdict, found)]} if target is None else asdict(found[0])
        print_json({**answer, "r0": solve(model).r0, "parameters": model.values})
        return
    say(*filter(None, [model.title]), *headline(solve(model)), "")
    print_table(
        [("target", "type number T", "share to immunise", "R without them"), *map(_row, found)]
    )
    if any(each.type_number is None for each in found):
        say(
            "", "Where there is no T, the others sustain the infection: these alone cannot stop it."
        )


def _row(found: TypeNumber) -> tuple[str, str, str, str]:
    others = supported_digits(found.others, found.others_error, 4)
    if found.type_number is None or found.share is None:
        return found.target, "none", "none suffices", others
    value = supported_digits(found.type_number, found.error, 8)
    return found.target, value, _per_cent(found.share, found.share_error), others


def _report_plan(model: Model, found: Allocation, *, as_json: bool, as_model: bool) -> None:
    remark("Warning", *found.warnings)
    remark("Note", *found.notes)
    if as_model:
        click.echo(found.applied().to_toml().rstrip("\n"))
    elif as_json:
        rules = {name: plan._asdict() for name, plan in found.rules.items()}
        more = {"rules": rules, "least_supply": found.least_supply, "parameters": model.values}
        print_json(public_fields(found) | more)
    else:
        _print_plan(model, found)


def _print_plan(model: Model, found: Allocation) -> None:
    say(*filter(None, [model.title]), *headline(solve(model)), "", "The best plan found:")
    bands = zip(age_targets(found.bands), found.people, found.coverage, strict=True)
    rows = [(ages, f"{size:6.1%}", f"{share:6.1%}") for ages, size, share in bands]
    print_table([("ages", "people", "coverage"), *rows])
    plans = {"best found": (found.r, found.value)}
    plans |= {name: (plan.r, plan.value) for name, plan in found.rules.items()}
    table = [("plan", "R", f"{found.minimise} per person")]
    relative = found.error / found.value if found.value else found.r_error
    for name, numbers in plans.items():
        r, value = (supported_digits(each, relative * each, 6) for each in numbers)
        table.append((name, r, value))
    say("")
    print_table([row[: 2 + (found.minimise != "r")] for row in table])
    if (least := found.least_supply) is None:
        say("", "Even a dose for everybody does not bring R below 1.")
    else:
        say("", f"The least supply found that brings R to 1 is {least:.1%} of the population.")
