"""The course of a population or an epidemic, and the figures read from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..kinds.dynamics import Outcome
from .timeline import Change


class Peak(NamedTuple):
    """The highest point of a curve, with the error of each number."""

    time: float
    value: float
    time_error: float
    error: float


class Level(NamedTuple):
    """A value and its error. For a total that has settled, the error reaches the equilibrium."""

    value: float
    error: float


class Cycle(NamedTuple):
    """The main total over the cycle on which a run has settled. `error` serves all three."""

    length: float
    lowest: float
    mean: float
    highest: float
    error: float


class AttackRates(NamedTuple):
    """Infections per person in each of several parts of the population, by the end of the run."""

    names: tuple[str, ...]
    values: Array
    errors: Array
    shares: Array
    """Each part's size, as a share of the population that is counted."""
    curves: Array
    """The attack rates so far, with a row for each part and a column for each time."""
    edges: tuple[float, ...] = ()
    """The limits of the parts, if they are bands of age."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """Curves over the times `t`, and the figures read from them.

    Each of `totals` is also an attribute, such as `.infected`. Whatever concerns infections is None
    or empty for a model that has none.

    Attributes
    ----------
    t
        401 even times, the peaks, both sides of each jump, and more where a curve bends.
    totals, main
        The curves by name, and the name of the one that grows from the seed. An epidemic has the
        shares `susceptible`, `infected` and `removed`; cells have `total`, and flows `infected`.
    shares
        Whether the totals and compartments are shares of the population, and not numbers.
    compartments
        The curve of each compartment, where there are several.
    errors
        An estimate of the error at each time: of each total, of `incidence` and `infections`, and
        of each harm as ``"harm:name"``.
    outcome
        "settled", "periodic", "faded", "changing" or "unbounded".
    peak, incidence_peak
        The highest point of the main total and of the incidence; None if it is at either end.
    final
        The last value of each total, and its error.
    cycle
        The range of the main total, once a seasonal run repeats itself.
    incidence, infections
        New infections per person and unit of time, and their sum so far. The seed is not counted.
    by_age, by_group
        The attack rates with their errors. `attack_rates` and `group_attack_rates` are the values.
    harm
        For each table by age, such as a fatality ratio, the harm so far per person.
    population
        The number of people, where it is known. `people` gives the curves in people.
    among
        Where a model has separate populations, such as hosts and vectors, the one to which the main
        total, the infections and `population` belong. `by_group` has the attack rate of each.
    changes, without_changes
        The changes that the run reached, and the same run with nothing done.
    profile, profile_t, profile_x
        `profile[i, j]` is the density of cells, or the infected share of an age, at `profile_t[i]`
        and in the bin about `profile_x[j]`. There are no bins if the model has no age or position.
    final_profiles
        Each total in those bins at the end.
    growth_rate, exponential, early_rate
        The line C·exp(growth_rate·t) touches the main total where its slope, `early_rate`, is
        nearest the growth rate. It is NaN where it is out of sight.
    warnings, notes
        What limits the result, and remarks that are no fault.

    Examples
    --------
    >>> sir = r0core.EpidemicModel(length=1, ageing=False, contact=2, removal=1)
    >>> run = r0core.simulate(sir, population=1e6, seed_cases=100)
    >>> round(float(run.people["infections"][-1]), -3), round(run.overshoot, 2)
    (797000.0, 0.3)
    """

    t: Array
    totals: Mapping[str, Array]
    errors: Mapping[str, Array]
    main: str
    compartments: Mapping[str, Array]
    profile_t: Array
    profile_x: Array
    profile: Array
    final_profiles: Mapping[str, Array]
    outcome: Outcome
    peak: Peak | None
    final: Mapping[str, Level]
    growth_rate: float | None
    early_rate: float | None
    exponential: Array | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    shares: bool = False
    cycle: Cycle | None = None
    incidence: Array | None = None
    incidence_peak: Peak | None = None
    infections: Array | None = None
    by_age: AttackRates | None = None
    by_group: AttackRates | None = None
    harm: Mapping[str, Array] = field(default_factory=dict)
    population: float | None = None
    among: str | None = None
    changes: tuple[Change, ...] = ()
    without_changes: "Simulation | None" = None
    _effective_r: Callable[[], Array | None] = lambda: None
    _bytes: int = 0

    def __getattr__(self, name: str) -> Array:
        totals: Mapping[str, Array] = vars(self).get("totals", {})
        if name not in totals:
            raise AttributeError(f"This simulation has no {name!r}. It has {', '.join(totals)}.")
        return totals[name]

    def __repr__(self) -> str:
        last = "".join(f", {name}={curve[-1]:.3g}" for name, curve in self.totals.items())
        return f"Simulation(t={self.t[-1]:g}{last}, {self.outcome}, warnings={list(self.warnings)})"

    @property
    def effective_r(self) -> Array | None:
        """R0 of the state at each time, were it and the rates frozen, to about three digits."""
        return self._effective_r()

    @property
    def attack_rates(self) -> Array | None:
        """The infections per person in each band of the model, by the age at infection."""
        return None if self.by_age is None else self.by_age.values

    @property
    def group_attack_rates(self) -> dict[str, float]:
        """The infections per person among the members of each group."""
        groups = self.by_group
        return dict(zip(groups.names, groups.values.tolist(), strict=True)) if groups else {}

    @cached_property
    def overshoot(self) -> float | None:
        """The infections per person that came after immunity had brought R down to 1 for good.

        It is None unless the outbreak is over, or if a change or a season ended its growth.
        """
        if self.outcome != "faded" or self.infections is None or self.effective_r is None:
            return None
        above = np.flatnonzero(self.effective_r > 1)
        if not len(above) or above[-1] == len(self.t) - 1:
            return None
        around = slice(above[-1], above[-1] + 2)
        (higher, lower), (before, after) = self.effective_r[around], self.infections[around]
        # Immunity lowers R by about the share that is infected meanwhile. A jump needs none.
        if higher - lower > 100 * higher * (after - before):
            return None
        return float(
            self.infections[-1] - after + (1 - lower) / (higher - lower) * (after - before)
        )

    @property
    def averted(self) -> Level | None:
        """The infections per person that the changes prevented by the end of the run."""
        other = self.without_changes
        if other is None or other.infections is None or self.infections is None:
            return None
        error = self.errors["infections"][-1] + other.errors["infections"][-1]
        return Level(float(other.infections[-1] - self.infections[-1]), float(error))

    @property
    def people(self) -> dict[str, Array]:
        """The totals, incidence, infections and harms in people, if their number is known."""
        if self.population is None or self.incidence is None or self.infections is None:
            return {}
        factor = self.population if self.shares else 1.0
        rates = {"incidence": self.incidence, "infections": self.infections}
        rates |= {f"harm:{name}": curve for name, curve in self.harm.items()}
        totals = {name: factor * curve for name, curve in self.totals.items()}
        return totals | {name: self.population * curve for name, curve in rates.items()}

    def columns(self) -> dict[str, Array]:
        """Every curve under its heading in the CSV of `r0 simulate`.

        A prefix keeps a compartment, band or table apart from a total of the same name.
        """
        columns = {"t": self.t, **self.totals}
        columns |= {
            f"{self.main}:{name}" if self.shares else f"compartment:{name}": curve
            for name, curve in self.compartments.items()
        }
        columns |= {f"{name}_error": self.errors[name] for name in self.totals}
        if self.incidence is not None and self.infections is not None:
            counts = {"incidence": self.incidence, "infections": self.infections}
            counts |= {f"harm:{name}": curve for name, curve in self.harm.items()}
            columns |= counts | {f"{name}_error": self.errors[name] for name in counts}
            if self.overshoot is not None:
                before = self.infections[-1] - self.overshoot
                columns["overshoot"] = np.maximum(self.infections - before, 0)
        if (self.infections is not None or self.changes) and self.effective_r is not None:
            columns["effective_r"] = self.effective_r
        columns |= {f"people:{name}": curve for name, curve in self.people.items()}
        for rates in filter(None, (self.by_age, self.by_group)):
            named = zip(rates.names, rates.curves, strict=True)
            columns |= {
                f"attack_rate:{name}": curve for name, curve in named if len(rates.names) > 1
            }
        return columns
