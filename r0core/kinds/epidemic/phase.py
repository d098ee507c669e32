"""An epidemic's rates during one phase of a simulation, and the mesh that they need."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...formulas.structure import factors
from ...formulas.tree import Node, product
from ...model.rate import Rate
from ...numerics.chebyshev.panels import Mesh, gauss, merged
from ...numerics.chebyshev.survey import Coefficient, coefficient, common_edges, probes
from ...numerics.meshes import at_most, following, graded
from ...numerics.varying import moments, telling_moments
from .classes import Classes
from .linearisation import linearised
from .model import EpidemicModel

# Two values this close, relative to their size, are the same but for rounding.
_ROUNDING = 1e-12
# A layer thinner than this share of the length hardly moves a total, since no panel loses anybody.
# It is left to the refinement.
_THIN = 0.01
# No panel holds more than this share of an ageing population.
_CROWDED = 0.6


def by_time(rate: Rate) -> tuple[Rate, Rate]:
    """The factors of a rate that are free of t, and the others."""
    if "t" not in rate.variables:
        return rate, rate.part(product([]))
    parts: tuple[list[Node], list[Node]] = [], []
    for factor in factors(rate.tree):
        parts["t" in factor.names].append(factor)
    steady, seasonal = (rate.part(product(part)) for part in parts)
    x = np.linspace(0.01, 1, 8)
    # Two factors may be negative together, and then they stay together.
    if (steady.raw(x[:, None], x) < 0).any():
        return rate.part(product([])), rate
    return steady, seasonal


class Phase:
    """`linear` has the population, its mixing and its immunity, as they are at the time `start`.

    `ages` are the lower limits of the ages by which infections are counted.
    """

    def __init__(self, model: EpidemicModel, start: float, ages: Array) -> None:
        self.ages = ages
        self.model, self.length, self.speed = model, model.length, model.ageing_speed
        self.linear = linearised(model.at_time(start), life_table=False)
        self.groups = range(len(model.groups))
        self._acts: dict[str, bool] = {}

    def rates(self, key: str) -> list[Rate]:
        """The rate with this key, for each group."""
        return [self.model.rate(key, group) for group in self.groups]

    def survey(self, rate: Rate) -> Coefficient:
        return coefficient(rate, self.length, self.model.breaks)

    def acts(self, key: str) -> bool:
        """Whether the rate is ever above zero for anybody. A seasonal one is checked here."""
        if key not in self._acts:
            self._acts[key] = any(list(map(self._is_positive, dict.fromkeys(self.rates(key)))))
        return self._acts[key]

    def _is_positive(self, rate: Rate) -> bool:
        if "y" not in rate.variables and "t" not in rate.variables:
            return not self.survey(rate).is_zero
        x = probes(self.length, (), 8)[::3, None, None]
        if "t" in rate.variables:
            rate(x, x[:, 0], t=telling_moments(self.model))
        # A kernel may be above zero in a narrow place alone, so only a factor can rule it out.
        return not any(
            not rate.part(factor).variables and rate.part(factor).raw() == 0
            for factor in factors(rate.tree)
            if factor.op != "inverse"
        )

    def _snapshots(self, keys: Iterable[str]) -> list[Coefficient]:
        """Surveys of the rates of x alone with these keys, at a few times if they are seasonal."""
        rates = {
            rate.at(t=t) for key in keys for rate in self.rates(key) for t in moments(self.model)
        }
        return [self.survey(rate) for rate in sorted(rates, key=lambda rate: rate.key)]

    def place(self, classes: Classes) -> None:
        """Find where the state may jump or bend, given what it consists of."""
        linear, model = self.linear, self.model
        self._exits = self._snapshots({move.key for move in classes.moves})
        shedding = {item.transmission for item in classes.infections}
        seasonal = [key for key in shedding if "t" in self.rates(key)[0].variables]
        local = [*self._exits, *self._snapshots(seasonal)]
        local += self._snapshots({item.susceptibility for item in classes.infections})
        local += [f for r in linear.routes for f in r.susceptibility if isinstance(f, Coefficient)]
        immunities = list(dict.fromkeys(linear.immunity))
        local += [
            rate for each in immunities for rate in (each.immune, each.efficacy, each.campaign)
        ]
        local = [rate for rate in dict.fromkeys(local) if "x" in rate.shape.tree.names]
        self._local: list[Callable[[Array], Array]] = [
            *local,
            *(each.missed for each in immunities if not each.absent),
        ]
        contacts = [self.rates(item.contact)[0] for item in classes.infections]
        self._entangled = any(
            {"t", age} <= factor.names
            for rate in contacts
            for factor in factors(rate.tree)
            for age in "xy"
        )
        jumps = [kernel.breaks for kernel in linear.kernels] + [each.breaks for each in immunities]
        jumps += [common_edges(local, self.length)[0], *[linear.breaks] * self._entangled]
        self.breaks = merged(linear.demography.bands, jumps)
        mothers = [factor for group in linear.fertility for factor in group]
        self.detail = merged(linear.edges, [common_edges([*local, *mothers], self.length)[1]])
        points = probes(model.length, (), 64)
        rates = [np.median(rate(points[(points > 0.005 * self.length)])) for rate in self._exits]
        self.pace = float(max(rates, default=0) + self.speed / self.length or 1)

    def is_stepwise(self) -> bool:
        """Whether nothing tells two ages apart unless a break lies between them."""
        if self.speed or self.linear.kernels or self._entangled:
            return False
        if not self._local:
            return True
        x = Mesh(merged(self.breaks, [self.detail]), gauss(3)).x.ravel()
        inside = np.diff(np.searchsorted(self.breaks, x)) == 0
        sampled = [function(x) for function in self._local]
        return all((np.abs(np.diff(v)) <= _ROUNDING * np.abs(v[1:]))[inside].all() for v in sampled)

    @cached_property
    def _resolving(self) -> Array:
        """Edges that follow the rates themselves."""
        edges = merged(self.breaks, [self.linear.force_edges])
        edges = following(self._local, edges, self.detail) if self._local else edges
        # Infections are counted in parts of a panel, which takes more points than their sum does.
        counted_apart = len(self.ages) >= len(self.breaks)
        return at_most(edges, self.length / 8) if self._entangled or counted_apart else edges

    def edges(self, until: float) -> Array:
        length, speed, breaks, edges = self.length, self.speed, self.breaks, self._resolving
        if not speed:
            return edges
        # Each break starts a layer, and the cohorts that cross it carry a front away from it.
        starts, room = breaks[:-1], np.diff(breaks)
        decay = np.max([0 * starts, *(each(starts + 1e-3 * room) for each in self._exits)], axis=0)
        travelled = speed * until
        first = np.maximum(np.minimum(5 * speed / decay, travelled / 2), _THIN * length)
        edges = merged(edges, map(graded, starts, first, np.minimum(room, 4.5 * travelled)))
        return self._evened(at_most(edges, length / 8)) if travelled > length / 20 else edges

    def _evened(self, edges: Array) -> Array:
        """`edges`, halved where most people live, as they do near age 0 if life is short."""
        for _ in range(6):
            mesh = Mesh(edges)
            people = np.vecdot(self.linear.demography.density(mesh.x), mesh.w)
            if not (crowded := people > _CROWDED * people.sum()).any():
                break
            edges = merged(edges, [mesh.midpoints(crowded)])
        return edges
