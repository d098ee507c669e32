"""A lesson's own small model: its sliders, and exercises on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from dash import html
from dash.development.base_component import Component

import r0core
from r0core import Model, ModelError

from ... import entries
from ...controls import attributes, button
from ...jobs import Updates
from ...packing import pack
from ...panels import live_words
from ...state import Scene, change, link
from ...text import capitalised
from .lesson import slider, toolbar


@dataclass(frozen=True)
class Exercise:
    """In `answer`, each number to find stands between **.

    `values` are where the sliders start. A presentation shows the panel `plot` beside it.
    """

    title: str
    question: str
    answer: str
    values: Mapping[str, float]
    plot: str


@dataclass(frozen=True)
class Example:
    """The model in models/`name`.toml. `steps` has the step of each parameter's slider."""

    name: str
    steps: Mapping[str, float]

    @cached_property
    def text(self) -> str:
        return (Path(__file__).parent / "models" / f"{self.name}.toml").read_text(encoding="utf-8")

    @cached_property
    def base(self) -> Model:
        return r0core.loads(self.text)

    def key(self, parameter: str) -> str:
        """The option that holds a parameter's value."""
        return f"learn.{self.name}.{parameter}"

    @property
    def options(self) -> list[str]:
        """What a job on this model reads."""
        return [self.key(name) for name in self.steps]

    def link(self, view: str) -> str:
        """An address that makes this the model of the whole page."""
        return link(view, pack(self.text))

    def model(self, scene: Scene) -> Model:
        """The model at the values of the lesson's sliders."""
        values = {}
        for name, parameter in self.base.parameters.items():
            key, low, high = self.key(name), parameter.min, parameter.max
            values[name] = entries.number(scene.option(key, parameter.value), key)
            if not low <= values[name] <= high:
                raise ModelError(f"must lie from {low:g} to {high:g}. Move its slider.", key=key)
        return self.base.with_parameters(**values)

    def settings(self, model: Model) -> dict[str, object]:
        """What made a plot, for its CSV."""
        return {"model": model.title, **model.values}

    def stage(self, panels: Sequence[Component], exercises: Sequence[Exercise]) -> list[Component]:
        """The sliders, the panels, and a card for each exercise with its answer folded away."""
        cards = [self._card(number, each) for number, each in enumerate(exercises, start=1)]
        return [
            self._sliders(),
            html.Div(panels, className="grid"),
            html.Div(cards, className="exercises side"),
        ]

    def _sliders(self) -> Component:
        controls = [
            slider(
                capitalised(each.about),
                self.key(name),
                each.min,
                each.max,
                self.steps[name],
                each.value,
                html.B(live_words(f"{self.name}-{name}")),
            )
            for name, each in self.base.parameters.items()
        ]
        return toolbar(*controls)

    def readings(self, model: Model) -> Updates:
        """The value beside each slider."""
        return {f"{self.name}-{name}": f"{value:g}" for name, value in model.values.items()}

    def _card(self, number: int, exercise: Exercise) -> Component:
        values = {**self.base.values, **exercise.values}
        start = change(options={self.key(name): value for name, value in values.items()})
        parts = exercise.answer.split("**")
        answer = [html.Strong(part) if index % 2 else part for index, part in enumerate(parts)]
        return html.Section(
            [
                html.H2(f"Exercise {number}: {exercise.title}"),
                html.P(exercise.question),
                button("Set the sliders", start),
                html.Details([html.Summary("Answer"), html.P(answer)]),
            ],
            className="card exercise",
            **attributes(data_beside=exercise.plot),
        )
