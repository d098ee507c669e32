"""The nonlinear equations of an epidemic with a time since infection, on one mesh.

A state has the rows of `Shares`, and then the unknowns of `Transport`, at the nodes of tau.
The first follow the susceptible and the immune as in any epidemic. Their infected classes only keep
count of who is not susceptible, which keeps the Jacobian sparse; all else comes from the nodes.
"""

import copy
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ....arrays import Array
from ....limits import checkpoint
from ....numerics.stepping.jacobians import Jacobian, Pattern
from ...dynamics import Readings
from ..classes import Classes
from ..forces import Sampler, forces
from ..shares import Shares
from .jacobian import TimedJacobian
from .nodes import Nodes
from .sweep import Sweep
from .transport import Transport

# A panel of tau is followed down to this share of the fullest one.
_FEW = 1e-5
# Without new infections, the nodes are followed down to this share of what they held.
_EMPTY = 1e-2
# Only sums of nodes are read, in which the ripples behind a front cancel. So a node may err more.
_RIPPLES = 20
# With forces of no more terms than this, the sweep makes implicit steps the cheaper ones.
_FEW_TERMS = 12

_Infections = Callable[[int, int, Array], Array]
"""From a force's index, the class that it leads into and its value, to what it moves."""


class TimedShares(Shares):
    """The seed has the times since infection of an outbreak that grows at `rate`."""

    log_slack = _RIPPLES

    def __init__(
        self,
        sampler: Sampler,
        classes: Classes,
        scale: float,
        seeds: Array,
        campaign: Callable[[Array], Array],
        nodes: Nodes,
        rate: float,
    ) -> None:
        others = copy.copy(classes)
        others.infections, others.blocks = [], []
        others.moves = [move for move in classes.moves if move.source >= classes.infected]
        super().__init__(sampler, others, scale, seeds, campaign)
        groups, count, ages = self._shape
        self._nodes, self._rows = nodes, groups * count
        self._transport = Transport(sampler, classes, nodes)
        self._timed = self._transport.shape
        self.blocks = [range(self._rows, self._rows + self._transport.size // ages)]
        self._set_forces(classes, scale)
        self._set_births()
        self._set_linear_part()
        self.start = self._seeded(rate)
        self.empties = not (scale and self._timed_forces) and not len(self._mothers)
        self._set_floor(self.start / self.start[self._rows :].max())

    def _set_forces(self, classes: Classes, scale: float) -> None:
        """Each force reads its own rows of what is shed, where `Shares` has it read the classes."""
        phase, self._timed_forces = self._sampler.phase, forces(self._sampler, classes, scale)
        self._by, profiles = list[int](), []
        for force in self._timed_forces:
            first = len(self._by)
            self._by += force.by
            profiles += [map(phase.survey, phase.rates(key)) for key in force.transmissions]
            force.by = list(range(first, len(self._by)))
        weights = [list(map(self._nodes.weights, by_group)) for by_group in profiles]
        groups, panels, _, points, ages = self._timed
        by_source = np.array(weights).reshape(-1, groups, panels * points, ages)
        self._shedding = self._transport.integrals(self._by, by_source.transpose(1, 3, 0, 2))

    def _set_births(self) -> None:
        """Infected newborns, as two thin factors: on the rows of `Shares`, and on the nodes."""
        self._arrivals = mothers = np.zeros((0, np.prod(self._shape)))
        if self._cohorts:
            infected = np.array(self._cohorts.heirs, dtype=int) < self._classes.infected
            self._arrivals, mothers = (terms[infected] for terms in self._cohorts.newborn_terms())
        self._mothers = mothers @ self._transport.summing

    def _set_linear_part(self) -> None:
        """`Shares` has no forces and no seasons here, so its slope is linear but for a constant."""
        now, nobody, logs = np.zeros(1), np.zeros(self.start.shape), np.zeros(self._rows)
        self._constant = super().slope(now, nobody[None], logs[None]).ravel()
        plain = self._plain = super().jacobian(0.0, nobody, logs)
        infected = np.arange(self._shape[1]) < self._classes.infected
        self._drawn = np.diag(self._sampler.phase.pace * infected)[..., None]
        drawn = np.broadcast_to(self._drawn.sum(axis=1), self._shape).ravel()
        places = plain.pattern.rows, plain.pattern.columns
        self._among_shares = sparse.csr_array((plain.values, places), (nobody.size,) * 2)
        self._among_shares += sparse.csr_array(plain.left) @ sparse.csr_array(plain.right)
        self._among_shares -= sparse.diags_array(drawn)
        parts = self._transport.acting, self._shedding, sparse.csr_array(self._mothers)
        self._from_nodes = sparse.vstack(parts, "csr")

    def _seeded(self, rate: float) -> Array:
        shares, transport = self.start.reshape(self._shape), self._transport
        decay = rate * sparse.eye_array(transport.size) - transport.at_one_age()
        nodes = splu(decay.tocsc()).solve(transport.entering @ shares.ravel()).reshape(self._timed)
        seeded = shares[:, : self._classes.infected]
        nodes *= (seeded.sum(axis=1) / nodes.sum(axis=(1, 2, 3)))[:, None, None, None]
        seeded[:] = nodes.sum(axis=(1, 3))
        return np.concatenate([part.reshape(-1, self._shape[2]) for part in (shares, nodes)])

    def _split(self, states: Array) -> tuple[Array, Array]:
        shares, nodes = states[:, : self._rows], states[:, self._rows :]
        return shares.reshape(-1, *self._shape), nodes.reshape(-1, *self._timed)

    def _pressures(self, t: Array, shed: Array) -> list[Array]:
        """Each force, from what is shed, with a column for each moment."""
        shed = shed.T.reshape(len(t), self._shape[0], len(self._by), self._shape[2])
        return [force(t, shed) for force in self._timed_forces]

    def _pressures_of(self, t: Array, nodes: Array) -> list[Array]:
        return self._pressures(t, self._shedding @ nodes.reshape(len(t), -1).T)

    def _moved(self, into: int, shares: Array, whole: float = 1.0) -> Array:
        """How a unit force into a class changes each class, from shares with a first axis.

        With the susceptible, the shares add up to `whole`: 0 in the later terms of a series.
        """
        moved = np.zeros(shares.shape)
        moved[:, :, into] = whole - shares.sum(axis=2)
        if len(self._exposed) > 1:
            vaccinated = self._exposed[1]
            moved[:, :, vaccinated] = -self._leak * shares[:, :, vaccinated]
            moved[:, :, self._classes.both(into)[-1]] -= moved[:, :, vaccinated]
        return moved

    def slope(self, t: Array, states: Array, logs: Array) -> Array:
        shares = self._split(states)[0]
        return self._slope(
            t, states, logs, lambda _, into, force: force[:, :, None] * self._moved(into, shares)
        )

    def _slope(
        self, t: Array, states: Array, logs: Array, infections: _Infections, whole: float = 1.0
    ) -> Array:
        """All but the `infections` is linear in the states and in `whole`."""
        columns, first = np.ascontiguousarray(states.reshape(len(t), -1).T), len(self._constant)
        linear, births = self._from_nodes @ columns[first:], len(columns) + self._shedding.shape[0]
        slope, new = (
            np.ascontiguousarray(linear[: len(columns)].T),
            np.zeros((len(t), *self._shape)),
        )
        for index, pressure in enumerate(self._pressures(t, linear[len(columns) : births])):
            new += infections(index, self._timed_forces[index].into, pressure)
        counts = slope[:, :first]
        counts += new.reshape(counts.shape)
        counts *= np.exp(logs[:, -1:])
        counts += (self._among_shares @ columns[:first]).T + whole * self._constant
        if len(self._arrivals):
            new += np.dot(linear[births:].T, self._arrivals).reshape(new.shape)
        self._transport.enter(new, slope[:, first:])
        return slope.reshape(states.shape)

    def series(self, t: Array, state: Array, logs: Array, reach: float, order: int) -> Array | None:
        """New infections are a product, so their terms are Cauchy products."""
        if sum(force.rank for force in self._timed_forces) <= _FEW_TERMS:
            return None
        terms, (groups, count, ages) = [state[None]], self._shape
        pressures = np.empty((len(self._timed_forces), order, groups, ages))
        moved = np.empty((len(self._timed_forces), order, groups, count, ages))

        def infections(index: int, into: int, force: Array) -> Array:
            k, shares = len(terms) - 1, self._split(terms[-1])[0]
            pressures[index, k], moved[index, k] = force, self._moved(into, shares, k == 0)
            new: Array = np.einsum("kgp,kgcp->gcp", pressures[index, k::-1], moved[index, : k + 1])
            return new

        for k in range(order):
            terms.append(
                self._slope(t, terms[k], logs[None], infections, k == 0) * (reach / (k + 1))
            )
        return np.concatenate(terms)

    @cached_property
    def _gathered(self) -> Array:
        """The terms of all the forces, from the nodes."""
        rows, now = [np.zeros((0, self._shedding.shape[0]))], np.zeros(1)
        for force in self._timed_forces:
            terms = force.gather(now, len(self._by), np.ones(len(force.by)))
            rows.append(terms.reshape(force.rank, -1))
        gathered: Array = np.concatenate(rows) @ self._shedding
        return gathered

    def _spread(self, shares: Array) -> Array:
        """What each term of the forces moves between the rows of `Shares`, in one state."""
        rows = [np.zeros((0, shares.size))]
        for force in self._timed_forces:
            felt = force.spread(np.zeros(1)).transpose(2, 0, 1)[:, :, None]
            rows.append((felt * self._moved(force.into, shares[None])).reshape(force.rank, -1))
        return np.concatenate(rows)

    def _depletion(self, t: float, nodes: Array) -> Array:
        """The derivative of the new infections, by group, class, the class changed, and age.

        They are linear in the rows of `Shares`, so it is a difference.
        """
        count = self._shape[1]
        units = np.eye(count + 1, count)[:, None, :, None] + np.zeros(self._shape)
        change = np.zeros((count, *self._shape))
        pressures = self._pressures_of(np.array([t]), nodes)
        for force, pressure in zip(self._timed_forces, pressures, strict=True):
            moved = self._moved(force.into, units)
            change += pressure[:, :, None] * (moved[:-1] - moved[-1])
        return change.transpose(1, 2, 0, 3)

    @cached_property
    def _sweep(self) -> Sweep:
        """Its pattern has the entries of `Shares`, then those between all classes at one age."""
        index = np.arange(np.prod(self._shape)).reshape(self._shape)
        rows, columns = np.broadcast_arrays(index[:, :, None], index[:, None])
        rows, columns = (
            np.append(self._pattern.rows, rows),
            np.append(self._pattern.columns, columns),
        )
        return Sweep(self._transport, Pattern(rows, columns, index.ravel()))

    @cached_property
    def _steady_terms(self) -> tuple[Array, Array]:
        """The Jacobian's two thin factors, with a row for each term. The forces' come first, and
        their left factor is left empty."""
        plain, first, rank = self._plain, len(self._constant), len(self._gathered)
        own = rank + len(self._mothers)
        left, right = np.zeros((2, own + len(plain.right), self.start.size))
        self._transport.enter(self._arrivals, left[rank:own, first:])
        right[:rank, first:], right[rank:own, first:] = self._gathered, self._mothers
        left[own:, :first], right[own:, :first] = plain.left.T, plain.right
        return left, right

    def jacobian(self, t: float, state: Array, logs: Array) -> Jacobian:
        (shares, nodes), size = self._split(state[None]), np.exp(logs[-1])
        depletion, spread = self._depletion(t, nodes), self._spread(shares[0])
        left, right = self._steady_terms[0].copy(), self._steady_terms[1]
        left[: len(spread), : shares.size] = size * spread
        self._transport.enter(spread, left[: len(spread), shares.size :])
        values = np.append(self._plain.values, size * depletion - self._drawn)
        infecting = depletion[:, : self._classes.infected].transpose(0, 3, 1, 2)
        return TimedJacobian(
            self._sweep.pattern,
            values,
            left.T,
            right,
            self._transport,
            self._sweep,
            infecting,
            size,
        )

    def sizes(self, state: Array) -> Array:
        shares = np.abs(state[: self._rows]).max(axis=1).clip(self._seed)
        by_panel = np.abs(state[self._rows :]).reshape(np.prod(self._timed[:2]), -1)
        largest = by_panel.max(axis=1)
        nodes = _RIPPLES * largest + _FEW * largest.max() + self._floor
        return np.append(shares.repeat(state.shape[1]), nodes.repeat(by_panel.shape[1]))

    def _set_floor(self, state: Array) -> None:
        """Nodes that only empty are soon all error, so they are measured by how full they were."""
        self._floor = self.empties * _EMPTY * float(np.abs(state[self._rows :]).max())

    def resume(self, state: Array, logs: Array) -> Array:
        self._set_floor(state)
        return np.concatenate([super().resume(state[: self._rows], 0 * logs), state[self._rows :]])

    def _true_shares(self, states: Array) -> Array:
        shares, nodes = self._split(states)
        return np.concatenate([nodes.sum(axis=(2, 4)), shares[:, :, self._timed[2] :]], axis=2)

    def read(self, t: Array, states: Array) -> Readings:
        shares, nodes = self._split(states)
        found = super().read(t, self._true_shares(states))
        force = sum(self._pressures_of(t, nodes), np.zeros(1))
        new = np.add(self._incidence(force, shares), np.asarray(found.incidence))
        return Readings(found.totals, found.parts, new)

    def profiles(self, states: Array) -> dict[str, Array]:
        return super().profiles(self._true_shares(states))

    @cached_property
    def _lifetime(self) -> Array:
        """What a new case will add to each term of the forces, by the rows of `Shares`."""
        solve = splu(sparse.csc_array(-self._transport.acting[len(self._constant) :].T)).solve
        direct = solve(np.concatenate([self._gathered, self._mothers]).T).T
        shed, births = np.split(direct @ self._transport.entering, [len(self._gathered)])
        again = np.eye(len(births)) - births @ self._arrivals.T
        lifetime: Array = shed + shed @ self._arrivals.T @ np.linalg.solve(again, births)
        return lifetime

    def effective_r(self, t: Array, states: Array) -> Array:
        numbers = np.zeros(len(t))
        for index, shares in enumerate(self._split(states)[0] if self._timed_forces else ()):
            checkpoint()
            numbers[index] = np.abs(
                np.linalg.eigvals(self._lifetime @ self._spread(shares).T)
            ).max()
        return numbers
