"""The Groups tab: each factor's members, their shares, how they differ and how they mix."""

import re
from typing import Any

from dash import html
from dash.development.base_component import Component

from r0core import ModelError

from ...controls import message_slot
from ...entries import excerpt
from ...panels import card
from .draft import Document, Path, free_name, key_in
from .edits import POSITIVE, Editor, edit, typed
from .fields import (
    Field,
    Form,
    about,
    columns,
    edit_button,
    input_box,
    labelled,
    remove_button,
    row,
)
from .formulas import factors, multiply, replace_factor, substitute

_FACTORS = {"sex": {"women": 0.5, "men": 0.5}, "risk": {"low": 0.9, "high": 0.1}}
# The rates in which members can differ with no formula, and their names in the form.
_RELATIVE = {"susceptibility": "Susceptibility", "transmission": "Infectiousness"}
_HELP = {"susceptibility": "2 is twice the risk.", "transmission": "2 is twice as much."}
_MIXINGS = {"shares": "At random", "own": "Only with their own", "others": "Only with the others"}


def tab(form: Form) -> list[Component]:
    words = (
        "A factor divides every age into lifelong groups, each with its own susceptibles. Several "
        "factors cross. In a formula, a member's name is 1 for that member and else 0. A member "
        "with twice the contacts has both twice the susceptibility and twice the infectiousness."
    )
    buttons = row(
        edit_button("+ Women and men", "button add", do="group", name="sex"),
        edit_button("+ Risk groups, or any others", "button add", do="group", name="risk"),
    )
    head = card("Groups", about(words), buttons, message_slot("groups"), class_name="roomy")
    cards = [_factor(form, *item) for item in enumerate(form.document.get("groups", ()))]
    return [head, html.Div(cards, className="cards matrices")]


def _factor(form: Form, index: int, name: str) -> Component:
    path: Path = ["groups", index]
    members = list(form.document["groups"][name]["shares"])
    line = [
        labelled("Name of the factor", form.name_box(path, name)),
        remove_button(f"the factor {name}", path, do="remove group"),
    ]
    return card(
        name,
        html.Div(line, className="entry-line labels"),
        *(_member(form, index, place, members) for place in range(len(members))),
        message_slot(f"groups.{name}.shares"),
        row(edit_button("+ Add a member", "button add", do="member", index=index)),
        *_mixing(form, index, name, members),
        message_slot(f"groups.{name}"),
        class_name="roomy",
    )


def _member(form: Form, index: int, place: int, members: list[str]) -> Component:
    path: Path = ["groups", index, "shares", place]
    mixing: Path = ["groups", index, "mixing"]
    contacts = [*([*mixing, line, place] for line in range(len(members))), [*mixing, place]]
    name = members[place]
    fields = [
        labelled("Member", form.name_box(path, name, part=["name"]), hint="As in formulas."),
        *form.fields(path[:-1], Field(place, "Share", "They sum to 1.", "0 to 1")),
    ]
    for rate, label in _RELATIVE.items():
        found = _relative(form.document, rate, name)
        value = "" if found is None else _value(form, found[1])
        tie = form.tie([*path, rate], value, do="relative", rate=rate, path=path, kind="quantity")
        fields.append(labelled(label, input_box("quantity", "1", **tie), hint=_HELP[rate]))
    return html.Fieldset(
        [
            html.Legend(name, className="unseen"),
            columns(*fields),
            remove_button(f"the member {name}", path, do="remove member", along=contacts),
        ],
        className="item",
    )


def _value(form: Form, word: str) -> str:
    return form.value_of(word) if word in form.document.get("parameters", ()) else word


def _relative(document: Document, rate: str, member: str) -> re.Match[str] | None:
    """The factor by which a member's rate differs from the model's."""
    formula = {"rates": {rate: document.get("rates", {}).get(rate)}}
    found = factors(formula, rf"where\({re.escape(member)}, ([\w.]+), 1\)")
    return found[0][0] if found else None


