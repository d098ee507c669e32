"""Carry the intervals of uncertain parameters through to R0."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import ModelError, quoted
from ..model.model import Model
from ..sweeps.smoothness import turns
from .marginals import Intervals, marginals
from .neighbours import Neighbours
from .spread import REPLICATES, TOLERANCE, Uncertainty, summarise
from .surrogate import Surrogate, fit

# A polynomial stands in for R0 if it misses by less than this share of R0's standard deviation:
# after the first survey, and after the larger second one.
_FAITHFUL = (0.003, 0.03)
_FROM_SURROGATE = 2048
_MOST_SAMPLES = 65_536


class UncertaintyStudy:
    """The work of `uncertainty`, for a caller that must do it in steps.

    `solved` has a row for each solve so far, with the R0 of each separate strain. The arguments
    fix their order, so a new study given the `solved` of an earlier one carries on from there.
    The other parameters and the errors are those of `uncertainty`.

    Examples
    --------
    >>> study = r0core.UncertaintyStudy(r0core.load("A2"), {"beta": (1, 2)})
    >>> while (found := study.advance(0.1)) is None:
    ...     pass
    >>> round(found.median.value, 2)
    1.17
    """

    def __init__(
        self,
        model: Model,
        intervals: Intervals | None = None,
        *,
        seed: int = 0,
        samples: int = 256,
        solved: Iterable[Sequence[float]] = (),
    ) -> None:
        self._solve = Neighbours(model, TOLERANCE)
        self._marginals = marginals(model, intervals)
        self._intervals = {name: item.ends for name, item in self._marginals.items()}
        self._seed = _whole(seed, "seed", 0, 2**63)
        self._rows = 2 ** math.ceil(
            math.log2(_whole(samples, "samples", 16, _MOST_SAMPLES) / REPLICATES)
        )
        self._low, self._high = np.array(list(self._intervals.values())).T
        on_log_slider = [model.parameters[name].scale == "log" for name in self._intervals]
        self._log = (self._low > 0) & on_log_slider
        self.solved = [tuple(row) for row in solved]
        self._fits: dict[int, Surrogate | None] = {}

    def _values(self, unit: Array) -> Array:
        """The parameters at points of the unit cube, spread evenly over their intervals."""
        low, high = (
            np.log(end, out=end.copy(), where=self._log) for end in (self._low, self._high)
        )
        even = low + unit * (high - low)
        values: Array = np.exp(even, out=even, where=self._log)
        return np.clip(values, self._low, self._high, out=values)

    def _centred(self, values: Array) -> Array:
        """Coordinates for the surrogate: logarithms where they can be, as R0 is often a power."""
        positive = self._log | (self._low > self._high / 10)
        low, high, here = (
            np.log(part, out=part.copy(), where=positive)
            for part in (self._low, self._high, values)
        )
        centred: Array = (here - low) / (high - low) * 2 - 1
        return centred

    def _sobol(self, dimensions: int, count: int, stream: int) -> Array:
        from scipy.stats import qmc  # Slow to import, and rarely needed.

        points: Array = qmc.Sobol(
            dimensions, rng=np.random.default_rng([self._seed, stream])
        ).random(count)
        return points

    def _extremes(self) -> Array:
        """The corners, and where a rate turns back: a fit must not miss what happens there."""
        count = len(self._low)
        corners = product([1e-6, 1 - 1e-6], repeat=count) if count <= 5 else ()
        points = list(self._values(np.array(list(corners)).reshape(-1, count)))
        middle = self._values(np.full(count, 0.5))
        model = self._solve.model.with_parameters(**dict(zip(self._intervals, middle, strict=True)))
        for index, (name, (low, high)) in enumerate(self._intervals.items()):
            for value in turns(model, name, low, high, log=self._log[index]):
                points.append(np.where(np.arange(count) == index, value, middle))
        return np.array(points).reshape(-1, count)

    @cached_property
    def _surveys(self) -> tuple[Array, Array]:
        """The points that a surrogate is fitted to. The second survey starts with the first."""
        count = len(self._low)
        few = min(16 * 2**count, 256)
        inside = self._values(self._sobol(count, min(4 * few, 512), REPLICATES))
        parts = np.vstack([self._extremes(), inside[:few]]), inside[few:]
        # In order, so that each solve starts from a near neighbour.
        first, more = (points[np.argsort(points[:, 0])] for points in parts)
        return first, np.vstack([first, more])

    def _saltelli(self, rows: int) -> Array:
        """Points by replicate, matrix and row: A, B, then A with each column in turn from B."""
        count = len(self._low)
        swaps = np.vstack([np.zeros(count), np.ones(count), *(np.eye(count) if count > 1 else ())])
        pairs = [self._sobol(2 * count, rows, stream) for stream in range(REPLICATES)]
        unit = [np.where(swaps[:, None], pair[:, count:], pair[:, :count]) for pair in pairs]
        columns = zip(self._marginals.values(), np.moveaxis(np.array(unit), -1, 0), strict=True)
        return np.stack([marginal.values(column) for marginal, column in columns], axis=-1)

    def _fit(self, stage: int) -> Surrogate | None:
        """The surrogate from a finished survey, if it is faithful."""
        if stage not in self._fits:
            points, faithful = self._surveys[stage], None
            strains = np.array(self.solved[: len(points)])
            if np.isfinite(strains).all():
                r0, found = strains.max(axis=1), fit(self._centred(points), strains)
                size = r0.max() or 1.0
                if found.error / size <= _FAITHFUL[stage] * (r0 / size).std() + TOLERANCE:
                    faithful = found
            self._fits[stage] = faithful
        return self._fits[stage]

    @cached_property
    def _direct(self) -> Array:
        samples = self._saltelli(self._rows).reshape(-1, len(self._low))
        return np.vstack([self._surveys[-1], samples])

    def _plan(self) -> Array:
        for stage, survey in enumerate(self._surveys):
            if len(self.solved) < len(survey) or self._fit(stage):
                return survey
        return self._direct

    @property
    def total(self) -> int:
        """How many solves are needed. It rises if those so far leave R0 poorly known."""
        return len(self._plan())

    def advance(self, seconds: float = 0.0) -> Uncertainty | None:
        """Solve for about this long, and at least once. Gives the result once there is one."""
        end = time.monotonic() + seconds
        while len(self.solved) < self.total:
            self.solved.append(self._strains(self._plan()[len(self.solved)]))
            if time.monotonic() >= end and len(self.solved) < self.total:
                return None
        return self._result()

    def _strains(self, point: Array) -> tuple[float, ...]:
        values = dict(zip(self._intervals, point.tolist(), strict=True))
        try:
            found = self._solve(values)
            if not found.error <= 100 * TOLERANCE * found.r0:
                raise ModelError(" ".join(found.warnings[:1]))
        except ModelError as error:
            place = ", ".join(f"{name} = {value:.4g}" for name, value in values.items())
            raise ModelError(
                f"the intervals reach {place}, where {self._solve.model.number_name} has no "
                f"answer. Narrow them. {error}",
                "uncertain",
            ) from None
        strains = tuple(float(r0) for r0, _ in found.branches) or (float(found.r0),)
        count = len(self.solved[0] if self.solved else strains)
        return strains if len(strains) == count else (float(found.r0),) * count

    def _result(self) -> Uncertainty:
        if surrogate := self._fit(0) or self._fit(1):
            rows = max(self._rows, _FROM_SURROGATE // (1 + len(self._low) // 4 * 3))
            points = self._saltelli(2 ** int(math.log2(rows)))
            centred = self._centred(points).reshape(-1, len(self._low))
            r0, doubt = (array.reshape(points.shape[:-1]) for array in surrogate(centred))
        else:
            solved = np.max(self.solved[len(self._surveys[-1]) : self.total], axis=1)
            r0 = solved.reshape(REPLICATES, -1, self._rows)
            doubt = np.zeros(r0.shape)
        doubt += TOLERANCE * np.where(np.isfinite(r0), r0, 0)
        warnings = tuple(self._warnings(r0))
        return summarise(r0, doubt, self._marginals, self.total, surrogate, warnings)

    def _warnings(self, r0: Array) -> Iterator[str]:
        if np.isinf(r0).any():
            number = self._solve.model.number_name
            yield f"{number} is infinite in part of the intervals, so it has no Sobol indices."
        for name, marginal in self._marginals.items():
            (low, high), value = marginal.distribution.interval(), self._solve.model.values[name]
            if not low <= value <= high:
                yield (
                    f"{name} = {value:g} lies outside its interval, {low:g} to {high:g}, so the "
                    "distribution does not cover the present value."
                )
            if cut := marginal.warning(name):
                yield cut


def uncertainty(
    model: Model,
    intervals: Intervals | None = None,
    *,
    seed: int = 0,
    samples: int = 256,
    progress: Callable[[int, int], None] | None = None,
) -> Uncertainty:
    """The distribution of R0 when some parameters are uncertain, independently of each other.

    Where a polynomial follows R0 closely, many samples are drawn from that. Elsewhere each of
    `samples` costs two solves, and one more for each uncertain parameter.

    Parameters
    ----------
    model
        A model of any kind.
    intervals
        By parameter, a pair (low, high), a `Distribution`, or the text of one. The default is the
        model's own `uncertain` entries, moved along with the present values.
    seed
        The same seed gives the same sample.
    samples
        The least number of samples, from 16 to 65,536.
    progress
        Called with the solves done and the solves needed.

    Returns
    -------
    Uncertainty
        The quantiles, the chance of R0 > 1 and the Sobol indices, each with its sampling error.

    Raises
    ------
    ModelError
        If nothing is uncertain, or an interval reaches values at which R0 has no answer.

    Examples
    --------
    >>> found = r0core.uncertainty(r0core.load("A2"), {"beta": "1.5 (1 to 3)"})
    >>> round(found.low.value, 2), round(found.high.value, 2)
    (1.0, 1.5)
    """
    study = UncertaintyStudy(model, intervals, seed=seed, samples=samples)
    while True:
        result = study.advance(0.05)
        if progress:
            progress(len(study.solved), study.total)
        if result:
            return result


def _whole(value: Any, key: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not (isinstance(value, Integral) and least <= int(value) <= most):
        raise ModelError(
            f"must be a whole number from {least} to {most:,}, not {quoted(value)}.", key
        )
    return int(value)
