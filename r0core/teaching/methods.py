"""The errors of several ways of computing R0, measured alike so that they can be compared."""

from collections.abc import Iterable
from functools import partial
from numbers import Real
from typing import Literal, get_args

import numpy as np
from scipy.linalg import eig

from .. import limits
from ..arrays import Array
from ..errors import ModelError, quoted, suggestion
from ..kinds.registry import kind_of
from ..model.model import Model
from ..numerics.chebyshev.polynomial import interpolate
from ..numerics.eigenpairs.collocation import Collocation
from ..solving.calibration import scale_of
from ..solving.convergence import (
    JUDGED_POINTS,
    Approximation,
    Convergence,
    by_polynomial,
    errors_of,
)
from ..solving.solve import collocation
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
    exact = None if phi is None else as_rate(model, phi, "phi")
    return errors_of(partial(_solved, method, model, weight), model, ns, r0, exact)


def _solved(method: Method, model: Model, weight: float, n: int) -> Approximation:
    if method == "collocation":
        return by_polynomial(model, n)
    if method == "qz":
        value, phi = _by_qz(collocation(model, n))
        x = np.linspace(0, model.length, JUDGED_POINTS)
        return abs(value), x, None if phi is None else interpolate(phi.sum(axis=0), x, model.length)
    matrices = kind_of(model).even_steps(model, n, 1.0 if method == "euler" else weight)
    matrices = matrices.scaled(scale_of(model).value)
    value, phi, _ = matrices._dominant()
    return abs(value), matrices.x, None if phi is None else phi.sum(axis=0)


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
