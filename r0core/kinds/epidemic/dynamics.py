"""An epidemic before it has a mesh: its classes, its seed, its campaigns and its remarks."""

from functools import partial

import numpy as np

from ...arrays import Array
from ...errors import ModelError
from ...numerics.chebyshev.panels import Mesh, merged
from ...numerics.meshes import common_mesh
from ..dynamics import Dynamics, Outcome, Scenario, System, returns
from .breakdowns import reporting_bands
from .classes import Classes
from .forces import Sampler
from .model import EpidemicModel
from .phase import Phase
from .shares import Shares

# What a compartment that only fills from others starts with, so that it has a logarithm.
_TRACE = 1e-13
# A pyramid that adds up to less than this is in shares, per cent or millions, and not in people.
_COUNTED = 1e4
# An infection is brief if a lifetime is this many times as long.
_BRIEF = 50


class Epidemic(Dynamics):
    """The disease-free population, with the share `seed` of every age infected."""

    shares = True
    _PHASE = Phase

    def __init__(self, scenario: Scenario[EpidemicModel]) -> None:
        if scenario.seed >= 1:
            raise ModelError(
                f"must be below 1 for an epidemic, not {scenario.seed:g}.", "seed_share"
            )
        self._scenario, model = scenario, scenario.models[0]
        check_population(scenario)
        self.bands = reporting_bands(model) or (0.0,)
        self.ages = merged(np.array([*self.bands, model.length]), [scenario.ages])[:-1]
        known = {each: self._PHASE(each, scenario.start, self.ages) for each in scenario.models}
        self._phases, self._distinct = (
            [known[each] for each in scenario.models],
            list(known.values()),
        )
        self._classes = classes = Classes(
            model, scenario.into, lambda key: sum(phase.acts(key) for phase in self._distinct) > 0
        )
        for phase in self._distinct:
            phase.place(classes)
        self.classes, self.pace = classes.count * len(model.groups), self._phases[0].pace
        self.exact = all(phase.is_stepwise() for phase in self._distinct)
        self.thin_layers = 0 < _BRIEF * model.ageing_speed < self.pace * model.length
        self.strata = {
            member: [group for group, name in enumerate(members) if name == member]
            for members in model.groups.labels.values()
            for member in members
        }
        demography = self._phases[0].linear.demography
        pyramid, people = demography.density.shape.tree, float(demography.people.sum())
        if pyramid.op == "table" and pyramid.value.name == "population" and people >= _COUNTED:
            self.population = float(f"{people:.12g}")
        self.idle = ("rates.immune", *["vaccine.doses"] * (not model.ageing))
        self._seeds = np.zeros(len(classes.names))
        self._seeds[classes.seeded] = scenario.seed / len(classes.seeded)
        for block in classes.blocks:
            if not set(block) & set(classes.seeded):
                self._seeds[block[0]] = _TRACE * scenario.seed

    def edges(self, until: float) -> Array:
        breaks = merged(self._phases[0].breaks, [phase.breaks for phase in self._distinct])
        if self.exact:
            return breaks
        first, *others = (phase.edges(until) for phase in self._distinct)
        return common_mesh([merged(breaks, [first]), *others])

    def system(self, mesh: Mesh, level: int, phase: int) -> System:
        sampler, scale = Sampler(self._phases[phase], mesh), self._scenario.scales[phase]
        return Shares(sampler, self._classes, scale, self._seeds, partial(self._campaign, phase))

    def _campaign(self, phase: int, x: Array) -> Array:
        """By group and age, the share of the susceptible whom a rise in coverage protects.

        The new doses go to those who had none, so a rise before the outbreak equals a campaign at
        the higher coverage. A fall takes nobody's vaccine away.
        """
        covered, protected, moved = np.zeros((3, len(self._phases[0].groups), len(x)))
        for each in self._phases[: phase + 1]:
            immunities = each.linear.immunity
            more = np.maximum([immunity.campaign(x) for immunity in immunities] - covered, 0)
            takes = 1 if self._classes.leaky else np.array([i.efficacy(x) for i in immunities])
            moved = np.where(protected < 1, takes * more / (1 - protected), 0)
            covered, protected = covered + more, protected + takes * more
        return moved

    def notes(self, main: Array, outcome: Outcome) -> tuple[str, ...]:
        model, rate, classes = self._scenario.models[0], self._scenario.rate, self._classes
        renewed = (model.ageing or classes.returns) and (rate or 0) > 0 and not classes.absent
        notes = [f"The seed never reaches {', '.join(classes.absent)}."] if classes.absent else []
        notes += returns(main, outcome, renewed=renewed)
        if rivals := classes.rivals(model):
            notes.append(
                f"The compartments {' and '.join(rivals)} share their susceptibles: anybody can "
                "enter either. If they stand for sexes, use [groups]; for a host and a vector, use "
                'kind = "flows". Otherwise this run is not what you mean, although R0 is.'
            )
        if model.has_life_table and model.ageing:
            notes.append(
                "The simulation holds the pyramid fixed and follows shares of each age, so it does "
                "not use the life table. For a long infection it grows otherwise than R0 says."
            )
        return (*notes, *self._vaccine_notes())

    def _vaccine_notes(self) -> list[str]:
        if self._classes.vaccinated is None or len(self._phases) == 1:
            return []
        x = Mesh(merged(self._phases[0].detail, [phase.detail for phase in self._distinct])).x[:, 0]
        each = [phase.linear.immunity for phase in self._phases]
        coverage = np.array([[immunity.campaign(x) for immunity in phase] for phase in each])
        efficacy = np.array([[immunity.efficacy(x) for immunity in phase] for phase in each])
        notes = []
        if (np.diff(coverage, axis=0) < 0).any():
            notes.append("A fall in the campaign's coverage takes nobody's vaccine away.")
        if np.diff(efficacy, axis=0).any() and not self._classes.leaky:
            notes.append("A change in the vaccine's efficacy holds only for doses given after it.")
        return notes


def check_population(scenario: Scenario[EpidemicModel]) -> None:
    """Refuse a change that would move people between ages or groups."""
    first = scenario.models[0]
    changed = {
        n for model in scenario.models for n in first.values if model.values[n] != first.values[n]
    }
    for name in sorted(changed):
        for key in sorted(first.users(name)):
            if key == "rates.survival" or (key.startswith("groups.") and ".shares." in key):
                raise ModelError(
                    f"{name} cannot change during a run: it stands in {key}, and a simulation "
                    "holds the population's ages and groups fixed.",
                    "changes",
                )
