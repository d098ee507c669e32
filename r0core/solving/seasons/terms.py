"""A few classes whose rates change only between terms: the monodromy matrix by exponentials.

    Φ = ∏ exp((σB − M − shift)·h)   over the terms, of lengths h.

With c the fastest loss, exp(Ah) = exp(−ch)·exp((A + cI)h), and A + cI has no negative entry (Jensen
1953). Its series, the squarings and the product then never subtract, so each entry of Φ keeps its
relative accuracy. So does the multiplier, which the Collatz–Wielandt quotients Φu / u enclose.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...kinds.periodic import PeriodicPair
from ...limits import checkpoint
from .newton import error_after, stepped

# With more unknowns, or more entries in all the terms, implicit steps are the cheaper way.
_MOST_UNKNOWNS, _MOST_ENTRIES = 64, 100_000
# This many terms of the series leave less than a rounding error, up to this norm.
_SERIES, _NORM = 12, 0.25
# A relative imaginary step in σ gives the derivative with no cancellation.
_IMAGINARY = 1e-30
# The last relative step of Newton's method is below this.
_LAST = 1e-7
_ROUNDS = 40


class Multiplier(NamedTuple):
    """Its logarithm, the derivative of that by log σ, and a bound on the logarithm's error."""

    log: float
    generations: float
    error: float


class Terms:
    """B and M + shift in each term."""

    def __init__(self, births: Array, losses: Array, lengths: Array) -> None:
        self._births, self._losses = (part * lengths[:, None, None] for part in (births, losses))
        self._identity = np.eye(losses.shape[-1])

    @classmethod
    def of(cls, pair: PeriodicPair, lengths: Array, shift: float) -> Self | None:
        """From the operators with one time in each term. None if this way does not suit them."""
        size = pair.losses.shape[0]
        if size > _MOST_UNKNOWNS or len(lengths) * size**2 > _MOST_ENTRIES:
            return None
        births, losses = pair.dense()
        if births.min() < 0 or (losses * (1 - np.eye(size))).max() > 0:
            return None
        return cls(births, losses + shift * np.eye(size), lengths)

    def root(self) -> tuple[float, float] | None:
        """The σ with the multiplier 1, and its relative error. None if it is not found."""
        births, losses = self._births.sum(axis=0), self._losses.sum(axis=0)
        try:
            sigma = 1 / np.linalg.eigvals(np.linalg.solve(losses, births)).real.max()
        except np.linalg.LinAlgError:
            return None
        for _ in range(_ROUNDS):
            if not (0 < sigma < math.inf and (found := self.multiplier(sigma)).generations > 0):
                break
            step = -found.log / found.generations
            sigma = stepped(sigma, step)
            if abs(step) <= _LAST:
                return float(sigma), found.error / found.generations + error_after(step)
        return None

    def multiplier(self, sigma: float) -> Multiplier:
        checkpoint()
        monodromy, scale, rounding = self._monodromy(sigma * (1 + 1j * _IMAGINARY))
        power = monodromy.real
        for _ in range(_ROUNDS):
            power = power @ power
            power /= power.max()
            right = power.sum(axis=1)
            quotients = np.log(monodromy.real @ right / right)
            if np.ptp(quotients) <= rounding:
                break
        left = power.sum(axis=0)
        value = left @ monodromy @ right / (left @ right)
        slope, error = value.imag / value.real / _IMAGINARY, rounding + np.ptp(quotients)
        return Multiplier(scale + float(np.log(value.real)), float(slope), float(error))

    def _monodromy(self, sigma: complex) -> tuple[NDArray[np.complexfloating], float, float]:
        """Φ with a largest entry of 1, the logarithm of its scale, and its relative rounding."""
        identity, fastest = self._identity, np.einsum("tii->ti", self._losses).max(axis=1)
        exponents = sigma * self._births + (fastest[:, None, None] * identity - self._losses)
        squarings = max(math.frexp(exponents.real.sum(axis=1).max() / _NORM)[1], 0)
        exponents *= 0.5**squarings
        factors, logs = identity + exponents / _SERIES, np.zeros(len(fastest))
        for term in range(_SERIES - 1, 0, -1):
            factors = identity + exponents @ factors / term
        for _ in range(squarings):
            factors = factors @ factors
            peaks = factors.real.max(axis=(1, 2))
            factors, logs = factors / peaks[:, None, None], 2 * logs + np.log(peaks)
        monodromy, scale = identity + 0j, float((logs - fastest).sum())
        for factor in factors:
            monodromy = factor @ monodromy
            peak = monodromy.real.max()
            monodromy, scale = monodromy / peak, scale + float(np.log(peak))
        operations = len(factors) * np.ldexp(len(identity) + 4.0, squarings) + np.abs(fastest).sum()
        return monodromy, scale, float(np.finfo(float).eps * operations)
