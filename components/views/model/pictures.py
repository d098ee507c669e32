"""Fills the plots of the open tab."""

from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np
from dash import Input
from numpy.typing import NDArray

import r0core
from r0core import ContactData, Curve, EpidemicModel, LifeTableData, Model, ModelError

from ... import figures
from ...ages import kernel_figure, sampled_kernel
from ...jobs import Updates, job
from ...naming import time_unit, with_unit
from ...panels import Plot
from ...state import Scene
from ...text import rounded
from .age_data import SETTINGS
from .draft import population_of, read, text_of
from .drawing import bars_figure, describe_bands, life_table_plot, matrix_figure
from .fields import TAB, nearest_slot, slots
from .formulas import is_used
from .seasons import seasonal_factors
from .tabs import lay_out, opened

DRAWN = "model-drawn"
"""A store that changes whenever the form has been redrawn, and so has empty panels."""

# The sentence of each plot of the Stages tab, and what stands there when it has no curve.
_STAGE_PLOTS = {
    "transitions": ("The rate of each move, by age.", "Nobody leaves yet. Add a transition."),
    "infections": (
        "The infections' own rates, by age.",
        "Every infection takes its transmission and susceptibility from the Rates tab.",
    ),
}


@job("model-pictures", reads=("values", TAB), inputs=[Input(DRAWN, "data")])
def pictures(scene: Scene, _drawn: object) -> Updates:
    try:
        model = scene.model
        draw = _PICTURES.get(opened(scene, read(text_of(scene))))
        return draw(model) if draw else {}
    except ModelError as error:
        _, form, body = lay_out(scene)
        if form.unfinished:
            return {}
        # The message goes beside the nearest field of the open tab.
        fault = form.fault or error
        fault.key = nearest_slot(fault.key, slots([body, *form.beside.values()])) or fault.key
        raise fault from None


def _figure(model: Model, curves: Sequence[Curve], title: str) -> figures.Figure:
    colours = figures.SERIES * len(curves)
    traces = [
        figures.line(c.x, c.y, c.label, colour) for c, colour in zip(curves, colours, strict=False)
    ]
    several = len(traces) > 1
    return figures.figure(
        traces,
        figures.axis(model.axis_title),
        figures.axis(title, rangemode="tozero", nticks=5),
        showlegend=several,
        margin={"t": 28 if several else 8},
    )


def _rates(model: Model) -> dict[str, Plot]:
    plots, curves = {}, model.curves()
    for name, info in model.RATES.items():
        # A rate has a curve for each group in which it differs, and none if it follows tau.
        if own := [curve for curve in curves if curve.key == f"rates.{name}"]:
            plot = Plot(_figure(model, own, info.label), _span(model, own))
            plots[f"model-rates-{name}"] = plot
    given = model.to_dict().get("rates", {})
    if model.capabilities.kernel and "contact" in given:
        figure = kernel_figure(model, *sampled_kernel(model))
        plots["model-rates-contact"] = Plot(
            figure, "The kernel K that it gives with the other rates."
        )
    panels = [f"model-rates-{name}" for name in given if model.RATES[name].variables]
    return {panel: plots.get(panel, Plot(None, "")) for panel in (*panels, *plots)}


def _span(model: Model, curves: Sequence[Curve]) -> str:
    values = np.concatenate([curve.y[np.isfinite(curve.y)] for curve in curves])
    low, high = (rounded(end(values)) if len(values) else "?" for end in (np.min, np.max))
    seasonal = model.period is not None and "t" in model.formulas[curves[0].key].names
    it = "At the start of the cycle it" if seasonal else "It"
    return f"{it} is {low} throughout." if low == high else f"{it} runs from {low} to {high}."


def _stage_rates(model: Model, part: str) -> Plot:
    sentence, if_none = _STAGE_PLOTS[part]
    curves = [curve for curve in model.curves() if curve.key.startswith(part)]
    if not curves:
        return Plot(None, if_none)
    title = f"Rate per {time_unit(model)}" if part == "transitions" else "Value"
    return Plot(_figure(model, curves, title), sentence)


