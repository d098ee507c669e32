"""How the paper's method approaches the true answer as N grows (Breda et al., section 4.1)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from .. import limits
from ..arrays import Array, Indices, frozen
from ..errors import ModelError
from ..model.model import Model
from .solve import checked_degree, solve

JUDGED_POINTS = 1000
Approximation = tuple[float, Array, Array | None]
"""R0, the points at which φ is judged, and φ there."""


@dataclass(frozen=True, eq=False)
class Convergence:
    """At each degree `n`: R0, and the distances of R0 and φ from the adaptive answer.

    `phi_error` is the largest on 1,000 even points, with φ scaled to maximum 1; it is NaN where
    there is no eigenfunction.

    Examples
    --------
    >>> found = r0core.convergence(r0core.load("B3"), [8, 64])
    >>> bool(found.r0_error[1] < 1e-3 * found.r0_error[0])
    True
    """

    n: Indices
    r0: Array
    r0_error: Array
    phi_error: Array

    def __repr__(self) -> str:
        last = f"r0_error={self.r0_error[-1]:.1e}, phi_error={self.phi_error[-1]:.1e}"
        return f"Convergence({len(self.n)} degrees, at n={self.n[-1]}: {last})"


def _checked_degrees(ns: Iterable[int]) -> Indices:
    degrees = np.array([checked_degree(n) for n in islice(ns, 10 * limits.DEGREE)], dtype=np.intp)
    if not degrees.size:
        raise ModelError("is empty. Give at least one degree.", "n")
    degrees.flags.writeable = False
    return degrees


def convergence(model: Model, ns: Iterable[int]) -> Convergence:
    """Solve by one polynomial of each degree in `ns`.

    Parameters
    ----------
    model
        A model whose `capabilities.polynomial` is true.
    ns
        The degrees, each from 2 to 2,000.

    Returns
    -------
    Convergence
        R0 at each degree, and the errors of R0 and φ. A degree with no answer gives NaN.

    Raises
    ------
    ModelError
        If there is no degree, or one is out of range.

    Examples
    --------
    >>> r0core.convergence(r0core.load("B3"), [4, 8, 16]).n.tolist()
    [4, 8, 16]
    """
    return errors_of(partial(by_polynomial, model), model, ns)


def by_polynomial(model: Model, n: int) -> Approximation:
    result, x = solve(model, n), np.linspace(0, model.length, JUDGED_POINTS)
    return result.r0, x, None if result.phi is None else result.phi(x)


def errors_of(
    method: Callable[[int], Approximation],
    model: Model,
    ns: Iterable[int],
    r0: float | None = None,
    phi: Callable[[Array], Array] | None = None,
) -> Convergence:
    """How far `method` is, at each size, from `r0` and `phi` or else from the adaptive answer."""
    degrees, true = _checked_degrees(ns), solve(model)
    exact = true.phi if phi is None else phi
    values, phi_error = np.full((2, len(degrees)), math.nan)
    for index, n in enumerate(degrees.tolist()):
        try:
            with np.errstate(all="ignore"):
                values[index], x, shape = method(n)
        except ModelError as error:
            if error.key != "n":  # A singular M at one size leaves a gap.
                raise
            continue
        if exact is not None and shape is not None:
            phi_error[index] = np.abs(_peak_at_one(shape) - _peak_at_one(exact(x))).max()
    with np.errstate(invalid="ignore"):
        r0_error = np.abs(values - (true.r0 if r0 is None else r0))
    return Convergence(degrees, frozen(values), frozen(r0_error), frozen(phi_error))


def _peak_at_one(values: Array) -> Array:
    return values / (np.abs(values).max() or 1)
