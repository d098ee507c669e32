"""The first lesson: R0 as the growth of a family tree."""

import math
from itertools import pairwise

import r0core

from ... import figures
from ...figures import Trace
from ...jobs import Updates, job
from ...naming import number_name
from ...panels import Plot, panel
from ...state import Scene, link
from ...text import rounded, typeset
from . import drawing
from .lesson import Lesson, Words

_MOST_DOTS, _COMFORTABLE = 400, 32


def _sizes(r0: float) -> list[float]:
    """A few generations, from enough founders for their growth or decline to show."""
    sizes = [1.0 if r0 >= 1.7 else 3.0 if r0 >= 1.25 else 10.0 if r0 >= 1 else 20.0]
    while len(sizes) < 3 or (len(sizes) < 7 and sizes[-1] * r0 <= _COMFORTABLE):
        sizes.append(sizes[-1] * r0)
    return sizes


def _family(counts: list[int]) -> list[Trace]:
    """A dot for each individual, and a line to its parent."""
    x: list[float] = []
    y: list[float] = []
    for generation, (parents, children) in enumerate(pairwise(counts)):
        for child in range(children):
            x += [generation, generation + 1, math.nan]
            y += [int((child + 0.5) * parents / children) + 0.5, child + 0.5, math.nan]
    dots = [(generation, i + 0.5) for generation, count in enumerate(counts) for i in range(count)]
    quiet = {"meta": "guide", **figures.SILENT}
    across, up = zip(*dots, strict=True)
    size = min(14, max(4, 270 / max(counts)))
    return [
        figures.line(x, y, "Descent", figures.MUTED, width=1, opacity=0.55, showlegend=False)
        | quiet,
        drawing.points(across, up, "One individual", figures.PSI, size=size) | quiet,
    ]


@job("family", lane="quick")
def _tree(scene: Scene) -> Updates:
    result, name = r0core.solve(scene.model), number_name(scene.model)
    digits = r0core.supported_digits(result.r0, result.error, 3)
    if digits == "?" or result.r0 > 1e100:
        why = "is not known well enough" if digits == "?" else "is beyond counting"
        return {"family": Plot(None, f"{name} {why} here, so there is no family tree to draw.")}
    sizes = _sizes(result.r0)
    steps = list(range(len(sizes)))
    counts = [round(size) for size in sizes]
    drawn = [count for count in counts if count <= _MOST_DOTS]
    labels = [
        typeset(r0core.supported_digits(size, size * step * result.error / (result.r0 or 1), 3))
        for step, size in enumerate(sizes)
    ]
    labels[0] = str(counts[0])
    text = {"mode": "lines+text", "text": labels, "textposition": "top left", "cliponaxis": False}
    ends = [0, steps[-1]]
    traces = [
        figures.threshold(ends) | {"y": [sizes[0]] * 2, "name": f"If {name} were 1"},
        *_family(drawn),
        drawing.curve(steps, sizes, "Expected size", figures.R0, **text)
        | {"textfont": {"color": figures.R0, "size": 17}},
    ]
    figure = drawing.picture(
        traces,
        figures.axis("Generation", dtick=1, range=[-0.4, steps[-1] + 0.2], showgrid=False),
        figures.axis(f"Number of {scene.model.words.individuals}", range=[0, 1.1 * max(sizes)]),
    )
    sentence = (
        f"Each generation is {typeset(digits)} times the last, so {steps[-1]} generations turn "
        f"{rounded(sizes[0])} into {labels[-1]}."
    )
    return {"family": Plot(figure, sentence)}


LESSON = Lesson(
    "r0",
    "What is R₀?",
    lambda: [panel("family", "A family tree of the model in the sidebar", _tree.slot())],
    [_tree],
    Words(
        "R₀ counts offspring",
        "children = R₀ × parents",
        [
            "Follow one newborn cell, or one newly infected person, to the end, and count the new "
            "ones that it causes while there are still too few to get in each other's way. That "
            "count is R₀. Above 1 the generations grow; below 1 they fade away.",
            "But individuals differ. A cell born upstream has different prospects from one born "
            "downstream, and a child meets other people than a pensioner does. Whose offspring "
            "should we count? Lessons 5 to 7 find the typical individual.",
        ],
        ("See R₀ cross 1 in Explore", link("", "B3", {"theta": 0.25})),
    ),
)
