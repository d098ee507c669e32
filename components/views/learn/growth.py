"""The lesson on growth: a doubling time fixes R0 only together with the generation time."""

import math
from typing import Any

import numpy as np
from dash.development.base_component import Component

import r0core
from r0core import Model

from ... import figures
from ...figures import Figure
from ...jobs import Updates, job
from ...panels import Plot, panel
from ...state import Scene
from ...text import significant
from . import drawing
from .examples import Example, Exercise
from .lesson import Lesson, Words

EXAMPLE = Example("growth", {"doubling": 0.5, "mean": 0.5, "spread": 0.05})
_STYLES: dict[str, dict[str, Any]] = {
    "Narrow": {"colour": figures.SERIES[1], "width": 2, "dash": "dot"},
    "As set": {"colour": figures.R0, "width": 4},
    "SIR": {"colour": figures.SERIES[3], "width": 2, "dash": "dash"},
}
_MEANS = np.linspace(2, 12, 41)

EXERCISES = (
    Exercise(
        "the same mean",
        "Cases double in 4 days, and the mean generation time is 6 days. What is R₀ at a spread "
        "of 1, as in the SIR model, and at 0.2? How high could it be?",
        "**2.04**, which is 1 + 6r with r = ln 2 / 4, and **2.77**. With no spread at all, a "
        "generation is 1.5 doublings, which gives the upper limit of **2.83**.",
        {"spread": 1},
        "growth-shapes",
    ),
    Exercise(
        "the wrong disease",
        "Two teams see that same doubling time. One assumes a generation time of 3 days, and the "
        "other of 12. What share would each immunise?",
        "They find R₀ = **1.63** and **5.34**, and so thresholds of **39**% and **81**%. The "
        "doubling time cannot say who is right. Tracing who infected whom, and when, can.",
        {"mean": 3},
        "growth-means",
    ),
    Exercise(
        "slow growth",
        "Let cases double in 14 days, with a mean generation time of 6. Does the spread still "
        "matter?",
        "Hardly: R₀ runs from **1.30** to **1.34**. When little growth happens within one "
        "generation, every shape gives nearly 1 + r × mean.",
        {"doubling": 14},
        "growth-shapes",
    ),
)


def _distributions(models: dict[str, Model], mean: float) -> Figure:
    traces = []
    for name, model in models.items():
        if (found := r0core.generation_time(model)) and found.distribution:
            times, density = found.distribution
            traces.append(drawing.curve(times, density, name, **_STYLES[name]))
    days = figures.axis("Days from one infection to the next", range=[0, 3 * mean])
    return drawing.picture(traces, days, figures.axis("Share per day", rangemode="tozero"))


def _over_means(models: dict[str, Model], mean: float, r0: float) -> Figure:
    traces = []
    for name, model in models.items():
        # The lesson's integral has a closed form for a gamma distribution. The ring is solved.
        rate, shape = math.log(2) / model.values["doubling"], model.values["spread"] ** -2
        curve = (1 + rate * _MEANS / shape) ** shape
        traces.append(drawing.curve(_MEANS, curve, name, **_STYLES[name]))
    return drawing.picture(
        [*traces, drawing.ring(mean, r0, "Now")],
        figures.axis("Mean generation time (days)"),
        figures.axis("R₀", rangemode="tozero"),
    )


@job("growth-lesson", reads=EXAMPLE.options)
def _growth(scene: Scene) -> Updates:
    model, spread = EXAMPLE.model(scene), EXAMPLE.base.parameters["spread"]
    models = {
        "Narrow": model.with_parameters(spread=spread.min),
        "As set": model,
        "SIR": model.with_parameters(spread=spread.max),
    }
    narrow, own, wide = (r0core.solve(each).r0 for each in models.values())
    doubling, mean = model.values["doubling"], model.values["mean"]
    shapes = (
        f"All three have a mean of {mean:g} days, and double in {doubling:g}. Yet R₀ is "
        f"{significant(narrow)} if narrow, {significant(own)} as set, and {significant(wide)} in "
        "the SIR model."
    )
    means = (
        f"Every point of these curves doubles in {doubling:g} days. The ring is at "
        f"R₀ = {significant(own)}."
    )
    settings = EXAMPLE.settings(model)
    return {
        "growth-shapes": Plot(
            _distributions(models, mean), shapes, varied=["spread"], settings=settings
        ),
        "growth-means": Plot(
            _over_means(models, mean, own), means, varied=["mean"], settings=settings
        ),
        **EXAMPLE.readings(model),
    }


def _stage() -> list[Component]:
    panels = [
        panel("growth-shapes", "Three generation times", _growth.slot()),
        panel("growth-means", "One doubling time, many R₀"),
    ]
    return EXAMPLE.stage(panels, EXERCISES)


LESSON = Lesson(
    "growth",
    "Growth and R₀",
    _stage,
    [_growth],
    Words(
        "One growth rate, several values of R₀",
        "1/R₀ = ∫ g(τ) exp(−rτ) dτ",
        [
            "Case counts show the growth rate r, which is growth per day. R₀ is growth per "
            "generation. Between them stands g, the distribution of the time from one infection "
            "to the next, and the counts do not show that.",
            "Slower generations must each be larger to keep the same pace. The shape matters too: "
            "early infections compound, so a wide distribution needs a lower R₀ than a narrow one "
            "with the same mean.",
        ],
        ("Open this model in Explore", EXAMPLE.link("")),
    ),
    own_model=True,
)
