"""An epidemic linearised at its disease-free state, with its rates surveyed for the solver.

    (Bφ)_gc(x) = risk(x)·F(x), summed over the routes into compartment c
    F(x) = Σ_h m_gh ∫kernel(x, y)·mixing(x, y)·Σ_b shedding(y)·φ_hb(y) dy
    Mφ = speed·φ′ + losses·φ,    φ(0) = θ∫βφ

φ_gc is the share of group g, at each age, that is in compartment c. It is row g·compartments + c
of every array. This is model B of Breda et al., section 2.2, with compartments and groups.
"""

import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from ...arrays import Array
from ...errors import ModelError
from ...formulas.structure import as_function_of_x, separate
from ...formulas.tree import number, product
from ...model.rate import Rate
from ...numerics.chebyshev.panels import Mesh, merged
from ...numerics.chebyshev.refining import unresolved_cause
from ...numerics.chebyshev.survey import Coefficient, common_edges, probes
from .disease_free import DiseaseFree
from .factors import Factor
from .kernel_survey import KernelSurvey, forget_kernels, kinks, survey_kernel
from .layers import layer_edges
from .model import EpidemicModel
from .transport import Ageing, ByGroup, Flows, Standstill

_ONE = Rate("groups", number(1), ())


@dataclass(frozen=True, eq=False)
class Shedding:
    """What the infected of one group pass on: the sum over `parts` of factors(y)·φ[row](y)."""

    group: int
    kernel: KernelSurvey | None
    parts: list[tuple[int, list[Factor]]]


@dataclass(frozen=True, eq=False)
class Exposure:
    """One force of infection F, from what each group sheds, with its weight in the mixing.

    Its values are the unknowns of the eigenproblem, so all who feel the same force share them.
    """

    kernel: KernelSurvey | None
    sources: list[tuple[Coefficient, Shedding]]


@dataclass(frozen=True, eq=False)
class Route:
    """New infections into one row: ψ[into] = risk(x)·F(x).

    `risk` is `susceptibility`, with the group's immunity and the life table's factor.
    """

    into: int
    group: int
    susceptibility: list[Factor]
    risk: list[Factor]
    exposure: Exposure

    @property
    def kernel(self) -> KernelSurvey | None:
        return self.exposure.kernel

    @cached_property
    def shedding(self) -> list[tuple[int, list[Factor]]]:
        """Every row that adds to F, with its factors, the weight of its group among them."""
        return [
            (row, [*factors, weight])
            for weight, source in self.exposure.sources
            for row, factors in source.parts
        ]


@dataclass(frozen=True, eq=False)
class Losses:
    """M's rates on a mesh: out of the infection, between rows, and each with its defect."""

    exits: Array
    flows: Flows
    each: list[tuple[int, int | None, Array, Array]]

    @property
    def total(self) -> Array:
        total = self.exits.copy()
        for (source, _), rate in self.flows.items():
            total[source] += rate
        return total


