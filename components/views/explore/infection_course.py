"""Infectiousness against the time since infection, and the cases over that time and age."""

from typing import Any

import numpy as np

import r0core
from r0core import InfectionCourse, Model

from ... import figures
from ...jobs import Updates, job
from ...naming import time_unit, time_units, with_unit, worded
from ...panels import Plot, panel
from ...state import Scene
from ...text import rounded
from .panel import Panel


def _time_axis(model: Model, course: InfectionCourse) -> figures.Trace:
    end = float(course.times[-1] + course.times[0])
    return figures.axis(with_unit("Time since infection", model.time_unit), range=[0, end])


def _no_course(model: Model) -> Plot:
    return Plot(None, worded(model, "There is no typical case to follow at this value of R₀."))


def _some_leave(course: InfectionCourse) -> bool:
    return bool(course.infected.min() < 0.99)


@job("infectiousness", reads=("values",))
def infectiousness(scene: Scene) -> Updates:
    model = scene.model
    if (course := r0core.infection_course(model)) is None:
        return {"infectiousness": _no_course(model)}
    t, caused = course.times, course.infectiousness
    traces = [figures.line(t, caused, "Infections caused", figures.R0, fill="tozeroy")]
    more: dict[str, Any] = {}
    if _some_leave(course):
        name = "Still infected (%)"
        traces.append(figures.line(t, 100 * course.infected, name, figures.PHI, yaxis="y2"))
        beside = {"overlaying": "y", "side": "right", "range": [0, 104], "showgrid": False}
        more["yaxis2"] = figures.axis(name, tickmode="auto", automargin=True) | beside
    figure = figures.figure(
        traces,
        _time_axis(model, course),
        figures.axis(f"Per case and {time_unit(model)}", rangemode="tozero"),
        showlegend=len(traces) > 1,
        **more,
    )
    half = float(np.interp(caused.sum() / 2, np.append(0, caused.cumsum()), np.append(0, t + t[0])))
    total = float(caused.sum() * 2 * t[0])
    sentence = (
        f"The area is what a typical case causes by contact: {rounded(total, 2)} infections. "
        f"Half of them come within {rounded(half, 2)} {time_units(model)} of its own infection."
    )
    return {"infectiousness": Plot(figure, sentence)}


@job("cases-by-time", reads=("values",))
def cases(scene: Scene) -> Updates:
    model = scene.model
    if (course := r0core.infection_course(model)) is None:
        return {"cases-by-time": _no_course(model)}
    shades = figures.heatmap(course.times, course.ages, course.cases.round(3), "Cases", zmin=0)
    figure = figures.figure([shades], _time_axis(model, course), figures.axis(model.axis_title))
    sentence = (
        "Where the infected would be found if a typical generation kept arriving, by their present "
        "age. The densest place counts as 1."
    )
    if not _some_leave(course):
        sentence += " Hardly anybody leaves within this time, so all times look alike."
    return {"cases-by-time": Plot(figure, sentence)}


def _applies(model: Model) -> bool:
    return model.capabilities.infection_age


INFECTIOUSNESS = Panel(
    "Infectiousness",
    lambda: panel(
        "infectiousness", "Infectiousness against time since infection", infectiousness.slot()
    ),
    [infectiousness],
    applies=_applies,
)
CASES = Panel(
    "Cases by time since infection",
    lambda: panel("cases-by-time", "Cases by age and time since infection", cases.slot()),
    [cases],
    applies=_applies,
)
