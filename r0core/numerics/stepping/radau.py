"""The Radau IIA method of nine stages and order 17, for stiff equations.

A step of length h from y finds the polynomial u of degree 9 with u(0) = y that satisfies the
equation at the Radau points c. With Z = u(ch) − y and the matrix D that differentiates there,

    DZ / h = f(t + ch, y + Z).

A simplified Newton iteration solves this. In the eigenvectors of D it falls apart into one real and
four complex systems σ/h − J. The error is estimated from the defect f − u′ at the start of the
step. It is largest between the ends, and there the estimate also corrects u. See Hairer and Wanner,
Solving Ordinary Differential Equations II, section IV.8, and their "Stiff differential equations
solved by Radau methods" (J. Comput. Appl. Math. 111, 1999).

The order is high because a step costs mostly calls from Python, and all stages share those.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import legendre

from ...arrays import Array
from .jacobians import Jacobian, Solve
from .steps import Equation, Guide, Step, fitted, mean_size

_STAGES = 9
# The iteration's error adds up from step to step, so it must stay well below the tolerance.
_NEWTON_SHARE, _MOST_ITERATIONS = 0.005, 12
# A new step is at most this many times longer or shorter, and is kept a little short.
_GROWTH, _SHRINKAGE, _SAFETY = 10.0, 10.0, 0.94
# After at most so many iterations, the factors serve again if the length would change this little.
_QUICK, _KEPT, _SAME = 4, (0.94, 1.3), 1e-6
# After at most so many, the Jacobian serves again whatever the length.
_SWIFT = 3
# A jump stirs up modes that die within the first step. They may pass the tolerance by this factor.
_FORGIVEN = 30.0
# An interaction whose rate times the step is below this hardly slows the iteration if left out.
_WEAK = 0.25

_POINTS = (np.sort(legendre.legroots([0] * (_STAGES - 1) + [-1, 1])) + 1) / 2
_POINTS[-1] = 1
_EXPONENTS = np.arange(1, _STAGES + 1)
_TO_POWERS = np.linalg.inv(_POINTS[:, None] ** _EXPONENTS)
_DERIVATIVE = _EXPONENTS * _POINTS[:, None] ** (_EXPONENTS - 1) @ _TO_POWERS
_WITH_START = np.append(0, _POINTS)
# A guide is read just before the end of a step, where the solution may jump.
_INSIDE = _WITH_START * (1 - 1e-9)
# The first two derivatives at the end of a step give the first guess for the next.
_AT_THE_END = np.array([_EXPONENTS, _EXPONENTS * (_EXPONENTS - 1)]) @ _TO_POWERS
_TAYLOR = np.column_stack([_POINTS, _POINTS**2 / 2])


def _eigensystem() -> tuple[Array, Array, Array]:
    """D's real eigenvalue and one of each conjugate pair, and the changes of basis."""
    values, vectors = np.linalg.eig(_DERIVATIVE)
    kept = np.argsort(values.imag)[_STAGES // 2 :]
    doubled = np.where(values[kept].imag > 0, 2, 1)
    return values[kept], np.linalg.inv(vectors)[kept], vectors[:, kept] * doubled


_SHIFTS, _TO_MODES, _FROM_MODES = _eigensystem()


def _corrected_powers() -> Array:
    """From y, Z and the error to the polynomial of degree 10 whose defect at the start is 0 too."""
    defect = np.polynomial.Polynomial.fromroots(_POINTS)
    powers = np.zeros((_STAGES + 2, _STAGES + 2))
    powers[0, 0], powers[1:-1, 1:-1] = 1, _TO_POWERS
    powers[:, -1] = _SHIFTS[0].real * (defect / defect(0)).integ().coef
    return powers


_CORRECTED = _corrected_powers()


def _factor(error: float, iterations: int) -> float:
    """How much longer the next step can be. A slow iteration warns that a long one would fail."""
    # A step fails where the solution is not smooth, and there the error falls at a low order.
    accurate = _SAFETY * max(error, 1e-30) ** (-1 / (3 if error > 1 else _STAGES + 1))
    convergent = 0.3 + (_MOST_ITERATIONS / iterations) ** 2 / 2
    return float(min(max(accurate, 1 / _SHRINKAGE), convergent))


class Radau:
    """Steps whose error is about `tol` times the equation's sizes. `length` is that of the next.

    A `guide` gives the iteration its first guess, and so spares most of it.
    """

    def __init__(self, tol: float, length: float, guide: Guide | None = None) -> None:
        self._tol, self.length, self._guide = tol, length, guide

    def steps(self, equation: Equation, t: float, y: Array, end: float) -> Iterator[Step]:
        begin, trend, growth = t, np.zeros((2, len(y))), _GROWTH
        solve: Solve | None = None
        jacobian: Jacobian | None = None
        factored = 0.0
        while t < end:
            after = fitted(self.length, t, end)
            h, sizes = after - t, equation.sizes(y)
            reused = solve is not None and abs(h - factored) < _SAME * h
            guess, middle = self._guess(t, h, trend, guided=growth > 1 or jacobian is not None)
            if solve is None or not reused:
                jacobian = jacobian or equation.jacobian(t + h / 2, y + middle, _WEAK / h)
                solve, factored = jacobian.solver(_SHIFTS / h, sizes), h
            found = self._collocate(equation, t, y, h, guess, solve, sizes, opening=t == begin)
            if found is None:
                solve = jacobian = None
                if not reused:
                    self.length, growth, trend = h / 3, 1.0, trend * [[1 / 3], [0]]
                continue
            stages, errors, error, iterations = found
            factor = min(_factor(error, iterations), growth)
            if iterations > _SWIFT:
                jacobian = None
            if error > 1:
                self.length, growth = h * factor, 1.0
                continue
            if iterations > _QUICK:
                solve = None
            elif _KEPT[0] < factor < _KEPT[1]:
                factor = 1.0
            # A step that was cut short by the end says little about the next.
            self.length = max(h * factor, self.length if after == end and factor >= 1 else 0)
            powers = _CORRECTED.dot(np.concatenate([y[None], stages, errors]))
            step = Step(t, after, powers, y + stages[-1])
            t, y, growth = after, step.last, _GROWTH
            trend = _AT_THE_END / [[h], [h * h]] @ stages
            yield step

    def _guess(self, t: float, h: float, trend: Array, *, guided: bool) -> tuple[Array, Array]:
        """Roughly Z, and the change by the middle of the step."""
        if self._guide is None or not guided:
            return _TAYLOR * [h, h * h] @ trend, h / 2 * trend[0]
        rough = self._guide(t + h * _INSIDE)
        return rough[1:] - rough[0], rough[_STAGES // 2 + 1] - rough[0]

    def _collocate(
        self,
        equation: Equation,
        t: float,
        y: Array,
        h: float,
        stages: Array,
        solve: Solve,
        sizes: Array,
        *,
        opening: bool,
    ) -> tuple[Array, Array, float, int] | None:
        """Z, its error, that in tolerances, and the iterations; None if they do not converge."""
        times, weights, derivative = t + h * _WITH_START, 1 / (self._tol * sizes), _DERIVATIVE / h
        both = equation.slope(times, np.concatenate([y[None], y + stages]))
        first, slopes, before = both[0], both[1:], np.inf
        for iteration in range(1, _MOST_ITERATIONS + 1):
            change = _FROM_MODES.dot(solve(_TO_MODES.dot(slopes - derivative.dot(stages)))).real
            stages = stages + change
            size = mean_size(change * weights)
            # The first change is mostly the linear part, which says nothing about the rate.
            ratio = size / before if iteration > 2 else 0.5
            if size < _NEWTON_SHARE * (1 - ratio) / max(ratio, 0.05) or size < _NEWTON_SHARE:
                errors = solve(first - _TO_POWERS[:1].dot(stages) / h).real
                error = mean_size(errors * weights)
                if opening and error > 1:
                    slow = solve(errors)[0].real * _SHIFTS[0].real / h
                    error = max(mean_size(slow * weights), error / _FORGIVEN)
                return stages, errors, error, iteration
            left = _MOST_ITERATIONS - iteration
            if not size < before or (iteration > 3 and size * ratio**left > 1):
                return None
            slopes, before = equation.slope(times[1:], y + stages), size
        return None
