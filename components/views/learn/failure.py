"""The lesson in which one polynomial fails as diffusion shrinks."""

import math
import re
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

import r0core
from r0core import Model, ModelError

from ... import figures
from ...controls import button, on_click
from ...jobs import IGNORES, More, Props, Updates, job
from ...panels import Marks, Plot, panel
from ...state import Scene, change, link
from ...text import parameter_title, rounded
from ...verdicts import polynomial_summary
from . import drawing, polynomial
from .lesson import STEP, Lesson, Words, pressed, shortcuts, toolbar
from .needs import Need

_DIFFUSIONS = (1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6)
_DEGREES = (12, 30, 100, 300)
_POINTS, _STEP_SECONDS = 31, 0.6


@dataclass(frozen=True)
class _Subject:
    """The scene that is drawn, and the name of its parameter of diffusion."""

    scene: Scene
    name: str
    follows: bool


def _diffusion_parameter(model: Model) -> str | None:
    words = re.findall(r"\w+", str(model.to_dict().get("rates", {}).get("diffusion", "")))
    return next((name for name, p in model.parameters.items() if name in words and p.min > 0), None)


def _suits(model: Model) -> bool:
    diffuses = model.capabilities.polynomial and _diffusion_parameter(model) is not None
    return diffuses and 0 < r0core.solve(model).r0 < math.inf


_NEED = Need("a slider for diffusion, no seasons and a finite R₀", _suits, "A3.2")


def _subject(scene: Scene) -> _Subject:
    drawn = _NEED.scene(scene)
    return _Subject(drawn, str(_diffusion_parameter(drawn.base)), drawn is scene)


def _spectrum(model: Model, n: int) -> tuple[figures.Figure, str]:
    r0, values = r0core.solve(model).r0, r0core.collocation(model, n).spectrum()
    circle = r0 * np.exp(np.linspace(0, 2j * np.pi, 241))
    guide = {"dash": "dash", "width": 2, "meta": "guide", **figures.SILENT}
    traces = [
        drawing.curve(circle.real, circle.imag, "True R₀", figures.R0, **guide),
        drawing.points(values.real, values.imag, f"N = {n}", figures.POLYNOMIAL, size=8),
        drawing.ring(values[0].real, values[0].imag, "Largest"),
    ]
    # The frame holds the eigenvalues and the near side of the circle, at one scale on both axes.
    right, top = max(r0, values.real.max()), max(r0 / 2, values.imag.max())
    zero = {"zeroline": True, "zerolinecolor": "var(--border-strong)"}
    figure = drawing.picture(
        traces,
        figures.axis("Real part", range=[values.real.min() - right / 10, 1.1 * right]) | zero,
        figures.axis("Imaginary part", range=[-1.15 * top, 1.15 * top], scaleanchor="x") | zero,
    )
    strays = int((np.abs(values.imag) > 1e-9 * r0).sum())
    count = {0: "All", len(values): "None"}.get(strays, f"Only {len(values) - strays}")
    sentence = (
        f"True eigenvalues are real, and stop at the arc. {count} of these {len(values)} "
        f"{'is' if len(values) - strays == 1 else 'are'} real. The largest has a ring."
    )
    return figure, sentence


@job("spectrum", reads=("values", "n"))
def _present(scene: Scene) -> Updates:
    subject, n = _subject(scene), scene.n
    model, name = subject.scene.model, subject.name
    settings = {**subject.scene.settings, "n": n}
    value, found = model.values[name], r0core.solve(model, n=n)
    sentence = f"The polynomial's R₀ is {polynomial_summary(model, n)}."
    updates: dict[str, Any] = {
        "spectrum": Plot(*_spectrum(model, n), settings=settings),
        "wiggles": Plot(polynomial.beside_phi(model, n), sentence, settings=settings),
        "departure": Marks([drawing.ring(value, found.r0, "Now")] if value > 0 else [], [name]),
        **_NEED.noted("failure", scene),
        **polynomial.marked(_DEGREES, n),
    }
    for index, diffusion in enumerate(_DIFFUSIONS):
        preset = None if subject.follows else _NEED.preset
        edit = change(preset=preset, values={name: diffusion}, options={STEP: "failure"})
        updates[f"diffusion-{index}"] = Props(on_click(edit) | pressed(value == diffusion))
    return updates


