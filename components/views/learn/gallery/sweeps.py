"""Figures 4.7 to 4.10 of the paper: R0 and the eigenfunctions as parameters vary."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

import r0core
from r0core import Model

from .... import figures, surfaces
from ....figures import Trace
from ....panels import Plot
from ....state import link
from ....surfaces import Axis, Surface
from ....text import error_bound, parameter_title, rounded
from .. import drawing
from .exhibit import Exhibit, Row, case, our_r0, rerun, settings, spot_check

_BETA, _D = Axis("beta", 0.1, 30, False), Axis("D", 1e-6, 100, True)
_THETA = Axis("theta", 0, 1, False)
_THETAS = (0, 0.25, 0.5, 0.75, 1)
_POINTS = 1000
_OUR_RANGES = "The paper's text gives no ranges for these axes, so those are ours."


def _both_methods(
    model: Model, axis: Axis, name: str, colour: str, n: int, samples: int, symbol: str = "circle"
) -> list[Trace]:
    """Our curve, and the paper's method at a few points of it."""
    x, few = axis.points(_POINTS), axis.points(samples)
    ours, theirs = (r0core.sweep(model, {axis.name: at}, n=k).r0 for at, k in ((x, None), (few, n)))
    return [
        drawing.curve(x, ours, name, colour),
        drawing.points(few, theirs, f"N = {n}", figures.POLYNOMIAL, f"{symbol}-open", size=10),
    ]


def _against(name: str, model: Model, axis: Axis, traces: list[Trace], sentence: str) -> Plot:
    title = parameter_title(model, axis.name)
    line = figures.threshold([axis.low, axis.high]) | {"showlegend": False}
    figure = drawing.picture([*traces, line], figures.axis(title, log=axis.log), figures.axis("R₀"))
    words = f"{sentence} Lines are ours; marks are the paper's method."
    heading = f"R₀ against {title[0].lower()}{title[1:]}"
    return Plot(figure, words, heading, [axis.name], settings(name, model))


def _over_division() -> Plot:
    traces = [
        *_both_methods(case("A3.1"), _BETA, "D̃ = 1", figures.R0, 30, 9),
        *_both_methods(case("A3.2"), _BETA, "D̃ = 10⁻⁶", figures.SERIES[1], 500, 5, "square"),
    ]
    plot = _against(
        "A3", case("A3.1"), _BETA, traces, "R₀ climbs toward 2, sooner with more diffusion."
    )
    # The two curves differ in D̃, which their names give.
    return replace(plot, varied=["beta", "D"])


def _over_diffusion() -> Plot:
    model = case("A3.1", mu=50)
    traces = _both_methods(model, _D, "R₀", figures.R0, 300, 17)
    x, y = traces[0]["x"], traces[0]["y"]
    peak = int(np.argmax(y))
    sentence = f"R₀ peaks at {rounded(y[peak], 4)}, near D̃ = {rounded(x[peak], 2)}."
    return _against("A3.1", model, _D, traces, sentence)


def _level_curves() -> Plot:
    model, x, y = case("A3.1", mu=50), _D.points(105), _BETA.points(100)
    r0 = r0core.sweep(model, {_D.name: x, _BETA.name: y}).r0
    sentence = (
        f"R₀ runs from {rounded(r0.min())} to {rounded(r0.max())}, and exceeds 1 above the bold "
        "curve. A middling diffusion needs the least division to survive."
    )
    traces = surfaces.traces(model, (_D.name, _BETA.name), Surface(x, y, r0, 1e-6))
    figure = drawing.picture(traces, _D.drawn(model), _BETA.drawn(model), showlegend=False)
    return Plot(figure, sentence, "Level curves of R₀", ["D", "beta"], settings("A3.1", model))


def _over_inheritance() -> Plot:
    traces = _both_methods(case("B3"), _THETA, "R₀", figures.R0, 200, 11)
    crossing = float(np.interp(1, traces[0]["y"], traces[0]["x"]))
    sentence = f"R₀ rises with θ, and passes 1 at θ = {rounded(crossing)}."
    return _against("B3", case("B3"), _THETA, traces, sentence)


