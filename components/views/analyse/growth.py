"""The growth rate, the doubling or halving time, and the curve that they describe."""

import math
from collections.abc import Iterator

import numpy as np

import r0core
from r0core import Growth, Model, ModelError

from ... import figures
from ...figures import Trace
from ...jobs import Updates, job
from ...naming import time_unit, time_units, with_unit
from ...panels import Plot
from ...state import Scene
from ...text import error_bound
from .steps import alike
from .wording import digits, key_figures, suited

_DOUBLINGS = 3


def _sentence(model: Model, found: Growth) -> str:
    if math.isinf(found.time):
        return (
            f"The growth rate is 0, to within {error_bound(found.error)}: {model.words.subject} "
            "neither grows nor dies out."
        )
    way = "doubles" if found.rate > 0 else "halves"
    time = f"{digits(found.time, found.time_error, 3)} {time_units(model)}"
    time += ", on average over the seasons" * bool(model.period)
    return f"{model.words.while_rare.capitalize()}, {model.words.count} {way} every {time}."


def _figures(model: Model, found: Growth) -> list[tuple[str, str, str]]:
    unit = f"per {time_unit(model)}"
    if math.isinf(found.time):
        return [("Growth rate r", "0", unit), ("Doubling time", "never", "")]
    title = "Doubling time" if found.rate > 0 else "Halving time"
    return [
        ("Growth rate r", suited(model, found.rate, found.error, 8), unit),
        (title, digits(found.time, found.time_error, 4), time_units(model)),
    ]


def _pins(scene: Scene) -> Iterator[tuple[int, str, Growth]]:
    for pin in alike(scene):
        try:
            if pin.model.time_unit == scene.model.time_unit and (found := r0core.growth(pin.model)):
                yield pin.place, pin.name, found
        except ModelError:
            continue  # a ghost is an aside


def _plot(scene: Scene, found: Growth) -> Plot:
    pins = list(_pins(scene))
    times = [each.time for each in (found, *(pin[2] for pin in pins)) if each.time < math.inf]
    t = np.linspace(0, _DOUBLINGS * (times[0] if times else 1), 121)

    def curve(each: Growth) -> list[float]:
        # A much faster ghost leaves the top of the plot instead of flattening the rest.
        return [math.exp(min(each.rate * time, 10)) for time in t]

    traces: list[Trace] = [figures.line(t, curve(found), "Now", figures.R0, width=2.75)]
    if found.time < math.inf:
        steps = np.arange(1, _DOUBLINGS + 1)
        marks = {"x": t[::40][1:].tolist(), "y": (2.0 ** (steps * np.sign(found.rate))).tolist()}
        traces.append(figures.dot(0, 0, "Doublings" if found.rate > 0 else "Halvings") | marks)
    traces += [
        figures.ghost(
            t, curve(each), f"{name}: r = {digits(each.rate, each.error, 3)}", figures.R0, place
        )
        for place, name, each in pins
    ]
    top = min(max(2, 1.5 * max(curve(found))), max(max(trace["y"]) for trace in traces))
    figure = figures.figure(
        traces,
        figures.axis(with_unit("Time", scene.model.time_unit)),
        figures.axis("Size, from 1 at the start", range=[0, 1.08 * top]),
        showlegend=bool(pins),
        margin={"t": 28 if pins else 10},
    )
    return Plot(figure, _sentence(scene.model, found))


@job("growth", reads=("values", "pins"))
def rate(scene: Scene) -> Updates:
    model = scene.model
    r0core.solve(model)
    try:
        found = r0core.growth(model)
    except ModelError as error:
        return {"growth": Plot(None, str(error)), "growth-figures": None}
    if found is None:
        words = (
            f"There is no growth rate: {model.words.subject} vanishes altogether within a finite "
            "time, faster than any steady rate of decline."
        )
        return {"growth": Plot(None, words), "growth-figures": None}
    return {"growth": _plot(scene, found), "growth-figures": key_figures(_figures(model, found))}
