"""Ageing in a simulated epidemic: births at age 0, and doses of a vaccine at their ages.

Each share u obeys ∂u/∂t + speed·∂u/∂x = …, on panels that take their inflow from the younger side
(upwind discontinuous Galerkin: Reed and Hill 1973). A birth or a dose only changes that inflow.
"""

import math
from functools import cached_property

import numpy as np

from ...arrays import Array, Indices
from .classes import Classes
from .forces import Sampler, mothers


class Cohorts:
    """Shares have the axes moment, group, class and point."""

    def __init__(self, sampler: Sampler, classes: Classes) -> None:
        mesh, phase, rule = sampler.mesh, sampler.phase, sampler.mesh.rule
        self._classes, self._shape = classes, (len(phase.groups), classes.count, *mesh.x.shape)
        self._per_width = phase.speed / mesh.w
        self._upwind, self._ends = rule.upwind, rule.ends
        self._within, self._outflow = -rule.upwind.T.copy(), rule.ends[:, 1].copy()
        self._lift = self._per_width * rule.ends[:, 0]
        self._inflow = rule.ends[None, :, 0].copy()
        self._set_births(sampler)
        self._doses = np.zeros((len(phase.groups), len(mesh)))
        """The share that a dose moves at the start of each panel."""
        for group, immunity in enumerate(phase.linear.immunity):
            for age, moved in immunity.doses:
                panel = np.abs(mesh.edges[:-1] - age).argmin()
                self._doses[group, panel] += moved * (1 - self._doses[group, panel])
        self._dosed = np.flatnonzero(self._doses.any(axis=0))

    def _set_births(self, sampler: Sampler) -> None:
        classes, size = self._classes, len(self._classes.names)
        passed = {row: mothers(sampler, "rates.vertical") for row in range(size)}
        passed[classes.removed] = mothers(sampler, "rates.vertical_immunity")
        self.heirs = [row for row, weights in passed.items() if weights.any()]
        """The classes into which children are born."""
        self.births = np.zeros((len(self.heirs), *self._shape[:2], len(sampler.x)))
        """For each of those, the weights of the mothers."""
        for weights, row in zip(self.births, self.heirs, strict=True):
            weights[:, classes.both(row)] = passed[row][:, None]
        self._infected = np.array(self.heirs) < size
        self._born = np.eye(classes.count)[self.heirs]
        self._mothers = self.births.reshape(len(self.heirs), math.prod(self._shape)).T

    def _newborn(self, shares: Array) -> Array:
        newborn: Array = shares.reshape(len(shares), -1).dot(self._mothers)
        return newborn

    def born_infected(self, shares: Array) -> Array | float:
        """The share of newborns that is infected, at each moment."""
        return self._newborn(shares) @ self._infected if self.heirs else 0.0

    def slope(self, shares: Array, sizes: Array, whole: float = 1.0) -> Array:
        """`sizes` turns the shares of each class into true ones, at each moment.

        With the susceptible, those add up to `whole`, which is 0 for the later terms of a series.
        """
        flat, shape = shares.reshape(-1, self._shape[-1]), (len(shares), *self._shape)
        entering = np.empty((len(flat), 1))
        entering[1:, 0] = flat[:-1].dot(self._outflow)
        inflow = entering.reshape(shape[:-1])
        inflow[..., 0] = self._newborn(shares).dot(self._born)[:, None] if self.heirs else 0
        if len(self._dosed):
            self._give_doses(inflow, sizes, whole)
        slope: Array = flat.dot(self._within)
        slope += entering.dot(self._inflow)
        slope = slope.reshape(shares.shape)
        slope *= self._per_width.ravel()
        return slope

    def _give_doses(self, inflow: Array, sizes: Array, whole: float) -> None:
        classes = self._classes
        susceptible = whole - (sizes[:, None, None] @ inflow)[:, :, 0]
        if (twin := classes.twins.get(classes.removed)) is not None:
            moved = self._doses * inflow[:, :, classes.removed]
            inflow[:, :, classes.removed] -= moved
            inflow[:, :, twin] += moved
        inflow[:, :, classes.vaccinated] += self._doses * susceptible

    def places(self) -> tuple[Indices, Indices]:
        """The rows and columns of the Jacobian's `entries`."""
        index = np.arange(np.prod(self._shape)).reshape(self._shape)
        blocks = [(index, index), (index[:, :, 1:], index[:, :, :-1])]
        later = self._dosed[self._dosed > 0]
        blocks += [
            (index[:, to, later], index[:, by, later - 1]) for to, by, _ in self._dose_terms()
        ]
        pairs = [np.broadcast_arrays(to[..., None], by[..., None, :]) for to, by in blocks]
        rows, columns = (np.concatenate([pair[side].ravel() for pair in pairs]) for side in (0, 1))
        return rows, columns

    def _dose_terms(self) -> list[tuple[int, int, int]]:
        """The class that a dose changes, the class on which that depends, and the sign."""
        classes = self._classes
        if classes.vaccinated is None or not len(self._dosed):
            return []
        terms = [(classes.vaccinated, row, -1) for row in range(classes.count)]
        if (twin := classes.twins.get(classes.removed)) is not None:
            terms += [(classes.removed, classes.removed, -1), (twin, classes.removed, 1)]
        return terms

    @cached_property
    def _steady_entries(self) -> tuple[Array, Array]:
        """Those of ageing, and those of a dose but for its sign and the size of its class."""
        copies, later = self._shape[0] * self._shape[1], self._dosed[self._dosed > 0]
        own = -self._per_width[..., None] * self._upwind
        passed = self._lift[..., None] * self._ends[:, 1]
        ageing = np.append(np.tile(own.ravel(), copies), np.tile(passed[1:].ravel(), copies))
        return ageing, (self._doses[:, later, None, None] * passed[later]).ravel()

    def entries(self, sizes: Array) -> list[Array]:
        ageing, dosed = self._steady_entries
        return [ageing, *(sign * sizes[by] * dosed for _, by, sign in self._dose_terms())]

    def newborn_terms(self) -> tuple[Array, Array]:
        """The births' part of the Jacobian, as two thin factors with a row for each of `heirs`."""
        arrivals = np.zeros((len(self.heirs), *self._shape))
        for arrival, row in zip(arrivals, self.heirs, strict=True):
            arrival[:, row, 0] = self._lift[0]
        return arrivals.reshape(self._mothers.T.shape), self._mothers.T
