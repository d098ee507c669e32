"""The type reproduction number of Roberts and Heesterbeek (2003), for any set of people P.

    T = ρ(P K (I − (I − P) K)⁻¹)

It counts the cases in P that one case in P leads to, directly or through any chain of others. So
immunising the share 1 − 1/T of P brings R to 1. If ρ((I − P) K) is 1 or more, the others sustain
the infection alone, and T does not exist.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..analysis.immunity import share_to_immunise
from ..arrays import Array
from ..errors import ModelError
from ..limits import checkpoint
from ..model.model import Model
from ..solving.digits import supported_digits
from ..solving.solve import solve
from .bands import check_infection, planning_bands
from .reduction import Reduced, dominant, reduced
from .seasonal import Reach, seasonal_reach, seasonal_states
from .targets import Target, age_targets, entered_labels, parse_target

# The relative error that rounding leaves in the small matrix.
_ROUNDING = 1e-12
# A relative error of T above this earns a warning.
_ACCEPTABLE = 1e-6


@dataclass(frozen=True)
class TypeNumber:
    """What immunising one part of the population can do.

    Attributes
    ----------
    target
        That part, as it was named.
    type_number, error
        T and an estimate of its error. T is None where the others sustain the infection alone.
    share, share_error
        The part of the target that must be immune to bring R to 1, beyond those who already are:
        1 − 1/T, or 0 if R is below 1. None where T is.
    others, others_error
        R if the whole target were immune.
    size
        The target's share of the population; None in a model that does not know it.
    ages
        The start and the end of each span of ages in the target. An open end is infinite.

    Examples
    --------
    >>> found = r0core.control(r0core.load("B3"), target="0:0.05")
    >>> found.type_number is None, found.others > 1
    (True, True)
    """

    target: str
    type_number: float | None
    error: float
    share: float | None
    share_error: float
    others: float
    others_error: float
    size: float | None
    warnings: tuple[str, ...]
    ages: tuple[tuple[float, float], ...] = ()

    def __repr__(self) -> str:
        number = self.type_number and supported_digits(self.type_number, self.error)
        return f"TypeNumber({self.target!r}, {number}, warnings={list(self.warnings)})"


def type_numbers(model: Model, targets: Sequence[str] | None = None) -> list[TypeNumber]:
    """The type reproduction number of each of several targets.

    Parameters
    ----------
    model
        An infection.
    targets
        Each is a list of ages, groups and compartments, as for `control`. By default, every age
        band, every member of a group, and every compartment that new infections enter.

    Returns
    -------
    list of TypeNumber
        One for each target, in order.

    Raises
    ------
    ModelError
        If the model is no infection, R has no finite value, or a target names nobody.

    Examples
    --------
    >>> [(each.target, each.ages) for each in r0core.type_numbers(r0core.load("B3"))][:2]
    [('0:0.1', ((0.0, 0.1),)), ('0.1:0.2', ((0.1, 0.2),))]
    """
    result = solve(model)
    check_infection(model)
    if not (math.isfinite(result.r0) and math.isfinite(result.error)):
        raise ModelError(f"There is no type reproduction number. {result.warnings[0]}")
    names = _every_target(model) if targets is None else list(targets)
    parsed = [parse_target(model, name) for name in names]
    reaches = (
        [seasonal_reach(model, target) for target in parsed]
        if model.period
        else _reaches(model, parsed)
    )
    return [
        replace(_judged(name, reach, result.warnings), ages=target.ages)
        for name, target, reach in zip(names, parsed, reaches, strict=True)
    ]


def _reaches(model: Model, parsed: list[Target]) -> list[Reach]:
    result = solve(model)
    edges = tuple(sorted({0.0, *(edge for target in parsed for edge in target.edges)}))
    pair = reduced(model, edges), reduced(model, edges, 2)
    # How far the small matrix is from the model shows in the one number that both give.
    gap = abs(pair[1].radius(np.ones(1))[0] - result.r0) + result.error
    defect = (gap / result.r0 if result.r0 else 0.0) + _ROUNDING
    return [_reach(model, target, pair, edges, defect) for target in parsed]


def _every_target(model: Model) -> list[str]:
    bands = planning_bands(model)
    ages = age_targets(bands) if len(bands) > 1 else []
    states = seasonal_states(model, bands) if model.period else reduced(model, bands).states
    ways = [list(dict.fromkeys(names)) for names in entered_labels(states).values()]
    names = [name for members in ways if len(members) > 1 for name in members]
    return ages + names or ways[0]


def _type_number(found: Reduced, inside: Array) -> tuple[float, float]:
    """T, which is infinite where it does not exist, and the spectral radius of the others."""
    checkpoint()
    others = found.matrix(1 - inside)
    alone = dominant(others).value
    if alone >= 1:
        return math.inf, alone
    returning = np.linalg.solve(np.eye(len(others)) - others, found.matrix(inside))
    return dominant(returning.astype(float)).value, alone


def _reach(
    model: Model,
    target: Target,
    pair: tuple[Reduced, Reduced],
    edges: tuple[float, ...],
    defect: float,
) -> Reach:
    (rough, rough_others), (value, others) = (_type_number(f, target.cells(f, edges)) for f in pair)
    others_error = 2 * abs(others - rough_others) + defect * others
    size = _size(pair[0], target, edges) if model.capabilities.structure else None
    if math.isinf(value):
        return Reach(value, 0.0, others, others_error, size)
    # A chain through the others passes K again and again, and its error each time.
    error = 2 * abs(value - rough) + value * defect * (pair[1].shape[0] + 1 / (1 - others))
    return Reach(value, error, others, others_error, size)


def _judged(name: str, reach: Reach, warnings: tuple[str, ...]) -> TypeNumber:
    value, error, others, others_error, size = reach
    if abs(others - 1) <= others_error:
        warnings += (f"Without {name}, R is 1 within its error, so T may be huge or not exist.",)
    if math.isinf(value):
        return TypeNumber(name, None, 0.0, None, 0.0, others, others_error, size, warnings)
    if error > _ACCEPTABLE * value:
        warnings += (f"The type reproduction number of {name} is good only to {error:.0e}.",)
    share, share_error = share_to_immunise(value, error)
    return TypeNumber(name, value, error, share, share_error, others, others_error, size, warnings)


def _size(found: Reduced, target: Target, edges: tuple[float, ...]) -> float | None:
    """None where the target takes some of the same people's infections and not others."""
    inside = target.cells(found, edges)
    if (found.same_people @ inside > 0).sum() > inside.sum():
        return None
    return float((found.people * inside).sum())
