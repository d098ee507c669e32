"""The errors of several ways of computing R0, measured alike so that they can be compared."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Literal, get_args

import numpy as np
from scipy.linalg import eig

from .. import limits
from ..arrays import Array, frozen
from ..errors import ModelError, quoted, suggestion
from ..kinds.registry import kind_of
from ..model.model import Model
from ..numerics.chebyshev.polynomial import interpolate
from ..numerics.eigenpairs.collocation import Collocation
from ..solving.calibration import scale_of
from ..solving.convergence import Convergence, checked_degrees
from ..solving.solve import collocation, solve
from .shapes import Shape, as_rate

Method = Literal["collocation", "qz", "euler", "theta"]

# QZ cannot be interrupted; this is a generous guess at its cost per unknown cubed.
_QZ_SECONDS = 2e-8


def convergence_of(
    method: Method,
    model: Model,
    ns: Iterable[int],
    *,
    weight: float = 0.5,
    r0: float | None = None,
    phi: Shape | None = None,
) -> Convergence:
    """Like `convergence`, for a choice of methods, and against exact `r0` and `phi` if given.

    "collocation" takes the eigenvalues of the paper's B M⁻¹, and "qz" solves Bφ = λMφ with the same
    matrices and no inverse. "euler" and "theta" take n even steps of age in an epidemic, the
    second with `weight` on each step's end; their φ is judged at the steps alone.

    Parameters
    ----------
    method
        "collocation", "qz", "euler" or "theta".
    model
        A model whose `capabilities.polynomial` is true.
    ns
        The degrees, or the numbers of steps.
    weight
        For the θ-method, from 0.5 to 1.
    r0, phi
        The exact answer, if it is known. `phi` is a formula in x or a function.

    Returns
    -------
    Convergence
        R0 at each size, and the errors of R0 and φ.

    Raises
    ------
    ModelError
        If the method does not apply to the model, or an argument is out of range.

    Examples
    --------
    >>> found = r0core.convergence_of("euler", r0core.load("B2.2"), [50, 100])
    >>> round(float(found.r0_error[0] / found.r0_error[1]))
    2
    """
    if method not in get_args(Method):
        hint = suggestion(str(method), get_args(Method))
        raise ModelError(f"there is no method {quoted(method)}. {hint}", "method")
    if not (isinstance(weight, Real) and 0.5 <= weight <= 1):
        raise ModelError(f"must lie from 0.5 to 1 to be stable, not {quoted(weight)}.", "weight")
    degrees = checked_degrees(ns)
    true = solve(model)
    exact = true.phi if phi is None else as_rate(model, phi, "phi")
    values, phi_error = np.full((2, len(degrees)), math.nan)
    for index, n in enumerate(degrees.tolist()):
        try:
            with np.errstate(all="ignore"):
                values[index], x, shape = _solved(method, model, n, weight)
        except ModelError as error:
            if error.key != "n":  # A singular M at one size leaves a gap.
                raise
            continue
        if exact is not None and shape is not None:
            phi_error[index] = np.abs(_peak_at_one(shape) - _peak_at_one(exact(x))).max()
    with np.errstate(invalid="ignore"):
        r0_error = np.abs(values - (true.r0 if r0 is None else r0))
    return Convergence(degrees, frozen(values), frozen(r0_error), frozen(phi_error))


def _solved(
    method: Method, model: Model, n: int, weight: float
) -> tuple[float, Array, Array | None]:
    """R0, the points at which φ is judged, and φ there."""
    if method in ("euler", "theta"):
        matrices = kind_of(model).even_steps(model, n, 1.0 if method == "euler" else weight)
        matrices = matrices.scaled(scale_of(model).value)
        value, phi, _ = matrices._dominant()
        return abs(value), matrices.x, None if phi is None else phi.sum(axis=0)
    matrices, x = collocation(model, n), np.linspace(0, model.length, 1000)
    value, phi = _by_qz(matrices) if method == "qz" else matrices._dominant()[:2]
    return abs(value), x, None if phi is None else interpolate(phi.sum(axis=0), x, model.length)


def _by_qz(matrices: Collocation) -> tuple[complex, Array | None]:
    limits.checkpoint(_QZ_SECONDS * len(matrices.B) ** 3)
    values, vectors = eig(matrices.B, matrices.M)
    if not np.isfinite(values).all():
        raise ModelError("M is singular at this N.", "n")
    # Among moduli that tie, as ±R0 do for two sexes, the positive eigenvalue comes first.
    best = int(np.argmax(np.abs(values) + 1e-11 * values.real))
    phi = np.zeros(len(matrices._kept), dtype=vectors.dtype)
    phi[matrices._kept] = vectors[:, best]
    return complex(values[best]), matrices._scaled(phi) if values[best] else None


def _peak_at_one(values: Array) -> Array:
    return values / (np.abs(values).max() or 1)
