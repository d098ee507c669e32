"""The Rates tab: a field and a plot for each rate that the model sets."""

from dash import html
from dash.development.base_component import Component

from ...panels import card, panel
from ...text import capitalised
from .draft import class_of
from .fields import Form, add_button, fold, labelled, remove_button
from .seasons import seasonal_button

_SYNTAX = (
    ("0.2, 1e-3, 1 / 7", "a number, or arithmetic with + − * / and ^"),
    ("exp(-x / 10)", "also log, sqrt, sin, cos, tanh, abs, min and max"),
    ("0.3 * (5 < x < 18)", "a comparison is 1 where it holds and 0 elsewhere"),
    ("where(x < 65, 0.2, 0.1)", "one value where the condition holds, the other elsewhere"),
)


def tab(form: Form) -> list[Component]:
    document = form.document
    known, given = class_of(document).RATES, document.get("rates", {})
    used = [name for name, info in known.items() if name in given or info.default is None]
    barred = ["removal", "recovery"] * ("compartments" in document)
    barred += ["vaccination"] * ("vaccine" in document)
    barred += ["survival"] * ("life_table" in document)
    offers = [
        html.Span(add_button(info.label, ["rates", name], info.default), title=info.about)
        for name, info in known.items()
        if name not in used and name not in barred
    ]
    more = [html.Div(offers, className="row")] if offers else []
    return [
        html.Div([_rate(form, name) for name in used], className="cards"),
        card("Add a rate" if offers else "Formulas", *more, _syntax(form)),
    ]


def _rate(form: Form, name: str) -> Component:
    info = class_of(form.document).RATES[name]
    title = f"{info.label} {info.symbol}"
    about = capitalised(info.about)
    if "the rate at which" in info.about:
        about += form.worded(" Per {time}.")
    entry = [
        labelled(title, form.box(["rates", name], "rate"), f"rates.{name}", unseen=True),
        seasonal_button(form, ["rates", name], info.label) if info.seasonal else None,
        *([] if info.default is None else [remove_button(info.label, ["rates", name])]),
    ]
    parts = [html.P(about, className="about"), html.Div(entry, className="entry-line")]
    if not info.variables:
        return card(title, *parts)
    return panel(f"model-rates-{name}", title, *parts)


def _syntax(form: Form) -> Component:
    document = form.document
    kind = class_of(document)
    crowded = any("S" in info.variables for info in kind.RATES.values())
    place = f"the {kind.words.place}" + ", S the crowding" * crowded
    names = [*document.get("parameters", {}), *document.get("tables", {})]
    rows = [("x", f"x is {place}, and length the largest x"), *_SYNTAX]
    if "period" in document:
        rows.append(("t", "the time within the cycle of seasons"))
    if "infection_length" in document:
        rows.append(("tau", "the time since infection"))
    if names:
        rows.append((", ".join(names), "this model's own names"))
    table = html.Table(
        html.Tbody([html.Tr([html.Td(html.Code(code)), html.Td(words)]) for code, words in rows])
    )
    return fold("syntax", "How to write a formula", table)
