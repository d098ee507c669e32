"""The elasticity of R0 to each parameter, as sorted bars."""

import math
from typing import NamedTuple

from pydantic import FiniteFloat, TypeAdapter

import r0core
from r0core import Model

from ... import figures
from ...jobs import More, Updates, job
from ...naming import number_name
from ...panels import Plot
from ...state import Scene
from ...text import parameter_title, plotly_text, remark
from . import ranking, steps
from .wording import NO_PARAMETERS, described, digits, labels


class _Row(NamedTuple):
    value: FiniteFloat | None
    error: FiniteFloat
    warnings: list[str]


_ROWS = TypeAdapter(list[_Row | None])
_Known = dict[str, tuple[float, float]]


def _find(model: Model, name: str) -> _Row:
    found = r0core.elasticities(model, [name])
    if math.isfinite(found[name] + found.errors[name]):
        return _Row(found[name], found.errors[name], list(found.warnings))
    return _Row(None, 0, list(found.warnings))


def _sentence(model: Model, known: _Known) -> str:
    name, (value, error) = next(iter(known.items()))
    number = number_name(model)
    if abs(value) <= error:
        return f"A small change in any one parameter, in proportion, leaves {number} as it is."
    # A rise in a negative parameter's size is a fall in the parameter.
    label = described(model, name)
    rise = f"A 1% rise in {label if model.values[name] > 0 else f'the size of {label}'}"
    way = "raises" if value > 0 else "lowers"
    effect = f"{way} {number} by about {digits(abs(value), error, 2)}%"
    if len(known) == 1:
        return f"{rise} {effect}."
    return f"{rise} {effect}, and no other parameter has a stronger effect."


def _figure(model: Model, known: _Known, progress: steps.Progress[_Row]) -> figures.Figure:
    names, values = labels(model), [value for value, _ in known.values()]
    texts = [digits(*known[name], 3) if model.values[name] else "0 (value is 0)" for name in known]
    traces = [
        figures.bars(
            [names[name] for name in known],
            values,
            "Elasticity",
            [figures.DIVERGING[-1 if value > 0 else 0] for value in values],
            orientation="h",
            width=min(0.62, 0.2 * len(known)),
            text=texts,
            textposition="outside",
            textfont={"color": figures.INK},
            cliponaxis=False,
            showlegend=False,
            hovertext=[
                f"{plotly_text(parameter_title(model, name))}<br>{digits(*known[name], 6)}"
                for name in known
            ],
            hoverinfo="text",
        )
    ]
    for pin, rows in progress.pins:
        theirs = {
            names[name]: row.value
            for name, row in rows.items()
            if name in known and row.value is not None and (row.value or known[name][0])
        }
        values += theirs.values()
        traces.append(ranking.ghost(theirs, pin.name, pin.place))
    # Room for the numbers beside the bars.
    low, high = min(0, *values), max(0, *values)
    span = high - low or 1
    room = [low - (0.3 if low else 0.02) * span, max(high + 0.22 * span, 0.6 * span)]
    if len(traces) > 1:
        # Pins' marks would strike through the numbers, so those move to a column of their own.
        column = {"x": [high + 0.05 * span] * len(texts), "y": traces[0]["y"], "text": texts}
        style = {"mode": "text", "textposition": "middle right", "textfont": {"color": figures.INK}}
        traces[0]["textposition"] = "none"
        traces.append(figures.dot(0, 0, "Values") | column | style | figures.SILENT)
        room = [low - 0.05 * span, high + (0.6 if max(map(len, texts)) > 12 else 0.35) * span]
    xaxis = figures.axis(
        f"Change in {number_name(model)} (%) for a rise of 1%",
        range=room,
        zeroline=True,
        zerolinecolor=figures.MUTED,
    )
    return figures.figure(
        traces,
        xaxis,
        ranking.rows([names[name] for name in known]),
        showlegend=len(traces) > 1,
        margin={"t": 28 if len(traces) > 1 else 10},
    )


@job("elasticities", reads=("values", "pins"))
def bars(scene: Scene) -> Updates | More:
    model = scene.model
    if not model.values:
        return {
            "elasticities": Plot(None, NO_PARAMETERS.format(f"what drives {number_name(model)}"))
        }
    progress = steps.advance(scene, _ROWS, _find)
    if len(progress.now) < len(model.values):
        return progress.outcome({}, "Varying each parameter…")
    rows = {name: row for name, row in progress.now.items() if row}
    found = {name: (row.value, row.error) for name, row in rows.items() if row.value is not None}
    # Rounded, so that equal effects keep the model's order instead of trading places.
    known = dict(sorted(found.items(), key=lambda item: -round(abs(item[1][0]), 7)))
    remarks = list(dict.fromkeys(remark(text) for row in rows.values() for text in row.warnings))
    if slow := [name for name in model.values if name not in rows]:
        remarks.append(f"Left out as too slow here: {', '.join(slow)}. Use r0 analyse.")
    if known:
        words = " ".join([_sentence(model, known), *remarks])
        plot = Plot(_figure(model, known, progress), words)
    else:
        plot = Plot(None, " ".join(remarks))
    return progress.outcome({"elasticities": plot, **ranking.room("elasticities", len(known))}, "")
