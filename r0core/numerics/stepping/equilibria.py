"""The equilibrium that a solution is heading for, and whether it is stable.

Implicit Euler steps of growing length turn into Newton's method. Unlike that method they keep every
conserved total, so they also find an equilibrium that is not isolated (pseudo-transient
continuation: Kelley and Keyes 1998, SIAM J. Numer. Anal. 35).
"""

import numpy as np

from ...arrays import Array
from ..eigenpairs.arnoldi import arnoldi
from .steps import Equation

_STRETCH = 200.0
# The slowest modes are the first that Arnoldi's method finds, and they alone can have been missed.
# Ageing makes modes seem to grow that do not, so growth is followed up until it has converged.
_MODES, _CONVERGED = (12, 24, 48), 1e-4
# A Ritz value may be this many times further off than its residual says, as J is not normal.
_CAUTION = 10.0
_BREAKDOWN = 1e-10


def equilibrium(equation: Equation, t: float, y: Array, first: float, last: float) -> Array:
    """Where steps from the length `first` to `last` lead. It is not finite if they run away."""
    sizes, length = equation.sizes(y), first
    while length < last * _STRETCH and np.isfinite(y).all():
        solve = equation.jacobian(t, y).solver(np.array([1 / min(length, last)]), sizes)
        y = y + solve(equation.slope(np.array([t]), y[None]))[0]
        length *= _STRETCH
    return y


def fastest_growth(equation: Equation, t: float, y: Array, near: Array, shift: float) -> float:
    """The largest rate at which a slow disturbance of the equilibrium `y` surely grows.

    Only entries that are not zero in the state `near` are disturbed: a strain that is absent cannot
    invade. Arnoldi's method works on (shift − J)⁻¹, which favours rates as small as `shift`.
    """
    sizes = equation.sizes(near)
    solve = equation.jacobian(t, y).solver(np.array([shift]), sizes)
    start = (2 + np.cos(np.arange(len(y)) ** 2.0)) * (near != 0)
    for basis, hessenberg in arnoldi(
        lambda v: solve(v[None] * sizes)[0] / sizes, start, _MODES[-1]
    ):
        complete = not hessenberg[-1, -1] > _BREAKDOWN / shift
        if complete or len(basis) in _MODES:
            rate, margin = _rightmost(hessenberg, shift)
            if complete or rate <= 0 or margin < _CONVERGED * rate:
                break
    return rate


def _rightmost(hessenberg: Array, shift: float) -> tuple[float, float]:
    """The largest real part of a Ritz value of J less its margin, and that margin."""
    if not np.isfinite(hessenberg).all():
        return np.inf, 0.0
    values, vectors = np.linalg.eig(hessenberg[:-1])
    margins = _CAUTION * hessenberg[-1, -1] * np.abs(vectors[-1] / values**2)
    rates = np.nan_to_num((shift - 1 / values).real - margins, nan=-np.inf)
    return float(rates.max()), float(margins[rates.argmax()])
