"""The linear part of a simulation with a time since infection: how the infected move and leave.

The unknowns go by group, panel of tau, infected class, point of that panel, and age.
"""

import copy
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from ....arrays import Array
from ..classes import Classes
from ..forces import Sampler
from .nodes import Nodes

# Rates this close, as a share of the largest, are the same but for rounding.
_ROUNDING = 1e-12


class Transport:
    """Dense arrays have the axes group and age first, and sparse matrices act on all unknowns."""

    def __init__(self, sampler: Sampler, classes: Classes, nodes: Nodes) -> None:
        self.mesh, self.speed = sampler.mesh, sampler.phase.speed
        groups, ages, infected = len(sampler.phase.groups), len(sampler.x), classes.infected
        panels, points = nodes.mesh.x.shape
        self.shape = groups, panels, infected, points, ages
        self.size, unit = int(np.prod(self.shape)), np.eye(infected)
        self.entry = np.kron(np.eye(panels, 1), np.kron(unit, nodes.entry[:, None]))
        """Where the new infections of each class go."""
        self.passing = np.array([np.kron(unit, np.outer(nodes.entry, out)) for out in nodes.exits])
        """From each panel of tau to the next."""
        self.within, self.counted = _rates(sampler, classes, nodes)
        """What acts within each panel of tau, and what the nodes add to each class of `Shares`."""
        self._index = np.arange(self.size).reshape(groups, -1, ages).swapaxes(1, 2)
        self._count, self._entry = classes.count, nodes.entry[:, None]
        summed = np.tile(np.eye(classes.count, infected).repeat(points, axis=1), panels)
        # The count is drawn toward the sum of the nodes, so that errors in it cannot pile up.
        self.counted += sampler.phase.pace * summed
        self.summing = self._to_rows(summed)
        self.entering = self.entered(np.eye(infected, classes.count))

    def at_one_age(self) -> Any:
        """From the nodes to their own slope, without ageing."""
        index = self._index.reshape(*self.within.shape[:4])
        passed = self._matrix(self.passing[:-1], index[:, :, 1:], index[:, :, :-1])
        return self._matrix(self.within, index, index) + passed

    @cached_property
    def acting(self) -> Any:
        """From the nodes to the slope of a whole state."""
        moving = self.at_one_age() + self._ageing() if self.speed else self.at_one_age()
        return sparse.vstack([self._to_rows(self.counted), moving], "csr")

    def levelled(self) -> Self:
        """With ageing, the same with each rate at its mean over each panel of age."""
        rule, twin = self.mesh.rule, copy.copy(self)

        def mean(rates: Array) -> Array:
            by_panel = rates.reshape(len(rates), *self.mesh.x.shape, -1)
            return (rule.weights / 2 @ by_panel).repeat(rule.size, axis=1).reshape(rates.shape)

        twin.within, twin.counted = mean(self.within), mean(self.counted)
        vars(twin).pop("acting", None)
        pairs = (twin.within, self.within), (twin.counted, self.counted)
        level = all(np.abs(a - b).max() <= _ROUNDING * np.abs(b).max() for a, b in pairs)
        return self if level or not self.speed else twin

    def enter(self, new: Array, nodes: Array) -> None:
        """Add `entering` times each row of `new` to that of `nodes`, in place."""
        groups, _, infected, _, ages = self.shape
        new = new.reshape(len(new), groups, self._count, 1, ages)
        nodes.reshape(len(new), *self.shape)[:, :, 0] += new[:, :, :infected] * self._entry

    def entered(self, infecting: Array) -> Any:
        """The matrix from the rows of `Shares`, given what they infect by group, age and class."""
        return self._to_rows((self.entry @ infecting).mT).T

    def integrals(self, sources: list[int], weights: Array) -> Any:
        """The matrix of ∫weight·i dtau. `weights` go by group, age, class of `sources` and tau."""
        _, panels, infected, points, _ = self.shape
        by_node = weights.reshape(*weights.shape[:3], panels, 1, points)
        by_node = by_node * np.eye(infected)[sources, None, :, None]
        return self._to_rows(by_node.reshape(*weights.shape[:3], self._index.shape[2]))

    def _to_rows(self, blocks: Array) -> Any:
        """From the nodes to some rows for each group, with these blocks at each age."""
        (groups, ages, _), count = self._index.shape, blocks.shape[-2]
        rows = np.arange(groups * count * ages).reshape(groups, count, ages).swapaxes(1, 2)
        return self._matrix(blocks, rows, self._index, rows.size)

    def _matrix(self, blocks: Array, rows: Any, columns: Any, height: int | None = None) -> Any:
        """With each of the dense `blocks` in the rows and columns that a last axis lists."""
        values, *places = np.broadcast_arrays(blocks, rows[..., None], columns[..., None, :])
        kept = values != 0
        entries = values[kept], tuple(place[kept].astype(np.int32) for place in places)
        return sparse.csr_array(entries, (self.size if height is None else height, self.size))

    def _ageing(self) -> Any:
        rule, scale = self.mesh.rule, self.speed / self.mesh.w[..., None]
        index = np.arange(self.size).reshape(-1, *self.mesh.x.shape)
        passed = self._matrix(scale[1:] * np.outer(*rule.ends.T), index[:, 1:], index[:, :-1])
        return passed - self._matrix(scale * rule.upwind, index, index)


def _rates(sampler: Sampler, classes: Classes, nodes: Nodes) -> tuple[Array, Array]:
    phase, infected, (panels, points) = sampler.phase, classes.infected, nodes.mesh.x.shape
    first = len(phase.groups), len(sampler.x)
    within = np.zeros((*first, panels, infected, points, infected, points))
    # The last of these classes stands for the susceptible.
    counted = np.zeros((*first, classes.count + 1, panels, infected, points))
    for source in range(infected):
        within[:, :, :, source, :, source] = nodes.advancing
        removed = classes.both(classes.removed)[-(source >= len(classes.names))]
        counted[:, :, removed, -1, source] += nodes.exits[-1]
        counted[:, :, source, -1, source] -= nodes.exits[-1]
    flow_of = cache(nodes.flow)
    for source, to, key in (move for move in classes.moves if move.source < infected):
        flow = np.array([flow_of(phase.survey(rate)) for rate in phase.rates(key)])
        for row, sign in ((source, -1), (to, 1)):
            counted[:, :, row, :, source] += sign * flow.sum(axis=3)
            if row < infected:
                within[:, :, :, row, :, source] += sign * flow
    size = infected * points
    return (
        within.reshape(*first, panels, size, size),
        counted[:, :, :-1].reshape(*first, classes.count, -1),
    )
