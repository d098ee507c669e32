"""The editor's fields and buttons. assets/view-model-fields.js brings them to life.

A field's component holds no value: those travel apart, in `Form.values`. So typing never redraws
the form, and the cursor and the plots stay where they are.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dash import html
from dash.development.base_component import Component

from r0core import ModelError

from ...controls import action, attributes, button, message_slot
from ...state import Scene, change
from ...text import exact
from .draft import Document, Path, error_key, lookup, unit_of
from .edits import slider_at

TAB = "model.tab"
UPLOAD = "model.upload"
"""What is being brought in: a section such as `population`, one entry such as `contacts.2`."""


def shown(entry: Any) -> str:
    """An entry of the file as a field shows it."""
    if isinstance(entry, list):
        return ", ".join(map(shown, entry))
    if isinstance(entry, float):
        return exact(entry)
    return "" if entry is None else str(entry)


def edit_button(label: Any, class_name: str = "button", **edit: Any) -> Component:
    """A button that sends `edit` (see edits.py)."""
    return action(label, "edit", class_name=class_name, data_edit=json.dumps(edit))


def go_button(
    label: Any, class_name: str = "button", *, tab: str | None = None, upload: str | None = None
) -> Component:
    """A button that opens a tab, or the card that brings something in."""
    options = {UPLOAD: upload} | ({TAB: tab} if tab else {})
    return button(label, change(options=options), class_name)


def add_button(label: str, path: Path, entry: Any, focus: str | None = None) -> Component:
    return edit_button(f"+ {label}", "button add", do="add", path=path, entry=entry, focus=focus)


def remove_button(
    what: str, path: Path, do: str = "remove", along: Sequence[Path] = ()
) -> Component:
    """`along` are the entries of other lists that go with it, each list's last first.

    The browser closes these lists up at once, so their fields must name entries by place.
    """
    words = [
        html.Span("×", **attributes(aria_hidden="true")),
        html.Span(f"Remove {what}", className="unseen"),
    ]
    rows = json.dumps([each for each in (path, *along) if isinstance(each[-1], int)])
    edit = json.dumps({"do": do, "path": path})
    return action(words, "edit", class_name="chip remove", data_edit=edit, data_rows=rows)


def about(text: Any) -> Component:
    return html.P(text, className="about")


def row(*parts: Component | None) -> Component:
    return html.Div(parts, className="row")


def columns(*parts: Component | None) -> Component:
    return html.Div(parts, className="side-by-side")


def fold(name: str, summary: Any, *parts: Component) -> Component:
    """A disclosure that stays as it was left when the form is redrawn."""
    return html.Details([html.Summary(summary), *parts], **attributes(data_fold=name))


def labelled(
    label: Any, control: Component, key: str | None = None, unseen: bool = False, hint: str = ""
) -> Component:
    """A control under its label, with a line of help and room for the error whose key is `key`."""
    words = html.Span(label, className="unseen" if unseen else "field-label")
    below: list[Component] = [html.P(hint, className="field-help")] if hint else []
    below += [message_slot(key)] if key else []
    return html.Div([html.Label([words, control]), *below], className="field")


def input_box(kind: str, hint: str = "", **data: object) -> Component:
    """Room for an input element, which Dash has no plain component for."""
    named = attributes(data_input=kind, data_hint=hint, **data)
    return html.Span(className=f"input input-{kind}", **named)


def select(choices: Mapping[str, str], **data: object) -> Component:
    options = [html.Option(words, value=value) for value, words in choices.items()]
    return html.Select(options, **attributes(**data))


class Field(NamedTuple):
    """What the form says of one entry of the file. `{age}` and `{time}` stand for the units."""

    key: str | int
    label: str
    help: str
    unit: str = ""
    kind: str = "quantity"
    """As in `Form.box`. A quantity is a number, a formula, or the value of the slider there."""
    empty: str = ""
    """What holds while the box is empty. A quantity without this must be given."""
    choices: Mapping[str, str] | None = None
    """Makes it a menu, whose first choice is the default."""


BANDS = Field("ages", "Bands start at ages", "Such as 0, 20, 65.", "{ages}", "numbers")


@dataclass
class Form:
    """Makes the fields for a document, and gathers their values."""

    document: Document
    scene: Scene = field(default_factory=lambda: Scene({}))
    fault: ModelError | None = None
    values: dict[str, Any] = field(default_factory=dict)
    followed: set[str] = field(default_factory=set)
    """The parameters whose values the fields show."""
    beside: dict[str, list[Component]] = field(default_factory=dict)
    """Parts that are redrawn on their own, by the id of their place."""
    unfinished: bool = False
    """Whether the fault is only that more has to be typed, which the tab then says itself."""

    def tie(self, path: Path, value: Any, /, **edit: Any) -> dict[str, str]:
        """The attributes of a control that shows `value`, and sends `edit` with what is entered."""
        name = "/".join(map(str, path))
        self.values[name] = value
        return {"data_field": name, "data_edit": json.dumps(edit)}

    def _tie(self, path: Path, kind: str, value: Any, do: str = "set") -> dict[str, str]:
        return self.tie(path, value, do=do, path=path, kind=kind)

    def box(self, path: Path, kind: str = "text", hint: str = "") -> Component:
        """`kind` is text, names, number, numbers, formula, or rate: one that stays when emptied."""
        return input_box(kind, hint, **self._tie(path, kind, shown(lookup(self.document, path))))

    def name_box(
        self, path: Path, name: object, do: str = "rename", part: Sequence[str] = ()
    ) -> Component:
        """`part` tells it from a field for the value at the same `path`."""
        tie = self.tie([*path, *part], str(name), do=do, path=path, kind="name")
        return input_box("name", data_held="", **tie)

    def area(self, path: Path) -> Component:
        tie = self._tie(path, "text", shown(lookup(self.document, path)))
        return html.Textarea(rows=2, **attributes(**tie))

    def menu(
        self, path: Path, choices: Mapping[str, str], default: str = "", kind: str = "text"
    ) -> Component:
        value = shown(lookup(self.document, path)) or default
        return select({**choices, value: choices.get(value, value)}, **self._tie(path, kind, value))

    def tick(self, label: str, path: Path, default: bool = False) -> Component:
        value = lookup(self.document, path)
        box = input_box(
            "flag", **self._tie(path, "flag", default if value is None else bool(value))
        )
        return html.Label([box, label], className="tick")

    def value_of(self, name: str) -> str:
        """A parameter's value in use: where its slider was moved, that is not the file's."""
        self.followed.add(name)
        moved = self.scene.state.get("values")
        if isinstance(moved, dict) and name in moved:
            return shown(moved[name])
        return shown(lookup(self.document, ["parameters", name, "value"]))

    def worded(self, text: str) -> str:
        """The text with the model's units in it. `{ages}` and `{times}` are their plurals."""
        for what in "age", "time":
            unit = unit_of(self.document, what)
            text = text.replace(f"{{{what}}}", unit or f"unit of {what}")
            text = text.replace(f"{{{what}s}}", f"{unit}s" if unit else f"units of {what}")
        return text

    def labelled(self, spec: Field, control: Component, key: str | None = None) -> Component:
        label = self.worded(f"{spec.label} ({spec.unit})" if spec.unit else spec.label)
        return labelled(label, control, key, hint=self.worded(spec.help))

    def fields(self, section: Path, *specs: Field) -> list[Component]:
        """A field for each of these entries of a section."""
        return [self._field([*section, spec.key], spec) for spec in specs]

    def _field(self, path: Path, spec: Field) -> Component:
        key = error_key(self.document, path)
        if spec.choices:
            return self.labelled(spec, self.menu(path, spec.choices, next(iter(spec.choices))), key)
        if spec.kind != "quantity":
            return self.labelled(spec, self.box(path, spec.kind, spec.empty), key)
        slider = slider_at(self.document, path)
        value = self.value_of(slider) if slider else shown(lookup(self.document, path))
        edit = {"do": "quantity", "path": path, "kind": "quantity", "required": not spec.empty}
        box = input_box("quantity", spec.empty, **self.tie(path, value, **edit))
        return self.labelled(spec, box, f"parameters.{slider}" if slider else key)

    def slider(self, name: str, spec: Field) -> Component:
        """A field for a parameter, or for a number, that a longer formula holds."""
        path = ["parameters", name, "value"]
        if name not in self.document.get("parameters", ()):
            return self.labelled(spec, html.Code(name))
        box = input_box("number", **self._tie(path, "number", self.value_of(name)))
        return self.labelled(spec, box, f"parameters.{name}")

    def bands(self, path: Path, key: str, label: str, hint: str) -> list[Component]:
        """The two lists of a section that has a number for each band of ages."""
        return self.fields(path, BANDS, Field(key, label, hint, kind="numbers"))


def slots(part: Any) -> list[str]:
    """The keys of the errors that these components have room for."""
    if isinstance(part, list | tuple):
        return [key for each in part for key in slots(each)]
    if not isinstance(part, Component):
        return []
    own = getattr(part, "data-message", None)
    return [own] if own else slots(getattr(part, "children", None))


def nearest_slot(key: str | None, keys: list[str]) -> str | None:
    """The slot of an error's own field, or else of the smallest part that holds that."""
    holding = [slot for slot in keys if re.match(rf"{re.escape(slot)}($|[.\[])", key or "")]
    return max(holding, key=len, default=None)
