"""An epidemic with a time since infection, before it has a mesh."""

from functools import cached_property, partial

import numpy as np

from ....arrays import Array
from ....formulas.structure import factors
from ....formulas.tree import number
from ....model.rate import Rate
from ....numerics.chebyshev.panels import Mesh, gauss, merged
from ....numerics.chebyshev.survey import Coefficient
from ...dynamics import Scenario, System
from ..breakdowns import reporting_bands
from ..classes import Classes
from ..dynamics import Epidemic
from ..forces import Sampler
from ..model import EpidemicModel
from ..phase import Phase
from .equations import TimedShares
from .meshes import timed_rates
from .nodes import Nodes, first_edges
from .survey import Timed, sample

# The points in each panel of tau at the first level. Each further level adds one.
_FIRST_ORDER = 4
# The typical rate of leaving is at least this many times one per longest infection.
_EXITS = 4.0
# An even panel of age may be this many times as wide as those that the rates ask for.
_WIDER = 1.7


class TimedPhase(Phase):
    def survey(self, rate: Rate) -> Coefficient:
        return self.linear.surveyor(rate, needed=False)

    def place(self, classes: Classes) -> None:
        super().place(classes)
        longest = self.model.infection_length or 1.0
        rates = [rate for rate in timed_rates(self.linear) if "x" in rate.rate.tree.names]
        for rate in rates:
            times = (rate.times[1:] + rate.times[:-1]) / 2
            lines = times[:: 1 + len(times) // 6]
            self._local += [partial(sample, rate.rate, tau=tau) for tau in lines if not rate.curves]
            self._local += [partial(sample, curve, tau=lines[-1]) for curve in rate.curves]
            parts = [rate.rate.part(factor) for factor in factors(rate.rate.tree) if rate.curves]
            self._local += [partial(sample, part, tau=lines[-1]) for part in parts]
        self.breaks = merged(self.breaks, [rate.survey.breaks for rate in rates])
        # As a function of age alone, a rate with tau is 1, which says nothing of its size.
        ending = self.survey(Rate("infection_length", number(_EXITS / longest), ()))
        self._exits = [ending, *(rate for rate in self._exits if not isinstance(rate, Timed))]
        ages = self.length * np.linspace(0.05, 0.95, 7)
        self.pace = max(float(np.median(rate(ages))) for rate in self._exits)

    @cached_property
    def _resolving(self) -> Array:
        """Even edges, halved as the rates need: panels of one width share most of a solve."""
        edges = merged(self.breaks, [(reporting_bands(self.model) or ())[::2]])
        if self.speed and self.acts("rates.vertical"):
            # Infected newborns all lie on the line x = tau, which wide panels blur.
            edges = merged(edges, [edges[1:2] / 2])
        wanted = Mesh(super()._resolving)
        while True:
            mesh = Mesh(edges)
            wide = mesh.h > _WIDER * wanted.h[wanted.locate(mesh.x)[0]].min(axis=1)
            if len(edges := merged(edges, [mesh.midpoints(wide)])) == len(mesh.edges):
                return edges

    def edges(self, until: float) -> Array:
        """Without the edges of a layer that is wider than the panels there already."""
        edges, base = super().edges(until), Mesh(self._resolving)
        width, breaks = base.h[base.locate(edges)[0]], Mesh(self.breaks)
        layer = edges - breaks.edges[breaks.locate(edges)[0]]
        return merged(base.edges, [edges[(layer < width) | (width > self.length / 8)]])


class TimedEpidemic(Epidemic):
    _PHASE = TimedPhase

    def __init__(self, scenario: Scenario[EpidemicModel]) -> None:
        super().__init__(scenario)
        model = scenario.models[0]
        linear = [phase.linear for phase in self._distinct]
        # A mesh in age leaves no room for many nodes as well.
        fronts = len(scenario.models) > 1 and self.exact
        self._first_order = _FIRST_ORDER + fronts
        self._times = first_edges(
            linear, model.infection_length or 1.0, scenario.rate, fronts=fronts
        )
        nodes = (len(self._times) - 1) * (self._first_order + 1)
        self.classes += len(model.groups) * self._classes.infected * nodes

    def _scale(self, phase: int) -> float:
        """The factor on new infections, which is 0 once there have been none for the longest tau.

        What is left on the nodes is then only their error, which must not start another outbreak.
        """
        scenario, last = self._scenario, 0.0
        longest = scenario.models[0].infection_length or 1.0
        for index, before in enumerate(self._phases[:phase]):
            end = scenario.times[index + 1]
            by_contact = scenario.scales[index] > 0 and any(
                all(map(before.acts, (item.contact, item.transmission, item.susceptibility)))
                for item in self._classes.infections
            )
            if by_contact or (before.speed and before.acts("rates.vertical")):
                last = end
            elif end - last >= longest:
                return 0.0
        return scenario.scales[phase]

    def system(self, mesh: Mesh, level: int, phase: int) -> System:
        scenario, sampler = self._scenario, Sampler(self._phases[phase], mesh)
        nodes = Nodes(
            Mesh(self._times, gauss(self._first_order + level)), sampler.x, mesh.edges[-1]
        )
        return TimedShares(
            sampler,
            self._classes,
            self._scale(phase),
            self._seeds,
            partial(self._campaign, phase),
            nodes,
            max(scenario.rate or 0.0, 0.0),
        )
