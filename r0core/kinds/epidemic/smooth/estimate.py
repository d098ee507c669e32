"""R0 and its eigenfunctions from the fixed mesh.

This is only a faster way: nothing is refined, and whatever misses the tolerance is left to the
adaptive solver.
"""

import threading
from collections.abc import Callable, Hashable
from functools import cache, partial

import numpy as np
from cachetools import LRUCache, cached

from ....arrays import Array
from ....errors import ModelError
from ....formulas.tree import Node, evaluate
from ....numerics.chebyshev.panels import Piecewise
from ....numerics.eigenpairs.estimate import Breakdown, Estimate, Shapes
from ....numerics.eigenpairs.perron import perron
from ...breakdowns import by_band
from .. import adaptive
from ..breakdowns import reporting_bands
from ..model import EpidemicModel
from .generation import STEEPEST, Generation, Solution, errors, is_gentle
from .meshes import PANELS, fixed_mesh
from .rates import Outline, Scope, outline_of, smooth_rates

# The relative error that rounding leaves in the matrix and its eigenvalue.
_ROUNDING = 2e-13
# Where only R0 is wanted, the eigenvalue's iteration may leave this share of the tolerance.
_ITERATION = 0.1


def smooth_estimate(
    model: EpidemicModel, tol: float, shift: float, *, with_shapes: bool
) -> Estimate | None:
    """R0 on a fixed mesh; None if the model or its values need the adaptive solver."""
    if (outline := _outline(model)) is None:
        return None
    scope = {name: np.float64(value) for name, value in model.values.items()}
    if (generation := _generation(model, outline, scope, shift)) is None:
        return None
    theta, matrix = model.vertical_share(), generation.horizontal
    model.rate("vertical_immunity").probability()
    if not (leaving := 1 - theta * generation.inherited) > _ROUNDING / tol:
        return None
    if theta:
        matrix = matrix + generation.from_newborn[:, None] * (
            theta / leaving * generation.to_mothers
        )
    enough = 0.0 if with_shapes else _ITERATION * tol
    if not 0 < matrix.max() < np.inf or not (pair := perron(matrix, enough)).value > 0:
        return None
    solution = Solution(generation, pair, theta / leaving)
    relative, shape = errors(solution)
    relative += _ROUNDING / min(leaving, 1) + pair.residual
    if not (relative <= tol / 2 and (shape <= adaptive.SHAPE_TOLERANCE or not with_shapes)):
        return None
    if not with_shapes:
        return Estimate(pair.value, relative * pair.value)
    shapes = _shapes(model, solution, partial(_product, outline.risk, scope), tol, shift)
    shares = _by_age(model, solution, theta)
    return Estimate(pair.value, relative * pair.value, shapes=shapes, breakdowns=shares)


@cached(LRUCache(8), key=lambda model: model.identity()[0], lock=threading.Lock())
def _outline(model: EpidemicModel) -> Outline | None:
    return outline_of(model)


def _without_theta(model: EpidemicModel, outline: Outline, scope: Scope, shift: float) -> Hashable:
    return outline, shift, *(scope[name] for name in outline.names)


# A sweep over θ needs the same generation again and again.
@cached(LRUCache(2), key=_without_theta, lock=threading.Lock())
def _generation(
    model: EpidemicModel, outline: Outline, scope: Scope, shift: float
) -> Generation | None:
    lifetime = model.length / model.ageing_speed
    rates = smooth_rates(outline, scope, model.length, STEEPEST * PANELS / lifetime - shift)
    if rates is None or not is_gentle(rates, lifetime, shift):
        return None
    return Generation(rates, lifetime, shift)


def forget_smooth() -> None:
    _outline.cache_clear()
    _generation.cache_clear()


def _product(factors: tuple[Node, ...], scope: Scope, x: Array) -> Array:
    values = np.ones(x.shape)
    with np.errstate(all="ignore"):
        for tree in factors:
            values *= evaluate(tree, scope | {"x": x})
    return values


def _shapes(
    model: EpidemicModel,
    solution: Solution,
    risk: Callable[[Array], Array],
    tol: float,
    shift: float,
) -> Shapes:
    (name,), length = model.compartments, model.length
    phi, force = Piecewise(solution.generation.mesh, solution.phi), solution.pair.right

    def psi(x: Array) -> Array:
        if len(force) == 1:
            return risk(x)
        even = fixed_mesh(False, False)
        return risk(x) * Piecewise(even, force.reshape(even.x.shape))(x / length)

    # The reproductive value needs a mesh of its own, which is only made when somebody asks.
    @cache
    def general() -> Shapes:
        with np.errstate(all="ignore"):
            found = adaptive.estimate(model, tol, shift=shift, with_shapes=True).shapes
        if found is None:
            raise ModelError("The reproductive value cannot be resolved at these values.")
        return found

    return Shapes(
        length * phi.mesh.edges,
        {name: lambda x: phi(x / length)},
        {name: psi},
        {name: lambda x: general().reproductive_value[name](x)},
        {name: lambda x: general().contribution[name](x)},
        nbytes=16 * phi.values.nbytes,
    )


def _by_age(model: EpidemicModel, solution: Solution, theta: float) -> dict[str, Breakdown]:
    """As `breakdowns` defines it: infected newborns count, and are credited to their mothers."""
    if (bands := reporting_bands(model)) is None:
        return {}
    at, edges = solution.generation, np.array([*bands, model.length]) / model.length
    mesh, alive, at_birth = at.mesh, at.rates.survival, at.rates.survival_at_birth
    exposed = np.zeros((len(at.kernel) // at.basis.shape[-1], at.basis.shape[-1]))
    np.add.at(exposed, at.panel, ((alive * at.risk * mesh.w)[:, None] @ at.basis)[:, 0])
    caused = at.shedding * at.on_mesh(exposed.ravel() @ at.kernel) / solution.pair.value
    densities = alive * solution.psi, (caused + theta * at_birth * at.births) * solution.phi
    cases, sources = (np.diff(Piecewise(mesh, each).integral(edges)) for each in densities)
    cases[0] += at_birth * solution.newborn
    return {"age": by_band(bands, model.length, cases, sources)}
