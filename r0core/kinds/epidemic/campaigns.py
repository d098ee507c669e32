"""Who is at risk in an epidemic, and how a plan of vaccination is written into its model."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from ...arrays import Array, Indices
from ...model.rate import Rate
from ..at_risk import AtRisk
from ..next_generation import States
from .disease_free import DiseaseFree
from .model import EpidemicModel

# Contacts are only ranked, so they are counted at this many ages and joined by straight lines.
_CONTACT_AGES = 400


def at_risk(model: EpidemicModel, states: States) -> AtRisk:
    """Two classes: those whom no vaccine has reached, and those with a leaky one."""
    population, x = DiseaseFree(model), states.x
    group = group_of_rows(model, states)
    shares, risks = np.ones((2, 2, len(model.groups), len(x)))
    for index, immunity in enumerate(population.immunity):
        open_to_it = np.maximum(1 - immunity.immune(x), 0)
        shares[:, index] = open_to_it * [immunity.missed(x), immunity.vaccinated(x)]
        if immunity.leaky:
            risks[1, index] = np.maximum(1 - immunity.efficacy(x), 0)
    classes = slice(2 if shares[1].any() else 1)
    waning = [model.rate("waning", index) for index in range(len(model.groups))]
    turnover = model.ageing_speed / model.length + max(float(rate(x).mean()) for rate in waning)
    # A vaccine that wanes gives back those whom it has reached.
    turnover += max(
        float((each.waning(x) * (1 - each.missed(x))).mean()) for each in population.immunity
    )
    return AtRisk(
        group,
        shares[classes, group],
        risks[classes, group],
        _contacts(model, population, states),
        "the infected become susceptible again" if reinfects(model) else None,
        turnover,
    )


def group_of_rows(model: EpidemicModel, states: States) -> Indices:
    members = [states.labels[factor] for factor in model.groups.labels]
    names = [", ".join(each) for each in zip(*members, strict=True)] or [""] * states.shape[0]
    return np.array([model.groups.names.index(name) for name in names])


def reinfects(model: EpidemicModel) -> bool:
    """Whether some of the infected become susceptible again without a time of immunity."""
    steps = [step.rate for step in model.stages.transitions if step.to == "susceptible"]
    return not all(rate.is_zero for key in steps for rate in model.variations(key).values())


def _contacts(model: EpidemicModel, population: DiseaseFree, states: States) -> Array:
    """The contacts of one person of each age, by the first route and averaged over the groups."""
    demography, x = population.demography, states.x
    rates: list[Rate] = list(model.variations(model.stages.infections[0].contact).values())
    by_band: Array = (demography.mixing @ demography.people)[demography.band_of(x)]
    if not any("y" in rate.tree.names for rate in rates):
        level: Array = np.mean([rate(x) for rate in rates], axis=0)
        return by_band * level
    ages = (np.arange(_CONTACT_AGES) + 0.5) * model.length / _CONTACT_AGES
    bands = demography.band_of(ages)
    met = demography.mixing[np.ix_(bands, bands)] * demography.density(ages)
    contact = np.mean([rate(ages[:, None], ages) for rate in rates], axis=0)
    totals: Array = np.interp(x, ages, (contact * met).mean(axis=1) * model.length)
    return totals


def with_campaign(
    model: EpidemicModel, ages: Sequence[float], coverage: Sequence[float], efficacy: float
) -> EpidemicModel:
    """The model with a table of the coverage, and an all-or-nothing campaign that follows it."""
    document = model.to_dict()
    words = (f"plan{number if number > 1 else ''}" for number in count(1))
    name = next(word for word in words if word not in model.names)
    document.setdefault("tables", {})[name] = {"ages": list(ages), "values": list(coverage)}
    if not model.vaccinates:
        document["vaccine"] = {"efficacy": efficacy, "coverage": name}
    elif _has_room_for(model, efficacy):
        document["vaccine"]["coverage"] = _either(document["vaccine"].get("coverage", 0), name)
    else:
        # A model has one vaccine. Those whom another wholly protects are as good as immune.
        rates = document.setdefault("rates", {})
        rates["immune"] = _either(rates.get("immune", 0), f"{efficacy!r} * {name}")
    return EpidemicModel.from_document(document, None)


def _has_room_for(model: EpidemicModel, efficacy: float) -> bool:
    """Whether the model's vaccine is the planned one, and has no campaign at present."""
    if model.vaccine is None or model.vaccine.action == "leaky":
        return False
    own, coverage = (
        model.variations(f"vaccine.{key}").values() for key in ("efficacy", "coverage")
    )
    same = all("x" not in rate.tree.names and rate.scalar() == efficacy for rate in own)
    return same and all(rate.is_zero for rate in coverage)


def _either(given: object, share: str) -> str:
    """The formula for the chance of either of two independent events."""
    return share if given == 0 else f"1 - (1 - ({given})) * (1 - {share})"
