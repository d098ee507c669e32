"""What an outbreak costs: its new infections, by time, age and group, and the harm that they do."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Array, frozen
from ..errors import ModelError, quoted, suggestion
from ..formulas.tree import Steps
from ..model.model import Model
from .comparing import LEAST_ERROR
from .result import AttackRates
from .running import Run

Shares = tuple[Array, Array]
"""The attack rates of parts of the population over time, and the share of each part."""


def harm_tables(model: Model, names: Iterable[str] | str | None) -> tuple[Steps, ...]:
    """The model's tables with these names. By default, those of chances that no formula uses."""
    tables = model.tables
    if names is None:
        return tuple(model.harm_tables.values())
    chosen = list(dict.fromkeys([names] if isinstance(names, str) else map(str, names)))
    for name in chosen:
        if name not in tables:
            hint = suggestion(name, tables) if tables else "Add one by age, under [tables]."
            raise ModelError(f"the model has no table {quoted(name)}. {hint}", "harm")
        if min(tables[name].values) < 0:
            raise ModelError(f"the table {quoted(name)} has a negative value.", "harm")
    return tuple(tables[name] for name in chosen)


class Burden:
    """One run's new infections per person."""

    def __init__(self, run: Run, incidence: Array) -> None:
        people, counted = run.scaled.system.people, run.setup.dynamics.counted
        total = people[counted].sum()
        # A table's age may lie a rounding error past an edge, so each part is read in its middle.
        edges = np.append(run.setup.dynamics.ages, run.mesh.edges[-1])
        self._ages, self._curves = (edges[1:] + edges[:-1]) / 2, run.curves
        self._rates, self._people = incidence / total, people / total
        self._by_age = self._rates[:, counted].sum(axis=1)

    def incidence(self, t: Array) -> Array:
        rates: Array = self._curves.at(self._by_age.sum(axis=1)[None], t)[0]
        return rates

    def curves(self, t: Array, tables: Sequence[Steps]) -> dict[str, Array]:
        """The incidence, the infections so far, and their harm by each of the `tables`."""
        weights = np.array([np.ones(len(self._ages)), *(table(self._ages) for table in tables)])
        sums = np.maximum.accumulate(self._curves.accumulated(weights @ self._by_age.T, t), axis=1)
        names = ["infections", *(f"harm:{table.name}" for table in tables)]
        return {"incidence": self.incidence(t), **dict(zip(names, sums, strict=True))}

    def _attack_rates(self, rates: Array, people: Array, parts: Array, t: Array) -> Shares:
        shares = parts @ people
        cases = self._curves.accumulated(parts @ rates.T, t)
        return cases / np.where(shares > 0, shares, np.nan)[:, None], shares

    def by_age(self, bands: Sequence[float], t: Array) -> Shares:
        band = np.searchsorted(bands[1:], self._ages, side="right")
        parts = 1.0 * (band == np.arange(len(bands))[:, None])
        return self._attack_rates(self._by_age, self._people.sum(axis=0), parts, t)

    def by_group(self, groups: Iterable[Sequence[int]], t: Array) -> Shares:
        strata = np.arange(len(self._people))
        parts = 1.0 * np.array([np.isin(strata, members) for members in groups])
        return self._attack_rates(self._rates.sum(axis=2), self._people.sum(axis=1), parts, t)


def attack_rates(
    names: Iterable[str], fine: Shares, coarse: Shares, tol: float, edges: Sequence[float] = ()
) -> AttackRates:
    """From those of two runs. `tol` is the finer one's tolerance in time."""
    (curves, shares), last = fine, fine[0][:, -1]
    errors = 2 * np.abs(last - coarse[0][:, -1]) + LEAST_ERROR * tol * last
    last, errors, shares, curves = map(frozen, (last, errors, shares, curves))
    return AttackRates(tuple(names), last, errors, shares, curves, tuple(edges))
