"""What is read from a simulated epidemic: its totals, its new infections and its effective R."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...arrays import Array
from ...limits import checkpoint
from ..dynamics import Readings
from .equations import Equations

# An exit this slow, beside the typical rate, stands in for none. R is then beyond `_ENDLESS`.
_LEAK, _ENDLESS = 1e-20, 1e12


class Shares(Equations):
    """An epidemic on one mesh, as the simulation sees it."""

    def _at_risk(self, shares: Array) -> Array:
        """The susceptible by moment, group and point. The vaccinated count by their risk."""
        susceptible: Array = 1 - shares.sum(axis=2)
        if len(self._exposed) > 1:
            susceptible += self._leak * shares[:, :, self._exposed[1]]
        return susceptible

    def _incidence(self, force: Array | float, shares: Array) -> Array:
        """The infections by contact, by moment, group and age."""
        by_group: Array = (force * self._at_risk(shares)).swapaxes(0, 1) @ self._by_age
        return by_group.swapaxes(0, 1)

    def _named(self, shares: Array) -> dict[str, Array]:
        """The totals, from shares with the classes along the second axis."""
        classes = self._classes
        infected = np.minimum(np.maximum(shares[:, : classes.infected], 0).sum(axis=1), 1)
        removed = shares[:, classes.infected : classes.count - classes.leaky].sum(axis=1)
        removed = np.minimum(np.maximum(removed, 0), 1 - infected)
        return {"susceptible": 1 - infected - removed, "infected": infected, "removed": removed}

    def read(self, t: Array, states: Array) -> Readings:
        shares, classes = states.reshape(-1, *self._shape), self._classes
        means = (shares @ self._weights[..., None]).sum(axis=1)[..., 0]
        force = sum(force(t, shares) for force in self._forces)
        incidence = self._incidence(force, shares)
        if self._cohorts:
            incidence[:, :, 0] += np.multiply.outer(
                self._cohorts.born_infected(shares), self._births
            )
        parts = {
            name: np.clip(means[:, classes.both(row)], 0, 1).sum(axis=1)
            for row, name in enumerate(classes.names)
            if len(classes.names) + len(classes.absent) > 1
        }
        return Readings(self._named(means), parts, incidence)

    def profiles(self, states: Array) -> dict[str, Array]:
        shares, classes = states.reshape(-1, *self._shape), self._classes
        if len(self.people) > 1:
            x, linear = self._sampler.x, self._sampler.phase.linear
            members = np.array(
                [np.prod([share(x) for share in each], axis=0) for each in linear.shares]
            )
            shares = (shares * members[:, None]).sum(axis=1, keepdims=True)
        infected = shares[:, 0, : classes.infected].sum(axis=1)
        removed = shares[:, 0, classes.infected : classes.count - classes.leaky].sum(axis=1)
        return {"susceptible": 1 - infected - removed, "infected": infected, "removed": removed}

    def effective_r(self, t: Array, states: Array) -> Array:
        """The spectral radius of the next-generation matrix, in the terms of the forces."""
        numbers = np.zeros(len(t))
        if not self._forces:
            return numbers
        seasonal = self._sampler.phase.model.period is not None
        for index, at_risk in enumerate(self._at_risk(states.reshape(-1, *self._shape))):
            checkpoint()
            now = t[index : index + 1]
            shed = self._lifetime_shedding(now) if seasonal else self._steady_shedding
            columns = [
                shed[:, :, force.into].reshape(len(shed), -1)
                @ (force.spread(now) * at_risk[..., None]).reshape(-1, force.rank)
                for force in self._forces
            ]
            numbers[index] = np.abs(np.linalg.eigvals(np.hstack(columns))).max()
        return np.where(numbers < _ENDLESS, numbers, np.inf)

    @cached_property
    def _steady_shedding(self) -> Array:
        return self._lifetime_shedding(np.zeros(1))

    def _lifetime_shedding(self, now: Array) -> Array:
        """What a new case will add to each term of the forces, by its group, class and age."""
        size = len(self._classes.names)
        shed = np.concatenate(
            [force.gather(now, size, np.ones(len(force.by))) for force in self._forces]
        )
        solve = self._residence(now) if self._seasonal else self._steady_residence
        return solve(shed.reshape(len(shed), -1).T).T.reshape(shed.shape)

    @cached_property
    def _steady_residence(self) -> Callable[[Array], Array]:
        return self._residence(np.zeros(1))

    def _residence(self, now: Array) -> Callable[[Array], Array]:
        """Solve with the transpose of M. A vaccine does not change the course of an infection."""
        rates = self._flow_rates(
            now, np.zeros((1, *self._shape)), np.ones((1, self._exponents.shape[1]))
        )[0]
        values, pattern = self._local(rates, np.ones(self._exponents.shape[1])), self._pattern
        matrix = sparse.csr_array((-values, (pattern.rows, pattern.columns)), (pattern.size,) * 2)
        if self._cohorts:
            arrivals, mothers = map(sparse.csr_array, self._cohorts.newborn_terms())
            matrix -= arrivals.T @ mothers
        kept = np.arange(pattern.size).reshape(self._shape)[:, : len(self._classes.names)].ravel()
        leak = _LEAK * self._sampler.phase.pace * sparse.eye_array(len(kept))
        try:
            factors = splu(sparse.csc_array((matrix[kept][:, kept] + leak).T))
        except RuntimeError:  # Cases pass between compartments for ever.
            return lambda loads: loads * _ENDLESS / _LEAK
        solve: Callable[[Array], Array] = factors.solve
        return solve
