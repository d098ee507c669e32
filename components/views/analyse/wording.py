"""Numbers, names and key figures as this view shows them."""

import math
from collections import Counter
from collections.abc import Iterable

from dash import html
from dash.development.base_component import Component

import r0core
from r0core import Model, Sampled

from ...naming import digits_for
from ...text import error_bound, rounded, typeset

PLUS_MINUS = "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"
_LONGEST_MEANING = 48
NO_PARAMETERS = "This model has no parameters. Add some in the Model view to see {}."


def digits(value: float, error: float, most: int) -> str:
    """Up to `most` digits that the error supports; without any, the error itself."""
    if abs(value) <= error < 1e-6:
        return "0"
    shown = r0core.supported_digits(value, error, most)
    if shown == "?":
        return f"{rounded(value, 2)} ± {error_bound(error)}" if error < math.inf else "unknown"
    plain = "e+" in shown and abs(value) < 1e7
    return typeset(f"{float(shown):,.0f}" if plain else shown)


def sampled(figure: Sampled, scale: float = 1) -> str:
    """A figure from a sample, with its error. That is widened to spare digits nobody needs."""
    value, error = scale * figure.value, scale * figure.error
    if 0 < abs(value) < math.inf or scale == 100:
        error = max(error, 0.1 if scale == 100 else 10.0 ** math.floor(math.log10(abs(value)) - 3))
    return PLUS_MINUS.join(map(typeset, str(Sampled(value, error)).split(" ± ")))


def labels(model: Model) -> dict[str, str]:
    """Each parameter's label, with its name if another has the same label."""
    short = {name: item.label[:24] for name, item in model.parameters.items()}
    uses = Counter(short.values())
    return {name: text if uses[text] == 1 else f"{text} ({name})" for name, text in short.items()}


def heading(model: Model, name: str) -> list[Component]:
    """A parameter's label in bold, then what it is."""
    label = labels(model)[name]
    about = model.parameters[name].about.removeprefix(f"{label} ")
    return [html.Strong(label), html.Span(f" {about}")]


def named(model: Model, name: str) -> str:
    """A parameter in a sentence, where a label that is a word would read as part of it."""
    label = labels(model)[name]
    return label if len(label) <= 3 else f"“{label}”"


def described(model: Model, name: str) -> str:
    """As `named`, with the meaning of a bare symbol: “division rate” (β̃)."""
    label, about = labels(model)[name], model.parameters[name].about
    if (
        len(label) > 3
        or not about
        or len(about) > _LONGEST_MEANING
        or about.startswith(label + " ")
    ):
        return named(model, name)
    return f"“{about}” ({label})"


def suited(model: Model, value: float, error: float, most: int) -> str:
    """As `digits`, and at most one more than the headline has."""
    return digits(value, error, min(most, digits_for(model) + 1))


def key_figures(items: Iterable[tuple[str, str, str]]) -> Component:
    """Large numbers, each from its title, its digits and its unit."""
    entries = [
        html.Div([html.Dt(title), html.Dd([html.Strong(number), f" {unit}" if unit else ""])])
        for title, number, unit in items
    ]
    return html.Dl(entries, className="key-figures")
