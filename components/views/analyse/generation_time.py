"""The generation time: its mean, its standard deviation and its distribution."""

from collections.abc import Iterator

from dash import html
from dash.development.base_component import Component

import r0core
from r0core import GenerationTime, ModelError

from ... import figures
from ...figures import Trace
from ...jobs import Updates, job
from ...naming import time_unit, time_units, worded
from ...panels import Plot, panel
from ...state import Scene
from ...symbols import symbol
from .steps import alike
from .wording import digits, key_figures, suited

_MEANING = (
    "The time from a case's own infection to the infections that it causes, before the outbreak "
    "has made anybody immune: the intrinsic generation interval of the Euler–Lotka equation. For "
    "an SEIR model its mean is the latent plus the infectious period. Host to vector counts as one "
    "generation."
)


def _ghosts(scene: Scene) -> Iterator[Trace]:
    for pin in alike(scene):
        try:
            same = pin.model.time_unit == scene.model.time_unit
            found = r0core.generation_time(pin.model) if same else None
        except ModelError:
            continue  # a ghost is an aside
        if found and found.distribution:
            name = f"{pin.name}: mean {digits(found.mean, found.error, 3)}"
            yield figures.ghost(*found.distribution, name, figures.PSI, pin.place)


def _plot(scene: Scene, found: GenerationTime) -> Plot:
    model = scene.model
    mean = f"{digits(found.mean, found.error, 3)} {time_units(model)}"
    sentence = f"On average a case infects others {mean} after its own infection."
    if found.distribution is None:
        return Plot(None, f"{sentence} For this model the distribution cannot be drawn.")
    times, density = found.distribution
    ghosts = list(_ghosts(scene))
    marker = [found.mean] * 2, [0, density.max()]
    traces = [
        figures.line(times, density, "Generation time", figures.PSI, fill="tozeroy"),
        figures.line(*marker, "Mean", figures.INK, dash="dash", width=1.5, meta="guide"),
    ]
    figure = figures.figure(
        traces + ghosts,
        figures.axis(
            f"Time since the infector's infection ({time_units(model)})", rangemode="tozero"
        ),
        figures.axis(f"Share per {time_unit(model)}", rangemode="tozero"),
        showlegend=True,
        margin={"t": 28},
    )
    return Plot(figure, sentence)


@job("generation-time", reads=("values", "pins"))
def distribution(scene: Scene) -> Updates:
    model = scene.model
    r0core.solve(model)
    try:
        found = r0core.generation_time(model)
    except ModelError as error:
        return {"generation-time": Plot(None, str(error)), "generation-time-figures": None}
    if found is None:
        words = worded(model, "There is no typical generation to time at this value of R₀.")
        return {"generation-time": Plot(None, words), "generation-time-figures": None}
    shown = [("Mean", suited(model, found.mean, found.error, 6), time_units(model))]
    if found.sd > 0:
        shown.append(("Standard deviation", digits(found.sd, found.sd_error, 4), time_units(model)))
    return {"generation-time": _plot(scene, found), "generation-time-figures": key_figures(shown)}


def layout() -> Component:
    title = symbol("Generation time", _MEANING)
    return panel(
        "generation-time", title, html.Div(id="generation-time-figures"), distribution.slot()
    )
