"""The growth rate: the r at which B(M + r)⁻¹ has spectral radius 1."""

import math
from functools import partial
from typing import NamedTuple

from scipy.optimize import brentq

from ..errors import ModelError
from ..kinds.registry import kind_of
from ..model.model import Model
from ..numerics.eigenpairs.estimate import Estimate
from ..numerics.switch_times import typical_times
from .cache import cached
from .calibration import scale_of, with_scale_held
from .estimate import estimate
from .seasons.estimate import floquet_exponent, has_steady_losses
from .uncalibrated import in_floating_point

_TOLERANCE = 1e-11
# How near the true rate must be shown to lie, as a share of the rate.
PRECISION = 2e-9
# No rate in a model is this large, in any unit.
_FASTEST = 1e30


def growth_rate(model: Model) -> float | None:
    """The Malthusian parameter, per unit of the model's time.

    Parameters
    ----------
    model
        A model of any kind.

    Returns
    -------
    float or None
        The rate. If no case leads to another, it is minus the slowest rate at which cases leave
        the infection; and None if they mostly leave by ageing, which follows no exponential.

    Raises
    ------
    ModelError
        If the rate cannot be found to a relative 1e-8.

    Examples
    --------
    >>> round(r0core.growth_rate(r0core.load("childhood").with_parameters(p=0)), 6)
    -0.142857
    """
    kind_of(model)
    return _found(model).rate if model.period is None else _seasonal_growth_rate(model)


class _Found(NamedTuple):
    """The rate, and how near to it the truth has been shown to lie."""

    rate: float | None
    reach: float = math.inf


def _found(model: Model) -> _Found:
    def find() -> _Found:
        found = _root(_Radii(model))
        if found.rate is None and (decay := kind_of(model).decay_rate(model)) is not None:
            return _Found(-decay, PRECISION * decay)
        return found

    return cached(model, "growth rate", find, lambda _: 0)


class _Radii:
    """The spectral radius at each rate that has been tried. Each solve starts from the last."""

    def __init__(self, model: Model) -> None:
        self._model, self._start = model, None
        self._known: dict[float, Estimate] = {}

    def at(self, rate: float) -> Estimate:
        if rate not in self._known:
            found = estimate(self._model, _TOLERANCE, shift=rate, start=self._start)
            self._start, self._known[rate] = found.start, Estimate(found.r0, found.error)
        return self._known[rate]

    def excess(self, rate: float) -> float:
        """Falls with the rate, nearly in a straight line, and is finite where R is 0 or inf."""
        return 1 - 1 / max(self.at(rate).r0, 1e-3)

    def cross_within(self, rate: float, reach: float) -> bool:
        """Whether the change of sign outlasts the errors of a solve on either side."""

        def sure(tried: float, way: int) -> bool:
            return way * (1 - self.at(tried).r0) - self.at(tried).error >= 0

        return all(
            any(sure(tried, way) for tried in self._known if abs(tried - rate) <= reach)
            or sure(rate + way * reach, way)
            for way in (-1, 1)
        )


def lies_within(model: Model, rate: float, reach: float) -> bool:
    """Whether the growth rate is surely within `reach` of `rate`."""
    if model.period is not None:
        if (exponent := _floquet(model)) is None:
            return lies_within(_without_chains(model), rate, reach)
        return abs(exponent[0] - rate) + exponent[1] <= reach
    found = _found(model)
    if found.rate == rate and found.reach <= reach:
        return True
    check = partial(_Radii(model).cross_within, rate, reach)
    return cached(model, ("growth rate within", rate, reach), check, lambda _: 0)


def _floquet(model: Model) -> tuple[float, float, float] | None:
    """A seasonal model's growth rate, its error, and the rate against which that is judged."""

    def solve() -> tuple[float, float, float] | None:
        scale = scale_of(model)
        with in_floating_point():
            found = floquet_exponent(model, scale.value, 10 * _TOLERANCE)
        return found and (found[0], (found[1] + scale.error) * found[2], found[2])

    return cached(model, "Floquet exponent", solve, lambda _: 0)


def _seasonal_growth_rate(model: Model) -> float | None:
    if (found := _floquet(model)) is None:
        return _found(_without_chains(model)).rate
    rate, error, unit = found
    if not error <= 5 * PRECISION * unit:
        raise _unreliable(rate)
    return rate


def _without_chains(model: Model) -> Model:
    """Where no generation follows another, only the losses count, and any one time shows them."""
    with in_floating_point():
        if has_steady_losses(model):
            return with_scale_held(model).at_time(typical_times(model)[0])
    raise ModelError(
        "No generation follows another, so numbers only fall, at a rate that changes with the "
        "season. Simulate the model to see how fast."
    )


def _unreliable(rate: float) -> ModelError:
    return ModelError(
        "The growth rate cannot be found reliably: the model is beyond what can be resolved at "
        f"rates near {rate:.2g}."
    )


def _root(radii: _Radii) -> _Found:
    excess = radii.excess
    if excess(0.0) == 0:
        return _Found(0.0)
    near, far, tries = 0.0, math.copysign(0.1, excess(0.0)), 0
    while excess(far) * far > 0:
        if abs(far) > _FASTEST:
            if far > 0 and math.isfinite(radii.at(far).r0):
                raise ModelError("The growth rate is beyond 1e30. Use a smaller unit of time.")
            return _Found(None)
        # The straight line through the last two points, a little beyond, mostly brackets the root.
        ahead = excess(far) / ((excess(near) - excess(far)) or math.nan) * (far - near) / far
        near, far = far, far * (min(1 + 1.1 * ahead, 1000) if ahead > 0 and tries < 3 else 8)
        tries += 1
    rate = float(brentq(excess, near, far, xtol=1e-40, rtol=PRECISION / 4, maxiter=400))
    if abs(rate) < 1e-35:
        return _Found(0.0)
    # Near R0 = 1 the rate is known only to a share of one per generation.
    per_generation = abs(rate / excess(0.0)) if abs(rate) > 1e-9 * abs(far) else abs(far)
    for step in (PRECISION * abs(rate), PRECISION * per_generation):
        if radii.cross_within(rate, step):
            return _Found(rate, step)
    if radii.at(rate + PRECISION * abs(rate)).r0 == 0:
        return _Found(None)
    raise _unreliable(rate)
