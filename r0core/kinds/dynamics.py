"""What a kind of model provides to be simulated: one subclass of `Dynamics`, and one of `System`.

A state has a row for each class, such as a compartment, and a column for each point of a mesh in
age or position. A model without those has one column. A second variable, such as the time since
infection, takes a row for each of its nodes.

Methods take several moments at once: `t` has the shape (moments,), and `states` the shape (moments,
rows, columns). `t` is the time within the model's period, and it never falls on a jump of a rate.
The simulation itself restarts at those jumps and at changes of parameters, refines the mesh, adds
up the infections and judges how the run ends.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

import numpy as np

from ..arrays import Array
from ..model.model import Model
from ..numerics.chebyshev.panels import Mesh
from ..numerics.stepping.jacobians import Jacobian

Outcome = Literal["settled", "periodic", "faded", "changing", "unbounded"]
Own = TypeVar("Own", bound=Model)

# An entry far below the largest is followed to this share of the largest, and no further.
_NEGLIGIBLE = 1e-30
_NOBODY = 1e-10

SAMPLED = (1 + np.polynomial.chebyshev.chebpts1(8)) / 2
"""The shares of a series' reach at which it reads the seasons."""


@dataclass(frozen=True)
class Scenario(Generic[Own]):
    """What is to be simulated."""

    models: tuple[Own, ...]
    """The model at the start, and after each change of its parameters."""
    scales: tuple[float, ...]
    """The factor on all new infections in each: the calibration's, and any change to contacts."""
    seed: float
    """A share of the population, or a total of individuals where that has no fixed size."""
    into: str | None = None
    """The compartment that is seeded, as the user named it."""
    rate: float | None = None
    """The growth rate at the start, where there is one."""
    start: float = 0.0
    """The time within the period at which the run starts."""
    among: str | None = None
    """A compartment of the population that is counted, as the user named it."""
    chosen: bool = False
    """Whether the user chose the seed, which then replaces any first cases of the model's own."""
    ages: tuple[float, ...] = ()
    """The ages at which the harm of an infection changes."""
    times: tuple[float, ...] = (0.0,)
    """The time from which each of the models holds."""


@dataclass(frozen=True, eq=False)
class Readings:
    """What is reported of a state. Each array has a first axis of moments."""

    totals: dict[str, Array]
    """The main total, and any others that are curves of the result."""
    parts: dict[str, Array] = field(default_factory=dict)
    """The compartments, where there are several."""
    incidence: Array | None = None
    """New infections per unit of time, by stratum and age, as `System.people` is."""


class System:
    """The equations of one of a scenario's models, on one mesh.

    The rows of each of the `blocks` grow and shrink together. They are followed as a shape times an
    exponential, so that a trough of 1e-200 keeps its digits: `slope` and `jacobian` see each row
    divided by exp of its entry in `logs`, and give the slope divided alike. For other rows that
    entry is 0. A block must not start at zero. Without blocks, `logs` can be ignored.
    """

    start: Array
    """The state at the start of the run. Only that of the first model is used."""
    blocks: Sequence[Sequence[int]] = ()
    conserves = False
    """Whether entries are amounts, whose sum movement keeps, and not densities or shares."""
    empties = False
    """Whether the blocks empty within a finite time, and so have no shape to follow."""
    widths: Array = np.ones(1)
    """The weight of each column in the norm of a shape, unless the system `conserves`."""
    importance: Array = np.ones(1)
    """The weight of each column in the totals, which says where a mesh should be refined."""
    people: Array = np.ones((1, 1))
    """The population of each stratum, at each of `Dynamics.ages`."""
    log_slack = 1.0
    """How many times the usual error an exponent may have, where its shape makes up for it."""
    quick_r = False
    """Whether `effective_r` costs so little that it need not be interpolated."""

    def slope(self, t: Array, states: Array, logs: Array) -> Array:
        """The rate of change, as a new array like `states`. `logs` is (moments, rows)."""
        raise NotImplementedError

    def jacobian(self, t: float, state: Array, logs: Array) -> Jacobian | None:
        """That of `slope` at one moment, by the flattened state. None has it found by differences,
        which suits up to a few hundred unknowns."""
        return None

    def series(self, t: Array, state: Array, logs: Array, reach: float, order: int) -> Array | None:
        """The Taylor series of the solution from one state, in the share of `reach` gone by.

        `t` holds the moments `SAMPLED` of that time, or its start alone if there are no seasons.
        None leaves every step to the implicit method. Only for a system that holds shares.
        """
        return None

    def sizes(self, state: Array) -> Array:
        """What an error in each entry of one state is measured against. Each must be positive."""
        sizes: Array = np.abs(state) + _NEGLIGIBLE * np.abs(state).max()
        return sizes

    def read(self, t: Array, states: Array) -> Readings:
        """The totals and the incidence in true states."""
        raise NotImplementedError

    def effective_r(self, t: Array, states: Array) -> Array | None:
        """R0 of each true state, were it and the rates of that moment frozen."""
        return None

    def profiles(self, states: Array) -> dict[str, Array]:
        """Each total as a function of x, of shape (moments, columns), if the model has an x."""
        return {}

    def resume(self, state: Array, logs: Array) -> Array:
        """The state just after the change that brought in this model, such as a campaign."""
        return state

    def check(self, t: Array, states: Array) -> None:
        """Raise `ModelError` if a rate makes no sense in one of these true states."""


