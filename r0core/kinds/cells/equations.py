"""Cells with crowding, section 2.1 of Breda et al., by local discontinuous Galerkin panels.

    ∂u/∂t + ∂(cu − D ∂u/∂x)/∂x = (β − μ)u,    S = ∫σu,

with the flow c, diffusion D, division β and death μ, which may all depend on x, S and t. Nothing
passes either end. The flow is taken from upstream, and the two sides of an edge take turns for the
gradient and its flux (Cockburn and Shu 1998, SIAM J. Numer. Anal. 35).

The unknowns are the cells that each point stands for. They move as fluxes, so that no rounding
makes or loses any, however thin a layer is.
"""

from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import ModelError
from ...limits import checkpoint
from ...model.rate import Rate
from ...numerics.chebyshev.panels import Mesh, merged
from ...numerics.meshes import projected
from ...numerics.stepping.jacobians import Jacobian, Pattern
from ...numerics.varying import Varying
from ..dynamics import Readings, System
from .adaptive import estimate
from .habitat import absorbing_death
from .model import CellModel

if TYPE_CHECKING:
    from .dynamics import Colony

KEYS = ("velocity", "diffusion", "division", "death")
# Errors in the shape are mostly ripples behind a front, which cancel in every total.
_RIPPLES = 6.0
# The flow is read this share of the length to either side of an edge, where it may jump.
_ASIDE = 1e-14
_NUDGE = 1e-7
# The relative tolerance of the effective R, and the digits of S that it depends on.
_R_TOLERANCE, _CROWDING_DIGITS = 1e-5, 6
# On a mesh of so few points, its own matrices give R sooner than the adaptive solver does. So many
# squarings stand for a thousand generations, and beyond the last number R may well be infinite.
_SMALL, _SQUARINGS, _FINITE = 120, 10, 1e6


class _Movement(NamedTuple):
    """c and D by panel and point, and the part of c that leaves by each side of an inner edge."""

    velocity: Array
    diffusion: Array
    onward: Array
    backward: Array


