"""R0 and the growth rate of a seasonal model: those of its strongest strain."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...model.model import Model
from ...numerics.eigenpairs.estimate import Estimate, infinite, judged
from .adaptive import Refinement, Solution, UnboundedError
from .generation import typical_generation
from .misfits import misfits
from .problem import Problem, Weights
from .steps import TooLargeError
from .strains import Strain

# Of a mode that is only plotted.
_PLOTTED = 1e-8
_TOO_FAST = "The rates are too fast for a typical generation to be followed through the period."


class Root(NamedTuple):
    """A strain's R0 and its relative error, with the mode if one was needed to find it."""

    r0: float
    error: float
    strain: Strain
    solution: Solution | None = None

    def mode(self, problem: Problem, tol: float) -> Solution:
        return self.solution or Refinement(problem, self.strain, tol, fixed=1 / self.r0).solve()


def root(problem: Problem, strain: Strain, tol: float) -> Root:
    terms, own = problem.terms(strain), problem.periodic.error
    if terms and (exact := terms.root()) and exact[1] <= tol / 2:
        return Root(1 / exact[0], exact[1] + own, strain)
    refinement = Refinement(problem, strain, 1e-4 if problem.unresolved else tol)
    solution = refinement.solve()
    return Root(1 / solution.root, refinement.relative_error(solution), strain, solution)


def seasonal_estimate(
    model: Model,
    tol: float,
    *,
    shift: float = 0.0,
    start: Any = None,
    with_shapes: bool = False,
    weights: Weights | None = None,
    edges: Sequence[float] = (),
) -> Estimate:
    """The number R at which B / R − M − `shift` has the Floquet multiplier 1.

    Each new individual counts `weights(states)` times, which may jump at `edges`. A `start` is of
    no use, since the averaged rates give as good a one.
    """
    problem = Problem(model, shift, weights, edges)
    if not problem.strains:
        found = Estimate(0.0, 0.0, notes=("No generation follows another, so R0 is 0.",))
        return found.warned(*problem.periodic.warnings, *misfits(model))
    try:
        solved = [root(problem, strain, tol) for strain in problem.strains]
    except UnboundedError:
        return infinite("numbers do not fall even without births, as when some never leave.")
    best = max(solved, key=lambda found: found.r0)
    r0, errors = best.r0, best.solution.errors if best.solution else {}
    relative = max(best.error, *(each.r0 * (1 + each.error) / r0 - 1 for each in solved))
    cause = problem.unresolved or max(errors, key=errors.__getitem__, default="")
    if problem.periodic.error > relative / 2 and not problem.unresolved:
        cause = "a rate is infinite at an end, or the disease-free state is poorly determined."
    sure = r0 > 0 and not problem.unresolved
    found = judged(abs(r0), relative if sure else math.inf, tol, lambda: cause)
    if len(solved) > 1 and math.isfinite(found.error):
        found = replace(found, branches=tuple((r, r * error) for r, error, *_ in solved))
    if with_shapes and math.isfinite(found.error):
        found = _with_generation(found, model, problem, best)
    return found.warned(*problem.periodic.warnings, *misfits(model))


def _with_generation(found: Estimate, model: Model, problem: Problem, best: Root) -> Estimate:
    try:
        mode = best.mode(problem, _PLOTTED)
    except TooLargeError:
        return replace(found, notes=(*problem.periodic.notes, _TOO_FAST))
    seasons, breakdowns = typical_generation(model, problem, mode, best.r0)
    return replace(found, notes=problem.periodic.notes, breakdowns=breakdowns, seasons=seasons)


class Exponent(NamedTuple):
    """A growth rate, its error as a share of a unit, and that unit.

    The unit is the rate itself or, near R0 = 1, one per generation.
    """

    rate: float
    error: float
    unit: float


def floquet_exponent(model: Model, scale: float, tol: float) -> Exponent | None:
    """The growth rate with `scale` on the births. None if R0 is 0."""
    problem = Problem(model)
    found = [_exponent(problem, strain, scale, tol) for strain in problem.strains if scale]
    if (best := max(found, default=None)) is None:
        return None
    # A strain that seems a little slower may be the faster, within its own error.
    beyond = max(each.rate - best.rate + each.error * each.unit for each in found)
    return best._replace(error=max(best.error, beyond / best.unit))


def has_steady_losses(model: Model) -> bool:
    losses = Problem(model).first_pair.losses.values
    return bool((losses == losses[0]).all())


def _exponent(problem: Problem, strain: Strain, scale: float, tol: float) -> Exponent:
    def per_time(log: float, error: float, unit: float) -> Exponent:
        return Exponent(float(log / problem.period), float(error), float(unit / problem.period))

    if terms := problem.terms(strain):
        log, generations, error = terms.multiplier(scale)
        if error < tol * (unit := max(generations, abs(log))):
            return per_time(log, error / unit + problem.periodic.error, unit)
    refinement = Refinement(problem, strain, tol, fixed=scale)
    solution = refinement.solve()
    error = math.inf if problem.unresolved else refinement.relative_error(solution)
    return per_time(solution.excess, error, refinement.unit(solution))
