"""The peak, the infections and the harm of a scenario's run, as the table of scenarios has them."""

from typing import NamedTuple

from r0core import Model, ModelError, Simulation

from . import runs
from .naming import harm_name, time_units
from .run_digits import amount, heads, moment, percent
from .state import Scene
from .text import rounded

_DIGITS = 3


class Outcomes(NamedTuple):
    """The three cells of a row."""

    peak: str = ""
    infections: str = ""
    harm: str = ""


def applies(model: Model) -> bool:
    """Whether the model has an outbreak to follow."""
    return model.capabilities.infection and model.capabilities.simulation


def _share(run: Simulation, value: float, error: float) -> str:
    """An amount per person in per cent, and in people where their number is known."""
    share = percent(value, error, _DIGITS)
    if run.population is None:
        return share
    return f"{share} ({heads(run.population * value, run.population * error, _DIGITS)})"


def _peak(model: Model, run: Simulation) -> str:
    if (peak := run.peak) is None:
        return "none"
    height = amount(run, peak.value, peak.error, _DIGITS)
    if run.shares:
        height = _share(run, peak.value, peak.error)
    return f"{height} {moment(model, heads(peak.time, peak.time_error, _DIGITS))}"


def of(scene: Scene, pin: Scene | None = None) -> Outcomes:
    """The outcomes of the scene or of one of its pins, with the settings of Simulate."""
    try:
        model = (pin or scene).model
        if not applies(model):
            return Outcomes()
        run = runs.run(scene, pin)
    except ModelError as error:
        return Outcomes(f"Not simulated: {error.reason}")
    if run.infections is None:
        return Outcomes()
    infections = _share(run, run.infections[-1], run.errors["infections"][-1])
    # Where infections go on, their number depends on the length of the run, which may differ.
    if run.outcome != "faded":
        infections += f" in {rounded(run.t[-1])} {time_units(model)}"
    if run.warnings:
        infections += ", with a warning in Simulate"
    harms = [
        f"{harm_name(name)}: {_share(run, curve[-1], run.errors[f'harm:{name}'][-1])}"
        for name, curve in run.harm.items()
    ]
    return Outcomes(_peak(model, run), infections, "; ".join(harms))
