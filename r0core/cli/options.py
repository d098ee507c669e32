"""The arguments and options that commands share."""

import functools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import click

from .. import limits
from ..errors import ModelError, quoted
from ..kinds.files import load
from ..numerals import parse_number
from .output import remark

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
degree_option = click.option(
    "--n",
    type=click.IntRange(2, limits.DEGREE),
    metavar="N",
    help="Use one polynomial of degree N instead of the adaptive method.",
)


def number(text: str) -> float:
    """A finite number, or a usage error."""
    try:
        return parse_number(text)
    except ModelError as error:
        raise click.BadParameter(error.reason) from None


def assignment(text: str, example: str) -> tuple[str, str]:
    """The two sides of NAME=SOMETHING."""
    name, _, given = (part.strip() for part in text.partition("="))
    if not (name and given):
        raise click.BadParameter(f"{quoted(text)} should look like {example}.")
    return name, given


@contextmanager
def blaming_flags(flags: Mapping[str, str]) -> Iterator[None]:
    """An error about one of the library's arguments names its flag instead."""
    try:
        yield
    except ModelError as error:
        if error.key is None or error.key not in flags:
            raise
        raise ModelError(error.reason, flags[error.key]) from None


def _settings(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, float]:
    pairs = (assignment(text, "D=1e-6") for text in texts)
    return {name: number(given) for name, given in pairs}


def model_argument(command: Callable[..., None]) -> Callable[..., None]:
    """Add MODEL and --set. The command gets the model, with those values, as `model`."""

    @click.argument("source", metavar="MODEL")
    @click.option(
        "--set",
        "values",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_settings,
        help="Give a parameter another value. Repeatable.",
    )
    @functools.wraps(command)
    def with_model(source: str, values: dict[str, float], **options: Any) -> None:
        model = load(source).with_parameters(**values)
        remark("Note", *model.notes)
        command(model=model, **options)

    return with_model