def _eigenfunctions(which: Literal["phi", "psi"]) -> Plot:
    symbol, traces = "φ" if which == "phi" else "ψ", []
    for theta, colour in zip(_THETAS, figures.SERIES, strict=False):
        result = r0core.solve(case("B3", theta=theta))
        profile: Any = getattr(result, which)
        traces.append(drawing.curve(result.points, profile(result.points), f"θ = {theta}", colour))
    sentence = {
        "psi": "Passing the infection on at birth moves new cases from the old to the young.",
        "phi": "With θ = 0 nobody is born infected, so φ starts from zero.",
    }[which]
    model = case("B3")
    figure = drawing.picture(
        traces, figures.axis(model.axis_title), figures.axis(f"{symbol}, peak at 1")
    )
    title = "Eigenfunction ψ" if which == "psi" else "Generalized eigenfunction φ"
    return Plot(figure, sentence, title, ["theta"], settings("B3", model))


def _check(quantity: str, name: str, n: int, **values: float) -> Row:
    return spot_check(quantity, case(name, **values), n)


def _same_shape(theta: float) -> Row:
    model = case("B3", theta=theta)
    gap = float(r0core.convergence(model, [1000]).phi_error[0])
    verdict = f"The two φ differ by at most {error_bound(gap)}."
    return Row(
        f"R₀ at θ = {theta}", "Not given", "", our_r0(model, 10), rerun(model, 1000), verdict
    )


_CONTOUR = {"mu": 50, "x": "D", "y": "beta", "x.min": "1e-6", "y.max": 30, "y.scale": "linear"}

EXHIBITS = (
    Exhibit(
        "4.7",
        "One parameter",
        "Case A3, at 1000 points a curve. Against β̃, with μ̃ = 1: N = 30 for D̃ = 1, and N = 500 "
        "for D̃ = 10⁻⁶. Against D̃, with β̃ = 10 and μ̃ = 50: N = 300. The paper reports 1 to 5 "
        "seconds.",
        [_over_division, _over_diffusion],
        [
            partial(_check, "μ̃ = 1, D̃ = 1", "A3.1", 30),
            partial(_check, "μ̃ = 1, D̃ = 10⁻⁶", "A3.2", 500),
            partial(_check, "μ̃ = 50, D̃ = 0.1", "A3.1", 300, mu=50, D=0.1),
            partial(_check, "μ̃ = 50, D̃ = 10⁻⁴", "A3.1", 300, mu=50, D=1e-4),
        ],
        "The rows have β̃ = 10. We find the same single peak as the paper. At small D̃ with μ̃ = "
        "50 its method lies well above the true curve: the eigenvalue of those matrices is so "
        f"sensitive that round-off sets it, and it varies between computers. {_OUR_RANGES}",
        {
            "Open β̃ in Explore": link("", "A3.1", {"beta": 10, "n": 30}),
            "Open D̃ in Explore": link("", "A3.1", {"mu": 50, "D": 0.1, "n": 300}),
        },
    ),
    Exhibit(
        "4.8",
        "Two parameters",
        "Case A3 with μ̃ = 50, on a grid of 105 values of D̃ by 100 of β̃, with N = 300. The paper "
        "reports less than 10 minutes.",
        [_level_curves],
        [
            partial(_check, f"β̃ = 10, D̃ = {shown}", "A3.1", 300, mu=50, D=value)
            for shown, value in (("100", 100), ("0.01", 0.01), ("10⁻⁴", 1e-4), ("10⁻⁶", 1e-6))
        ],
        "The map is ours, with a resolution that adapts to each point. Toward its left edge "
        "N = 300 gives values that are too high and that round-off sets, so level curves drawn "
        f"that way part from these. {_OUR_RANGES}",
        {"Open in Contour": link("contour", "A3.1", _CONTOUR)},
    ),
    Exhibit(
        "4.9",
        "Inheritance",
        "Case B3 at 1000 values of the vertical transmission θ, with N = 200. The paper reports "
        "less than 2 minutes.",
        [_over_inheritance],
        [partial(_check, f"R₀ at θ = {theta}", "B3", 200, theta=theta) for theta in (0, 0.5, 1)],
        "Everything is smooth here, so one polynomial and the adaptive solver draw the same curve. "
        "Without infection at birth this disease would die out.",
        {"Open in Explore": link("", "B3", {"theta": 0.5, "n": 200})},
    ),
    Exhibit(
        "4.10",
        "Eigenfunctions",
        "Case B3 with θ = 0, 0.25, 0.5, 0.75 and 1, and N = 1000. Each curve is scaled to a "
        "maximum of 1.",
        [partial(_eigenfunctions, "psi"), partial(_eigenfunctions, "phi")],
        [partial(_same_shape, theta) for theta in _THETAS],
        "The curves are our adaptive ones. Each row solves the paper's 1001 × 1001 problem again, "
        "and measures how far its φ is from ours.",
        {f"Open θ = {theta} in Explore": link("", "B3", {"theta": theta}) for theta in (0, 1)},
    ),
)
