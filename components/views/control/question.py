"""What the visitor asks of the Control view: its boxes, and the words for what is minimised."""

from collections.abc import Sequence
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

import r0core
from r0core import Allocation, Model, ModelError

from ... import entries
from ...controls import option_box, option_menu
from ...naming import harm_name
from ...state import Scene
from ...text import capitalised

TARGET = "control.target"
_DOSES, _EFFICACY, _AIM = "control.doses", "control.efficacy", "control.minimise"
OPTIONS = (_DOSES, _EFFICACY, _AIM)
WITHOUT_SUPPLY = (_EFFICACY, _AIM)

_DEFAULTS = {_DOSES: "20%", _EFFICACY: "90%", _AIM: "r"}


class Question(NamedTuple):
    """The arguments of `r0core.control`."""

    doses: float
    efficacy: float
    minimise: str


def outcome(minimise: str) -> str:
    """What is counted, such as "deaths"."""
    return "R" if minimise == "r" else harm_name(minimise)


def aims(model: Model) -> list[list[str]]:
    """Each value of `minimise`, with its words. A table that a rate uses is no harm."""
    harms = [[name, f"Fewest {outcome(name)}"] for name in model.harm_tables]
    return [["r", "Lowest R"], ["infections", "Fewest infections"], *harms]


def form(choices: Sequence[Sequence[str]]) -> Component:
    menu = [{"value": value, "label": label} for value, label in choices]
    return html.Div(
        [
            option_box("Doses (% of people)", _DOSES, _DEFAULTS[_DOSES]),
            option_box("Efficacy", _EFFICACY, _DEFAULTS[_EFFICACY]),
            option_menu("Aim", _AIM, menu, _DEFAULTS[_AIM]),
        ],
        className="boxes page-only",
    )


def _share(scene: Scene, key: str) -> float:
    """The boxes are in per cent, with or without the sign."""
    typed = str(scene.option(key, _DEFAULTS[key])).strip()
    number = entries.number(typed.removesuffix("%"), key)
    if 0 < number <= 1 and not typed.endswith("%"):
        raise ModelError(f"Write {typed}% or {100 * number:g}%, whichever you mean.", key)
    if not 0 <= number <= 100:
        raise ModelError("Enter a share from 0% to 100%.", key)
    return number / 100


def read(scene: Scene) -> Question:
    doses, efficacy = (_share(scene, key) for key in (_DOSES, _EFFICACY))
    known = [value for value, _ in aims(scene.base)]
    return Question(doses, efficacy, entries.choice(scene.option(_AIM, "r"), _AIM, known))


def target(scene: Scene) -> str:
    return str(scene.option(TARGET, "")).strip()


def allocate(model: Model, asked: Question) -> Allocation:
    """The plan. An error that concerns one of the boxes is keyed to it."""
    try:
        return r0core.control(
            model, doses=asked.doses, efficacy=asked.efficacy, minimise=asked.minimise
        )
    except ModelError as error:
        if error.key not in Question._fields:
            raise
        reason = error.reason.replace("Minimise r instead", "Aim for the lowest R instead")
        raise ModelError(capitalised(reason), f"control.{error.key}") from None


def per(minimise: str) -> tuple[float, str]:
    """The factor by which a value is shown, and the title that says so."""
    if minimise == "r":
        return 1, "R"
    name = outcome(minimise)
    if minimise == "infections":
        return 100, "Infections per 100"
    return 100_000, f"{capitalised(name)} per 100,000"