class Densities(System):
    """The equations of a colony on one mesh."""

    conserves, blocks = True, ((0,),)

    def __init__(self, model: CellModel, colony: "Colony", mesh: Mesh, seed: float) -> None:
        self._model, self._colony, self._mesh = model, colony, mesh
        self._w = self.importance = mesh.w.ravel()
        self._x = mesh.x.ravel()
        self.start = self._w[None] * seed / colony.length
        fine = Mesh(merged(mesh.edges, [colony.detail]))
        self._weights = projected(colony.crowding.sample(fine)[0] * fine.w, fine, mesh) / self._w
        weights = model.rate("crowding")
        self._seasonal_weights = Varying(weights, self._x) if "t" in weights.variables else None
        sides = mesh.edges[1:-1] + np.array([[-_ASIDE], [_ASIDE]]) * colony.length
        places = np.append(self._x, sides), self._x, self._x, self._x
        self._rates = [Varying(model.rate(key), x) for key, x in zip(KEYS, places, strict=True)]
        self._value = colony.reproductive_value(mesh)
        self._set_operators()
        self._fixed: _Movement | None = None
        movement = self._movement(np.zeros(1), np.zeros(1))
        if self._rates[0].fixed and self._rates[1].fixed:
            self._fixed, self._transport = movement, self._entries(movement)
        self._absorbed = np.zeros(mesh.x.shape)
        for end in colony.habitat.absorbing_ends():
            self._absorbed[end] = absorbing_death(movement.diffusion[0, end], mesh.h[end])
        self._numbers: dict[tuple[float, float], float] = {}

    def _set_operators(self) -> None:
        mesh, rule = self._mesh, self._mesh.rule
        self._left, self._right = rule.ends.T.copy()
        self._per_width, self._stretch = 1 / mesh.w, 2 / mesh.h[:, None]
        self._lift = self._right / mesh.w[:-1]
        # From the fluxes at a panel's points and at its two edges to what each point gains.
        self._divergence = np.vstack([(rule.derivative * rule.weights).T, self._left, -self._right])
        # A point acts on its own panel and the two beside it, so every third can be probed at once.
        index = np.arange(mesh.x.size)
        self._probes = (index % (3 * rule.size) == np.arange(3 * rule.size)[:, None]) * 1.0
        rows = (index // rule.size - 1) * rule.size + np.arange(3 * rule.size)[:, None]
        inside = (rows >= 0) & (rows < len(index))
        rows, columns = rows[inside], np.broadcast_to(index, rows.shape)[inside]
        self._probed = columns % (3 * rule.size), rows
        self._pattern = Pattern(np.append(rows, index), np.append(columns, index), index)

    def _movement(self, t: Array, crowding: Array) -> _Movement:
        if self._fixed:
            return self._fixed
        mesh, size, count = self._mesh, len(self._w), len(t)
        speeds = self._rates[0](t, crowding) + np.zeros((count, size + 2 * len(mesh) - 2))
        diffusion = np.maximum(self._rates[1](t, crowding), np.zeros((count, size)))
        velocity, diffusion = (a.reshape(-1, *mesh.x.shape) for a in (speeds[:, :size], diffusion))
        # A flow into a closed end needs a layer to stop in. One too thin for the end panel is
        # widened to fit, which changes nothing but where in that panel the cells sit.
        for end, outward in ((0, -self._left), (-1, self._right)):
            least = velocity[:, end] @ outward * mesh.h[end] / mesh.rule.size
            diffusion[:, end] = np.maximum(diffusion[:, end], least[:, None])
        before, after = np.split(speeds[:, size:], 2, axis=1)
        return _Movement(velocity, diffusion, np.maximum(before, 0), np.minimum(after, 0))

    def _moved(self, cells: Array, movement: _Movement) -> Array:
        """What each point gains by movement, for cells with a row for each moment."""
        order = self._mesh.rule.size
        density = cells.reshape(len(cells), -1, order) * self._per_width
        before, after = (density @ self._right)[:, :-1], (density @ self._left)[:, 1:]
        gradient = density @ self._mesh.rule.derivative * self._stretch
        gradient[:, :-1] += (after - before)[..., None] * self._lift
        gradient *= movement.diffusion
        fluxes = np.zeros((*density.shape[:2], order + 2))
        fluxes[..., :order] = movement.velocity * density - gradient
        fluxes[:, :-1, -1] = fluxes[:, 1:, -2] = (
            movement.onward * before + movement.backward * after - gradient[:, :-1] @ self._right
        )
        gains: Array = fluxes @ self._divergence
        return gains.reshape(cells.shape)

    def _entries(self, movement: _Movement) -> Array:
        entries: Array = self._moved(self._probes, movement)[self._probed]
        return entries

    def _growth(self, t: Array, crowding: Array) -> Array:
        return self._rates[2](t, crowding) - self._absorbed.ravel() - self._rates[3](t, crowding)

    def _slope(self, t: Array, cells: Array, crowding: Array) -> Array:
        return self._moved(cells, self._movement(t, crowding)) + self._growth(t, crowding) * cells

    def _crowding_weights(self, t: Array) -> Array:
        varying = self._seasonal_weights
        return self._weights if varying is None else varying(t) + 0 * self._weights

    def _crowding(self, t: Array, cells: Array) -> Array:
        crowding: Array = np.maximum(np.vecdot(cells, self._crowding_weights(t)), 0)
        return crowding

    def slope(self, t: Array, states: Array, logs: Array) -> Array:
        cells = states[:, 0]
        return self._slope(t, cells, np.exp(logs[:, 0]) * self._crowding(t, cells))[:, None]

    def jacobian(self, t: float, state: Array, logs: Array) -> Jacobian:
        now = np.array([t])
        weighted = self._crowding(now, state)
        crowding = np.exp(logs) * weighted
        transport = self._transport if self._fixed else self._entries(self._movement(now, crowding))
        values = np.append(transport, self._growth(now, crowding))
        here, there = self._slope(
            now.repeat(2), state.repeat(2, axis=0), crowding * [1, 1 + _NUDGE]
        )
        left = (there - here)[:, None] / (_NUDGE * weighted[0] or 1)
        return Jacobian(self._pattern, values, left, self._crowding_weights(now).reshape(1, -1))

    def sizes(self, state: Array) -> Array:
        cells, count = np.abs(state[0]), state.size
        # An error is small only if it is so both in cells and in their descendants.
        floor = np.minimum(cells.sum() / count, cells @ self._value / count / self._value)
        sizes: Array = _RIPPLES * (cells + floor)
        return sizes

    def read(self, t: Array, states: Array) -> Readings:
        return Readings({"total": states[:, 0].sum(axis=1)})

    def profiles(self, states: Array) -> dict[str, Array]:
        return {"total": states[:, 0] / self._w}

    def effective_r(self, t: Array, states: Array) -> Array:
        if len(self._x) <= _SMALL and not self._colony.habitat.diffusion.is_zero:
            numbers = self._numbers_on_mesh(t, self._crowding(t, states[:, 0]))
            if np.isfinite(numbers).all():
                return numbers
        times = t * (self._model.period is not None)
        crowded = any("S" in rate.rate.variables for rate in self._rates)
        levels = self._crowding(t, states[:, 0]) * crowded
        rounded = [float(f"{level:.{_CROWDING_DIGITS}g}") for level in levels]
        return np.array([self._number(*pair) for pair in zip(times.tolist(), rounded, strict=True)])

    def _numbers_on_mesh(self, t: Array, crowding: Array) -> Array:
        """ρ(BM⁻¹) by repeated squaring; NaN where that leaves no positive eigenvector."""
        asymmetry, unit = self._model.rate("asymmetry"), np.eye(len(self._x))
        numbers = np.full(len(t), np.nan)
        for index, (now, level) in enumerate(zip(t[:, None], crowding[:, None], strict=True)):
            checkpoint()
            births = (2 - asymmetry.at(t=now[0]).scalar()) * self._rates[2](now, level).ravel()
            net = self._moved(unit, self._movement(now, level)).T + unit * self._growth(now, level)
            with suppress(np.linalg.LinAlgError):
                power = generation = np.linalg.solve(unit * births - net, unit * births)
                for _ in range(_SQUARINGS):
                    power = (power := power / np.abs(power).max()) @ power
                shape = power.sum(axis=1)
                number = (after := generation @ shape).sum() / shape.sum()
                miss = np.abs(after - number * shape).sum() / shape.sum()
                numbers[index] = (
                    number if 0 <= miss < _R_TOLERANCE * number and number < _FINITE else np.nan
                )
        return numbers

    def _number(self, time: float, crowding: float) -> float:
        if (time, crowding) not in self._numbers:
            try:
                number = estimate(self._model.at_time(time).crowded(crowding), _R_TOLERANCE).r0
            except ModelError:  # A model may have a course in time but no R0.
                number = np.nan
            self._numbers[time, crowding] = number
        return self._numbers[time, crowding]

    def check(self, t: Array, states: Array) -> None:
        reached = self._crowding(t, states[:, 0])
        # A rate such as 1 − S may approach zero, and the solver overshoot that by its error.
        most = max(reached[0], reached.max() * (1 - 1e-3))
        for varying in self._rates:
            rate = varying.rate
            if "t" in rate.variables:
                for time, crowding in zip(t, np.minimum(reached, most), strict=True):
                    _check_rate(rate.at(t=time), self._x, crowding)
            elif not varying.fixed:
                levels = np.linspace(0, most, 25)[1:]
                values = varying(levels, levels) + np.zeros((len(levels), 1))
                fine = (np.isfinite(values) & (rate.signed | (values >= 0))).all(axis=1)
                for crowding in levels[~fine]:
                    _check_rate(rate, self._x, crowding)


def _check_rate(rate: Rate, x: Array, crowding: float) -> None:
    try:
        rate(x, S=crowding)
    except ModelError as error:
        if "S" not in rate.variables:
            raise
        reason = f"once the crowding S reaches {crowding:.3g}, it {error.reason}"
        raise ModelError(reason, error.key) from None
