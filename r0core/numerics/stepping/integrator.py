"""Follow an equation with whichever stepper is cheaper for it."""

from collections.abc import Hashable, Iterator

import numpy as np

from ...arrays import Array
from .explicit import STABLE, DormandPrince
from .radau import Radau
from .steps import Equation, Guide, Step, mean_size

# Up to this many unknowns, an implicit step costs little more than an explicit one.
_SMALL = 160
# The explicit method's error adds up over its many steps, while Radau's does not.
_EXPLICIT_SHARE = 0.04
_NUDGE, _POWER_STEPS = 1e-7, 6


class Integrator:
    """It starts explicitly, and turns implicit for good once stability would need too many steps.

    `span` is roughly how long the run will be.
    """

    def __init__(self, tol: float, span: float, guide: Guide | None = None) -> None:
        self._guide = guide
        self._tol, self._span, self._review = tol, span, span / 4
        self._stepper: Radau | DormandPrince | None = None
        self._openings: dict[Hashable, float] = {}

    def steps(
        self, equation: Equation, t: float, y: Array, end: float, kind: Hashable = None
    ) -> Iterator[Step]:
        """Steps from `t` to `end`, where the equation is smooth. May raise `StalledError`.

        Stretches of one `kind` follow the same jump, so they start with the same length of step.
        """
        if self._stepper is None:
            self._stepper = self._first(equation, t, y, end)
        self._stepper.length = self._openings.get(kind, self._stepper.length)
        begin = t
        while t < end:
            for step in self._stepper.steps(equation, t, y, end):
                if step.begin == begin and isinstance(self._stepper, Radau):
                    self._openings[kind] = min(self._stepper.length, 1.3 * (step.end - begin))
                yield step
                t, y = step.end, step.last
                if t > self._review and isinstance(self._stepper, DormandPrince):
                    self._review = 1.5 * t
                    if self._stiff(equation, t, y):
                        self._stepper = Radau(self._tol, 10 * self._stepper.length, self._guide)
                        break

    def _first(self, equation: Equation, t: float, y: Array, end: float) -> Radau | DormandPrince:
        sizes = equation.sizes(y)
        # Entries that start at nothing would otherwise ask for a first step of no length.
        sizes = sizes + 0.1 * np.median(sizes)
        speed = mean_size(equation.slope(np.array([t]), y[None])[0] / sizes)
        length = min(0.3 / speed if 0 < speed < np.inf else np.inf, self._span / 20, end - t)
        if len(y) <= _SMALL or equation.jacobian(t, y).cheap or self._stiff(equation, t, y):
            return Radau(self._tol, length, self._guide)
        return DormandPrince(_EXPLICIT_SHARE * self._tol, length)

    def _stiff(self, equation: Equation, t: float, y: Array) -> bool:
        # As measured, a whole implicit run costs about this many explicit steps.
        patience = 80 + len(y) / 5
        needed = _fastest_rate(equation, t, y) * max(self._span - t, t) / STABLE
        return not needed < patience


def _fastest_rate(equation: Equation, t: float, y: Array) -> float:
    """Roughly the Jacobian's spectral radius, by a few steps of the power method."""
    sizes, times, rate = _NUDGE * equation.sizes(y), np.full(2, t), 0.0
    direction = np.cos(np.arange(len(y)) ** 2.0)
    for _ in range(_POWER_STEPS):
        here, there = equation.slope(times, np.array([y, y + sizes * direction]))
        direction = (there - here) / sizes
        if not 0 < (rate := mean_size(direction)) < np.inf:
            break
        direction /= rate
    return rate
