"""The classical matrix model: nobody ages, and every rate is a step function of age.

On each stretch of age c, a new case in compartment e spends the time T[c, b, e] in compartment b,
where T is the inverse of M there. So B M⁻¹ is a finite matrix, with an unknown for each route r of
infection and each contact band i:

    K[ri, sj] = mixing[i, j]·Σ_(c in j) people[c]·Σ_be shedding_r[c, b]·T[c, b, e]·risk_s[c, e]

(Diekmann, Heesterbeek and Roberts 2010, The construction of next-generation matrices for
compartmental epidemic models). For any positive v, R0 lies between the least and the greatest of
(Kv)/v (Collatz 1942), which gives the error. This is only a faster way: whatever is unusual, from a
rate out of range to strains that do not mix, is left to the adaptive solver.
"""

import threading
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from cachetools import LRUCache, cached
from scipy.linalg.lapack import dgeev

from ...arrays import Array
from ...formulas.structure import is_step_function, switches
from ...formulas.tree import Node, evaluate
from ...numerics.chebyshev.panels import merged
from ...numerics.chebyshev.survey import find_breaks, probes
from ...numerics.eigenpairs.estimate import Estimate, Function, Shapes
from ...numerics.eigenpairs.graphs import strong_blocks
from ...numerics.eigenpairs.perron import perron
from ..breakdowns import by_band, by_class
from .breakdowns import reporting_bands
from .demography import spread_contacts
from .model import EpidemicModel
from .transport import UnboundedError, residence

# The relative error that rounding leaves in the matrix.
_ROUNDING = 5e-14
# Up to this size QR is faster than repeated squaring.
_SMALL = 24
_MOST_UNKNOWNS = 500
# Values beyond this, or times as long, need the adaptive solver's care for overflow.
_HUGE = 1e40


class _Layout:
    """All that does not change with the parameters: the stretches of age, and who lives in them."""

    def __init__(self, model: EpidemicModel) -> None:
        formulas = {
            k: tree for k, tree in model.formulas.items() if not k.startswith("calibration")
        }
        length, reported = model.length, reporting_bands(model)
        points = probes(length, ())
        steps = [find_breaks(model.rate(key), points, length) for key in formulas]
        self.edges = merged(np.array([*(reported or [0]), length]), steps)
        self.x = (self.edges[1:] + self.edges[:-1]) / 2
        self.row = {key: row for row, key in enumerate(formulas)}
        self.fixed = np.zeros((len(formulas), len(self.x)))
        self.varying: list[tuple[int, Node]] = []
        for row, tree in enumerate(formulas.values()):
            if tree.names - {"x"}:
                self.varying.append((row, tree))
            else:
                self.fixed[row] = evaluate(tree, {"x": self.x})
        shares = ("rates.immune", "rates.vertical_immunity", "vaccine.efficacy", "vaccine.coverage")
        self.shares = [self.row[key] for key in shares if key in self.row]
        self.density = self.fixed[
            self.row["population" if model.has_life_table else "rates.survival"]
        ]
        self.people = self.density * np.diff(self.edges)
        bands = np.array([*(model.bands or [0.0]), length])
        self.band = bands[1:-1].searchsorted(self.x)
        self.by_band = np.eye(len(bands) - 1)[self.band] * self.people[:, None]
        self.spreads = np.full((1, 1, 1), 1 / self.people.sum())
        if model.settings:
            in_band = self.by_band.sum(axis=0)
            self.spreads = np.array([spread_contacts(s, bands, in_band)[0] for s in model.settings])
        self.weights = [self.row[setting.weight] for setting in model.settings]
        self.reported_bands, self.length = reported, length
        self.reported = np.array(reported or [0.0])[1:].searchsorted(self.x)
        self.routes = model.stages.routes
        self.entered = sorted({into for into, _, _ in self.routes})
        self.later = model.stages.infectious_later()
        self.warnings = model.unit_warnings()


def _applies(model: EpidemicModel) -> bool:
    """Whether the model's formulas, whatever their values, make it a finite matrix."""
    formulas, parameters = model.formulas, model.values.keys()
    if model.immunity_speed or model.opaque or model.groups.factors:
        return False
    pyramid = formulas["population" if model.has_life_table else "rates.survival"]
    size = len(model.stages.routes) * len(model.bands or [0])
    if pyramid.names - {"x"} or size > _MOST_UNKNOWNS or formulas["rates.vaccination"].names:
        return False
    return model.rate("vaccination").is_zero and all(
        is_step_function(tree)
        and tree.names - {"x"} <= parameters
        and all(switch.names == {"x"} for switch in switches(tree))
        for tree in formulas.values()
    )


@cached(LRUCache(8), key=lambda model: model.identity()[0], lock=threading.Lock())
def _layout_of(model: EpidemicModel) -> _Layout | None:
    if not _applies(model):
        return None
    layout = _Layout(model)
    return layout if layout.people.min() >= 0 and layout.by_band.any(axis=0).all() else None


def forget_layouts() -> None:
    _layout_of.cache_clear()


