"""Follow each growing block of a state as a shape times exp(a).

Exponential growth then takes few steps, and an infection that falls to 1e-200 between two
outbreaks keeps its digits, and so comes back at the right time.
"""

import numpy as np

from ..arrays import Array
from ..kinds.dynamics import SAMPLED, System
from ..numerics.stepping.jacobians import Jacobian
from .timeline import Stretch

# About the square root of the rounding error, which is best for a difference quotient.
_NUDGE = 1e-7
# An error in a is a relative error in a whole total, so it counts for more than one in a shape.
_LOG_SIZE = 0.05
# So few terms of low rank cost less to keep than to weigh.
_FEW_TERMS = 4


class Scaled:
    """A system as a flat equation. The unknowns are the scaled state, and then a for each block.

    a′ is the rate that keeps a block's shape at a constant sum, where the system `conserves`
    that, and else at a constant norm. It is 0 if not `following`.
    """

    def __init__(self, system: System, start: Array, *, following: bool) -> None:
        self.system, self._following = system, float(following and not system.empties)
        self.stretch = Stretch(0.0, np.inf, 0)
        """The part of the run that is being followed, which sets the time of year."""
        self._shape, self._size = start.shape, start.size
        self._members = np.zeros((len(system.blocks), len(start)))
        for block, rows in enumerate(system.blocks):
            self._members[block, list(rows)] = 1
        self._within = np.repeat(self._members, start.shape[1], axis=1)
        self._weights = np.kron(self._members, system.widths * np.ones(start.shape[1]))
        self._columns = np.ascontiguousarray(self._weights.T)
        self._nudges = _NUDGE * np.eye(len(self._members) + 1, len(self._members), -1)
        # The solver's norm is a mean over all unknowns, among which one a would be lost.
        self._log_sizes = np.full(len(self._members), _LOG_SIZE * self._size**-0.5)
        self._log_sizes *= system.log_slack

    def unknowns(self, state: Array) -> Array:
        logs = np.log([np.abs(state[list(rows)]).max() for rows in self.system.blocks])
        return np.append(state / np.exp(logs @ self._members)[:, None], logs)

    def resumed(self, y: Array) -> Array:
        """The unknowns just after the change that brought in this system."""
        state = self.system.resume(self.shapes(y[None])[0], self.logs(y) @ self._members)
        return np.append(state, self.logs(y))

    def shapes(self, y: Array) -> Array:
        return y[:, : self._size].reshape(-1, *self._shape)

    def logs(self, y: Array) -> Array:
        return y[..., self._size :]

    def states(self, y: Array) -> Array:
        """The true states, from unknowns with a row for each moment."""
        states: Array = self.shapes(y) * np.exp(self.logs(y) @ self._members)[..., None]
        return states

    def sizes(self, y: Array) -> Array:
        sizes = self.system.sizes(y[: self._size].reshape(self._shape))
        return np.concatenate([sizes.ravel(), self._log_sizes])

    def _unscaled_slope(self, t: Array, flat: Array, logs: Array) -> Array:
        shapes = flat.reshape(-1, *self._shape)
        slope = self.system.slope(self.stretch.season(t), shapes, logs.dot(self._members))
        return slope.reshape(flat.shape)

    def slope(self, t: Array, y: Array) -> Array:
        # Here and in the systems, `dot` and whole arrays halve the cost of a call to NumPy.
        flat, columns = y[:, : self._size].copy(), self._columns
        slope = self._unscaled_slope(t, flat, y[:, self._size :])
        if not len(self._members):
            return slope
        if self.system.conserves:
            rates = slope.dot(columns) / flat.dot(columns)
        else:
            rates = (flat * slope).dot(columns) / (flat * flat).dot(columns)
        if not self._following:
            rates[:] = 0
        flat *= rates.dot(self._within)
        slope -= flat
        return np.concatenate([slope, rates], axis=1)

    def jacobian(self, t: float, y: Array, slowest: float = 0.0) -> Jacobian:
        season, logs = float(self.stretch.season(np.array(t))), self.logs(y).dot(self._members)
        inner = self.system.jacobian(season, y[: self._size].reshape(self._shape), logs)
        if inner is None:
            nudges = _NUDGE * np.maximum(self.sizes(y), np.abs(y))
            nudges[self._size :] = _NUDGE
            slopes = self.slope(np.full(len(y) + 1, t), np.vstack([y, y + np.diag(nudges)]))
            return Jacobian.full(((slopes[1:] - slopes[0]) / nudges[:, None]).T)
        inner = inner.rough() if slowest else inner
        if slowest and len(inner.right) > _FEW_TERMS:
            inner = inner.dominant(self.sizes(y)[: self._size], slowest)
        return self._with_logs(inner, t, y) if len(self._members) else inner

    @property
    def seasonal(self) -> bool:
        return bool(self.stretch.margin)

    def series(self, t: float, y: Array, reach: float, order: int) -> Array | None:
        """Each a is held, and catches up in `rescaled` at the end of the step."""
        times = self.stretch.season(t + reach * (SAMPLED if self.seasonal else np.zeros(1)))
        state, logs = y[: self._size].reshape(self._shape), self.logs(y).dot(self._members)
        if (inner := self.system.series(times, state, logs, reach, order)) is None:
            return None
        series = np.zeros((order + 1, len(y)))
        series[0], series[1:, : self._size] = y, inner[1:].reshape(order, -1)
        return series

    def series_slope(self, t: Array, y: Array) -> Array:
        slope = self._unscaled_slope(t, y[:, : self._size].copy(), self.logs(y))
        return np.concatenate([slope, 0 * self.logs(y)], axis=1)

    def rescaled(self, before: Array, y: Array) -> Array:
        """`y`, with the growth of each shape since `before` moved into its a."""
        first, last = self._log_norms(np.array([before, y]))
        growth = self._following * (last - first)
        shapes = y[: self._size] * np.exp(-growth.dot(self._within))
        return np.concatenate([shapes, self.logs(y) + growth])

    def log_totals(self, y: Array) -> Array:
        """How large each block is, but for a constant. Within a series, a alone does not say."""
        return self.logs(y) + (0 if self.system.conserves else self._log_norms(y))

    def _log_norms(self, y: Array) -> Array:
        flat = y[:, : self._size]
        logs: Array = np.log((flat * flat).dot(self._columns)) / 2
        return logs

    def _with_logs(self, inner: Jacobian, t: float, y: Array) -> Jacobian:
        """Each a adds two terms of rank one: its effect on the slope, and the slope's on it."""
        count, size, rank = len(self._members), self._size, len(inner.right)
        flat, unit = y[:size], self._nudges[1:] / _NUDGE
        slopes = self._unscaled_slope(
            np.full(count + 1, t), flat[None].repeat(count + 1, 0), y[size:] + self._nudges
        )
        slope, by_log = slopes[0], (slopes[1:] - slopes[0]) / _NUDGE
        along = self._weights if self.system.conserves else self._weights * flat
        weights = self._following / along.dot(flat)[:, None]
        rates = weights * along.dot(slope)[:, None]
        through = np.array([inner.weighted_rows(row) for row in along]) - rates * along
        if not self.system.conserves:
            through += self._weights * slope - rates * along
        left, right = np.zeros((2, rank + 2 * count, size + count))
        np.concatenate([inner.left.T, by_log, self._within * -flat], out=left[:, :size])
        left[rank + count :, size:] = right[rank : rank + count, size:] = unit
        right[:rank, :size] = inner.right
        right[rank + count :] = weights * np.concatenate([through, along.dot(by_log.T)], axis=1)
        diagonal = np.concatenate([-rates[:, 0].dot(self._within), np.zeros(count)])
        return inner.extended(diagonal, left.T, right)
