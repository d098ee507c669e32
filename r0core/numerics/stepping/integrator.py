"""Follow an equation with whichever stepper is cheaper for it."""

from collections.abc import Hashable, Iterator
from contextlib import suppress

import numpy as np

from ...arrays import Array
from .radau import Radau
from .steps import Expanding, Guide, StalledError, Step, mean_size
from .taylor import Taylor

# The error of Taylor's method adds up over its steps, while Radau's is far below its tolerance.
_TAYLOR_SHARE = 2e-3
# In units of the cost of a step of Radau's: Taylor's method gets the first number, and goes on if
# it needs less than the second to finish. It gives up at once if it needs more than the third.
_TRIED, _NEARLY, _HOPELESS = 8, 6, 40


class Integrator:
    """It starts with Taylor's method, and turns to Radau's for good once that is the cheaper.

    `span` is roughly how long the run will be.
    """

    def __init__(self, tol: float, span: float, guide: Guide | None = None) -> None:
        self._tol, self._span, self._guide = tol, span, guide
        self._taylor, self._count = Taylor(_TAYLOR_SHARE * tol, span / 10), 0
        self._radau: Radau | None = None
        self._openings: dict[Hashable, float] = {}

    def steps(
        self, equation: Expanding, t: float, y: Array, end: float, kind: Hashable = None
    ) -> Iterator[Step]:
        """Steps from `t` to `end`, where the equation is smooth. May raise `StalledError`.

        Stretches of one `kind` follow the same jump, so they start with the same length of step.
        """
        begin = t
        if self._radau is None:
            with suppress(StalledError):
                for step in self._taylor.steps(equation, t, y, end):
                    yield step
                    t, y, self._count = step.end, step.last, self._count + 1
                    if self._is_stiff(equation, t, len(y)):
                        break
                else:
                    return
            length = 3 * self._taylor.length if self._count > 1 else self._first(equation, t, y)
            self._radau = Radau(self._tol, length, self._guide)
        self._radau.length = self._openings.get(kind, self._radau.length)
        for step in self._radau.steps(equation, t, y, end):
            if step.begin == begin:
                self._openings[kind] = min(self._radau.length, 1.3 * (step.end - begin))
            yield step

    def _is_stiff(self, equation: Expanding, t: float, size: int) -> bool:
        """Whether Taylor's steps are so short that Radau's method would finish sooner."""
        # As measured, a step of Radau's costs about this many of Taylor's.
        ratio = (2 + size / 140) / (1 + 2 * equation.seasonal)
        needed = (self._span - t if t < self._span else t) / self._taylor.length / ratio
        return needed > (_NEARLY if self._count > _TRIED * ratio else _HOPELESS)

    def _first(self, equation: Expanding, t: float, y: Array) -> float:
        """The length of Radau's first step, where Taylor's method has not shown one."""
        sizes = equation.sizes(y)
        # Entries that start at nothing would otherwise ask for a first step of no length.
        sizes = sizes + 0.1 * np.median(sizes)
        speed = mean_size(equation.slope(np.array([t]), y[None])[0] / sizes)
        return min(0.3 / speed if 0 < speed < np.inf else np.inf, self._span / 20)