def classical_estimate(
    model: EpidemicModel, tol: float, shift: float, *, with_shapes: bool
) -> Estimate | None:
    """R0 of a classical matrix model; None if the model or its values need the adaptive solver."""
    if model.ageing or (layout := _layout_of(model)) is None:
        return None
    scope = {name: np.float64(value) for name, value in model.values.items()} | {"x": layout.x}
    rates = layout.fixed.copy()
    for row, tree in layout.varying:
        rates[row] = evaluate(tree, scope)
    if not (rates.min() >= 0 and rates.max() < _HUGE and rates[layout.shares].max() <= 1):
        return None
    if (
        rates[layout.row["rates.vertical"], 0]
        or (times := _times(model, layout, rates, shift)) is None
    ):
        return None
    generation = _Generation(model, layout, rates, times)
    if (pair := _positive_pair(generation.matrix)) is None:
        return None
    right, left = pair
    ratios = (generation.matrix @ right / right).tolist()
    low, high = min(ratios), max(ratios)
    r0 = (low + high) / 2
    error = (high - low) / 2 + _ROUNDING * r0
    if not 0 < error <= tol * r0:
        return None
    if not with_shapes:
        return Estimate(r0, error, layout.warnings)
    return generation.with_shapes(r0, error, right, left)


def _times(model: EpidemicModel, layout: _Layout, rates: Array, shift: float) -> Array | None:
    """T, by stretch, compartment and compartment entered; None if somebody never leaves."""
    size = len(layout.later)
    exits, moves = np.zeros((len(layout.x), size)), np.zeros((len(layout.x), size, size))
    if shift:
        exits += [shift if infects else max(shift, 0.0) for infects in layout.later]
    for step in model.stages.transitions:
        if isinstance(step.to, int):
            moves[:, step.to, step.source] += rates[layout.row[step.rate]]
        else:
            exits[:, step.source] += rates[layout.row[step.rate]]
    try:
        times = residence(moves, exits) if size > 1 else 1 / exits[..., None]
    except UnboundedError:
        return None
    return times if times.min() >= 0 and times.max() < _HUGE else None


def _positive_pair(matrix: Array) -> tuple[Array, Array] | None:
    """The dominant right and left eigenvectors, if no entry of either vanishes."""
    if len(strong_blocks(matrix)) > 1:
        return None
    if len(matrix) <= _SMALL:
        values, _, lefts, rights, _ = dgeev(matrix)
        best = values.argmax()
        right, left = np.abs(rights[:, best]), np.abs(lefts[:, best])
    else:
        pair = perron(matrix)
        right, left = pair.right, pair.left
    return (right, left) if min((right * left).tolist()) > 0 else None


class _Generation:
    """K and its factors. Arrays by route have the axes (route, stretch, compartment)."""

    def __init__(self, model: EpidemicModel, layout: _Layout, rates: Array, times: Array) -> None:
        self._model, self._layout, self._times, row = model, layout, times, layout.row
        susceptible = 1 - rates[row["rates.immune"]]
        if model.vaccine:
            susceptible *= 1 - rates[row["vaccine.efficacy"]] * rates[row["vaccine.coverage"]]
        self._risk, self._shedding = np.zeros((2, len(layout.routes), *times.shape[:2]))
        for route, ((into, contact, susceptibility), infections) in enumerate(
            layout.routes.items()
        ):
            self._risk[route, :, into] = (
                rates[row[contact]] * rates[row[susceptibility]] * susceptible
            )
            for item in infections:
                self._shedding[route, :, item.by] += rates[row[item.transmission]]
        bands = layout.spreads.shape[-1]
        self._mixing = layout.spreads[0]
        if layout.weights:
            weights = rates[layout.weights, 0]
            self._mixing = (weights @ layout.spreads.reshape(len(weights), -1)).reshape(bands, -1)
        caused = np.einsum("rcb,cbe,sce->rsc", self._shedding, times, self._risk) @ layout.by_band
        self.matrix = (self._mixing[:, None] * caused[:, None]).reshape(len(caused) * bands, -1)

    def _felt(self, left: Array) -> Array:
        """The value of a case in each stretch and compartment, per unit of time."""
        felt: Array = np.einsum(
            "rc,rcb->cb", (left @ self._mixing)[:, self._layout.band], self._shedding
        )
        return felt

    def with_shapes(self, r0: float, error: float, right: Array, left: Array) -> Estimate:
        layout, names, routes = self._layout, self._model.compartments, len(self._risk)
        psi = np.einsum("rc,rce->ce", right.reshape(routes, -1)[:, layout.band], self._risk)
        phi = (self._times @ psi[..., None])[..., 0]
        people = layout.people[:, None]
        cases = people * psi
        sources = people * phi * self._felt(self._risk.sum(axis=2) @ layout.by_band)
        shares = {}
        if layout.reported_bands:
            totals = (np.bincount(layout.reported, part.sum(axis=1)) for part in (cases, sources))
            shares["age"] = by_band(layout.reported_bands, layout.length, *totals)
        if len(names) > 1:
            shares |= by_class({"compartment": names}, cases.sum(axis=0), sources.sum(axis=0))

        def value() -> Array:
            found: Array = (self._felt(left.reshape(routes, -1))[:, None] @ self._times)[:, 0]
            return found

        def contribution() -> Array:
            each = value() * psi
            found: Array = each * layout.density[:, None] / (each * people).sum()
            return found

        def profile(values: Callable[[], Array], rows: Iterable[int]) -> dict[str, Function]:
            return {names[row]: partial(_on_stretches, layout.edges, values, row) for row in rows}

        every = range(len(names))
        shapes = Shapes(
            layout.edges,
            profile(lambda: phi, every),
            profile(lambda: psi, every),
            profile(value, layout.entered),
            profile(contribution, layout.entered),
            shares["age"].cases if layout.weights else None,
            self.matrix.nbytes * 3 + self._times.nbytes * 4,
        )
        return Estimate(r0, error, layout.warnings, shapes=shapes, breakdowns=shares)


def _on_stretches(edges: Array, values: Callable[[], Array], row: int, x: Array) -> Array:
    found: Array = values()[edges[1:-1].searchsorted(x, side="right"), row]
    return found
