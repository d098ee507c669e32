"""The Contacts and Population tabs: data by age band, from a country, a file or the keyboard."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

import r0core
from r0core import ModelError

from ...controls import attributes, message_slot
from ...panels import card, panel
from ...runs import POPULATION
from ...state import country_tables
from .fields import (
    BANDS,
    Field,
    Form,
    about,
    add_button,
    columns,
    edit_button,
    go_button,
    input_box,
    labelled,
    remove_button,
    row,
    shown,
)
from .review import ROWS
from .seasons import seasonal_button

SETTINGS = {
    "all": "Everywhere",
    "home": "At home",
    "school": "At school",
    "work": "At work",
    "other": "Elsewhere",
}
_YEARS = {str(year): str(year) for year in range(1950, 2101, 10)}
_WEIGHT = Field("weight", "Weight", "Multiplies the matrix.", kind="formula", empty="1")
_LAST_RATE = Field(
    "last_rate",
    "Death rate from the last age on",
    "1 over the life expectancy at that age.",
    "per {age}",
    "number",
    "as in the band before",
)
_SIZE = Field(
    "", "Size of the population", "Simulate then counts in people. R₀ does not change.", "people"
)


def _country_picker(form: Form, section: str) -> Component:
    try:
        names = r0core.countries()
    except ModelError as error:
        return html.P(error.reason, className="note")
    own = country_tables({section: form.document.get(section)})
    used = {str(table["country"]) for table in own}
    present = next(iter(used)) if len(used) == 1 else None
    menu = dcc.Dropdown(
        [*names, *used.difference(names)],
        present,
        id={"model-country": section},
        clearable=False,
        placeholder=f"Search {len(names)} countries",
    )
    parts = [labelled("From a country", menu)]
    if section == "contacts" and form.document.get(section) and not own:
        adds = input_box("flag", data_country_adds="")
        parts.append(
            html.Label([adds, "Add to my matrices, instead of replacing them"], className="tick")
        )
    return html.Div(parts, **attributes(data_country=present or ""))


def _sources(form: Form, section: str, *buttons: Component) -> Component:
    own = html.Div([html.Span("Or your own", className="field-label"), row(*buttons)])
    return html.Div([_country_picker(form, section), own], className="sources")


def contacts_tab(form: Form) -> list[Component]:
    matrices = form.document.get("contacts", [])
    words = "How many people of each age one person meets. Matrices add up, each times its weight."
    if "contact" in form.document.get("rates", {}):
        words += " The contact rate, under Rates, multiplies their sum."
    elif not matrices:
        words += " Until there is one, all ages mix alike, at one contact per unit of time."
    buttons = [go_button("Upload or paste a matrix", upload="contacts")]
    if from_country := country_tables({"contacts": matrices}):
        entry = {"country": from_country[0]["country"], "setting": "home"}
        buttons.append(add_button("Add a setting", ["contacts"], entry, "setting"))
    head = card(
        "Contact matrices",
        about(words),
        _sources(form, "contacts", *buttons),
        message_slot("contacts"),
        html.P(id="model-credit", className="credit"),
        class_name="roomy",
    )
    panels = [_matrix(form, index, item) for index, item in enumerate(matrices)]
    return [head, html.Div(panels, className="cards matrices")]


def _matrix(form: Form, index: int, item: dict[str, Any]) -> Component:
    path: list[str | int] = ["contacts", index]
    key = f"contacts[{index}]"
    line = form.fields(path, _WEIGHT)
    options = [
        form.tick("Average the contacts both ways (needs a population)", [*path, "reciprocal"])
    ]
    if item.get("country") and "file" not in item:
        line.insert(0, labelled("Setting", form.menu([*path, "setting"], SETTINGS, "all")))
    else:
        options = [
            *form.fields(path, BANDS),
            labelled("Each row is", form.menu([*path, "rows"], ROWS)),
            form.tick("Entries were divided by the population", [*path, "per_capita"]),
            *options,
        ]
    options.append(html.Div(go_button("Replace with a file", upload=f"contacts.{index}")))
    seasonal = seasonal_button(form, [*path, "weight"], f"matrix {index + 1}")
    return panel(
        f"model-contacts-{index}",
        f"Matrix {index + 1}",
        html.Div(
            [*line, seasonal, remove_button(f"matrix {index + 1}", path)],
            className="entry-line labels",
        ),
        html.Details(
            [html.Summary("Options"), html.Div(options, className="stack")],
            open="file" in item,
            **attributes(data_fold=key),
        ),
        message_slot(key),
    )


def population_tab(form: Form) -> list[Component]:
    tables = [
        _table(form, index, name) for index, name in enumerate(form.document.get("tables", {}))
    ]
    words = (
        "A table gives a value for each age band. Use its name in a formula: 1 - 0.9 * coverage. "
        "A table of chances that no formula uses is the harm of one infection, such as a "
        "fatality ratio, which Simulate and Control count."
    )
    buttons = [
        go_button("Upload or paste a table", upload="tables"),
        add_button(
            "Type one in", ["tables", "coverage"], {"ages": [0, 20, 65], "values": [0, 0.5, 0.9]}
        ),
        edit_button("+ Deaths or admissions", "button add", do="harm"),
    ]
    head = card(
        "Tables by age",
        about(words),
        row(*buttons),
        message_slot("tables"),
        class_name="roomy",
    )
    return [
        html.Div(_population(form), className="cards forms"),
        html.Div(_life_table(form), className="cards forms"),
        head,
        html.Div(tables, className="cards"),
    ]


def _population(form: Form) -> list[Component]:
    population = form.document.get("population")
    buttons = [go_button("Upload or paste", upload="population")]
    parts: list[Component] = []
    if population is None:
        words = "Without one, the ages follow the survival curve, or are all equally common."
        entry = {"ages": [0, 20, 65], "counts": [25, 60, 15]}
        buttons.append(
            edit_button("+ Type one in", "button add", do="use", path=["population"], entry=entry)
        )
    else:
        words = "How many people there are of each age."
        if population.get("country") and "file" not in population:
            line = [labelled("Year", form.menu(["population", "year"], _YEARS, "2020", "number"))]
        else:
            line = form.bands(["population"], "counts", "People in each band", "Counts or shares.")
        remove = edit_button("Remove the population", do="remove", path=["population"])
        parts = [*line, html.Div(remove)]
    tie = form.tie(["size"], shown(form.scene.option(POPULATION)), do="size")
    size = input_box("number", "as in the data", data_held="", **tie)
    head = card(
        "Population",
        about(words),
        _sources(form, "population", *buttons),
        *parts,
        columns(form.labelled(_SIZE, size)),
        message_slot("population"),
        html.P(id="model-credit", className="credit"),
        class_name="roomy",
    )
    return [head] if population is None else [head, panel("model-population", "People by age")]


def _life_table(form: Form) -> list[Component]:
    path: list[str | int] = ["life_table"]
    words = "How long people live. It stands for the survival curve, alone or beside a population."
    buttons = [go_button("Upload or paste a life table", upload="life_table")]
    fields: list[Component] = []
    if "life_table" in form.document:
        buttons.append(edit_button("Remove the life table", do="remove", path=path))
        fields = [
            *form.bands(path, "survivors", "Survivors at each of those ages", "Out of any number."),
            *form.fields(path, _LAST_RATE),
        ]
    head = card(
        "Life table",
        about(words),
        row(*buttons),
        *fields,
        message_slot("life_table"),
        class_name="roomy",
    )
    return [head, panel("model-life-table", "Survival")] if fields else [head]


def _table(form: Form, index: int, name: str) -> Component:
    path: list[str | int] = ["tables", index]
    line = [
        labelled("Name", form.name_box(path, name)),
        go_button("Replace with a file", upload=f"tables.{index}"),
        remove_button(f"the table {name}", path),
    ]
    return panel(
        f"model-tables-{index}",
        name,
        html.Div(line, className="entry-line labels"),
        *form.bands(path, "values", "Value in each band", "One for each band."),
        message_slot(f"tables.{name}"),
    )
