"""The paper's matrices for model B (Breda et al., section 3.2), a block for each compartment."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Array
from ...errors import ModelError
from ...limits import checkpoint
from ...numerics.chebyshev.polynomial import differentiation_matrix, nodes, quadrature_weights
from ...numerics.chebyshev.survey import common_edges
from ...numerics.eigenpairs.collocation import Collocation, at_nodes, finite
from .factors import band_integrals, product_at
from .linearisation import linearised
from .model import EpidemicModel
from .stages import Infection

_MOST_UNKNOWNS = 4100
# Immunity and shares are read this share of the length inside the ends.
_INSIDE = 1e-12


def kernel(model: EpidemicModel, x: ArrayLike, y: ArrayLike) -> Array:
    """K(x, y) with a row for each x and a column for each y, summed over the infections."""
    x, y = np.ravel(x).astype(float), np.ravel(y).astype(float)
    with np.errstate(all="ignore"):
        total: Array = np.sum([values for _, values in _kernels(model, x, y)], axis=0)
    return total


def _kernels(model: EpidemicModel, x: Array, y: Array) -> Iterator[tuple[Infection, Array]]:
    """Each infection's kernel, from an even prevalence at y to the share of all aged x."""
    linear, length = linearised(model, life_table=False), model.length
    demography, mixing = linear.demography, linear.mixing
    shared = demography.mixing[demography.band_of(x)[:, None], demography.band_of(y)]
    shared = shared * at_nodes(
        model.rate("population" if model.has_life_table else "survival"), length, y
    )
    inside_x, inside_y = (np.clip(at, _INSIDE * length, (1 - _INSIDE) * length) for at in (x, y))
    met = np.array([product_at(factors, inside_y) for factors in mixing.met])
    for infection in model.stages.infections:
        groups = range(linear.group_count)
        shed = met * [at_nodes(model.rate(infection.transmission, g), length, y) for g in groups]
        total = np.zeros(shared.shape)
        for group, weights in enumerate(mixing.weights):
            checkpoint()
            risk = at_nodes(model.rate(infection.susceptibility, group), length, x)
            risk = risk * product_at([linear.immunity[group], *linear.shares[group]], inside_x)
            contact = at_nodes(model.rate(infection.contact, group), length, x[:, None], y)
            total += risk[:, None] * contact * (weights @ shed)
        yield infection, finite(shared * total)


def refuse_beyond_paper(model: EpidemicModel, key: str) -> None:
    """The paper's matrices know one group, in a population that its own survival shapes."""
    if model.groups.factors or (model.has_life_table and model.ageing):
        feature = "groups" if model.groups.factors else "a life table beside a pyramid"
        raise ModelError(f"this method does not cover {feature}. Use the adaptive solver.", key)


def collocate(model: EpidemicModel, n: int) -> Collocation:
    refuse_beyond_paper(model, "n")
    count, length = len(model.compartments), model.length
    if count * (n + 1) > _MOST_UNKNOWNS:
        most = _MOST_UNKNOWNS // count - 1
        raise ModelError(f"with {count} compartments it can be at most {most}.", "n")
    x, weights = nodes(n, length), quadrature_weights(n, length)
    births, M = np.zeros((2, count, n + 1, count, n + 1))
    for infection, values in _kernels(model, x, x):
        births[infection.into, :, infection.by] += values * weights
    kept, nodal = np.ones((count, n + 1), dtype=bool), np.arange(n + 1)
    for step in model.stages.transitions:
        rate = at_nodes(model.rate(step.rate), length, x)
        # Where they leave at once, nobody is infected.
        kept[step.source] &= np.isfinite(rate)
        M[step.source, nodal, step.source, nodal] += finite(rate)
        if isinstance(step.to, int):
            M[step.to, nodal, step.source, nodal] -= finite(rate)
    B = births.copy()
    if model.ageing:
        derivative = model.ageing_speed * differentiation_matrix(n, length)
        newborn = (nodal == 0) - weights * _inheritance(model, x)
        B[:, 0], M[:, 0], kept[:, 0] = 0, 0, True
        for index in range(count):
            M[index, 1:, index] += derivative[1:]
            M[index, 0, index] = newborn
    size, live = kept.size, kept.ravel()
    B, M = (matrix.reshape(size, size) for matrix in (B, M))
    if not live.all():
        B, M = B[np.ix_(live, live)], M[np.ix_(live, live)]
    return Collocation(x, B, M, births.reshape(size, size), live)


def _inheritance(model: EpidemicModel, x: Array) -> Array:
    """θβ at the nodes. ∫β₀Π₀ belongs to the model, so it is not taken with the N-point weights."""
    theta, length = model.vertical_share(), model.length
    if not theta:
        return np.zeros(x.shape)
    factors = linearised(model).fertility[0]
    breaks, edges = common_edges(factors, length)
    total = band_integrals(factors, edges, breaks[[0, -1]])[0][0]
    fertility, survival = (
        at_nodes(model.rate(key), length, x) for key in ("fertility", "survival")
    )
    return finite(theta * fertility * survival / total)