def _continued(model: Model, name: str, n: int, places: list[float], carry: Any) -> list[float]:
    """The polynomial's R0 at as many more of `places` as fit in one step."""
    try:
        found = np.array(carry or [], dtype=float).ravel().tolist()[: len(places)]
    except (TypeError, ValueError):
        raise ModelError("The page lost its place in this curve. Reload it.") from None
    end = time.monotonic() + _STEP_SECONDS
    for value in places[len(found) :]:
        found.append(float(r0core.sweep(model, {name: [value]}, n=n).r0[0]))
        if time.monotonic() > end:
            break
    return list(found)


@job("departure", reads=("values", "n"))
def _departure(scene: Scene) -> Updates | More:
    subject, n = _subject(scene), scene.n
    name, parameter = subject.name, subject.scene.base.parameters[subject.name]
    # The present diffusion is set aside, so that its moves reuse the cached curve.
    model = subject.scene.model.with_parameters(**{name: parameter.max})
    fine, places = (
        figures.spaced(parameter.min, parameter.max, k, log=True) for k in (151, _POINTS)
    )
    true = r0core.sweep(model, {name: fine}).r0
    found = _continued(model, name, n, places[::-1], scene.carry)
    done = places[::-1][: len(found)]
    style = {"mode": "lines+markers", "marker": {"size": 6}, "width": 2}
    traces = [
        drawing.curve(fine, true, "True R₀", figures.R0, width=4),
        drawing.curve(done, found, f"N = {n}", figures.POLYNOMIAL, **style),
    ]
    low, high = np.nanmin([*true, *found]), np.nanmax([*true, *found])
    room = max(0.08 * (high - low), 0.01 * high)
    figure = drawing.picture(
        traces,
        figures.axis(parameter_title(model, name), log=True),
        figures.axis("R₀", range=[low - room, high + room]),
    )
    exact = true[::-5][: len(found)]
    wrong = np.flatnonzero(~(np.abs(found - exact) <= 1e-3 * exact))
    if wrong.size:
        sentence = (
            f"The polynomial is first over 0.1% off at a diffusion of {rounded(done[wrong[0]], 1)}."
        )
    else:
        sentence = f"The polynomial is within 0.1% at each point down to {rounded(done[-1], 1)}."
    settings = {**subject.scene.settings, "n": n}
    updates = {
        "departure": Plot(figure, sentence, varied=[name], settings=settings),
        IGNORES: [name] if subject.follows else [],
    }
    if len(found) == _POINTS:
        return updates
    return More(updates, figures.numbers(found), len(found) / _POINTS, f"Solving at N = {n}…")


def _stage() -> list[Component]:
    buttons = [
        button(rounded(value).removeprefix("1 × "), {}, id=f"diffusion-{index}")
        for index, value in enumerate(_DIFFUSIONS)
    ]
    panels = [
        panel("spectrum", "Spectrum of BM⁻¹", _present.slot()),
        panel("departure", "R₀ and diffusion", _departure.slot()),
        panel("wiggles", "Polynomial and φ"),
    ]
    return [
        toolbar(
            shortcuts("Diffusion", buttons),
            polynomial.degrees(_DEGREES),
            _NEED.note("failure"),
        ),
        html.Div(panels, className="grid three"),
    ]


LESSON = Lesson(
    "failure",
    "Where it fails",
    _stage,
    [_present, _departure],
    Words(
        "A plausible wrong answer",
        "spike's width ∝ √diffusion",
        [
            "Turn the diffusion down. The flow packs the cells against the far end, and φ becomes "
            "a spike that slips between the nodes. The polynomial cannot follow it, and its "
            "eigenvalues leave the real line. The largest still looks like an R₀, but it is not "
            "this model's.",
            "A higher N only puts the failure off. That is why the headline's number "
            "comes from many short polynomials, placed where φ needs them, and carries an error.",
        ],
        ("See it fail in Explore", link("", "A3.1", {"mu": 50, "D": 0.0001, "n": 100})),
    ),
)
