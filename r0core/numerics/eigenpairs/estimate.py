"""An adaptive solver's answer."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...arrays import Array

Function = Callable[[Array], Array]

# Above this relative size an error estimate is itself in doubt, since it is a first-order one.
_CREDIBLE = 1e-3


class Breakdown(NamedTuple):
    """A typical generation, split one way: by age band, by compartment or by a group.

    `cases` is the share of the new individuals that falls in each class, and `sources` the share
    of them that the class causes. Each sums to 1. `edges` are the limits of the classes, if they
    are bands of age.

    Examples
    --------
    >>> halves = r0core.Breakdown(("young", "old"), cases=(0.5, 0.5), sources=(0.8, 0.2))
    >>> dict(zip(halves.labels, halves.sources))
    {'young': 0.8, 'old': 0.2}
    """

    labels: tuple[str, ...]
    cases: tuple[float, ...]
    sources: tuple[float, ...]
    edges: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Shapes:
    """The eigenfunctions in any scale, by compartment ("" where there are none).

    `edges` are those of panels that resolve them. `contribution` integrates to 1.
    """

    edges: Array
    phi: Mapping[str, Function]
    psi: Mapping[str, Function]
    reproductive_value: Mapping[str, Function]
    contribution: Mapping[str, Function]
    case_shares: tuple[float, ...] | None = None
    nbytes: int = 0


@dataclass(frozen=True, eq=False)
class Estimate:
    """R0 with a bound on its error.

    `branches` are the (value, error) of strains that do not interact, of which R0 is the largest.
    `start` lets the solve of a nearby model begin where this one ended. `seasons` stands
    for `shapes` in a model with a period.
    """

    r0: float
    error: float
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    shapes: Shapes | None = None
    branches: tuple[tuple[float, float], ...] = ()
    start: Any = field(default=None, repr=False)
    breakdowns: Mapping[str, Breakdown] = field(default_factory=dict)
    seasons: Any = None
    scale: float | None = None
    """The factor that a calibration has put on the births."""

    def warned(self, *warnings: str) -> "Estimate":
        return replace(self, warnings=tuple(dict.fromkeys((*self.warnings, *warnings))))


def infinite(cause: str) -> Estimate:
    return Estimate(math.inf, 0.0, (f"R0 is infinite: {cause}",))


def judged(r0: float, relative: float, tol: float, cause: Callable[[], str]) -> Estimate:
    """The estimate, with a warning that gives the `cause` if it falls short of `tol`."""
    if relative <= tol:
        return Estimate(r0, relative * r0)
    if relative <= _CREDIBLE:
        shortfall = f"R0 is good to {relative:.0e} of its value, not the {tol:g} asked for"
        return Estimate(r0, relative * r0, (f"{shortfall}: {cause()}",))
    return Estimate(r0, math.inf, (f"R0 has not converged, so no digit is certain: {cause()}",))
