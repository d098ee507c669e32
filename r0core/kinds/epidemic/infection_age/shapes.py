"""φ, ψ, the reproductive value and the breakdowns of an epidemic with a time since infection.

φ goes by present age and is summed over tau. The others go by the age at infection.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ....arrays import Array
from ....numerics.chebyshev.panels import Piecewise, merged
from ....numerics.eigenpairs.estimate import Breakdown, Shapes
from ....numerics.eigenpairs.perron import Perron
from ...breakdowns import by_band, by_class
from ..breakdowns import births_by_group, reporting_bands
from ..demography import NOBODY
from ..factors import product_at
from .cohort import Cohort
from .matrix import TimedMatrix


def eigenfunctions(
    timed: TimedMatrix, right: Array, block: Perron, by_age: Breakdown | None
) -> Shapes:
    """`block` is the eigenpair of the part that sets R0; `right` adds what that part infects."""
    linear, mesh, cohort = timed.linear, timed.ages, Cohort(timed, right)
    names, density = linear.compartments, linear.demography.density
    phi = cache(np.errstate(all="ignore")(cohort.phi))
    values = {
        origin: Piecewise(mesh, value[: mesh.x.size].reshape(mesh.x.shape))
        for origin, value in timed.values(timed.with_newborn_value(block.left)).items()
    }
    entered = sorted({route.into % len(names) for route in linear.routes})

    def rows(index: int) -> range:
        return range(index, linear.rows, len(names))

    def share_of_age(part: Callable[[int, Array], Array], index: int, x: Array) -> Array:
        heads = np.sum([part(row, x) * cohort.people(row, x) for row in rows(index)], axis=0)
        shares: Array = heads / np.maximum(density(x), np.finfo(float).tiny)
        return shares

    def of_person(index: int) -> Piecewise:
        people = np.sum([cohort.people(row, mesh.x) for row in rows(index)], axis=0)
        value = np.sum([values[row].values for row in rows(index)], axis=0)
        return Piecewise(mesh, value / np.maximum(people, NOBODY * people.max()))

    def contribution(index: int, x: Array) -> Array:
        parts = [values[row](x) * cohort.psi(row, x) for row in rows(index)]
        total: Array = np.sum(parts, axis=0) / block.value
        return total

    after = np.add.outer(linear.breaks, linear.speed * timed.meshes.switches)
    return Shapes(
        merged(mesh.edges, [after]),
        {
            name: partial(share_of_age, lambda row, x: phi()[row](x), index)
            for index, name in enumerate(names)
        },
        {name: partial(share_of_age, cohort.psi, index) for index, name in enumerate(names)},
        {names[index]: of_person(index) for index in entered},
        {names[index]: partial(contribution, index) for index in entered},
        by_age.cases if by_age and linear.has_matrix else None,
        (4 * linear.rows + 8) * mesh.x.nbytes + linear.demography.mixing.nbytes,
    )


def heads(timed: TimedMatrix) -> Array:
    """By row: the people whom an entry at each age at infection stands for."""
    linear, mesh = timed.linear, timed.ages
    return linear.by_row(np.array([product_at(each, mesh.x) * mesh.w for each in linear.people]))


def head_count(timed: TimedMatrix) -> Array:
    """The number of people whom a unit of each unknown infects, newborns aside."""
    people, size = heads(timed), timed.ages.x.size
    counts = [people[origin].ravel() @ source[:size] for origin, source in timed.sources.items()]
    total: Array = np.sum(counts, axis=0)
    return total


def breakdowns(timed: TimedMatrix, right: Array, r0: float) -> dict[str, Breakdown]:
    """The new cases, newborns among them, and their sources by their age when they pass it on."""
    linear, ages, fine = timed.linear, timed.ages, timed.fine
    vector, people = timed.with_newborn(right), heads(timed)
    cases, sources = np.zeros(people.shape), np.zeros((linear.rows, *fine.x.shape))
    for origin, source in timed.sources.items():
        cases[origin] = (source @ vector)[: ages.x.size].reshape(ages.x.shape) * people[origin]
    count, newborns = head_count(timed) / r0, np.zeros(linear.rows)
    if timed.newborns:
        births = births_by_group(linear)
        count[timed.size :], newborns = births.sum(), np.outer(births, vector[timed.size :]).ravel()
    for (origin, outlet), projection in timed.projections.items():
        shed = projection @ (timed.sources[origin] @ vector * timed.mass)
        sources[outlet.row] += timed.felt(outlet, count) * shed.reshape(fine.x.shape) * fine.w
    found = by_class(linear.labels, cases.sum(axis=(1, 2)) + newborns, sources.sum(axis=(1, 2)))
    if (bands := reporting_bands(linear.surveyor.model)) is None:
        return found
    edges = np.array([*bands, linear.length])
    new, causing = (
        np.diff(Piecewise(mesh, part.sum(axis=0) / mesh.w).integral(edges))
        for mesh, part in ((ages, cases), (fine, sources))
    )
    new[0] += newborns.sum()
    return {"age": by_band(bands, linear.length, new, causing), **found}
