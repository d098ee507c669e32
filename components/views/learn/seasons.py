"""The lesson on seasons: the R0 of the averaged rates can lie on either side of the true one."""

from dash.development.base_component import Component
from numpy.typing import ArrayLike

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

EXAMPLE = Example("seasons", {"averaged": 0.01, "swing": 0.05, "away": 0.01})
_MONTHS = 48
# The curve is steepest where the towns hardly meet.
_SHARES = (0, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.125, *(k / 20 for k in range(3, 21)))
_PLOT_TOLERANCE = 1e-5
# Numbers that are closer than this look the same in the three digits shown.
_UNSEEN = 5e-4

EXERCISES = (
    Exercise(
        "a false all-clear",
        "The averaged rates give 0.85, and 10% of contacts are with the other town. Does the "
        "infection die out? How low must the averaged value go?",
        "It spreads: R₀ is **1.04**. Each town's high season seeds the other's. R₀ is "
        "proportional to the averaged value, which must fall below **0.815**.",
        {},
        "seasons-mixing",
    ),
    Exercise(
        "a false alarm",
        "The averaged rates give 1.3, and every contact is with the other town, as between people "
        "and mosquitoes. Does the infection spread?",
        "No: R₀ is **0.853**. A chain of infection must pass through both towns in turn, and one "
        "of them is always in its low season.",
        {"averaged": 1.3, "away": 1},
        "seasons-mixing",
    ),
    Exercise(
        "when the average is right",
        "For which shares of contacts with the other town is the averaged value exact? Why?",
        "For **0** and **0.5**. Apart, each town is a single class of cases. Evenly mixed, the two "
        "are one. A single class grows by the mean of its rates, whatever their order.",
        {"away": 0.3},
        "seasons-mixing",
    ),
)


def _both_towns(model: Model) -> tuple[ArrayLike, ArrayLike]:
    run = r0core.simulate(model, _MONTHS)
    return run.t, run.compartments["In"] + run.compartments["Is"]


def _cases(model: Model) -> Figure:
    traces = [
        drawing.curve(*_both_towns(model), "With seasons", figures.R0),
        drawing.curve(
            *_both_towns(model.with_parameters(swing=0)), "Averaged", figures.MUTED, dash="dash"
        ),
    ]
    # The axis stops at one case, below which a count means nothing.
    cases = figures.axis("Cases", log=True, range=[0, 6.2], dtick=2, tickformat=",d")
    return drawing.picture(traces, figures.axis("Months", dtick=12), cases)


def _over_mixing(model: Model, r0: float, averaged: float) -> Figure:
    # R0 is proportional to the averaged value, so one cached curve serves two of the sliders.
    unit = model.with_parameters(averaged=1, away=0)
    found = r0core.sweep(unit, {"away": _SHARES}, tol=_PLOT_TOLERANCE)
    traces = [
        drawing.curve(_SHARES, averaged * found.r0, "True R₀", figures.R0),
        drawing.curve([0, 1], [averaged] * 2, "Averaged", figures.MUTED, dash="dash"),
        figures.threshold([0, 1]) | {"showlegend": False},
        drawing.ring(model.values["away"], r0, "Now"),
    ]
    return drawing.picture(
        traces, figures.axis("Share of contacts with the other town"), figures.axis("R₀")
    )


def _verdict(r0: float, averaged: float) -> str:
    def fate(number: float) -> str:
        if abs(number - 1) < _UNSEEN:
            return "is on the threshold"
        return "spreads" if number > 1 else "dies out"

    if fate(r0) == fate(averaged):
        return f"With the seasons or without them, the infection {fate(r0)}."
    return f"The infection {fate(r0)}, though the averaged rates say that it {fate(averaged)}."


@job("seasons-lesson", reads=EXAMPLE.options)
def _seasons(scene: Scene) -> Updates:
    model = EXAMPLE.model(scene)
    r0, averaged = r0core.solve(model).r0, r0core.solve(model.with_parameters(swing=0)).r0
    side = "too low" if averaged < r0 else "too high"
    comparison = (
        f"R₀ is {significant(r0)}. The averaged rates give {significant(averaged)}, which is "
        f"{'right' if abs(r0 - averaged) < _UNSEEN else side}."
    )
    settings = EXAMPLE.settings(model)
    return {
        "seasons-cases": Plot(_cases(model), _verdict(r0, averaged), settings=settings),
        "seasons-mixing": Plot(
            _over_mixing(model, r0, averaged), comparison, varied=["away"], settings=settings
        ),
        **EXAMPLE.readings(model),
    }


def _stage() -> list[Component]:
    panels = [
        panel("seasons-cases", "Four years in two towns", _seasons.slot()),
        panel("seasons-mixing", "True and averaged R₀"),
    ]
    return EXAMPLE.stage(panels, EXERCISES)


LESSON = Lesson(
    "seasons",
    "Seasons",
    _stage,
    [_seasons],
    Words(
        "Averaging the seasons misleads",
        "R₀ ≠ R₀ of the mean rates",
        [
            "Two towns have opposite seasons: for six months people catch an infection more "
            "easily in one, and then in the other. It is tempting to average each rate over the "
            "year, and to compute R₀ from that.",
            "But the average forgets where the cases are when the season comes. If they gather in "
            "the town that is in season, the true R₀ is higher. If each chain of infection must "
            "cross the town that is out of season, it is lower.",
        ],
        ("Open this model in Explore", EXAMPLE.link("")),
    ),
    own_model=True,
)
