"""φ and ψ, with the single polynomial laid over them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import r0core
from r0core import Model, ModelError, Result

from ... import figures
from ...ages import highest_stretch
from ...figures import Trace
from ...jobs import More, Updates, job
from ...panels import Plot, panel
from ...scenarios import pinned
from ...state import Scene
from ...symbols import explained
from ...text import capitalised, place
from .panel import Panel


def _peak(model: Model, x: NDArray[np.float64], shape: NDArray[np.float64]) -> str:
    if shape.min() > 0.99:
        return f"the same {model.words.everywhere}"
    start, end = highest_stretch(x, shape, 0.9999)
    noun = model.words.place
    if end - start > model.length / 25:
        return f"highest from {noun} {place(start, model.length)} to {place(end, model.length)}"
    return f"highest near {noun} {place((start + end) / 2, model.length)}"


def _sentence(model: Model, result: Result) -> str:
    if result.phi is None or result.psi is None:
        return (
            "There is no true φ or ψ here; the note under the headline says why. The polynomial "
            "finds one all the same, which stands for nothing in the model."
        )
    phi, psi = (_peak(model, result.points, f(result.points)) for f in (result.phi, result.psi))
    words = model.words
    return capitalised(f"{words.phi}, φ, is {phi}. {capitalised(words.psi)}, ψ, is {psi}.")


def _polynomial(scene: Scene) -> Iterator[Trace]:
    if not scene.model.capabilities.polynomial:
        return
    try:
        result = r0core.solve(scene.model, n=scene.n)
    except ModelError:
        return  # the headline says why
    if result.phi is not None:
        x, name = result.points, f"φ, N = {scene.n}"
        yield figures.line(x, result.phi(x), name, figures.POLYNOMIAL, dash="dot", width=2)


def _ghosts(scene: Scene) -> Iterator[Trace]:
    for index, name, model, result in pinned(scene):
        same_axis = (model.axis_title, model.length) == (scene.model.axis_title, scene.model.length)
        if same_axis and result.phi is not None and result.psi is not None:
            x = result.points
            yield figures.ghost(x, result.phi(x), name, figures.PHI, index, legendgroup=name)
            yield figures.ghost(
                x,
                result.psi(x),
                f"{name}, ψ",
                figures.PSI,
                index,
                legendgroup=name,
                showlegend=False,
            )


@job("eigenfunctions", reads=("values", "n", "pins"), lane="quick")
def shapes(scene: Scene) -> Updates | More:
    model, postponed = scene.model, scene.postpones_polynomial
    result = r0core.solve(model)
    traces = []
    if result.phi is not None and result.psi is not None:
        x = result.points
        traces.append(figures.line(x, result.phi(x), "φ", figures.PHI, width=6, opacity=0.5))
        traces.append(figures.line(x, result.psi(x), "ψ", figures.PSI))
    traces += [*(() if postponed else _polynomial(scene)), *_ghosts(scene)]
    axes = figures.axis(model.axis_title), figures.axis("Relative to the peak", rangemode="tozero")
    if traces:
        plot = Plot(
            figures.figure(traces, *axes, showlegend=True),
            _sentence(model, result),
            settings={**scene.settings, "n": scene.n},
        )
    else:
        plot = Plot(None, "There is no φ or ψ here; the note under the headline says why.")
    updates = {"eigenfunctions": plot}
    return More(updates, True, 0.5, f"N = {scene.n}…") if postponed else updates


PANEL = Panel(
    "Eigenfunctions",
    lambda: panel("eigenfunctions", explained("Eigenfunctions φ and ψ"), shapes.slot()),
    [shapes],
    applies=lambda model: model.capabilities.structure and not model.capabilities.seasons,
    up_front=lambda model: model.bands is None,
    about_the_method=True,
)
