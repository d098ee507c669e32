"""Age as the views show it: the names of bands, where a curve peaks, and an epidemic's kernel."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

import r0core
from r0core import Model

from . import figures
from .naming import with_unit

_KERNEL_CELLS = 64


def band_names(ages: Sequence[float]) -> list[str]:
    """As a census has them (0–4, 5–9, …, 75+) where the ages are whole years."""
    gap = int(ages[-1] >= 10 and all(age % 1 == 0 for age in ages))
    names = [f"{a:g}" if a == b - gap else f"{a:g}–{b - gap:g}" for a, b in pairwise(ages)]
    return [*names, f"{ages[-1]:g}+"]


def highest_stretch(
    x: NDArray[np.float64], curve: NDArray[np.float64], share: float
) -> tuple[float, float]:
    """Where a curve stays within `share` of its peak. With age bands, that is a whole band."""
    top, lower = int(np.argmax(curve)), np.flatnonzero(curve < share * curve.max())
    first = max(lower[lower < top], default=-1) + 1
    last = min(lower[lower > top], default=len(x)) - 1
    return float(x[first]), float(x[last])


def band_axis(title: str, **more: Any) -> dict[str, Any]:
    """An axis of band names, with few enough of them to be written level."""
    return figures.axis(title, type="category", nticks=8, tickangle=0, **more)


def sampled_kernel(model: Model) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Ages, none of them on the edge of a band, and K at each pair of them."""
    edges = np.linspace(0, model.length, _KERNEL_CELLS + 1)
    if model.bands is not None:
        edges = np.array([*(age for age in model.bands if age < model.length), model.length])
        edges = np.unique(np.linspace(edges[:-1], edges[1:], _KERNEL_CELLS // len(edges) + 2))
    ages = (edges[1:] + edges[:-1]) / 2
    return ages, r0core.kernel(model, ages, ages)


def kernel_figure(
    model: Model, ages: NDArray[np.float64], kernel: NDArray[np.float64]
) -> figures.Figure:
    """The heat map of a `sampled_kernel`."""
    return figures.figure(
        [figures.heatmap(ages, ages, kernel, "K", zmin=0)],
        figures.axis(with_unit("Age at risk, x", model.age_unit)),
        figures.axis(with_unit("Infector, y", model.age_unit)),
        margin={"t": 8},
    )
