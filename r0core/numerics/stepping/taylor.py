"""Taylor's method, for equations that are not stiff and can give the series of their solution.

A step adds up y(t + h) = Σ yₖhᵏ, and is as long as leaves the last two terms within the tolerance,
so no system is solved (Jorba and Zou 2005, Experimental Mathematics 14). It is then kept as a
polynomial of half the degree, through Chebyshev points, which is as accurate. Only with seasons can
a step be rejected, since the series knows those from a sample.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from ...arrays import Array
from ...limits import checkpoint
from .steps import Expanding, StalledError, Step, fitted, mean_size

_ORDER = 24
_DEGREE = 11
_POWERS = np.arange(_ORDER + 1)
_POINTS = (1 + chebyshev.chebpts2(_DEGREE + 1)) / 2
# In two stages, since one matrix from values to powers would lose half of the digits.
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _POINTS - 1, _DEGREE))
_TO_POWERS = np.column_stack(
    [
        np.pad(Chebyshev.basis(k, [0, 1]).convert(kind=Polynomial).coef, (0, _DEGREE - k))
        for k in range(_DEGREE + 1)
    ]
)
# A step is at most this many times longer than the last.
_GROWTH = 2.0


class Taylor:
    """Steps whose error is about `tol` times the equation's sizes. `length` is that of the last."""

    def __init__(self, tol: float, length: float) -> None:
        self._tol, self.length = tol, length

    def steps(self, equation: Expanding, t: float, y: Array, end: float) -> Iterator[Step]:
        """Raises `StalledError` if the equation has no series, or none that converges."""
        while t < end:
            checkpoint()
            reach = min(_GROWTH * self.length, end - t)
            if (series := equation.series(t, y, reach, _ORDER)) is None:
                raise StalledError
            sizes = equation.sizes(y)
            share = self._share(series, sizes)
            # What decays within the step must keep its digits too.
            sizes = np.minimum(sizes, equation.sizes(np.dot(min(share, 1) ** _POWERS, series)))
            share = min(share, self._share(series, sizes))
            after = fitted(min(share, 1) * reach, t, end)
            shares = (after - t) / reach * _POINTS
            if equation.seasonal and self._defect(equation, t, reach, series, shares, sizes) > 1:
                self.length = (after - t) / 2 / _GROWTH
                continue
            values = (shares[:, None] ** _POWERS).dot(series)
            powers = _TO_POWERS.dot(_TO_SERIES.dot(values))
            step = Step(t, after, powers, equation.rescaled(y, values[-1]))
            self.length = min(share * reach, _GROWTH * self.length)
            t, y = after, step.last
            yield step

    def _share(self, series: Array, sizes: Array) -> float:
        """The share of the series' reach over which it holds; 0 if it is not finite."""
        terms = (max(mean_size(series[k] / sizes), 1e-300) for k in (-2, -1))
        return float(min((self._tol / size) ** (1 / k) for k, size in enumerate(terms, _ORDER - 1)))

    def _defect(
        self,
        equation: Expanding,
        t: float,
        reach: float,
        series: Array,
        shares: Array,
        sizes: Array,
    ) -> float:
        """How far the series misses the equation at `shares` of its reach, in tolerances."""
        basis = shares[1:-1, None] ** _POWERS
        slopes = equation.series_slope(t + reach * shares[1:-1], basis.dot(series))
        missed = reach * slopes - (basis[:, :-1] * _POWERS[1:]).dot(series[1:])
        return float(shares[-1]) * mean_size(missed / sizes) / (_ORDER * self._tol)
