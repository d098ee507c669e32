"""A lesson: a few words, a formula, live pictures and a way into Explore."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from ...controls import attributes, option_id
from ...drawn import Slider
from ...jobs import Job, Props
from ...state import Scene
from ...symbols import GLOSSARY, explained

STEP = "learn.step"
"""The option that names the open lesson."""


@dataclass(frozen=True)
class Words:
    """What a lesson says. `onward` has the words and the address of its link into Explore."""

    title: str
    formula: str
    paragraphs: Sequence[str]
    onward: tuple[str, str]

    def layout(self) -> Component:
        words, address = self.onward
        head = [
            html.H2(self.title),
            html.P(self.formula, className="formula"),
            html.A(words, href=address, className="onward"),
        ]
        return html.Section(
            [html.Div(head, className="lesson-head"), html.Div(_prose(self.paragraphs))],
            className="card lesson-words",
        )


@dataclass(frozen=True)
class Lesson:
    """`stage` makes the controls and panels, which `jobs` fill."""

    key: str
    label: str
    stage: Callable[[], list[Component]]
    jobs: Sequence[Job]
    words: Words | None = None
    own_model: bool = False
    """It brings its model, so it hides the headline, and its `.side` takes the sidebar's place."""

    def layout(self) -> Component:
        parts = [self.words.layout()] if self.words else []
        look = "stack own-model" if self.own_model else "stack"
        return html.Div([*parts, *self.stage()], className=look, **attributes(data_lesson=self.key))


def _prose(paragraphs: Sequence[str]) -> list[Component]:
    """Each symbol explains itself once, so that the keyboard need not stop at every one."""
    waiting = set(GLOSSARY)

    def once(part: Any) -> Any:
        shown = getattr(part, "children", part)
        if shown not in waiting:
            return shown
        waiting.remove(shown)
        return part

    return [html.P([once(part) for part in explained(words)]) for words in paragraphs]


def choices(legend: str, key: str, labels: Mapping[str, Any], class_name: str) -> Component:
    """Radio buttons for the option `key`. The first is the default."""
    options: Any = [{"value": value, "label": label} for value, label in labels.items()]
    look = f"labels-only {class_name}"
    radios = dcc.RadioItems(options, next(iter(labels)), id=option_id(key), className=look)
    return html.Fieldset([html.Legend(legend, className="unseen"), radios])


def chosen(scene: Scene, key: str, known: Sequence[str]) -> str:
    """The choice under `key`, or the first if a link names one that there is not."""
    entry = scene.option(key)
    return entry if entry in known else known[0]


def slider(
    label: str,
    key: str,
    low: float,
    high: float,
    step: float,
    value: float,
    reading: Component | None = None,
) -> Component:
    """A slider for the option `key`."""
    control = Slider(label, low, high, step, value, id=option_id(key))
    return html.Div(
        [html.Span([label, reading], className="field-label"), control],
        className="lesson-slider",
    )


def toolbar(*controls: Component) -> Component:
    """The lesson's controls, which stay beside each of its plots in a presentation."""
    return html.Div(list(controls), className="card lesson-tools", **attributes(data_stays=""))


def shortcuts(label: str, buttons: Sequence[Component]) -> Component:
    """A named row of them."""
    return html.Div(
        [html.Span(label, className="field-label"), *buttons],
        className="shortcuts",
        role="group",
        **attributes(aria_label=label),
    )


def pressed(on: bool) -> Props:
    """Marks the shortcut whose value the slider has now."""
    return Props(attributes(aria_pressed=str(on).lower()))
