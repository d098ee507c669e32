"""The lesson on herd immunity: an outbreak turns at the threshold, and ends well beyond it."""

import numpy as np
from dash.development.base_component import Component

import r0core
from r0core import Simulation

from ... import figures
from ...figures import Figure
from ...jobs import Updates, job
from ...panels import Plot, panel
from ...state import Scene
from ...text import rounded
from . import drawing
from .examples import Example, Exercise
from .lesson import Lesson, Words

EXAMPLE = Example("herd", {"r0": 0.05, "vaccinated": 0.01})
# So few first cases that they change no whole per cent.
_SEED = 1e-6
# How long to show where no outbreak comes.
_QUIET_DAYS = 100

EXERCISES = (
    Exercise(
        "past the threshold",
        "R₀ is 2.5 and nobody is immune. What share is immune at the peak, and what share is "
        "infected in the end?",
        "The peak comes at 1 − 1/2.5 = **60**%. The final share z solves 1 − z = exp(−2.5 z), so "
        "it is **89**%. The overshoot is **29**% of the town.",
        {},
        "herd-immunity",
    ),
    Exercise(
        "half-way there",
        "Immunise 30%, which is only half of the threshold. What share is infected? How many "
        "infections does each immunisation prevent?",
        "**50**% are infected in place of **89**%, so each prevents **1.3** infections. It "
        "protects one person, and it also shrinks the overshoot, to **20**%.",
        {"vaccinated": 0.3},
        "herd-immunity",
    ),
    Exercise(
        "the worst overshoot",
        "Does a higher R₀ always overshoot more? Start at 6, and move R₀ down.",
        "No. At 6 the overshoot is **16**%, since few are left beyond the threshold. It is "
        "largest near R₀ = **2.15**, at **30**%.",
        {"r0": 6},
        "herd-immunity",
    ),
)


def _course(run: Simulation) -> Figure:
    infectious = 100 * run.compartments["I"]
    traces = [drawing.curve(run.t, infectious, "Infectious", figures.PHI)]
    if run.peak:
        traces.append(drawing.ring(run.peak.time, 100 * run.peak.value, "Peak"))
    share = figures.axis("% of the town", range=[0, max(1, 1.1 * infectious.max())])
    return drawing.picture(traces, figures.axis("Days"), share)


def _immunity(run: Simulation, threshold: float) -> Figure:
    immune, level = 100 * (run.compartments["I"] + run.compartments["R"]), 100 * threshold
    traces = [
        drawing.curve(run.t[[0, -1]], [level] * 2, "Threshold", figures.INK, dash="dash", width=2)
    ]
    if run.peak:
        fill = {"fill": "tonexty", "fillcolor": "var(--plot-high-1)", "hoverinfo": "skip"}
        beyond = np.maximum(immune, level)
        traces += [
            drawing.curve(run.t, beyond, "Overshoot", figures.PSI, width=0, meta="guide", **fill),
            drawing.ring(run.peak.time, level, "Peak"),
        ]
    traces.append(drawing.curve(run.t, immune, "Immune", figures.PSI))
    return drawing.picture(
        traces, figures.axis("Days"), figures.axis("% of the town", range=[0, 102])
    )


@job("herd", reads=EXAMPLE.options)
def _outbreak(scene: Scene) -> Updates:
    model = EXAMPLE.model(scene)
    result, threshold = r0core.solve(model), 1 - 1 / model.values["r0"]
    spreads = result.r0 - result.error > 1
    run = r0core.simulate(model, None if spreads else _QUIET_DAYS, seed_share=_SEED)
    if spreads and run.peak and run.infections is not None and run.overshoot is not None:
        course = (
            f"At first each case infects {rounded(result.r0)} others. At the peak (the ring) each "
            f"infects just one, but {rounded(100 * run.peak.value, 2)}% of the town are infectious."
        )
        immunity = (
            f"The outbreak turns when {threshold:.0%} are immune. It infects "
            f"{run.infections[-1]:.0%} of the town in all, and {run.overshoot:.0%} come after the "
            "peak: the overshoot."
        )
    else:
        course = f"Each case infects {rounded(result.r0)} others, so there is no outbreak."
        immunity = f"Immunisation has reached the threshold of {threshold:.0%}, with no overshoot."
    settings = EXAMPLE.settings(model)
    return {
        "herd-course": Plot(_course(run), course, settings=settings),
        "herd-immunity": Plot(_immunity(run, threshold), immunity, settings=settings),
        **EXAMPLE.readings(model),
    }


def _stage() -> list[Component]:
    panels = [
        panel("herd-course", "The outbreak", _outbreak.slot()),
        panel("herd-immunity", "The overshoot"),
    ]
    return EXAMPLE.stage(panels, EXERCISES)


LESSON = Lesson(
    "herd",
    "Herd immunity",
    _stage,
    [_outbreak],
    Words(
        "An outbreak overshoots",
        "threshold = 1 − 1/R₀",
        [
            "A contact with an immune person leads to no new case. In a town where everybody "
            "mixes alike, each case infects just one other once a share 1 − 1/R₀ is immune. That "
            "is the threshold of herd immunity.",
            "It is where an outbreak turns, not where it ends. At that moment more people are "
            "infectious than ever, and they go on infecting. A vaccine that is given beforehand "
            "reaches the threshold without this overshoot.",
        ],
        ("Open this model in Simulate", EXAMPLE.link("simulate")),
    ),
    own_model=True,
)
