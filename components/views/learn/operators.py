"""The lessons on B and on M, each applied once to a shape."""

from ... import figures
from ...jobs import Updates, job
from ...naming import time_unit, time_units
from ...panels import Plot, panel
from ...state import Scene, link
from ...text import capitalised, rounded
from . import drawing, starts
from .lesson import Lesson, Words, toolbar


def _births_plot(scene: Scene) -> Plot:
    if why := starts.obstacle(scene):
        return Plot(None, why)
    model, words, found = scene.model, scene.model.words, starts.followed(scene, 0)
    rate = f"{rounded(found.birth_rate)} per {time_unit(model)}"
    sentence = (
        f"On average each of these {words.individuals} adds {words.births} at a rate of {rate}. "
        f"The curves show {words.phi} and {words.psi}."
    )
    traces = [
        drawing.shaded(found.x, found.shapes[0], f"{capitalised(words.individuals)} now, u"),
        drawing.curve(found.x, found.births, f"{capitalised(words.births)}, Bu", figures.PSI),
    ]
    figure = drawing.picture(traces, figures.axis(model.axis_title), drawing.shape_axis())
    return Plot(figure, sentence, settings=starts.settings(scene))


def _life_plot(scene: Scene) -> Plot:
    if why := starts.obstacle(scene):
        return Plot(None, why)
    model, words, found = scene.model, scene.model.words, starts.followed(scene, 0)
    unit = time_units(model)
    inherited = ", counting any infection passed on at birth" * model.capabilities.infection
    sentence = (
        f"On average each of these {words.individuals} lasts {rounded(found.lifetime)} {unit}"
        f"{inherited}. The longer it lasts, the further its {words.place} can change."
    )
    traces = [
        drawing.shaded(found.x, found.shapes[0], f"{capitalised(words.born)} here, u"),
        drawing.curve(found.x, found.life, "Time spent here, M⁻¹u", figures.PHI),
    ]
    figure = drawing.picture(traces, figures.axis(model.axis_title), drawing.shape_axis())
    return Plot(figure, sentence, settings=starts.settings(scene))


@job("births", reads=("values", *starts.OPTIONS))
def _births(scene: Scene) -> Updates:
    return {"births": _births_plot(starts.NEED.scene(scene)), **starts.NEED.noted("births", scene)}


@job("life", reads=("values", *starts.OPTIONS))
def _life(scene: Scene) -> Updates:
    return {"life": _life_plot(starts.NEED.scene(scene)), **starts.NEED.noted("life", scene)}


BIRTHS = Lesson(
    "births",
    "Births: B",
    lambda: [
        toolbar(starts.chooser(), starts.NEED.note("births")),
        panel("births", "From a population to its births", _births.slot()),
    ],
    [_births],
    Words(
        "B makes the newcomers",
        "u′ = Bu − Mu",
        [
            "Describe the population by a curve u over position or age. While it is small, "
            "whatever changes it is either a birth or something else. B holds the births: give it "
            "a population, and it returns how fast newcomers appear at each place.",
            "For cells it is local: a mother splits into two daughters on the spot. In an epidemic "
            "a birth is an infection, and the kernel K carries it from the infector's age to the "
            "ages of their contacts.",
        ],
        ("See a wide kernel in Explore", link("", "B3", {"width": 0.3})),
    ),
)

LIFE = Lesson(
    "life",
    "Life: M",
    lambda: [
        toolbar(starts.chooser(), starts.NEED.note("life")),
        panel("life", "From newcomers to the time that they spend", _life.slot()),
    ],
    [_life],
    Words(
        "M does everything else",
        "M⁻¹u = ∫ exp(−Mt) u dt",
        [
            "M holds drifting, spreading, ageing, recovering and dying. Switch the births off, "
            "release a group of newcomers u, and M alone decides where they go and how soon they "
            "are gone.",
            "Add up where they are at every moment from now on, and you have M⁻¹u: the time that "
            "the group will spend at each place or age. That is the time in which it can "
            "reproduce.",
        ],
        ("See the flow carry cells in Explore", link("", "A3.1", {"mu": 50, "D": 0.01})),
    ),
)
