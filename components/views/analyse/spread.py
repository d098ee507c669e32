"""The distribution of R0 and its Sobol indices, as plots and words."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

import numpy as np
from dash import html
from dash.development.base_component import Component
from pydantic import FiniteFloat

import r0core
from r0core import Model, Uncertainty

from ... import figures
from ...figures import Trace
from ...naming import number_name
from ...panels import Plot
from ...text import error_bound, listed, remark, rounded, significant
from . import ranking
from .wording import PLUS_MINUS, described, key_figures, labels, named, sampled

# Indices that differ by less than this give no reason to measure one parameter first.
_TIED = 0.01


class Histogram(NamedTuple):
    """The chance per unit of R0, in bins of one width. R0 = 1 is never inside a bin."""

    middles: list[FiniteFloat]
    density: list[FiniteFloat]
    width: FiniteFloat
    beyond: FiniteFloat
    """The share of the samples that lies past the last bin."""


def histogram(found: Uncertainty) -> Histogram | None:
    """None where R0 has no finite spread."""
    r0 = found.samples[np.isfinite(found.samples)]
    if not r0.size or np.ptp(r0) <= 1e-6 * r0.max():
        return None
    # A long tail would leave the rest one bin.
    low, most = r0.min(), np.quantile(r0, 0.95)
    high = min(r0.max(), low + 2 * (most - low)) if most - low > 1e-6 * most else r0.max()
    width = figures.round_step((high - low) / min(48, math.sqrt(r0.size)))
    origin = 1 if high > 1 else 0
    first, last = math.floor((low - origin) / width), math.ceil((high - origin) / width)
    edges = origin + width * np.arange(first, last + 1)
    shares = np.histogram(np.maximum(r0, edges[0]), edges)[0] / found.samples.size
    middles = edges[:-1] + width / 2
    return Histogram(middles.tolist(), (shares / width).tolist(), width, float(1 - shares.sum()))


def outline(bins: Histogram, name: str, place: int) -> Trace:
    """A pinned scenario's distribution."""
    return figures.ghost(bins.middles, bins.density, name, figures.INK, place)


def _span(found: Uncertainty) -> str:
    """The ends of the middle 95%, moved outward by their errors and by rounding."""
    low, high = max(found.low.value - found.low.error, 0), found.high.value + found.high.error
    close = -math.log10((high - low) / high) if 0 < high - low < math.inf else 0
    count = 3 + int(close)
    ends = Context(count, ROUND_FLOOR), Context(count, ROUND_CEILING)
    return " and ".join(
        significant(float(way.create_decimal(repr(end))), count)
        for way, end in zip(ends, (low, high), strict=True)
    )


def _sentence(model: Model, found: Uncertainty) -> str:
    grows = model.words.grows
    if found.chance.error >= 0.5:
        verdict = f"{number_name(model)} is too close to 1 to tell its side"
    elif found.samples.min() > 1:
        verdict = f"{model.words.subject} {grows} in every sample"
    elif found.samples.max() <= 1:
        verdict = f"{model.words.subject} dies out in every sample"
    else:
        verdict = f"the chance that {model.words.subject} {grows} is {sampled(found.chance, 100)}%"
    span = f"{number_name(model)} lies between {_span(found)}"
    words = f"In at least 95% of the samples {span}, and {verdict}."
    outside = [
        named(model, name)
        for name, (low, high) in found.intervals.items()
        if not low <= model.values[name] <= high
    ]
    return (
        f"{words} The intervals leave out the present {', '.join(outside)}." if outside else words
    )


def numbers(model: Model, found: Uncertainty) -> Component:
    """The key figures, each with its sampling error."""
    chance, _, error = sampled(found.chance, 100).partition(PLUS_MINUS)
    items = [(f"Chance that {number_name(model)} > 1", f"{chance}%", f"± {error}%")]
    if found.chance.error >= 0.5:
        items = [(f"Chance that {number_name(model)} > 1", "unclear", "")]
    for title, figure in (("Median", found.median), ("Mean", found.mean)):
        value, _, error = sampled(figure).partition(PLUS_MINUS)
        items.append((title, value, f"± {error}" if error else ""))
    return key_figures(items)


