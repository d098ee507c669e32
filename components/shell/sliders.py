"""A parameter's control: a slider, and a box for an exact value."""

import json
import math
from collections.abc import Sequence

import numpy as np
from dash import html
from dash.development.base_component import Component

from r0core import Parameter

from ..controls import attributes, message_slot
from ..drawn import Slider, TextBox
from ..jobs import target
from ..state import DEFAULT_N, MOST_N
from ..symbols import GLOSSARY, symbol
from ..text import capitalised, exact, rounded

_STEPS = 200


def stops(parameter: Parameter) -> list[float]:
    """The values that a slider can take: round numbers, its ends and the model's own value."""
    low, high = parameter.min, parameter.max
    if parameter.scale == "log":
        growth = max(math.log(high) - math.log(low), 1e-13) / _STEPS
        digits = max(2, 1 - math.floor(math.log10(growth)))
        values = [float(f"{value:.{digits}g}") for value in np.geomspace(low, high, _STEPS + 1)]
    else:
        rough = high / _STEPS - low / _STEPS
        power = 10.0 ** math.floor(math.log10(rough))
        step = max(size * power for size in (1, 2, 5) if size * power <= rough * 1.4)
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        values = [float(f"{count * step:.14g}") for count in counts]
    return sorted({low, high, *(v for v in (*values, parameter.value) if low < v < high)})


def _allowed(parameter: Parameter) -> str:
    low, high = parameter.limits
    ends = [f"from {rounded(low)}"] * math.isfinite(low) + [
        f"up to {rounded(high)}"
    ] * math.isfinite(high)
    return " ".join(["any value", *ends])


def parameter_control(parameter: Parameter) -> Component:
    """The control of one of the model's parameters."""
    about = parameter.about or "a parameter of this model"
    tip = (
        f"{capitalised(about).rstrip('.')}. Its name in formulas and links is "
        f"{parameter.name}. The slider runs from {rounded(parameter.min)} to "
        f"{rounded(parameter.max)}; the box takes {_allowed(parameter)}."
    )
    if parameter.baseline is not None:
        tip += f" With nothing done it is {rounded(parameter.baseline)}."
    label = symbol(parameter.label, tip)
    return _control(
        parameter.name, label, parameter.label, parameter.about, parameter.value, stops(parameter)
    )


def degree_control() -> Component:
    """The control of N."""
    degrees = [*range(2, 60), *range(60, 200, 10), *range(200, MOST_N + 1, 50)]
    return _control("n", symbol("N", GLOSSARY["N"]), "N", "polynomial degree", DEFAULT_N, degrees)


def _control(
    name: str, label: Component, short: str, about: str, value: float, values: Sequence[float]
) -> Component:
    """assets/controls.js reads the data attributes: the slider's value is an index of `values`."""
    box = {"box": name}
    rest = about.removeprefix(f"{short} ")  # not "latent latent period"
    name_in_full = f"{short} {rest}".strip()
    place = int(np.argmin(np.abs(np.subtract(values, value))))
    words = html.Label(
        [html.Span(f"{short} ", className="unseen"), rest], htmlFor=target(box), title=about
    )
    return html.Div(
        [
            html.Div([label, " ", words], className="parameter-name"),
            TextBox(box, exact(value)),
            Slider(name_in_full, 0, len(values) - 1, 1, place),
            message_slot("n" if name == "n" else f"parameters.{name}"),
        ],
        className="parameter",
        **attributes(
            data_parameter=name,
            data_label=name_in_full,
            data_default=exact(value),
            data_stops=json.dumps(list(values)),
        ),
    )
