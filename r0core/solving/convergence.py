"""How the paper's method approaches the true answer as N grows (Breda et al., section 4.1)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .. import limits
from ..arrays import Array, Indices, frozen
from ..errors import ModelError
from ..model.model import Model
from .solve import checked_degree, solve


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


def checked_degrees(ns: Iterable[int]) -> Indices:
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
    degrees = checked_degrees(ns)
    true, x = solve(model), np.linspace(0, model.length, 1000)
    exact = None if true.phi is None else true.phi(x)
    r0, phi_error = np.full((2, len(degrees)), math.nan)
    for index, n in enumerate(degrees):
        try:
            result = solve(model, n)
        except ModelError as error:
            if error.key != "n":
                raise
            continue
        r0[index] = result.r0
        if exact is not None and result.phi is not None:
            # The polynomial is 1 at a node and φ at its peak, so first give them one scale.
            values = result.phi(x)
            phi_error[index] = np.abs(values * (exact.max() / np.abs(values).max()) - exact).max()
    with np.errstate(invalid="ignore"):
        return Convergence(degrees, frozen(r0), frozen(np.abs(r0 - true.r0)), frozen(phi_error))