def distribution(model: Model, found: Uncertainty, settings: dict[str, object]) -> Plot:
    """The histogram, in the colours of the two sides of 1."""
    bins = histogram(found)
    if bins is None:
        if np.isfinite(found.samples).any() and np.isinf(found.samples).any():
            return Plot(None, _sentence(model, found))
        value = rounded(found.median.value, 5)
        return Plot(
            None,
            f"{number_name(model)} is {value} in every sample: these intervals make no difference.",
        )
    middles, words = np.array(bins.middles), _sentence(model, found)
    traces = [
        {
            "type": "bar",
            "x": middles[side].tolist(),
            "y": np.array(bins.density)[side].tolist(),
            "width": bins.width,
            "name": name,
            "marker": {"color": colour, "line": {"color": figures.SURFACE, "width": 0.75}},
            "hovertemplate": f"{number_name(model)} near %{{x:.6~g}}: %{{y:.2g}}<extra></extra>",
        }
        for name, side, colour in (
            (f"{number_name(model)} < 1", middles < 1, figures.DIVERGING[0]),
            (f"{number_name(model)} > 1", middles > 1, figures.DIVERGING[-1]),
        )
        if side.any()
    ]
    # Marks far outside the distribution would squeeze it.
    room = (middles[-1] - middles[0]) / 2
    low, high = middles[0] - room, middles[-1] + room
    if low <= 1 <= high:
        upright = {"x": [1, 1], "y": [0, 1.06 * max(bins.density)], "showlegend": False}
        traces.append(figures.threshold([1, 1], number_name(model)) | upright)
    if low <= (r0 := r0core.solve(model).r0) <= high:
        traces.append(figures.dot(r0, 0, "Now", figures.INK, showlegend=True))
    if bins.beyond > 5e-4:
        words += f" The highest {rounded(100 * bins.beyond, 1)}% are off the plot."
    figure = figures.figure(
        traces,
        figures.axis(f"{number_name(model)}"),
        figures.axis("Probability density", rangemode="tozero"),
        barmode="overlay",
        showlegend=True,
    )
    return Plot(figure, words, settings=settings)


def sobol(model: Model, found: Uncertainty, settings: dict[str, object]) -> Plot:
    """The first-order and total indices, sorted."""
    if not found.total_order:
        why = "reaches infinity" if np.isinf(found.samples).any() else "hardly varies"
        return Plot(
            None, f"{number_name(model)} {why} over these intervals, so it has no Sobol indices."
        )
    order = sorted(found.total_order, key=lambda name: -found.total_order[name].value)
    names = [labels(model)[name] for name in order]
    traces = [
        figures.bars(
            names,
            [100 * indices[name].value for name in order],
            title,
            colour,
            orientation="h",
            legendrank=rank,
            error_x={
                "array": [100 * indices[name].error for name in order],
                "color": figures.INK,
                "thickness": 1,
                "width": 3,
            },
            hovertext=[f"{sampled(indices[name], 100)}%" for name in order],
            hoverinfo="y+text+name",
        )
        for rank, title, indices, colour in (
            (2, "With interactions", found.total_order, figures.SERIES[2]),
            (1, "Alone", found.first_order, figures.SERIES[0]),
        )
    ]
    best = max(order, key=lambda name: found.first_order[name].value)
    label, share = described(model, best), sampled(found.first_order[best], 100)
    variance = f"{number_name(model)}'s variance"
    words = f"Measure {label} first: knowing it exactly would remove {share}% of {variance}."
    top = found.first_order[best]
    tied = [
        named(model, name)
        for name, index in found.first_order.items()
        if top.value - index.value <= max(top.error + index.error, _TIED)
    ]
    if len(tied) > 1:
        words = (
            f"{listed(tied)} matter alike: knowing one exactly would remove about "
            f"{100 * top.value:.0f}% of {variance}."
        )
    if len(order) == 1:
        words = (
            f"Only {label} is uncertain, so all the variance of {number_name(model)} comes from it."
        )
    figure = figures.figure(
        traces,
        figures.axis(f"Share of the variance of {number_name(model)} (%)", range=[0, 104]),
        ranking.rows(names),
        bargap=max(0.3, 1 - 0.22 * len(order)),
        showlegend=True,
    )
    return Plot(figure, words, settings=settings)


def method(model: Model, found: Uncertainty) -> list[Component]:
    """How the sample was drawn, and its warnings."""
    drawn = "; ".join(
        f"{labels(model)[name]} {'evenly from ' * (belief.family == 'range')}{belief}"
        + (", on a log scale" if name in found.logarithmic else "")
        for name, belief in found.distributions.items()
    )
    source = "each solved in full"
    if found.surrogate_error is not None:
        miss = error_bound(found.surrogate_error + 1e-7 * found.median.value)
        source = f"from a polynomial that follows {found.solves:,} solves to {miss}"
    words = (
        f"Drawn independently: {drawn}. {len(found.samples):,} samples, {source}. "
        "Each ± below is the sampling error, at 95% confidence."
    )
    warnings = [html.P(remark(text), className="warning") for text in found.warnings]
    return [html.P(words, className="sentence"), *warnings]
