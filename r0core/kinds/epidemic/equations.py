"""The age-structured epidemic of Breda et al., section 2.2, with groups and vaccines.

    ∂u/∂t + speed·∂u/∂x = Σ ± rate·(share of the class that the flow leaves)

The unknowns u are the shares of each age and group in each class. A flow is a transition, waning,
vaccination, or infection, whose rate is a force λ. The susceptible are the rest, and natural death
drops out because it takes all classes alike.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from itertools import count as counting

import numpy as np

from ...arrays import Array
from ...numerics.stepping.jacobians import Jacobian, Pattern
from ..dynamics import System
from .classes import Classes
from .cohorts import Cohorts
from .forces import ByGroup, Force, Sampler, forces
from .series import Quadratic, taylor_series

# One block is never taken to be more than exp of this times another, which would overflow.
_LARGEST_LOG = 300.0
# A group's infected are followed down to this share of the most infected group's.
_FEW = 1e-6
# A panel counts as at most this many times thinner than the mean.
_THINNEST = 1e4


class Equations(System):
    """The equations of an epidemic on one mesh. A state's rows go by group, and then by class.

    `seeds` is the share of each class at the start. `campaign` gives, by group and age, the share
    of the susceptible whom the change to this phase moves to the vaccinated.
    """

    def __init__(
        self,
        sampler: Sampler,
        classes: Classes,
        scale: float,
        seeds: Array,
        campaign: Callable[[Array], Array],
    ) -> None:
        phase, mesh, x = sampler.phase, sampler.mesh, sampler.x
        self._sampler, self._classes, self._campaign = sampler, classes, campaign
        self._shape = groups, count, _ = len(phase.groups), classes.count, len(x)
        self.blocks = [[g * count + c for g in range(groups) for c in b] for b in classes.blocks]
        self._by_age, self.widths = sampler.weights_by_age(phase.linear.people), mesh.w.ravel()
        thin = np.clip(mesh.h.mean() / mesh.h, 1, _THINNEST if phase.speed else 1)
        self._slack = np.sqrt(thin).repeat(mesh.rule.size)
        """An error in a thin panel is passed on to few people, so it may be larger."""
        newborn = [
            np.prod([factor(mesh.edges[:1] + 1e-9 * mesh.h[0]) for factor in people])
            for people in phase.linear.people
        ]
        self._births = phase.speed * np.array(newborn) / self._by_age.sum()
        self._by_age /= self._by_age.sum()
        self._weights, self.people = self._by_age.sum(axis=2), self._by_age.sum(axis=1)
        self.importance = self._weights.sum(axis=0)
        self._forces = forces(sampler, classes, scale)
        self._cohorts = Cohorts(sampler, classes) if phase.speed else None
        self._leak = np.array([1 - immunity.efficacy(x) for immunity in phase.linear.immunity])
        self._set_flows()
        self._seed, self.start = float(seeds.sum()), self._first_state(seeds)
        self._thin: dict[Force, tuple[Array, Array]] = {}
        """The two factors of each force, as the last Jacobian had them."""
        self._several = len(classes.blocks) > 1
        self._block_of = np.eye(count, dtype=bool)
        for block in classes.blocks:
            self._block_of[np.ix_(block, block)] = True

    def _set_flows(self) -> None:
        """Each flow has a source, signs by class, and a class whose scale its amount is in."""
        classes, count, sampler = self._classes, self._classes.count, self._sampler
        known = {m.key: ByGroup.of(sampler.phase.rates(m.key), sampler.x) for m in classes.moves}
        self._rates = [known[move.key] for move in classes.moves]
        flows = [(move.source, move.to, move.source) for move in classes.moves]
        self._exposed = (
            [count]
            if classes.vaccinated is None or not classes.leaky
            else [count, classes.vaccinated]
        )
        for force in self._forces:
            ends = classes.both(force.into)
            flows += [(s, ends[-(s < count)], force.into) for s in self._exposed]
        self._sources = np.array([source for source, _, _ in flows], dtype=np.intp)
        unit = np.eye(count + 1)[:, :count]
        self._signs = (unit[[to for _, to, _ in flows]] - unit[self._sources]).T
        # One product gives every exponent: those of the flows, of the classes, and of the forces.
        of_flows = (unit[[scale for *_, scale in flows]] - unit[:count, None]).reshape(-1, count)
        of_forces = [unit[force.by] - unit[force.into] for force in self._forces]
        self._exponents = np.concatenate([unit[:count], of_flows, *of_forces]).T.copy()
        stops = np.cumsum([count + len(of_flows), *map(len, of_forces)]).tolist()
        self._of_flows, self._of_forces = slice(count, stops[0]), list(map(slice, stops, stops[1:]))
        self._steady = np.zeros((self._shape[0], len(flows), self._shape[2]))
        for index, rate in enumerate(self._rates):
            self._steady[:, index] = rate(np.zeros(1))
        self._seasonal = [(index, rate) for index, rate in enumerate(self._rates) if not rate.fixed]

    def _first_state(self, seeds: Array) -> Array:
        """The seed is taken alike from everybody. The vaccine is independent of prior immunity."""
        classes, x, state = self._classes, self._sampler.x, np.zeros(self._shape)
        for shares, immunity in zip(state, self._sampler.phase.linear.immunity, strict=True):
            immune, reached = immunity.immune(x), 1 - immunity.missed(x)
            shares[classes.removed] = immune * (1 - reached)
            shares[classes.both(classes.removed)[-1]] += immune * reached
            shares[classes.removed if classes.vaccinated is None else classes.vaccinated] += (
                1 - immune
            ) * reached
            shares *= 1 - seeds.sum()
            for row in range(len(classes.names)):
                shares[row] += seeds[row] * (1 - reached)
                shares[classes.both(row)[-1]] += seeds[row] * reached
        return state.reshape(-1, len(x))

    def _factors(self, logs: Array) -> Array:
        exponents = logs[:, : self._shape[1]].dot(self._exponents)
        factors: Array = np.exp(np.minimum(exponents, _LARGEST_LOG))
        return factors

    def _move_rates(self, t: Array) -> Array:
        """The rate of each flow, by moment, group, flow and point; 0 for those of infection."""
        rates = self._steady[None].repeat(len(t), axis=0)
        for index, rate in self._seasonal:
            rates[:, :, index] = rate(t)
        return rates

    def _flow_rates(self, t: Array, shares: Array, factors: Array) -> Array:
        """The same, with the forces of infection."""
        rates = self._move_rates(t)
        index = len(self._rates)
        for force, columns in zip(self._forces, self._of_forces, strict=True):
            rates[:, :, index] = force(t, shares, factors[:, columns] if self._several else None)
            if len(self._exposed) > 1:
                rates[:, :, index + 1] = self._leak * rates[:, :, index]
            index += len(self._exposed)
        return rates

    def _with_susceptible(self, shares: Array, factors: Array) -> Array:
        return np.concatenate(
            [shares, 1 - factors[:, None, None, : self._shape[1]] @ shares], axis=2
        )

    def slope(self, t: Array, states: Array, logs: Array) -> Array:
        shares, factors = states.reshape(-1, *self._shape), self._factors(logs)
        amounts = self._flow_rates(t, shares, factors)
        amounts *= self._with_susceptible(shares, factors).take(self._sources, axis=2)
        signs = self._signs * factors[:, self._of_flows].reshape(len(t), 1, *self._signs.shape)
        slope: Array = signs @ amounts
        if self._cohorts:
            slope += self._cohorts.slope(shares, factors[:, : self._shape[1]])
        return slope.reshape(states.shape)

    def series(self, t: Array, state: Array, logs: Array, reach: float, order: int) -> Array | None:
        shares, factors = state.reshape(self._shape), self._factors(logs[None])
        if len(t) > 1:
            rates = self._flow_rates(t, shares[None].repeat(len(t), 0), factors)
            t = t[:1] if (rates == rates[0]).all() else t  # as between two school holidays
        sizes, flows = factors[:, : self._shape[1]], counting(len(self._rates))
        infections: list[tuple[int, Callable[[Array], Array]]] = []
        for force, columns in zip(self._forces, self._of_forces, strict=True):
            felt = partial(force, t, ratios=factors[:, columns] if self._several else None)
            infections.append((next(flows), felt))
            if len(self._exposed) > 1:
                infections.append((next(flows), partial(self._leaked, felt)))
        cohorts = self._cohorts
        equations = Quadratic(
            self._signs * factors[0, self._of_flows].reshape(self._signs.shape),
            np.concatenate([np.eye(sizes.size), -sizes])[self._sources],
            1.0 * (self._sources == sizes.size),
            self._move_rates(t),
            self._seasonal[0][0] if self._seasonal else len(self._rates),
            infections,
            (lambda term, whole: cohorts.slope(term, sizes, whole)) if cohorts else None,
        )
        return taylor_series(equations, shares, reach, order).reshape(-1, *state.shape)

    def _leaked(self, force: Callable[[Array], Array], shares: Array) -> Array:
        leaked: Array = self._leak * force(shares)
        return leaked

    @cached_property
    def _pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The classes that act on one another at the same age."""
        unit = np.vstack([np.eye(self._shape[1]), np.ones(self._shape[1])])
        rows, columns = np.nonzero(np.abs(self._signs) @ unit[self._sources])
        return rows, columns

    @cached_property
    def _pattern(self) -> Pattern:
        index = np.arange(np.prod(self._shape)).reshape(self._shape)
        rows, columns = (index[:, classes].ravel() for classes in self._pairs)
        if self._cohorts:
            more_rows, more_columns = self._cohorts.places()
            rows, columns = np.append(rows, more_rows), np.append(columns, more_columns)
        # Classes that the susceptible enter depend on all others, so they fill least if last.
        last = np.argsort(np.bincount(self._pairs[0], minlength=self._shape[1]), kind="stable")
        by_panel = index[:, last].reshape(*self._shape[:2], *self._sampler.mesh.x.shape)
        return Pattern(rows, columns, by_panel.transpose(0, 2, 1, 3).ravel())

    def _local(self, rates: Array, factors: Array) -> Array:
        """The entries of `_pattern`, from one moment's rates and factors."""
        count, (rows, columns) = self._shape[1], self._pairs
        signs = self._signs * factors[self._of_flows].reshape(self._signs.shape)
        sources = np.eye(count, count + 1)
        sources[:, count] = -factors[:count]
        values = ((signs[rows] * sources[columns].take(self._sources, 1)) @ rates).ravel()
        ageing = self._cohorts.entries(factors[:count]) if self._cohorts else []
        return np.concatenate([values, *ageing])

    def jacobian(self, t: float, state: Array, logs: Array) -> Jacobian:
        now, shares = np.array([t]), state.reshape(1, *self._shape)
        factors, count = self._factors(logs[None]), self._shape[1]
        values = self._local(self._flow_rates(now, shares, factors)[0], factors[0])
        signs = self._signs * factors[0, self._of_flows].reshape(self._signs.shape)
        exposed = self._with_susceptible(shares, factors)[0].take(self._exposed, 1)
        index, step = len(self._rates), len(self._exposed)
        if step > 1:
            exposed[:, 1] *= self._leak
        terms = [self._newborn_terms]
        for force, columns in zip(self._forces, self._of_forces, strict=True):
            if force not in self._thin or self._several or not force.steady:
                spread = force.spread(now).transpose(2, 0, 1)[:, :, None].copy()
                self._thin[force] = spread, force.gather(now, count, factors[0, columns])
            spread, right = self._thin[force]
            left = spread * (signs[:, index : index + step] @ exposed)
            terms.append((left.reshape(force.rank, -1), right.reshape(force.rank, -1)))
            index += step
        left, right = (np.concatenate(side) for side in zip(*terms, strict=True))
        return Jacobian(self._pattern, values, left.T, right)

    @cached_property
    def _newborn_terms(self) -> tuple[Array, Array]:
        none = np.zeros((0, math.prod(self._shape)))
        return self._cohorts.newborn_terms() if self._cohorts else (none, none)

    def sizes(self, state: Array) -> Array:
        largest = np.abs(state).max(axis=1).reshape(self._shape[:2])
        sizes = (largest[:, None] * self._block_of).max(axis=2)
        sizes += _FEW * sizes.max(axis=0)
        immune = sizes[:, self._classes.infected :]
        np.maximum(immune, self._seed, out=immune)
        return np.ravel(sizes[..., None] * self._slack)

    def resume(self, state: Array, logs: Array) -> Array:
        if self._classes.vaccinated is None:
            return state
        shares = state.reshape(1, *self._shape).copy()
        susceptible = self._with_susceptible(shares, self._factors(logs[None]))[0, :, -1]
        shares[0, :, self._classes.vaccinated] += self._campaign(self._sampler.x) * susceptible
        return shares.reshape(state.shape)
