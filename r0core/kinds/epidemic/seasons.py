"""B(t) and M(t) for an epidemic with seasons, by upwind Galerkin panels in age.

    (Bφ)(x) = risk(x, t) ∫ mixing(x, y, t)·shedding(y, t)·φ(y) dy,
    Mφ = speed·φ′ + transitions(x, t)·φ,   φ(0) = θ(t) ∫βφ.

The rows and φ are those of `linearisation`. B is kept as these three factors, so that a contact
matrix costs one unknown for each band. The population and its immunity have no seasons.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array, Indices
from ...errors import ModelError
from ...formulas.structure import as_function_of_x, is_stepwise, separate, switches
from ...formulas.tree import product
from ...model.rate import Rate
from ...numerics.chebyshev.panels import Mesh, gauss, merged
from ...numerics.chebyshev.poles import REACH
from ...numerics.meshes import cut, interpolation
from ...numerics.switch_times import typical_times
from ..next_generation import States
from ..periodic import Discretisation, Entries, Periodic, PeriodicPair
from .factors import Factor, product_at
from .kernel import Kernel
from .layers import layer_edges
from .linearisation import Linearisation
from .model import EpidemicModel

Part = tuple[ArrayLike, ArrayLike, Array]

# The points on a panel at each level, and the parts into which each panel is cut.
_LADDER = ((4, 1), (6, 1), (9, 1), (13, 1), (13, 2), (13, 3), (13, 5), (13, 8), (13, 13))
# A panel below this share of the length resolves a rate's own detail, and is not cut.
_NARROW = 0.002
# A kernel's singular values below this share of the largest are rounding errors.
_RANK = 1e-14
# So many mixtures of a kernel's columns span it if a quarter of them turn out to be spare.
_MIXTURES = 96
# In a band that takes this many infectious periods to cross, only the totals of its cells matter.
_WIDE = 45.0
# What may leak through such a band on the first mesh, as a share of its cases.
_LEAK = 1e-11
_CELL_LEVELS = 6
# Ripples that lose this many e-folds in one wavelength need not be resolved; others need this many
# points. In trials, meshes that damped them were off by up to 15 times their gap.
_FADED, _POINTS_PER_RIPPLE, _RIPPLE_CAUTION = 20.0, 2.5, 30.0
# A jump in time runs up the ages as a kink, at which the error falls only as a low power.
# In trials, steps were then off by up to 25 times what two more points changed.
_KINK_CAUTION = 30.0


class _Mixing(NamedTuple):
    """Who meets whom, as a product whose `middle` is small: by band, or by singular vector.

    Each age takes part in the rows and columns `places` of it, with the weights `left` and `right`.
    """

    places: Indices
    left: Array
    middle: Array
    right: Array


def _sampled(rate: Rate, x: Array, times: Array) -> Array:
    """The rate with the axes (time, age), where one time stands for all if it has no season."""
    return rate(x, t=times[:, None] if "t" in rate.variables else times[:1, None])


class Panels:
    def __init__(self, model: EpidemicModel, linear: Linearisation, mesh: Mesh) -> None:
        self._model, self._linear, self._mesh = model, linear, mesh
        self._x, self.widths = mesh.x.ravel(), mesh.w.ravel()
        self._count, self._size = len(model.compartments), linear.rows * len(self._x)
        self._unknowns = np.arange(self._size).reshape(linear.group_count, self._count, -1)
        self._band = linear.demography.band_of(self._x)
        self._kinked: dict[Rate, Array] = {}
        self._steady: dict[Rate, _Mixing] = {}
        newborn, parents = np.zeros((2, linear.group_count, self._count))
        for infection in model.stages.infections:
            newborn[:, infection.into] = parents[:, infection.by] = 1
        people = np.array([product_at(factors, self._x) for factors in linear.people])
        people = (people * self.widths).repeat(self._count, axis=0)
        ends = newborn.reshape(-1, 1), parents.reshape(-1, 1)
        self.states = States(self._x, people, linear.labels, *ends)

    def at(self, times: Array) -> PeriodicPair:
        transitions, least = self._transitions(times)
        parts = [*transitions, *self._ageing(), *self._newborn(times)]
        return PeriodicPair(self._births(times), Entries.gathered((self._size,) * 2, parts), least)

    def _transitions(self, times: Array) -> tuple[list[Part], Array]:
        parts: list[Part] = []
        least = np.zeros((len(times), self._linear.rows, self._linear.rows))
        for group, unknowns in enumerate(self._unknowns):
            own = slice(group * self._count, (group + 1) * self._count)
            for step in self._model.stages.transitions:
                rate = _sampled(self._model.rate(step.rate, group), self._x, times)
                source = unknowns[step.source]
                parts.append((source, source, rate))
                least[:, own, own][:, step.source, step.source] += rate.min(axis=1)
                if isinstance(step.to, int):
                    parts.append((unknowns[step.to], source, -rate))
                    least[:, own, own][:, step.to, step.source] -= rate.max(axis=1)
        return parts, least

    def _ageing(self) -> Iterator[Part]:
        mesh, speed = self._mesh, self._linear.speed
        if speed:
            unknowns, scale = self._unknowns.reshape(-1, *mesh.x.shape), speed / mesh.w[..., None]
            rows, columns = unknowns[..., None], unknowns[..., None, :]
            yield rows, columns, (scale * mesh.rule.upwind)[None, None]
            inflow = np.outer(*mesh.rule.ends.T)
            yield rows[:, 1:], columns[:, :-1], -(scale[1:] * inflow)[None, None]

    def _newborn(self, times: Array) -> Iterator[Part]:
        linear, mesh = self._linear, self._mesh
        if not linear.inherits:
            return
        fertility = np.array([product_at(each, self._x) * self.widths for each in linear.fertility])
        entering = linear.speed * mesh.rule.ends[:, 0] / mesh.w[0]
        rows = self._unknowns[..., : len(entering), None]
        for group, births in enumerate(fertility):
            rate = self._model.rate("vertical", group)
            theta = rate.shares(t=times if "t" in rate.variables else times[:1])
            if theta.any() and not fertility.any():
                raise ModelError(
                    "is zero at every age that anybody reaches, so nobody is born to inherit "
                    "anything.",
                    "rates.fertility",
                )
            inherited = np.multiply.outer(
                theta, np.outer(entering, births / (fertility.sum() or 1))
            )
            yield rows, self._unknowns[group][:, None], -inherited[:, None, None]

    def _births(self, times: Array) -> tuple[Entries, ...]:
        """Risk, mixing and shedding. Between them stand forces of infection, and what is shed."""
        model, linear, x = self._model, self._linear, self._x
        risks: list[Part] = []
        mixings: list[Part] = []
        sheddings: list[Part] = []
        by_band, forces, shed, known = self._mixing(times), 0, 0, dict[object, int]()
        for group, unknowns in enumerate(self._unknowns):
            for (into, contact, susceptibility), infections in model.stages.routes.items():
                at_risk, infecting, kernel = _factors(model.rate(contact, group))
                mixing = self._through(kernel, by_band, times)
                own = np.arange(mixing.middle.shape[1])
                fixed: list[Factor] = [linear.immunity[group], *linear.demography.cohorts[group]]
                risk = _sampled(model.rate(susceptibility, group), x, times) * product_at(fixed, x)
                risk = (risk * _sampled(at_risk, x, times))[:, None] * mixing.left
                risks.append((unknowns[into], forces + mixing.places, risk))
                infectors = tuple((item.by, item.transmission) for item in infections)
                for other in np.flatnonzero(linear.mixing.weights[group]).tolist():
                    if (key := (infecting, infectors, other, kernel)) not in known:
                        known[key], shed = shed, shed + len(own)
                        sheddings += [
                            (known[key] + mixing.places, columns, values[:, None] * mixing.right)
                            for columns, values in self._shedding(*key[:3], times)
                        ]
                    weighted = linear.mixing.weights[group, other] * mixing.middle
                    mixings.append((forces + own[:, None], known[key] + own, weighted))
                forces += len(own)
        return (
            Entries.gathered((self._size, forces), risks),
            Entries.gathered((forces, shed), mixings),
            Entries.gathered((shed, self._size), sheddings),
        )

    def _through(self, kernel: Rate | None, by_band: Array, times: Array) -> _Mixing:
        band, one = self._band, np.ones((1, 1))
        if kernel is None:
            return _Mixing(band[None], one, by_band, one)
        if kernel in self._steady:
            return self._steady[kernel]
        whole = by_band[:, band[:, None], band] * self._kernel(kernel, times)
        found = _Mixing(np.arange(len(band))[None], one, whole, one)
        if len(whole) == 1:
            left, sizes, right = _singular(whole[0])
            if 0 < 2 * (rank := int((sizes > _RANK * sizes[0]).sum())) < len(band):
                kept = np.arange(rank)
                found = _Mixing(
                    kept[:, None], left.T[kept], np.diag(sizes[kept])[None], right[kept]
                )
            self._steady[kernel] = found
        return found

    def _shedding(
        self, infecting: Rate, infectors: tuple[tuple[int, str], ...], group: int, times: Array
    ) -> Iterator[tuple[Indices, Array]]:
        linear, x = self._linear, self._x
        met = product_at([linear.demography.survivals[group], *linear.mixing.met[group]], x)
        met = met * self.widths * _sampled(infecting, x, times)
        for by, transmission in infectors:
            rate = _sampled(self._model.rate(transmission, group), x, times)
            yield self._unknowns[group, by], met * rate

    def _mixing(self, times: Array) -> Array:
        """The contacts of each band with one person of each band, with a first axis of times."""
        model, demography = self._model, self._linear.demography
        if not model.settings:
            return demography.mixing[None]
        weights = (_sampled(model.rate(item.weight), np.zeros(1), times) for item in model.settings)
        parts = [w[..., None] * one for w, one in zip(weights, demography.spreads, strict=True)]
        return sum(parts[1:], parts[0])

    def _kernel(self, rate: Rate, times: Array) -> Array:
        x = self._x
        times = times if "t" in rate.variables else times[:1]
        curves = tuple(tree for tree in switches(rate.tree) if {"x", "y"} <= tree.names)
        if not curves:
            return rate(x[:, None], x, t=times[:, None, None])
        # Where the kernel kinks or jumps within a panel, its integrals are taken piece by piece.
        fine = Mesh(self._mesh.edges)
        onto, held = interpolation(self._mesh, fine.x), [rate.at(t=t) for t in times.tolist()]
        for one in set(held) - self._kinked.keys():
            weights = Kernel(one, self._linear.length, curves).integrals(x, fine)[0]
            self._kinked[one] = weights.reshape(len(x), -1) @ onto / self.widths
        return np.array([self._kinked[one] for one in held])


def _singular(kernel: Array) -> tuple[Array, Array, Array]:
    """The SVD but for rounding. That of a smooth kernel follows from a few mixtures of its columns.

    See Halko, Martinsson and Tropp (2011), SIAM Review 53.
    """
    if len(kernel) > 2 * _MIXTURES:
        mixtures = kernel @ np.random.default_rng(0).normal(size=(len(kernel), _MIXTURES))
        basis = np.linalg.qr(mixtures)[0]
        left, sizes, right = np.linalg.svd(basis.T @ kernel, full_matrices=False)
        if sizes[-_MIXTURES // 4] <= _RANK * sizes[0]:
            return basis @ left, sizes, right
    return np.linalg.svd(kernel)


def _factors(contact: Rate) -> tuple[Rate, Rate, Rate | None]:
    """Its factors in x, in y (written in x), and in both. Two may be negative together."""
    scalar, in_x, in_y, rest = separate(contact.tree)
    trees = product([scalar, in_x]), as_function_of_x(in_y), rest
    at_risk, infecting, kernel = (replace(contact.part(tree), signed=True) for tree in trees)
    return at_risk, infecting, kernel if rest.names else None


class SeasonalEpidemic(Periodic):
    """Its meshes have ever more points on panels that resolve the rates.

    Where all is constant within bands, one point serves for a band. With ageing it then takes a few
    cells, through which the layer at the band's edge dies away.
    """

    def __init__(self, model: EpidemicModel, edges: Sequence[float] = ()) -> None:
        self._model = model
        times = typical_times(model)
        shifting = any(rate.variables > {"t"} for rate in model.rates())
        frozen = [Linearisation(model.at_time(time)) for time in times[: None if shifting else 1]]
        self._linear = linear = frozen[0]
        poles = (pole for rate in linear.rates for pole in rate.survey.poles if pole)
        # Gauss points miss a part of what lies in the last panel before a pole.
        self.error = linear.error + sum(
            REACH ** (1 - p.near.exponent) for p in poles if p.integrable
        )
        self.warnings = (*linear.warnings, *model.unit_warnings())
        self.unresolved = next(filter(None, (each.unresolved() for each in frozen)), None)
        breaks = merged(linear.breaks, [edges, *(other.breaks for other in frozen)])
        more = [part for other in frozen for part in (other.edges, other.force_edges)]
        self._edges, self._cells = merged(breaks, more), np.zeros(0)
        self.levels = len(_LADDER)
        decay = self._decay(np.array(times)) / (linear.speed or math.inf)
        wavelength = linear.speed * (model.period or 1)
        self._ripple = wavelength if wavelength and decay.min() * wavelength < _FADED else math.inf
        if self._ripple < math.inf:
            self.time_caution = _KINK_CAUTION
        spans = decay.min() * np.diff(self._edges)
        if self._is_stepwise() and (not linear.speed or spans.min() > _WIDE):
            self.levels = _CELL_LEVELS if linear.speed else 1
            self._cells = _cells(spans) if linear.speed else np.ones(len(spans))
        elif linear.speed:
            starts = breaks[:-1]
            layers = layer_edges(starts, np.diff(breaks), np.outer(decay, np.ones(len(starts))))
            self._edges = merged(self._edges, [layers])

    def _decay(self, times: Array) -> Array:
        """The slowest rates at which those who may still infect leave, on average."""
        if not self._linear.speed:
            return np.zeros(1)
        panels = Panels(self._model, self._linear, Mesh(self._edges, gauss(2)))
        rows = np.tile(self._model.stages.infectious_later(), self._linear.group_count)
        least = panels.at(times).least_losses.mean(axis=0)
        rates: Array = np.maximum(np.linalg.eigvals(least[rows][:, rows]).real, 0)
        return rates

    def _is_stepwise(self) -> bool:
        """Whether nothing changes with age within a panel."""
        model, linear = self._model, self._linear
        keys = {step.rate for step in model.stages.transitions}
        for item in model.stages.infections:
            keys |= {item.contact, item.transmission, item.susceptibility}
        if not all(is_stepwise(model.formulas[key]) for key in keys):
            return False
        fixed: list[Factor] = [*linear.immunity]
        for each in (linear.people, linear.mixing.met, linear.demography.cohorts):
            fixed += [factor for factors in each for factor in factors]
        fixed += [factors[0] for factors in linear.fertility if linear.inherits]
        x = Mesh(self._edges, gauss(6)).x
        samples = (factor(x) for factor in dict.fromkeys(fixed))
        return all((np.ptp(one, axis=1) <= 1e-14 * one.max(axis=1)).all() for one in samples)

    def _mesh(self, level: int) -> Mesh:
        if self._cells.size:
            return Mesh(cut(self._edges, np.ceil(self._cells * 1.4**level)), gauss(1))
        points, parts = _LADDER[level]
        wide = np.diff(self._edges) > _NARROW * self._model.length
        return Mesh(cut(self._edges, np.where(wide, parts, 1)), gauss(points))

    def discretised(self, level: int) -> Discretisation:
        return Panels(self._model, self._linear, self._mesh(level))

    def caution(self, level: int) -> float:
        """Cohorts carry the seasons up the ages as ripples. Two coarse meshes both damp them."""
        mesh = self._mesh(level)
        coarse = mesh.h.max() > self._ripple * mesh.rule.size / _POINTS_PER_RIPPLE
        return _RIPPLE_CAUTION if coarse else 1.0


def _cells(spans: Array) -> Array:
    """How many cells a band needs, if a layer decays by this many e-folds across it."""
    counts = np.arange(1.0, 41)[:, None]
    tight = -counts * np.log1p(spans / counts) - np.log(spans) < math.log(_LEAK)
    cells: Array = counts[tight.argmax(axis=0), 0]
    return cells
