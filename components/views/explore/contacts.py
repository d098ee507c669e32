"""Who meets whom: the model's contact matrices, added up with their present weights."""

import numpy as np

from ... import figures
from ...ages import band_axis, band_names
from ...jobs import IGNORES, Updates, job
from ...naming import with_unit
from ...panels import Plot, panel
from ...state import Scene
from ...text import significant
from .panel import Panel

# Colours follow the square root, or a few school classes would leave all the rest blank.
_COLOURS = [[(index / 4) ** 2, colour] for index, (_, colour) in enumerate(figures.SEQUENTIAL)]


@job("contacts")
def matrix(scene: Scene) -> Updates:
    model = scene.model
    contacts = model.contacts()
    if contacts is None or not contacts.ages or not contacts.matrix.any():
        return {"contacts": Plot(None, "At these settings nobody meets anybody.")}
    names, totals = band_names(contacts.ages), contacts.matrix.sum(axis=1)
    per = f"a {model.time_unit}" if model.time_unit else "per unit of time"
    hover = "Someone aged %{x} meets %{z:.3g} aged %{y}<extra></extra>"
    trace = figures.heatmap([], [], contacts.matrix, f"Contacts {per}", zmin=0, hovertemplate=hover)
    figure = figures.figure(
        [trace | {"x": names, "y": names, "colorscale": _COLOURS}],
        band_axis(with_unit("Own age", model.age_unit)),
        band_axis(with_unit("Contact's age", model.age_unit)),
        margin={"t": 8},
    )
    most, least = int(np.argmax(totals)), int(np.argmin(totals))
    sentence = f"Everybody has {significant(totals[most])} contacts {per}"
    if significant(totals[most]) != significant(totals[least]):
        sentence = (
            f"Those aged {names[most]} have the most contacts, {significant(totals[most])} {per}, "
            f"and those aged {names[least]} the fewest, {significant(totals[least])}"
        )
    sentence += ", on average over the seasons." if model.period else "."
    sentence = " ".join([sentence, *contacts.notes])
    # Only the weights, the contact rate and the population shape the matrix.
    shaping = ("contacts", "rates.contact", "rates.survival", "rates.population")
    idle = [
        name
        for name in model.values
        if not any(key.startswith(shaping) for key in model.users(name))
    ]
    used = {name: value for name, value in scene.settings.items() if name not in idle}
    return {"contacts": Plot(figure, sentence, settings=used), IGNORES: idle}


PANEL = Panel(
    "Who meets whom",
    lambda: panel("contacts", "Who meets whom", matrix.slot()),
    [matrix],
    applies=lambda model: model.bands is not None,
)
