"""A serosurvey with its intervals, against the model's endemic equilibrium."""

import math

import numpy as np
from dash.development.base_component import Component
from numpy.typing import NDArray

import r0core
from r0core import Model, ModelError, SeroData, SeroFit

from ... import figures
from ...controls import MAIN_BUTTON, button
from ...jobs import Props, Updates
from ...panels import Plot
from ...state import Scene, change
from ...text import rounded, significant
from .estimate import cards, nothing_yet

EXAMPLE = "childhood"
"""A preset that both kinds of data can be fitted to."""
# The interval of a share among fewer people spans most of the plot, and would hide the rest.
_FEWEST_FOR_BARS = 4
_TITLE = "Share with antibodies, by age"


def shown(scene: Scene, data: SeroData) -> Updates:
    model = scene.model
    try:
        found = r0core.fit(model, serosurvey=data)
    except ModelError as error:
        points = _points(data, data.lows.max() + 10)
        plot = Plot(_figure([points]), "There is no fit for this model.", _TITLE)
        return nothing_yet(error.reason, _way_out(scene, error)) | {"fit-plot": plot}
    oldest = float(found.ages[-1])
    within = found.ages <= 1.15 * _middles(data, oldest).max() + 1
    curve = figures.line(found.ages[within], 100 * found.prevalence[within], "Model", figures.R0)
    sentence = (
        f"{data.positive.sum():,.0f} of {data.tested.sum():,.0f} people were positive. The bars "
        "are 95% intervals."
    )
    points = _points(data, oldest) | {"error_y": _bars(data, found)}
    return cards(found, _figures(found), []) | {
        "fit-plot": Plot(_figure([points, curve]), sentence, _TITLE),
        "fit-force": _force(found),
        "fit-force-part": Props(hidden=False),
    }


def _way_out(scene: Scene, error: ModelError) -> list[Component]:
    """A button to a model that can be fitted, where the fault is the model's."""
    if error.key == "serosurvey":
        return []
    if error.key == "vaccine":
        return [
            button("Take the measures away", change(values=_no_measures(scene.base)), MAIN_BUTTON)
        ]
    edit = change(preset=EXAMPLE, values=_no_measures(r0core.load(EXAMPLE)))
    return [button("Fit a childhood infection instead", edit, MAIN_BUTTON)]


def _no_measures(model: Model) -> dict[str, float]:
    parameters = model.parameters.items()
    return {name: each.baseline for name, each in parameters if each.baseline is not None}


def _figures(found: SeroFit) -> list[tuple[str, str]]:
    chance = "p < 0.001" if found.p_value < 1e-3 else f"p = {rounded(found.p_value, 2)}"
    goodness = f"deviance {rounded(found.deviance)} on {found.degrees} degrees of freedom, {chance}"
    is_known = math.isfinite(found.r0)
    return [
        (
            "Mean age at infection",
            f"{significant(found.mean_age)} years" if is_known else "unknown",
        ),
        ("Goodness of fit", goodness if found.degrees > 0 else "needs more than one age"),
    ]


def _middles(data: SeroData, oldest: float) -> NDArray[np.float64]:
    return (data.lows + np.minimum(data.highs, np.maximum(oldest, data.lows))) / 2


def _points(data: SeroData, oldest: float) -> figures.Trace:
    shares = 100 * data.positive / np.maximum(data.tested, 1)
    trace = figures.line(_middles(data, oldest), shares, "Survey", figures.MUTED, cliponaxis=False)
    return trace | {"mode": "markers", "marker": {"color": figures.MUTED, "size": 6}}


def _bars(data: SeroData, found: SeroFit) -> dict[str, object]:
    scale = np.where(data.tested >= _FEWEST_FOR_BARS, 100, 0)
    return {
        "array": figures.numbers(scale * (found.observed_high - found.observed)),
        "arrayminus": figures.numbers(scale * (found.observed - found.observed_low)),
        "color": figures.MUTED,
        "thickness": 1,
        "width": 0,
    }


def _figure(traces: list[figures.Trace]) -> figures.Figure:
    age = figures.axis("Age (years)", rangemode="tozero")
    return figures.figure(traces, age, figures.axis("Positive (%)", range=[0, 102]))


def _force(found: SeroFit) -> Plot:
    if not math.isfinite(found.r0):
        return Plot(None, "The data give only a lower bound on the force of infection.")
    figure = figures.figure(
        [figures.line(found.ages, found.force, "Force of infection", figures.SERIES[0])],
        figures.axis("Age (years)"),
        figures.axis("Force of infection (per year)", rangemode="tozero"),
    )
    sentence = "The rate at which the susceptible are infected. Its shape comes from the model."
    return Plot(figure, sentence)