def _mixing(form: Form, index: int, name: str, members: list[str]) -> list[Component]:
    matrix = form.document["groups"][name].get("mixing")
    buttons = [
        edit_button(words, do="mixing", index=index, pattern=key) for key, words in _MIXINGS.items()
    ]
    parts = [html.H3("Whom they meet"), row(*buttons)]
    if matrix is None:
        return [*parts, about("Now at random, so in proportion to the shares.")]
    for place, (member, entries) in enumerate(zip(members, matrix, strict=False)):
        specs = [Field(i, f"{member} with {other}", "") for i, other in enumerate(members)]
        parts.append(
            columns(*form.fields(["groups", index, "mixing", place], *specs[: len(entries)]))
        )
    words = "Each row gives the shares of one member's contacts, and sums to 1."
    return [*parts, about(words), message_slot(f"groups.{name}.mixing")]


def _group(editor: Editor, index: str | int) -> dict[str, Any]:
    groups = editor.document["groups"]
    group: dict[str, Any] = groups[key_in(groups, index)]
    return group


@edit("group", checked=True)
def _add(editor: Editor, name: str) -> None:
    document = editor.document
    shares = {free_name(document, member): share for member, share in _FACTORS[name].items()}
    groups = document.setdefault("groups", {})
    groups[free_name(document, name)] = {"shares": shares}
    if name == "sex" and document.get("ageing", True):
        multiply(document, ["rates", "fertility"], next(iter(shares)))
    editor.tab, editor.focus = "groups", ["groups", len(groups) - 1]


@edit("member", checked=True)
def _add_member(editor: Editor, index: int) -> None:
    group = _group(editor, index)
    count = len(group["shares"])
    group["shares"][free_name(editor.document, "other")] = 0
    if "mixing" in group:
        group["mixing"] = [*([*line, 0] for line in group["mixing"]), [*[0] * count, 1]]
    editor.focus = ["groups", index, "shares", count, "name"]


@edit("mixing", tidy=True)
def _set_mixing(editor: Editor, index: int, pattern: str) -> None:
    group = _group(editor, index)
    count = len(group["shares"])
    group.pop("mixing", None)
    if pattern != "shares" and count > 1:
        own, other = (1, 0) if pattern == "own" else (0, 1 if count == 2 else f"1 / {count - 1}")
        group["mixing"] = [[own if i == j else other for j in range(count)] for i in range(count)]


@edit("relative", tidy=True)
def _set_relative(editor: Editor, rate: str, path: Path, value: str, kind: str) -> None:
    member = key_in(_group(editor, path[1])["shares"], path[3])
    document, number = editor.document, typed(value, "number")
    if isinstance(number, str) or (number or 0) < 0:
        raise ModelError(f"{excerpt(value)} is not a number from 0 up, such as 2 for twice.")
    found = _relative(document, rate, member)
    if found and number is not None and found[1] in document.get("parameters", ()):
        editor.move(found[1], number)
        return
    if found:
        replace_factor(document, found[0])
    if number is not None:
        noun = _RELATIVE[rate].lower()
        name = editor.slider(f"{noun}_{member}", number, f"relative {noun}", **POSITIVE)
        multiply(document, ["rates", rate], f"where({member}, {name}, 1)")


def _forget(editor: Editor, member: str, stand_in: str) -> bool:
    """Take a member out of the formulas, and say whether one that was typed held it."""
    for rate in _RELATIVE:
        if found := _relative(editor.document, rate, member):
            replace_factor(editor.document, found[0])
    if editor.document.get("rates", {}).get("fertility") == member:
        del editor.document["rates"]["fertility"]
    return substitute(editor.document, member, stand_in)


@edit("remove member", tidy=True)
def _remove_member(editor: Editor, path: Path) -> None:
    group, place = _group(editor, path[1]), int(path[3])
    if len(group["shares"]) == 1:
        raise ModelError("A factor needs a member. Remove the factor instead.")
    member = key_in(group["shares"], place)
    del group["shares"][member]
    if "mixing" in group:
        del group["mixing"][place]
        for line in group["mixing"]:
            del line[place]
    if _forget(editor, member, "0"):
        editor.notices.append(f"The formulas that used {member} now hold 0 in its place.")


@edit("remove group", tidy=True)
def _remove(editor: Editor, path: Path) -> None:
    groups = editor.document["groups"]
    shares = groups.pop(key_in(groups, path[1]))["shares"]
    held = [member for member, share in shares.items() if _forget(editor, member, f"({share})")]
    if held:
        editor.notices.append(f"The formulas that used {', '.join(held)} now hold their shares.")
