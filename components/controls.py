"""Controls that act on the state in the browser, with no callback of their own."""

import json
from collections.abc import Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from .drawn import TextBox
from .state import Change

MAIN_BUTTON = "button primary page-only"
"""The class of a result's next step, which a report leaves out."""


def attributes(**named: object) -> dict[str, Any]:
    """`aria_label="…"` as `aria-label`, to be spread into an `html` component."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def on_click(edit: Change) -> dict[str, Any]:
    """The attributes that make a button apply a `change`."""
    return attributes(data_change=json.dumps(edit))


def button(label: Any, edit: Change, class_name: str = "button", **named: object) -> Component:
    """A button that applies a `change`."""
    more = attributes(**named) | on_click(edit)
    return html.Button(label, type="button", className=class_name, **more)


def action(label: Any, name: str, *, class_name: str = "button", **named: object) -> Component:
    """A button that runs `explorer.actions[name]` in the browser."""
    return html.Button(
        label, type="button", className=class_name, **attributes(data_action=name, **named)
    )


def option_id(key: str) -> dict[str, str]:
    """The id that ties any control's `value` to the option `key`, and so to the URL.

    The value it has in the layout is its default.
    """
    return {"option": key}


def message_slot(key: str) -> Component:
    """Where the message of a `ModelError` with this key appears."""
    return html.P(className="control-message", **attributes(data_message=key, aria_live="polite"))


def field(label: Any, control: Component, key: str) -> Component:
    """A labelled control, with room for the message of an error whose key is `key`."""
    return html.Div(
        [html.Label([html.Span(label, className="field-label"), control]), message_slot(key)],
        className="field",
    )


def option_box(label: Any, key: str, default: str = "", *, hint: str = "") -> Component:
    """A labelled text box for an option. It shows the `hint` while it is empty."""
    return field(label, TextBox(option_id(key), default, hint), key)


def option_menu(
    label: Any, key: str, choices: Sequence[Any] = (), default: Any = None
) -> Component:
    """A labelled menu for an option."""
    menu = dcc.Dropdown(
        list(choices), default, id=option_id(key), clearable=False, searchable=False
    )
    return field(label, menu, key)
