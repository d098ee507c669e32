"""Learn: lessons on what R0 says and on how it is computed, and the paper's figures."""

from dash import Dash, Input, Output, State, dcc, html, remount
from dash.development.base_component import Component

from ... import scenarios
from ...controls import attributes, button
from ...jobs import client
from ...state import STATE, change
from ...view import View
from . import (
    counting,
    failure,
    gallery,
    generations,
    growth,
    herd,
    operators,
    polynomial,
    rivals,
    seasons,
)
from .lesson import STEP, Lesson, choices

LESSONS = (
    counting.LESSON,
    herd.LESSON,
    growth.LESSON,
    seasons.LESSON,
    operators.BIRTHS,
    operators.LIFE,
    generations.LESSON,
    polynomial.LESSON,
    rivals.LESSON,
    failure.LESSON,
    gallery.LESSON,
)


def _layout() -> Component:
    path = choices("Lesson", STEP, {lesson.key: lesson.label for lesson in LESSONS}, "path")
    # Only the open lesson is on the page, so only its jobs run. Until it comes, work is pending.
    lesson = html.Div(html.Div(className="job"), id="lesson")
    return html.Div(
        [path, lesson, scenarios.table(), dcc.Store(id="lesson-key")], className="stack"
    )


def _turn(lesson: Lesson, words: str, class_name: str) -> Component:
    return button(words, change(options={STEP: lesson.key}), class_name)


def _open(key: object) -> Component:
    index = next((index for index, lesson in enumerate(LESSONS) if lesson.key == key), 0)
    turns = [
        *(_turn(each, f"← {each.label}", "button previous") for each in LESSONS[:index][-1:]),
        *(_turn(each, f"{each.label} →", "button next") for each in LESSONS[index + 1 :][:1]),
    ]
    footer = html.Nav(turns, className="turns", **attributes(aria_label="Lessons"))
    opened: Component = remount(html.Div([LESSONS[index].layout(), footer], className="stack"))
    return opened


def _register(app: Dash) -> None:
    key = "lesson-key", "data"
    app.clientside_callback(client("lessonKey"), Output(*key), Input(STATE, "data"), State(*key))
    app.callback(Output("lesson", "children"), Input(*key))(_open)


VIEW = View(
    "learn",
    "Learn",
    _layout,
    jobs=[job for lesson in LESSONS for job in lesson.jobs],
    register=_register,
)
