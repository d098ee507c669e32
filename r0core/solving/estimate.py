"""A model's adaptive answer and its operators, whatever its kind, with its calibration applied."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import ModelError
from ..kinds.next_generation import NextGeneration, States
from ..kinds.registry import kind_of
from ..kinds.scaling import Scaling, find_scaling
from ..model.model import Model
from ..numerics.eigenpairs.estimate import Estimate, judged
from .calibration import ROUNDING, Scale, scale_from, scale_of
from .naming import named
from .uncalibrated import uncalibrated


def estimate(model: Model, tol: float, **options: Any) -> Estimate:
    """The adaptive answer. The options are `shift`, `start` and `with_shapes`."""
    found = _calibrated(model, tol, **options)
    if not (found.warnings or found.notes):
        return found
    return replace(found, warnings=named(model, found.warnings), notes=named(model, found.notes))


def _calibrated(model: Model, tol: float, **options: Any) -> Estimate:
    found = uncalibrated(model, tol, **options)
    if (stated := model.calibration) is None:
        return found
    if stated.target == "r0" and not options.get("shift") and model.baseline() == model:
        # R0 is the stated one whatever the solve's error, which moves only the scale.
        exact = _scaled(found, Scale(scale_from(stated, found).value), tol)
        return replace(exact, r0=stated.value, error=ROUNDING * stated.value)
    return _scaled(found, scale_of(model, tol), tol)


def _scaled(found: Estimate, scale: Scale, tol: float) -> Estimate:
    def times(r0: float, error: float) -> tuple[float, float]:
        if r0 == 0 or scale.value == 0:
            return 0.0, 0.0
        return scale.value * r0, scale.value * (error + (r0 * scale.error if r0 < math.inf else 0))

    r0, error = times(found.r0, found.error)
    branches = tuple(times(*branch) for branch in found.branches)
    scaled = replace(found, r0=r0, error=error, branches=branches, scale=scale.value)
    if found.error > tol * found.r0 or not error > tol * r0:
        return scaled
    cause = " ".join(["the calibration adds the error of the baseline.", *scale.warnings[:1]])
    short = judged(r0, error / r0, tol, lambda: cause)
    return replace(scaled, error=short.error, warnings=(*short.warnings, *found.warnings))


def is_undone(model: Model, parameter: str) -> bool:
    """Whether the calibration makes up for the parameter, so that R0 does not depend on it."""
    stated = model.calibration
    if stated is None or stated.target != "r0" or model.parameters[parameter].baseline is not None:
        return False
    return "calibration.r0" not in model.users(parameter) and model.baseline() == model


def scaling(model: Model, parameter: str) -> Scaling | None:
    """The law by which R0 follows a parameter that only multiplies the births."""
    if model.calibration is None:
        return kind_of(model).scaling(model, parameter)
    is_measure = model.parameters[parameter].baseline is not None
    if any(key.startswith("calibration.") for key in model.users(parameter)):
        keys = ["calibration.r0", "calibration.scale"]
        return None if is_measure else find_scaling(model, parameter, keys, np.multiply)
    # The calibration undoes a factor that is part of the baseline.
    return kind_of(model).scaling(model, parameter) if is_measure else None


@dataclass(frozen=True)
class _Calibrated:
    """A pair of operators with a factor on the births."""

    operators: NextGeneration
    scale: float

    @property
    def states(self) -> States:
        return self.operators.states

    def births(self, phi: Array) -> Array:
        return self.scale * self.operators.births(phi)

    def births_adjoint(self, weights: Array) -> Array:
        return self.scale * self.operators.births_adjoint(weights)

    def solve(self, psi: Array) -> Array:
        return self.operators.solve(psi)

    def solve_adjoint(self, weights: Array) -> Array:
        return self.operators.solve_adjoint(weights)


def refuse_seasons(model: Model, what: str) -> None:
    """For a question that has no answer while the rates change."""
    if model.period is not None:
        raise ModelError(
            f"the rates change with the seasons, so {what} cannot describe the model. Ask this of "
            "the model at one time, or of one without a period.",
            "period",
        )


def next_generation(
    model: Model, *, shift: float = 0.0, edges: Sequence[float] = (), fineness: int = 1
) -> NextGeneration:
    """B and M + `shift`, as `Kind.next_generation` gives them."""
    refuse_seasons(model, "one pair of operators")
    with np.errstate(all="ignore"):
        pair = kind_of(model).next_generation(model, shift=shift, edges=edges, fineness=fineness)
    return _Calibrated(pair, scale_of(model).value) if model.calibration else pair
