"""The dominant eigenpair of any next-generation operator K = B M⁻¹: Kψ = R0·ψ and Kᵀv = R0·v.

ψ is the shape of a typical generation and v the reproductive value (Diekmann, Heesterbeek and
Metz 1990). This is the general way, which needs only the interface.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from ..arrays import Array
from ..limits import checkpoint
from ..numerics.eigenpairs.estimate import Breakdown, Estimate, infinite, judged
from ..numerics.eigenpairs.graphs import irreducible_blocks
from ..numerics.eigenpairs.perron import Perron, perron
from .breakdowns import by_class
from .next_generation import NextGeneration

# Up to this many unknowns the matrix of K is formed. Beyond, Arnoldi's method is cheaper.
_FORMED = 80
# The relative error that rounding leaves in applying K.
_ROUNDING = 1e-13
# Entries of K this far below zero, as a share of the largest, are no rounding errors.
_NEGATIVE = 1e-9


def dominant_pair(operators: NextGeneration, weights: Array | float = 1.0) -> Perron:
    """The eigenpair of K, with each new individual counted `weights` times, as flat vectors."""
    shape = operators.states.shape
    size = math.prod(shape)

    def forward(psi: Array) -> Array:
        checkpoint()
        return np.ravel(weights * operators.births(operators.solve(psi.reshape(shape))))

    def backward(value: Array) -> Array:
        checkpoint()
        weighted = weights * value.reshape(shape)
        return operators.solve_adjoint(operators.births_adjoint(weighted)).ravel()

    if size <= _FORMED:
        return _of_matrix(np.column_stack([forward(unit) for unit in np.eye(size)]))
    if not forward(forward(np.ones(size))).any():
        return Perron(0.0, np.zeros(size), np.zeros(size), 0.0)
    right, left = _arnoldi(forward, size), _arnoldi(backward, size)
    left, image = left / (left @ right), forward(right)
    value = float(left @ image)
    return Perron(value, right, left, float(np.abs(left) @ np.abs(image / value - right)))


def _of_matrix(matrix: Array) -> Perron:
    if not np.isfinite(matrix).all() or matrix.min() < -_NEGATIVE * np.abs(matrix).max():
        # M + shift has no positive inverse: the population grows even without births.
        return Perron(math.inf, np.zeros(len(matrix)), np.zeros(len(matrix)), 0.0)
    if not irreducible_blocks(matrix):
        return Perron(0.0, np.zeros(len(matrix)), np.zeros(len(matrix)), 0.0)
    return perron(np.maximum(matrix, 0))


def _arnoldi(apply: Callable[[Array], Array], size: int) -> Array:
    """The eigenvector of largest real part, which for a positive operator is the dominant one."""
    operator = LinearOperator((size, size), apply, dtype=float)
    try:
        vector: Array = eigs(operator, 1, which="LR", v0=np.ones(size), ncv=24, tol=1e-14)[1].real
    except ArpackError:
        raise FloatingPointError from None
    return vector[:, 0] if vector.sum() > 0 else -vector[:, 0]


def breakdowns(operators: NextGeneration, psi: Array) -> dict[str, Breakdown]:
    """The generation ψ and the one that it causes, by each way in which the rows differ."""
    states = operators.states
    people = np.broadcast_to(states.people, states.shape)
    psi = psi.reshape(states.shape)
    caused = operators.births_adjoint(np.array(people)) * operators.solve(psi)
    return by_class(states.labels, (people * psi).sum(axis=1), caused.sum(axis=1))


def general_estimate(
    discretised: Callable[[int], NextGeneration], tol: float, *, with_shapes: bool
) -> Estimate:
    """R0 from the operators at two finenesses, whose gap stands for the error of the finer."""
    try:
        coarse, fine = discretised(1), discretised(2)
    except np.linalg.LinAlgError:
        return infinite("some individuals never leave.")
    pair = dominant_pair(fine)
    if pair.value == math.inf:
        return infinite("numbers grow even without births.")
    if pair.value == 0:
        return Estimate(0.0, 0.0, notes=("No generation follows another, so R0 is 0.",))
    same = coarse.states.shape == fine.states.shape
    gap = 0.0 if same else abs(dominant_pair(coarse).value / pair.value - 1)
    found = judged(
        pair.value, 2 * gap + pair.residual + _ROUNDING, tol, lambda: "two meshes differ."
    )
    shares = breakdowns(fine, pair.right) if with_shapes else {}
    return Estimate(found.r0, found.error, found.warnings, breakdowns=shares)
