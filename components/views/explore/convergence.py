"""The errors of the single polynomial's R0 and φ against its degree."""

import math

import numpy as np

import r0core

from ... import figures
from ...jobs import More, Updates, job
from ...naming import is_smooth, worded
from ...panels import Plot, panel
from ...state import Scene
from ...symbols import explained
from ...text import error_bound, rounded
from .panel import Panel

_LOW_DEGREES = (2, 4, 6, 8, 10, 12, 15, 18, 22, 26, 30, 35, 40, 48)
_HIGH_DEGREES = (64, 90, 128, 180, 256, 360, 512)
_ROUND_OFF = 1e-16


def _sentence(degrees: list[int], errors: list[float], r0: float, floor: float) -> str:
    too_low = [
        n for n, error in zip(degrees, errors, strict=True) if not error + floor <= 1e-8 * r0
    ]
    if degrees[-1] in too_low:
        start = f"At N = {degrees[-1]} one polynomial is still off by {rounded(errors[-1], 2)}."
    else:
        enough = next(n for n in degrees if not too_low or n > too_low[-1])
        start = f"One polynomial gives R₀ to 8 digits from N = {enough} on."
    limit = f", itself good to {error_bound(floor)}" if 0 < floor < math.inf else ""
    return f"{start} Errors are measured from the headline's answer{limit}."


@job("convergence", reads=("values", "n"))
def errors(scene: Scene) -> Updates | More:
    model, n = scene.model, scene.n
    result = r0core.solve(model)
    if not 0 < result.r0 < math.inf:
        words = f"R₀ is {'infinite' if result.r0 else '0'} here, so there is no error to follow."
        return {"convergence": Plot(None, worded(model, words))}
    wanted = sorted({*_LOW_DEGREES, *(high for high in _HIGH_DEGREES if high < 0.8 * n), n})
    # High degrees take seconds, so the low ones are shown first.
    partial = n > _HIGH_DEGREES[1] and not scene.carry
    degrees = list(_LOW_DEGREES) if partial else wanted
    found = r0core.convergence(model, degrees)
    r0_error, phi_error = (np.maximum(e, _ROUND_OFF) for e in (found.r0_error, found.phi_error))
    style: figures.Trace = {
        "mode": "lines+markers",
        "marker": {"size": 5},
        "hovertemplate": "N = %{x}: %{y:.1e}",
    }
    traces = [figures.line(degrees, r0_error, worded(model, "Error of R₀"), figures.R0, **style)]
    if np.isfinite(phi_error).any():
        traces.append(figures.line(degrees, phi_error, "Error of φ", figures.PHI, **style))
    if not partial:
        traces.append(
            figures.dot(
                n, r0_error[degrees.index(n)], f"N = {n}", figures.POLYNOMIAL, showlegend=True
            )
        )
    figure = figures.figure(
        traces,
        figures.axis("Degree N", log=n > 2 * _HIGH_DEGREES[0]),
        figures.axis("Absolute error", log=True),
        showlegend=True,
    )
    sentence = _sentence(degrees, r0_error.tolist(), result.r0, result.error)
    updates = {"convergence": Plot(figure, worded(model, sentence))}
    return More(updates, True, 0.3, f"Up to N = {n}…") if partial else updates


PANEL = Panel(
    "Error of one polynomial",
    lambda: panel("convergence", explained("Error of one polynomial against N"), errors.slot()),
    [errors],
    applies=lambda model: model.capabilities.polynomial,
    up_front=is_smooth,
    about_the_method=True,
)
