"""The Stages tab: the infected compartments, who infects whom, and the flows between them."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from r0core import ModelError

from ...controls import message_slot
from ...panels import card, panel
from .draft import Document, Path, free_name, lookup
from .edits import Editor, edit
from .fields import (
    Field,
    Form,
    about,
    add_button,
    columns,
    edit_button,
    labelled,
    remove_button,
    row,
)
from .seasons import seasonal_button

_EXITS = {"removed": "removed (immune)", "susceptible": "susceptible again"}
_EXIT_RATES = {"removal": "removed", "recovery": "susceptible"}
_ENDS = {"infections": ("by", "into"), "transitions": ("from", "to")}
_INFECTION_RATES = [
    Field(key, key.title(), words, kind="formula", empty="as under Rates")
    for key, words in (
        ("contact", "Between the age at risk, x, and the infector's, y."),
        ("transmission", "How infectious this stage is, by age."),
        ("susceptibility", "Of those at risk, by age."),
    )
]


def tab(form: Form) -> list[Component]:
    names = [str(name) for name in form.document.get("compartments", [])]
    if not names:
        words = (
            "People are infectious as soon as they are infected, and leave at the removal and "
            "recovery rates. Compartments add a latent period, cases without symptoms, or "
            "strains."
        )
        buttons = [
            edit_button("Add a latent stage", "button primary", do="stages", latent=True),
            edit_button("Set up compartments myself", do="stages"),
        ]
        parts = [about(words), row(*buttons)]
        return [
            card("One infected stage", *parts, message_slot("compartments"), class_name="roomy")
        ]
    cards = [
        _transitions(form, names),
        panel("model-transitions", "Transition rates"),
        _infections(form, names),
        panel("model-infections", "Infection rates"),
    ]
    return [_compartments(form, names), html.Div(cards, className="cards")]


def _compartments(form: Form, names: list[str]) -> Component:
    boxes = [
        html.Div(
            [
                labelled(
                    f"Compartment {index + 1}",
                    form.name_box(["compartments", index], name, do="rename stage"),
                    unseen=True,
                ),
                remove_button(
                    f"the compartment {name}",
                    ["compartments", index],
                    do="remove stage",
                    along=_links(form.document, name),
                ),
            ],
            className="entry-line compartment",
        )
        for index, name in enumerate(names)
    ]
    add = add_button("Add a compartment", ["compartments"], free_name(form.document, "A"))
    words = about("The stages between infection and its end, such as E for latent.")
    slot = message_slot("compartments")
    return card("Infected compartments", words, row(*boxes, add), slot, class_name="roomy")


def _infections(form: Form, names: list[str]) -> Component:
    choices = {name: name for name in names}
    rows = [
        _infection(form, index, item, choices)
        for index, item in enumerate(form.document.get("infections", []))
    ]
    add = add_button("Add an infection", ["infections"], {"by": names[-1], "into": names[0]}, "by")
    return card("Who infects", *rows, message_slot("infections"), row(add), class_name="roomy")


def _infection(form: Form, index: int, item: dict[str, Any], choices: dict[str, str]) -> Component:
    path: list[str | int] = ["infections", index]
    key = f"infections[{index}]"
    line = [
        html.Span("People in"),
        labelled("Infectious compartment", form.menu([*path, "by"], choices), unseen=True),
        html.Span("infect others, who enter"),
        labelled("Compartment entered", form.menu([*path, "into"], choices), unseen=True),
        remove_button(f"infection {index + 1}", path),
    ]
    own = form.fields(path, *_INFECTION_RATES)
    details = html.Details(
        [html.Summary("Its own rates"), columns(*own)],
        className="opens-when-filled",
    )
    return html.Div(
        [html.Div(line, className="link"), details, message_slot(key)], className="infection"
    )


def _transitions(form: Form, names: list[str]) -> Component:
    choices = {name: name for name in names}
    rows = []
    for index in range(len(form.document.get("transitions", []))):
        path: list[str | int] = ["transitions", index]
        source = lookup(form.document, [*path, "from"])
        hint = f"{form.worded('Per {time}')}. Alone, it is 1 over the mean time in {source}."
        line = [
            labelled("From", form.menu([*path, "from"], choices), unseen=True),
            html.Span("→"),
            labelled("To", form.menu([*path, "to"], choices | _EXITS), unseen=True),
            html.Span("at rate"),
            labelled("Rate", form.box([*path, "rate"], "rate"), unseen=True, hint=hint),
            seasonal_button(form, [*path, "rate"], f"transition {index + 1}"),
            remove_button(f"transition {index + 1}", path),
        ]
        slots = [message_slot(f"transitions[{index}]{part}") for part in ("", ".rate")]
        rows.append(html.Div([html.Div(line, className="link"), *slots]))
    entry = {"from": names[-1], "to": "removed", "rate": 0.2}
    add = add_button("Add a transition", ["transitions"], entry, "rate")
    return card("Transitions", *rows, row(add), class_name="roomy")


@edit("stages")
def _stages(editor: Editor, latent: bool = False) -> None:
    """Turn the one infected stage into compartments, with a latent one before it if asked."""
    document = editor.document
    rates = document.get("rates", {})
    steps = [
        {"from": "I", "to": to, "rate": rates.pop(rate)}
        for rate, to in _EXIT_RATES.items()
        if rate in rates
    ]
    if latent:
        name = editor.slider("latent", 2 if document.get("units") else 0.01, "latent period")
        steps.insert(0, {"from": "E", "to": "I", "rate": f"1 / {name}"})
    names = ["E", "I"] if latent else ["I"]
    document.update(
        compartments=names, infections=[{"by": "I", "into": names[0]}], transitions=steps
    )


@edit("rename stage")
def _rename(editor: Editor, path: Path, value: str, kind: str = "name") -> None:
    document, new = editor.document, str(value).strip()
    names = document["compartments"]
    old = names[path[1]]
    if new != old and (not new or new in [*names, *_EXITS]):
        raise ModelError("A compartment needs a name of its own.")
    names[path[1]] = new
    for link in [*document.get("infections", []), *document.get("transitions", [])]:
        link.update({end: new for end in ("by", "into", "from", "to") if link.get(end) == old})


@edit("remove stage", tidy=True)
def _remove(editor: Editor, path: Path) -> None:
    _unlink(editor.document, editor.document["compartments"].pop(path[1]))


def _unlink(document: Document, compartment: str) -> None:
    if not document["compartments"]:
        for rate, exit_ in _EXIT_RATES.items():
            ways = [step["rate"] for step in document.get("transitions", []) if step["to"] == exit_]
            if ways:
                total = ways[0] if len(ways) == 1 else " + ".join(f"({way})" for way in ways)
                document.setdefault("rates", {})[rate] = total
    for section, place in _links(document, compartment):
        del document[str(section)][place]


def _links(document: Document, compartment: str) -> list[Path]:
    """The infections and transitions that a compartment is an end of, the last first."""
    return [
        [section, place]
        for section, ends in _ENDS.items()
        for place, link in reversed(list(enumerate(document.get(section, []))))
        if compartment in [link.get(end) for end in ends]
    ]
