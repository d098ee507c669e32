"""Solves with σ − L, where L is a Jacobian with a time since infection, but for its low rank.

People move only toward greater age and tau, so L is block-triangular by panel of age, and one sweep
from birth on solves with it. Where the rates are level within such a panel, its nodes of tau obey
the Kronecker sum of ageing and a matrix T. In the eigenvectors of ageing, whose eigenvalues are −λ,
that falls apart into the matrices σ + λ − T, which are block-triangular by panel of tau. The few
rows of `Shares` in the panel then follow from their Schur complement.
"""

from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array
from ....numerics.stepping.jacobians import Pattern, Solve
from .transport import Transport

# Panels of tau share a dense inverse up to this many nodes, since a call costs more than its sums.
_TOGETHER = 48


class Local(NamedTuple):
    """The parts of L that change with the state."""

    values: Array
    """Those among the rows of `Shares`."""
    infecting: Array
    """The derivative of the new infections by those rows: by group, age, infected class and row."""
    scale: float
    """The factor on what the nodes add to those rows."""
    growth: float
    """What is added to the diagonal of the nodes."""


class _Resolvent:
    """The inverse of z − T for many z, by block substitution, on each run of panels of tau."""

    def __init__(self, z: Any, within: Array, passing: Array) -> None:
        self._passing, (panels, size, _) = passing, passing.shape
        inverses = np.linalg.inv(z[..., None, None, None] * np.eye(size) - within)
        self.shape, together = inverses.shape[:-3], max(_TOGETHER // size, 1)
        self._runs = []
        for first in range(0, panels, together):
            count = min(together, panels - first)
            run = np.zeros((*self.shape, count, size, count * size), complex)
            for row, panel in enumerate(range(first, first + count)):
                own, before = inverses[..., panel, :, :], slice(row * size)
                run[..., row, :, row * size : (row + 1) * size] = own
                if row:
                    inflow = own @ passing[panel - 1]
                    run[..., row, :, before] = inflow @ run[..., row - 1, :, before]
            span = slice(first * size, (first + count) * size)
            self._runs.append((span, run.reshape(*self.shape, count * size, -1)))

    def apply(self, which: Any, loads: Any, out: Any) -> None:
        """For the z with the index `which`. It overwrites `loads`."""
        for span, inverse in self._runs:
            if first := span.start:
                size = self._passing.shape[1]
                inflow = self._passing[first // size - 1] @ out[..., first - size : first, :]
                loads[..., first : first + size, :] += inflow
            np.matmul(inverse[which], loads[..., span, :], out=out[..., span, :])


class Sweep:
    """What all solves on one mesh share. `pattern` is that of the rows of `Shares` alone.

    Arrays go by panel of age, shift, strand and eigenvector. A strand is a group, or without ageing
    one age of a group; there is then one panel and one eigenvector.
    """

    def __init__(self, transport: Transport, pattern: Pattern) -> None:
        self.transport, self.pattern = transport.levelled(), pattern
        self.adjoint = self.transport.acting.T
        mesh, rule = transport.mesh, transport.mesh.rule
        if transport.speed:
            self._ages, self._paces = (len(mesh), 1, rule.size), 2 * transport.speed / mesh.h
            values, vectors = np.linalg.eig(rule.upwind / rule.weights[:, None])
            # At this length, each eigenvector takes the same inflow from the younger panel.
            self._vectors = vectors * np.linalg.solve(vectors, rule.ends[:, 0] / rule.weights)
            self._inflows = np.outer(self._paces, rule.ends[:, 1] @ self._vectors)
        else:
            self._ages, self._vectors = (1, mesh.x.size, 1), np.ones((1, 1))
            self._paces = values = np.zeros(1)
        self._inverse = np.linalg.inv(self._vectors)
        self._set_order(pattern)
        self._set_kinds(values)
        counted = self._by_panel(self.transport.counted)[..., None, :]
        self._counted = (counted * self._vectors[:, None, :, None]).reshape(*self._shares, -1)

    def _by_panel(self, values: Any) -> Any:
        """From the axes group and age, to panel, strand and point."""
        panels, _, points = self._ages
        values = values.reshape(len(values), *self._ages, *values.shape[2:]).swapaxes(0, 1)
        return values.reshape(panels, -1, points, *values.shape[4:])

    def _set_order(self, pattern: Pattern) -> None:
        groups, *_, ages = self.transport.shape
        shares, nodes = (
            self._by_panel(index.reshape(groups, -1, ages).swapaxes(1, 2))
            for index in np.split(np.arange(pattern.size + self.transport.size), [pattern.size])
        )
        self._order = np.concatenate([nodes, shares], axis=None)
        self._place, self._nodes = np.argsort(self._order), nodes.shape
        panels, strands, width = self._shares = len(shares), shares.shape[1], shares[0, 0].size
        row, column = (self._place[side] - nodes.size for side in (pattern.rows, pattern.columns))
        younger = row // width != column // width
        # The place of each entry among the blocks within a panel, and then those from the last.
        self._entries = (younger * panels * strands * width + row) * width + column % width

    def _set_kinds(self, eigenvalues: Any) -> None:
        """Panels of age with the same width and rates share their inverses, and so do strands."""
        within = self._by_panel(self.transport.within)[:, :, 0]
        rounded, paces = within.astype(np.float32), self._paces.astype(np.float32)
        within = within[:, :1] if (rounded == rounded[:, :1]).all() else within
        keys = [(pace, rates.tobytes()) for pace, rates in zip(paces, rounded, strict=True)]
        firsts, self._kinds = np.unique([keys.index(key) for key in keys], return_inverse=True)
        self._within = within[firsts, None, :, None]
        self._ageing = np.outer(self._paces[firsts], eigenvalues)[:, None, None]

    def to_modes(self, values: Any) -> Any:
        """Columns by unknown, in the sweep's order and with the nodes in the eigenvectors."""
        return self._changed(self._inverse, self._ordered(values, self._order))

    def dual_to_modes(self, values: Any) -> Any:
        """The same for columns of weights on the unknowns."""
        return self._changed(self._vectors.T, self._ordered(values, self._order))

    def from_modes(self, values: Any) -> Any:
        return self._ordered(self._changed(self._vectors, values), self._place)

    @staticmethod
    def _ordered(values: Any, order: Any) -> Any:
        return values.take(np.append(order, np.arange(len(order), values.shape[1])), axis=1)

    def _changed(self, basis: Any, values: Any) -> Any:
        values = values.astype(complex, copy=False)
        if len(basis) > 1 and values.size:
            nodes = values[:, : self.transport.size]
            nodes = nodes.reshape(len(values), -1, len(basis), self._nodes[-1] * values.shape[2])
            nodes[:] = basis @ nodes
        return values

    def _parts(self, values: Any) -> tuple[Any, Any]:
        """Views of the nodes and of the rows of `Shares`, by panel."""
        first, last = self.transport.size, len(self._order)
        return (
            values[:, :first].reshape(len(values), *self._nodes, -1).swapaxes(0, 1),
            values[:, first:last].reshape(len(values), *self._shares, -1).swapaxes(0, 1),
        )

    def solver(self, local: Local, shifts: Any, sizes: Array) -> Solve:
        """It takes and gives `to_modes` columns. On any further unknowns, L is 0."""
        (panels, strands, width), points = self._shares, len(self._vectors)
        z, entry = (shifts - local.growth)[:, None, None] + self._ageing, self.transport.entry
        resolvent = _Resolvent(z, self._within, self.transport.passing)
        entered = np.zeros((*resolvent.shape, *entry.shape), complex)
        resolvent.apply(..., entry + entered, entered)
        entered, counted = entered[self._kinds], local.scale * self._counted
        blocks = np.bincount(self._entries, local.values, 2 * panels * strands * width**2)
        own, younger = blocks.reshape(2, panels, strands, width, width).astype(complex)
        infecting = self._by_panel(local.infecting)[:, :, None].swapaxes(3, 4)
        infecting = (self._inverse[:, None, :, None] * infecting).reshape(*own.shape[:2], -1, width)
        back = counted.reshape(panels, 1, strands, width, points, -1).swapaxes(3, 4) @ entered
        back = back.swapaxes(3, 4).reshape(panels, len(shifts), strands, width, -1)
        schur = (
            shifts[:, None, None, None] * np.eye(width) - own[:, None] - back @ infecting[:, None]
        )
        # Rows are measured in their sizes, for the reason that `Jacobian.solver` gives.
        units = sizes[self._order[self.transport.size :]].reshape(panels, 1, strands, width, 1)
        inverses = np.linalg.inv(schur * (units.mT / units)) * (units / units.mT)
        # NumPy multiplies matrices slowly where each sum has a single term.
        times: Any = np.multiply if entry.shape[1] == 1 else np.matmul

        def solve(loads: Any) -> Any:
            count, columns, found = len(loads), loads.shape[2], np.empty(loads.shape, complex)
            (node_loads, share_loads), (nodes, shares) = self._parts(loads), self._parts(found)
            for panel, kind in enumerate(self._kinds):
                inflow, share_load, y = 0j, share_loads[panel], nodes[panel]
                if panel:
                    last = nodes[panel - 1].reshape(count, strands, points, -1)
                    inflow = (self._inflows[panel] @ last).reshape(count, strands, 1, -1, columns)
                    share_load = share_load + younger[panel] @ shares[panel - 1]
                resolvent.apply((kind, slice(count)), node_loads[panel] + inflow, y)
                share_load = share_load + counted[panel] @ y.reshape(count, strands, -1, columns)
                np.matmul(inverses[panel, :count], share_load, out=shares[panel])
                new = (infecting[panel] @ shares[panel]).reshape(*y.shape[:3], -1, columns)
                y += times(entered[panel, :count], new)
            further = slice(len(self._order), None)
            found[:, further] = loads[:, further] / shifts[:count, None, None]
            return found

        return solve