class Linearisation(DiseaseFree):
    """Everything but the size of θ, so that one linearisation serves for any θ.

    `shift` adds to every loss. `passing` is each group's θ, as a share of the largest.
    """

    def __init__(
        self, model: EpidemicModel, shift: float = 0.0, *, life_table: bool = True
    ) -> None:
        super().__init__(model, life_table=life_table)
        self.compartments, self.declared = model.compartments, model.breaks
        self.rows, self.has_matrix = self.group_count * len(self.compartments), bool(model.settings)
        self.shift = self._by_fate(shift)
        self._survey_transitions(model)
        self.passing = np.ones(self.group_count)
        if "rates.vertical" in model.keys_by_group and (largest := model.vertical_share()):
            self.passing *= [model.vertical_share(g) / largest for g in range(self.group_count)]
        self._contacts: dict[Rate, tuple[Coefficient, Coefficient, KernelSurvey | None]] = {}
        self._sheddings: dict[object, Shedding] = {}
        self._exposures: dict[object, Exposure] = {}
        self.routes = self._routes(model)
        self.exposures = list(self._exposures.values())
        self.kernels = list(dict.fromkeys(item.kernel for item in self.exposures if item.kernel))
        self.rates = self.surveyor.needed
        self.error = self.demography.error + max(item.error for item in self.immunity)
        self._place_edges()

    def _by_fate(self, shift: float) -> Array:
        # A dead end that empties slowly must not hide how fast the new infections fall.
        later = self.surveyor.model.stages.infectious_later() * self.group_count
        return np.array([shift if infects else max(shift, 0.0) for infects in later])

    def shifted(self, shift: float) -> Self:
        """The same rates with another shift."""
        twin = copy.copy(self)
        twin.shift = self._by_fate(shift)
        return twin

    def _survey(self, rate: Rate, *, needed: bool = True) -> Coefficient:
        return self.surveyor(rate, needed=needed)

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        """The name of each row in each of the ways in which the rows differ."""
        count = len(self.compartments)
        by_factor = {
            name: tuple(member for member in members for _ in range(count))
            for name, members in self.groups.labels.items()
        }
        return {"compartment": self.compartments * self.group_count, **by_factor}

    def _survey_transitions(self, model: EpidemicModel) -> None:
        self.transitions: list[tuple[int, int | None, Coefficient]] = []
        # Groups that leave their compartments at the same rates share one solver.
        self._alike: list[int] = []
        seen: dict[tuple[Coefficient, ...], int] = {}
        for group in range(self.group_count):
            first, steps = group * len(self.compartments), model.stages.transitions
            rates = tuple(self._survey(model.rate(step.rate, group)) for step in steps)
            self._alike.append(seen.setdefault(rates, group))
            self.transitions += [
                (first + step.source, first + step.to if isinstance(step.to, int) else None, rate)
                for step, rate in zip(steps, rates, strict=True)
                if not rate.is_zero
            ]

    def _routes(self, model: EpidemicModel) -> list[Route]:
        routes = []
        for group, immunity in enumerate(self.immunity):
            for (into, contact, susceptibility), infections in model.stages.routes.items():
                in_x, in_y, kernel = self._contact(model.rate(contact, group))
                own: list[Factor] = [in_x, self._survey(model.rate(susceptibility, group))]
                risk = [*own, *[immunity] * (not immunity.absent), *self.demography.cohorts[group]]
                infectors = tuple((item.by, item.transmission) for item in infections)
                exposure = self._exposure(group, kernel, in_y, infectors)
                routes.append(
                    Route(group * len(self.compartments) + into, group, own, risk, exposure)
                )
        return routes

    def _exposure(
        self,
        group: int,
        kernel: KernelSurvey | None,
        in_y: Coefficient,
        infectors: tuple[tuple[int, str], ...],
    ) -> Exposure:
        """The force on `group` from the `infectors`: compartments, each with its transmission."""
        model, way = self.surveyor.model, (kernel, in_y.factor, in_y.shape.tree, in_y.shape.values)
        if (key := (way, infectors, self.mixing.habits[group])) in self._exposures:
            return self._exposures[key]
        sources, one = [], self._survey(_ONE)
        for other, weight in enumerate(self.mixing.weights[group].tolist()):
            if weight and (way, infectors, other) not in self._sheddings:
                met = [in_y, self.demography.survivals[other], *self.mixing.met[other]]
                first = other * len(self.compartments)
                parts: list[tuple[int, list[Factor]]] = [
                    (first + by, [self._survey(model.rate(transmission, other)), *met])
                    for by, transmission in infectors
                ]
                self._sheddings[way, infectors, other] = Shedding(other, kernel, parts)
            if weight:
                scaled = one if weight == 1 else replace(one, factor=weight)
                sources.append((scaled, self._sheddings[way, infectors, other]))
        self._exposures[key] = Exposure(kernel, sources)
        return self._exposures[key]

    def _contact(self, rate: Rate) -> tuple[Coefficient, Coefficient, KernelSurvey | None]:
        """Take the factors in one age out of the kernel, which often leaves nothing of it."""
        if rate in self._contacts:
            return self._contacts[rate]
        scalar, in_x, in_y, rest = separate(rate.tree)
        in_x, in_y = product([scalar, in_x]), as_function_of_x(in_y)
        try:
            if rest.names and not rest.opaque:
                points = probes(self.length, (), 32)
                rate.part(rest)(points[:, None], points)
            factors = self._survey(rate.part(in_x)), self._survey(rate.part(in_y))
        except ModelError:
            # Two factors may be negative together; if not, the whole formula names the place.
            rest, one = rate.tree, self._survey(rate.part(product([])))
            factors = one, one
        kernel, part = None, rate.part(rest)
        if not rest.names & {"x", "y"}:
            part.scalar()
        else:
            # A Python function's survey is not cached, yet the groups must share it.
            known = (k for *_, k in self._contacts.values() if k and k.kernel.rate == part)
            kernel = next(known, None) or survey_kernel(part, self.length, self.declared)
        self._contacts[rate] = *factors, kernel
        return self._contacts[rate]

    def _place_edges(self) -> None:
        """`breaks` start layers; `edges` resolve the rates; `force_edges` start F's own mesh."""
        breaks, edges = common_edges(self.rates, self.length)
        immunity = dict.fromkeys(self.immunity)
        jumps = [breaks, *(k.breaks for k in self.kernels), *(item.breaks for item in immunity)]
        breaks = merged(self.demography.bands, jumps)
        force_edges = merged(self.demography.bands, [k.across for k in self.kernels])
        for survey in (k for k in self.kernels if k.rough):
            # F echoes each break where a curve meets it, and more faintly each echo.
            echoes = kinks(survey.kernel, breaks)
            fainter = kinks(survey.kernel, echoes)
            breaks = merged(breaks, [echoes])
            # A narrow kernel passes the rates' own detail on to F, down to its width.
            width = max(float(np.median(np.diff(survey.along))), self.length / 128)
            detail = edges[np.unique(np.floor(edges / width), return_index=True)[1]]
            force_edges = merged(
                force_edges, [breaks, fainter if len(fainter) < 40 else (), detail]
            )
        self.breaks, self.force_edges = breaks, force_edges
        more = [edges, *(k.along for k in self.kernels), *(item.edges for item in immunity)]
        self.edges = merged(breaks, more)

    def unresolved(self) -> str | None:
        """Why no mesh resolves the rates, if none does."""
        if not all(survey.resolved for survey in self.kernels):
            return "contact has too much detail in both ages at once to be resolved."
        return unresolved_cause(self.rates)

    def layers(self, starts: Array, room: Array) -> Array:
        """Edges for the layers that may begin at `starts`."""
        if not self.speed:
            return np.zeros(0)
        decay = np.outer(self.shift, np.ones(len(starts)))
        rates = dict.fromkeys(rate for _, _, rate in self.transitions)
        values = {rate: rate(starts + 1e-3 * room) for rate in rates}
        for source, _, rate in self.transitions:
            decay[source] += values[rate]
        return layer_edges(starts, room, decay / self.speed)

    def losses(self, mesh: Mesh) -> Losses:
        exits = np.multiply.outer(self.shift, np.ones(mesh.x.shape))
        flows: Flows = {}
        each = [(source, to, *rate.sample(mesh)) for source, to, rate in self.transitions]
        for source, to, values, _ in each:
            if to is None:
                exits[source] += values
            else:
                flows[source, to] = flows.get((source, to), 0) + values
        return Losses(exits, flows, each)

    def transport(self, mesh: Mesh, losses: Losses) -> ByGroup:
        size, parts = len(self.compartments), dict[int, Ageing | Standstill]()
        for group in dict.fromkeys(self._alike):
            first = group * size
            exits = losses.exits[first : first + size]
            flows = {
                (source - first, target - first): rate
                for (source, target), rate in losses.flows.items()
                if source // size == group
            }
            parts[group] = (
                Ageing(mesh, self.speed, exits, flows)
                if self.speed
                else Standstill(mesh, exits, flows)
            )
        return ByGroup([parts[group] for group in self._alike])

    @property
    def distinct_groups(self) -> int:
        """How many of the groups need a solver of their own."""
        return len(set(self._alike))

    def by_row(self, by_group: Array) -> Array:
        """An array by group, repeated for each of the group's compartments."""
        return by_group.repeat(len(self.compartments), axis=0)


def linearised(model: EpidemicModel, *, life_table: bool = True) -> Linearisation:
    """The linearised model. The last few are remembered, as a curve over N needs one many times."""
    life_table = life_table or not model.has_life_table
    return (Linearisation if model.opaque else _recent)(model, life_table=life_table)


_recent = lru_cache(maxsize=4)(Linearisation)


def forget_linearisations() -> None:
    _recent.cache_clear()
    forget_kernels()
