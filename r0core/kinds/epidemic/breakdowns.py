"""Who is infected and who infects in a typical generation: by age, by group and by compartment.

The new cases are those infected by contact, with the density people·ψ, and the infected newborns,
speed·people(0)·φ(0). Each is credited to the infector or the mother, at her age at that moment.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...numerics.chebyshev.panels import Piecewise
from ...numerics.eigenpairs.estimate import Breakdown
from ..breakdowns import by_band, by_class
from .factors import sample_products
from .linearisation import Linearisation
from .model import EpidemicModel
from .residuals import Solution

# The width of the bands, in years, for a model that has none of its own.
_BAND_WIDTH = 5.0
_MOST_BANDS = 30
# An age is a newborn's if it is below this share of the length.
_AT_BIRTH = 1e-30


def reporting_bands(model: EpidemicModel) -> tuple[float, ...] | None:
    """The lower limits of the bands in which results are given; None if there is no natural set."""
    if model.bands or model.age_unit != "year" or model.length > _BAND_WIDTH * _MOST_BANDS:
        return model.bands
    return tuple(np.arange(0, model.length, _BAND_WIDTH).tolist())


def breakdowns(solution: Solution, bands: Sequence[float] | None) -> dict[str, Breakdown]:
    ngm, linear, mesh = solution.ngm, solution.ngm.linear, solution.ngm.fine
    people = linear.by_row(sample_products(linear.people, mesh)[0]) * mesh.w
    cases = np.zeros(people.shape)
    for item, pressure in zip(ngm.routes, solution.pressures, strict=True):
        cases[item.route.into] += item.risk[0] * pressure
    cases *= people
    sources = ngm.forces_adjoint(ngm.infections_adjoint(people)) * solution.phi
    sources /= solution.pair.value
    newborns = np.zeros(linear.rows)
    if solution.theta and ngm.births:
        entering = births_by_group(linear)
        newborns = linear.by_row(entering) * solution.newborn.ravel()
        sources += solution.theta * entering.sum() * ngm.births.weights * solution.phi
    by_row = cases.sum(axis=(1, 2)) + newborns, sources.sum(axis=(1, 2))
    found = by_class(linear.labels, *by_row)
    if bands is not None:
        edges = np.array([*bands, linear.length])
        totals = [
            np.diff(Piecewise(mesh, part.sum(axis=0) / mesh.w).integral(edges))
            if not linear.has_matrix
            else np.bincount(linear.demography.band_of(mesh.x[:, 10]), part.sum(axis=(0, 2)))
            for part in (cases, sources)
        ]
        totals[0][0] += newborns.sum()
        found = {"age": by_band(bands, linear.length, *totals), **found}
    return found


def births_by_group(linear: Linearisation) -> Array:
    """The births into each group in a unit of time."""
    birth = np.array(_AT_BIRTH * linear.length)
    return linear.speed * np.array([np.prod([f(birth) for f in each]) for each in linear.people])
