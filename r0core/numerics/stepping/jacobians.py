"""A Jacobian J = L + UV, with L sparse and UV of low rank, and solves with σ − J.

L holds what acts on neighbours, such as ageing. UV holds the few ways in which all places interact,
such as a force of infection. The Woodbury identity (Hager 1989, SIAM Review 31) then needs only the
factors of σ − L.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import get_lapack_funcs
from scipy.sparse.linalg import splu

from ...arrays import Array, Indices
from ...limits import checkpoint

Solve = Callable[[Any], Any]
"""From loads to solutions, each with a row for each shift, or for each of the first few."""

# Up to this size, a dense inverse costs less than the calls that would exploit the structure.
_DENSE = 32
# LAPACK's band solver beats SuperLU up to about this many diagonals.
_NARROW = 56
# The outermost diagonals of a band are scaled by at most this power of 2, which cannot overflow.
_TILT = 500


class Pattern:
    """Where the entries of a sparse matrix are. A place may stand twice, and its entries then add.

    `order` lists the unknowns so that elimination fills few further places.
    """

    def __init__(self, rows: Indices, columns: Indices, order: Indices) -> None:
        self.rows, self.columns, self.order, self.size = rows, columns, order, len(order)
        self.place = np.argsort(order)
        self._row, self._column = self.place[rows], self.place[columns]
        offsets = self._row - self._column
        self.below, self.above = int(offsets.max(initial=0)), -int(offsets.min(initial=0))
        self._padded: dict[int, Pattern] = {}
        self._workspaces: dict[Any, Any] = {}

    def padded(self, extra: int) -> "Pattern":
        """The pattern with `extra` further unknowns, and then each place on the diagonal."""
        if extra not in self._padded:
            every = np.arange(self.size + extra)
            rows, columns = np.append(self.rows, every), np.append(self.columns, every)
            self._padded[extra] = Pattern(rows, columns, np.append(self.order, every[self.size :]))
        return self._padded[extra]

    @cached_property
    def _in_band(self) -> Indices:
        depth = 2 * self.below + self.above + 1
        return self._column * depth + self.below + self.above + self._row - self._column

    def band(self, values: Array) -> Array:
        """The reordered matrix as LAPACK stores a band, with a row for each column."""
        depth = 2 * self.below + self.above + 1
        band = np.bincount(self._in_band, values, self.size * depth)
        return np.asarray(band, dtype=float).reshape(-1, depth)

    def workspace(self, shape: tuple[int, ...], dtype: Any) -> Any:
        """Room for factors. Fresh memory for each step would cost as much as the arithmetic."""
        if (shape, dtype) not in self._workspaces:
            self._workspaces[shape, dtype] = np.empty(shape, dtype)
        return self._workspaces[shape, dtype]

    def compressed(self, values: Array) -> Any:
        """The reordered matrix as SuperLU takes it."""
        return sparse.csc_array((values, (self._row, self._column)), (self.size, self.size))


@lru_cache(maxsize=16)
def _empty_pattern(size: int) -> Pattern:
    nowhere = np.zeros(0, dtype=np.intp)
    return Pattern(nowhere, nowhere, np.arange(size))


@dataclass(frozen=True, eq=False)
class Jacobian:
    """The sparse matrix with `values` in the places of `pattern`, plus `left @ right`."""

    pattern: Pattern
    values: Array
    left: Array
    right: Array

    @classmethod
    def full(cls, matrix: Array) -> "Jacobian":
        """From a small dense matrix."""
        return cls(_empty_pattern(len(matrix)), np.zeros(0), matrix, np.eye(len(matrix)))

    def dense(self) -> Array:
        size, pattern = self.pattern.size, self.pattern
        local = np.bincount(pattern.rows * size + pattern.columns, self.values, size * size)
        return local.reshape(size, size) + self.left @ self.right

    def weighted_rows(self, weights: Array) -> Array:
        """`weights @ J`, for one vector of weights."""
        pattern = self.pattern
        local = np.bincount(pattern.columns, weights[pattern.rows] * self.values, pattern.size)
        total: Array = local + weights.dot(self.left).dot(self.right)
        return total

    def extended(self, diagonal: Array, left: Array, right: Array) -> "Jacobian":
        """With further unknowns, `diagonal` added to L, and another UV. All three include those."""
        pattern = self.pattern.padded(len(diagonal) - self.pattern.size)
        return Jacobian(pattern, np.concatenate([self.values, diagonal]), left, right)

    def rough(self) -> "Jacobian":
        """One that is near enough for Newton's method, where that is cheaper to solve with."""
        return self

    def dominant(self, sizes: Array, rate: float) -> "Jacobian":
        """Without the terms of UV that act more slowly than `rate`. Each costs a solve with L."""
        left, right = self.left.T / sizes, self.right * sizes
        kept = ~(np.vecdot(left, left) * np.vecdot(right, right) < rate**2)
        return replace(self, left=self.left[:, kept], right=self.right[kept])

    def solver(self, shifts: Any, sizes: Array) -> Solve:
        """Solve with σ − J for each σ of `shifts`. A singular matrix gives NaN.

        Pivots are taken in order, or else chosen with the unknowns measured in their `sizes`.
        Others would let rounding run against a flow, to where it is magnified by as much as 1e20.
        """
        checkpoint()
        try:
            if self.pattern.size <= max(_DENSE, 2 * len(self.right)):
                return _dense_solver(self, shifts, sizes)
            return _woodbury_solver(self, shifts)
        except (np.linalg.LinAlgError, RuntimeError):
            return lambda loads: loads * np.nan