class Dynamics:
    """A scenario before a mesh is chosen. Its systems on one mesh share their rows and blocks."""

    main = "infected"
    """The total that grows from the seed."""
    pace: float
    """A typical rate, which sets the scale of time where there is no growth rate."""
    classes: int
    """The number of rows in a state."""
    exact = True
    """Whether one point in each panel is exact, so that only the steps in time are refined."""
    thin_layers = False
    """Whether what enters a panel may change within a layer that is too thin to resolve."""
    may_fade = True
    """Whether a fall of the main total far below its peak can be the end of the story."""
    shares = False
    """Whether the totals are shares that add up to 1, and not numbers of individuals."""
    population: float | None = None
    """The number of people that the model itself states."""
    counted = slice(None)
    """The strata that make up `population`, and whose infections are added up."""
    among: str | None = None
    """The name of those strata, where they are not all."""
    bands: Sequence[float] = ()
    """The lower limits of the ages by which attack rates are given, if it has ages."""
    ages: Array = np.zeros(1)
    """Those by which infections are counted: the `bands`, cut at the scenario's ages."""
    strata: Mapping[str, Sequence[int]] = {}
    """Each named group of people, and the strata of which it consists."""
    restraint = "To limit it, let a loss rise faster than the gains."
    """What to do about a population that grows without bound."""
    idle: tuple[str, ...] = ()
    """How the keys begin of formulas that set only the start, so that a change does nothing."""

    @property
    def seeded(self) -> float | None:
        """The number of people of whom the seed is a share."""
        return self.population

    def edges(self, until: float) -> Array:
        """A first mesh for a run of this length."""
        return np.array([0.0, 1.0])

    def system(self, mesh: Mesh, level: int, phase: int) -> System:
        """The equations of `scenario.models[phase]`.

        `level` counts the refinements from 0, for a kind that has a second variable to resolve.
        """
        raise NotImplementedError

    def notes(self, main: Array, outcome: Outcome) -> tuple[str, ...]:
        """Remarks that are no fault, on a run with this main total."""
        return ()


def returns(infected: Array, outcome: Outcome, *, renewed: bool) -> list[str]:
    """Notes on an infection that may come back, or has. `infected` is a share of the population.

    `renewed` is whether it can invade, and new susceptibles arrive.
    """
    notes = []
    if outcome == "faded" and renewed:
        notes.append("New susceptibles keep arriving, so the infection may return in a longer run.")
    before, after = np.maximum.accumulate(infected), np.maximum.accumulate(infected[::-1])[::-1]
    if ((infected < _NOBODY) & (np.minimum(before, after) > 100 * infected + 1e-300)).any():
        notes.append(
            "Between outbreaks the infected share falls below one person in ten billion. In a "
            "real population the infection would be gone until it was brought in again."
        )
    return notes