def _contacts(model: Model) -> dict[str, Plot]:
    plots, population = {}, population_of(model)
    for index, table in enumerate(model.to_dict().get("contacts", [])):
        weight = str(table.get("weight", ""))
        title = f"Matrix {index + 1}" + f" ({weight})" * weight.isidentifier()
        if "country" in table:
            setting = table.get("setting", "all")
            data = r0core.country_contacts(table["country"], setting)
            title = f"{table['country']}, {SETTINGS.get(setting, setting).lower()}"
        else:
            data = ContactData(tuple(table["ages"]), np.array(table["matrix"], dtype=float))
        review = r0core.review_contacts(
            data,
            population,
            rows=table.get("rows", "participants"),
            per_capita=table.get("per_capita", False),
            length=model.length,
        )
        sentence = (
            f"{describe_bands(data.ages, len(data.matrix))}; "
            f"spectral radius {rounded(review.radius, 4)} before the weight."
        )
        if review.imbalance is not None and "country" not in table:
            sentence += f" {review.notes[-1]}"
        plots[f"model-contacts-{index}"] = Plot(
            matrix_figure(data.ages, review.matrix), sentence, title
        )
    return plots


def _population(model: Model) -> dict[str, Plot]:
    plots = {}
    if people := population_of(model):
        bands = describe_bands(people.ages, len(people.counts))
        figure = bars_figure(people.ages, people.counts, "People", model.axis_title)
        plots["model-population"] = Plot(figure, f"{people.counts.sum():,.8g} in all, in {bands}.")
    document = model.to_dict()
    if given := document.get("life_table"):
        life = LifeTableData.of(given["ages"], np.array(given["survivors"]), given.get("last_rate"))
        plots["model-life-table"] = life_table_plot(life, model.axis_title)
    for index, (name, table) in enumerate(document.get("tables", {}).items()):
        figure = bars_figure(table["ages"], table["values"], name, model.axis_title)
        sentence = f"{describe_bands(table['ages'], len(table['values']))}."
        if name in model.harm_tables:
            sentence += " No formula uses it, so it counts as the harm of one infection."
        elif not is_used(document, name):
            sentence += f" No formula uses it yet: write {name} in a rate."
        plots[f"model-tables-{index}"] = Plot(figure, sentence)
    return plots


def _immunity(model: Model) -> Updates:
    curves = model.immunity_curves() if model.capabilities.immunity else []
    if not curves:
        return {"model-immunity": Plot(None, "Nobody is immune before the outbreak.")}
    figure = _figure(model, curves, "Share of the age")
    return {"model-immunity": Plot(figure, "The share that is kept from infection, by cause.")}


def _groups(model: Model) -> Updates:
    r0core.solve(model)  # names shares or a mixing that do not sum to 1
    return {}


def _over_time(model: Model, traces: list[figures.Trace], what: str, title: str) -> figures.Figure:
    axes = figures.axis(with_unit(what, model.time_unit)), figures.axis(title, rangemode="tozero")
    return figures.figure(traces, *axes, margin={"t": 28})


def _generation(model: Model) -> Updates:
    if not model.capabilities.infection_age:
        return {}
    course, timing = r0core.infection_course(model), r0core.generation_time(model)
    if course is None or timing is None:
        return {"model-generation": Plot(None, "It is drawn where R₀ is positive and finite.")}
    unit = time_unit(model)
    trace = figures.line(course.times, course.infectiousness, "Infections", figures.SERIES[0])
    figure = _over_time(model, [trace], "Time since infection", f"Infections per {unit}")
    mean = rounded(timing.mean, 3) + f" {unit}s" * bool(model.time_unit)
    sentence = f"At the present settings, the mean generation time is {mean}."
    return {"model-generation": Plot(figure, sentence)}


def _seasons(model: Model) -> Updates:
    if model.period is None or not (found := seasonal_factors(model.to_dict())):
        return {}
    times = np.linspace(0, model.period, 731)[1:-1]
    traces = [
        figures.line(times, _sampled(formula, model, times), name, colour)
        for (name, formula), colour in zip(found, cycle(figures.SERIES))
    ]
    figure = _over_time(model, traces, "Time in the cycle", "Factor")
    return {"model-seasons": Plot(figure, "What each season multiplies its rate by.")}


def _sampled(formula: str, model: Model, times: NDArray[np.float64]) -> NDArray[np.float64]:
    """A formula of t and the parameters, which the library evaluates as a rate of its own."""
    probe = EpidemicModel(
        length=1, period=model.period, parameters=dict(model.values), contact=formula
    )
    return np.asarray(probe.rate("contact")(0.0, t=times)) * np.ones_like(times)


def _with_credit(draw: Callable[[Model], Updates]) -> Callable[[Model], Updates]:
    return lambda model: {**draw(model), "model-credit": " ".join(model.credits)}


_PICTURES: dict[str, Callable[[Model], Updates]] = {
    "rates": _rates,
    "stages": lambda model: {f"model-{part}": _stage_rates(model, part) for part in _STAGE_PLOTS},
    "contacts": _with_credit(_contacts),
    "population": _with_credit(_population),
    "immunity": _immunity,
    "groups": _groups,
    "generation": _generation,
    "seasons": _seasons,
}