def _dense_solver(jacobian: Jacobian, shifts: Any, sizes: Array) -> Solve:
    ratios = sizes / sizes[:, None]
    shifted = np.multiply.outer(shifts, np.eye(len(sizes))) - jacobian.dense() * ratios
    inverses = np.linalg.inv(shifted) * ratios.T
    return lambda loads: (inverses[: len(loads)] @ loads[..., None])[..., 0]


def _woodbury_solver(jacobian: Jacobian, shifts: Any) -> Solve:
    order, place = jacobian.pattern.order, jacobian.pattern.place
    local = _band_solver(jacobian, shifts) or _sparse_solver(jacobian, shifts)
    if not (rank := len(jacobian.right)):
        return lambda loads: local(loads.take(order, 1)[None])[0].take(place, 1)
    spread = np.empty((rank, len(shifts), len(order)), shifts.dtype)
    spread[:] = jacobian.left.T.take(order, 1)[:, None]
    spread, right = local(spread), jacobian.right.take(order, 1).T.astype(shifts.dtype)
    gains = spread.reshape(-1, len(order)).dot(right).reshape(rank, -1, rank).swapaxes(0, 1)
    feedback, spread = np.linalg.inv(np.eye(rank) - gains), spread.swapaxes(0, 1)

    def solve(loads: Any) -> Any:
        near, count = local(loads.take(order, 1)[None])[0], len(loads)
        near += (near.dot(right)[:, None] @ feedback[:count] @ spread[:count])[:, 0]
        return near.take(place, 1)

    return solve


def _band_solver(jacobian: Jacobian, shifts: Any) -> Solve | None:
    """Solve with σ − L, for several sets of loads at once, which it may overwrite.

    All shifts stand in one band. Without exchanges of rows its factors are two narrow triangles,
    which solve twice as fast. LAPACK has no switch for that, so it gets the similar matrix whose
    diagonals shrink downward by a power of 2. None if the band is wide, or it exchanges even so.
    """
    pattern = jacobian.pattern
    below, above = pattern.below, pattern.above
    if below + above > _NARROW:
        return None
    tilt = 2.0 ** (_TILT // max(below, above, 10) * np.arange(above, -below - 1, -1))
    bands = pattern.workspace((len(shifts), pattern.size, 2 * below + above + 1), shifts.dtype)
    bands[..., below:] = pattern.band(jacobian.values)[:, below:] * -tilt
    bands[..., below + above] += shifts[:, None]
    factorise, substitute = get_lapack_funcs(("gbtrf", "tbtrs"), (bands,))
    bands = bands.reshape(-1, bands.shape[-1])
    factors, pivots, singular = factorise(bands.T, below, above, overwrite_ab=1)
    if singular or (pivots != np.arange(len(pivots))).any():
        return None
    level = (1 / tilt).astype(shifts.dtype)
    upper = (factors.T[:, below : below + above + 1] * level[: above + 1]).T
    lower = (factors.T[:, below + above :] * level[above:]).T

    def solve(loads: Any) -> Any:
        stacked, end = loads.reshape(len(loads), -1).T, loads[0].size
        stacked = substitute(lower[:, :end], stacked, "L", "N", "U", 1)[0]
        return substitute(upper[:, :end], stacked, "U", "N", "N", 1)[0].T.reshape(loads.shape)

    return solve


def _sparse_solver(jacobian: Jacobian, shifts: Any) -> Solve:
    local = jacobian.pattern.compressed(jacobian.values)
    unit = sparse.eye_array(local.shape[0], format="csc")
    factors = [
        splu(shift * unit - local, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        for shift in shifts
    ]

    def solve(loads: Any) -> Any:
        pairs = zip(factors, loads.swapaxes(0, 1).astype(shifts.dtype), strict=False)
        return np.stack([each.solve(load.T).T for each, load in pairs], axis=1)

    return solve
