"""The Jacobian of an epidemic with a time since infection, which solves by a sweep."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ....arrays import Array
from ....limits import checkpoint
from ....numerics.stepping.jacobians import Jacobian, Pattern, Solve
from .sweep import Local, Sweep
from .transport import Transport


@dataclass(frozen=True, eq=False)
class TimedJacobian(Jacobian):
    """`pattern` and `values` hold only what acts among the rows of `Shares`, which come first.

    `infecting`, `scale` and `growth` are those of `Local`. The sweep needs rates that are level in
    each panel of age. Where they are not, it serves only the `rough` Jacobian.
    """

    transport: Transport
    sweep: Sweep
    infecting: Array
    scale: float
    growth: float = 0.0

    def rough(self) -> Jacobian:
        return replace(self, transport=self.sweep.transport)

    def extended(self, diagonal: Array, left: Array, right: Array) -> Jacobian:
        """The nodes are the only block, so `diagonal` is the same on all of them, and else 0."""
        return replace(self, growth=float(diagonal[self.pattern.size]), left=left, right=right)

    def _assembled(self) -> Jacobian:
        """The same with all its entries written out."""
        transport, pattern, size = self.transport, self.pattern, len(self.left)
        among = sparse.coo_array(
            (self.values, (pattern.rows, pattern.columns)), (pattern.size,) * 2
        )
        counted, moving = transport.acting[: pattern.size], transport.acting[pattern.size :]
        moving = moving + self.growth * sparse.eye_array(transport.size)
        blocks = [[among, self.scale * counted], [transport.entered(self.infecting), moving]]
        local = sparse.block_array(blocks, format="coo")
        # By panel of age, and there the rows of `Shares` come last.
        index = np.arange(local.shape[0]).reshape(-1, *transport.mesh.x.shape)
        index = np.roll(index, -pattern.size // transport.mesh.x.size, axis=0).swapaxes(0, 1)
        order = np.append(index, np.arange(index.size, size))
        return Jacobian(Pattern(local.row, local.col, order), local.data, self.left, self.right)

    def dense(self) -> Array:
        return self._assembled().dense()

    def weighted_rows(self, weights: Array) -> Array:
        transport, pattern = self.transport, self.pattern
        if transport is not self.sweep.transport:
            return self._assembled().weighted_rows(weights)
        first, end = pattern.size, pattern.size + transport.size
        shares, nodes = weights[:first], weights[first:end]
        groups, *_, ages = transport.shape
        entered = transport.entry.T @ nodes.reshape(groups, -1, ages)
        found: Array = weights @ self.left @ self.right
        found[:first] += np.bincount(pattern.columns, shares[pattern.rows] * self.values, first)
        found[:first] += np.einsum("gia,gaij->gja", entered, self.infecting).ravel()
        found[first:end] += self.sweep.adjoint @ np.append(self.scale * shares, nodes)
        found[first:end] += self.growth * nodes
        return found

    def solver(self, shifts: Any, sizes: Array) -> Solve:
        """The Woodbury identity, in the sweep's own basis."""
        sweep = self.sweep
        if self.transport is not sweep.transport:
            return self._assembled().solver(shifts, sizes)
        checkpoint()
        left, right = sweep.to_modes(self.left[None]), sweep.dual_to_modes(self.right.T[None])[0].T
        try:
            parts = Local(self.values, self.infecting, self.scale, self.growth)
            local = sweep.solver(parts, shifts, sizes)
            spread = np.broadcast_to(left, (len(shifts), *left.shape[1:]))
            spread = local(spread) if len(right) else spread
            feedback = np.linalg.inv(np.eye(len(right)) - right @ spread)
        except np.linalg.LinAlgError:
            return lambda loads: loads * np.nan

        def solve(loads: Any) -> Any:
            near, count = local(sweep.to_modes(loads[..., None])), len(loads)
            near += spread[:count] @ (feedback[:count] @ (right @ near))
            found = sweep.from_modes(near)[..., 0]
            return found if np.iscomplexobj(shifts) else found.real

        return solve
