"""R0 with a time since infection: refine the meshes until the error meets the tolerance."""

import math
import threading
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache

from ....errors import ModelError
from ....numerics.chebyshev.panels import Mesh
from ....numerics.chebyshev.refining import Stall, limiting_cause
from ....numerics.eigenpairs.estimate import Estimate, infinite, judged
from ....numerics.eigenpairs.graphs import irreducible_blocks
from ....numerics.eigenpairs.perron import Perron, perron
from ..blocks import whole_eigenvector
from ..linearisation import Linearisation
from ..model import EpidemicModel
from ..transport import UnboundedError
from .cutoff import cutoff_remarks
from .matrix import TimedMatrix, TooLargeError
from .meshes import Errors, Meshes
from .residuals import r0_errors
from .shapes import breakdowns, eigenfunctions

_ROUNDS = 40
# The relative error that rounding leaves in the sums, and in what newborns inherit.
_ROUNDING, _ROUNDING_AT_BIRTH = 1e-13, 4e-15
# Blocks this close to the best, as a share of it, tie with it; those this far are left unrefined.
_TIE, _FAR = 1e-9, 0.01
# The solves that are remembered hold at most about this many numbers in all.
_REMEMBERED = 4_000_000
# Meshes serve for another shift if that changes no case's weight by more than exp of this.
_SIMILAR = 4.0
TOO_LARGE = (
    "The model has too many bands, groups, compartments and jumps together with a time since "
    "infection. Use fewer of them, or set ageing = false if the infection is short."
)


@dataclass(frozen=True, eq=False)
class Block:
    """The eigenpair of a part that reproduces itself, with its relative errors."""

    pair: Perron
    errors: Errors
    noise: float

    @property
    def error(self) -> float:
        return self.errors.total + self.noise


@dataclass(frozen=True, eq=False)
class Solution:
    """`blocks` could set R0, and the best is first. `whole` says that there are no others."""

    timed: TimedMatrix
    blocks: list[Block]
    whole: bool


class _Start(NamedTuple):
    """Where the search for a growth rate last was."""

    model: EpidemicModel
    shift: float
    timed: TimedMatrix

    def suits(self, model: EpidemicModel, shift: float) -> bool:
        near = abs(shift - self.shift) * self.timed.meshes.times[-1] <= _SIMILAR
        return bool(near) and model is self.model


_lock = threading.Lock()
_recent: Any = LRUCache(_REMEMBERED, getsizeof=lambda solution: solution.timed.stored)


def solution_of(model: EpidemicModel, tol: float) -> Solution:
    """With no shift. A page asks for several things after R0, so its solve is used again."""
    with _lock:
        known: Solution | None = _recent.get(model.identity())
    if known and known.blocks[0].error <= tol:
        return known
    return solved(model, Linearisation(model), tol)


def forget_solutions() -> None:
    with _lock:
        _recent.clear()


def estimate(
    model: EpidemicModel,
    tol: float,
    *,
    shift: float = 0.0,
    start: _Start | None = None,
    with_shapes: bool = False,
) -> Estimate:
    near = start.timed if start and start.suits(model, shift) else None
    linear = near.linear.shifted(shift) if near else Linearisation(model, shift)
    cause = linear.unresolved()
    try:
        solution = solved(model, linear, math.inf if cause else tol, near)
    except UnboundedError:
        return infinite("the infected multiply by births alone, even without new infections.")
    except FloatingPointError:
        if shift >= 0:
            raise
        return Estimate(math.inf, math.inf)
    if not solution.blocks:
        found = Estimate(0.0, 0.0, notes=("No case leads to another, so R0 is 0.",))
    elif cause:
        found = judged(solution.blocks[0].pair.value, math.inf, tol, lambda: cause)
    else:
        found = _verdict(solution, tol)
        if with_shapes:
            found = _with_shapes(found, solution)
            if not (shift or model.opaque) and solution.timed.stored <= _REMEMBERED:
                with _lock:
                    _recent[model.identity()] = solution
    warnings, notes = ([], []) if shift else cutoff_remarks(linear)
    start = _Start(model, shift, solution.timed) if shift else None
    found = replace(found, notes=(*found.notes, *notes), start=start)
    return found.warned(*warnings, *linear.warnings, *model.unit_warnings())


def solved(
    model: EpidemicModel, linear: Linearisation, tol: float, near: TimedMatrix | None = None
) -> Solution:
    """On meshes that meet the relative tolerance, or on the best that fit.

    `near` is a matrix of the same model with another shift, whose meshes are tried first.
    """
    assert model.infection_length is not None
    theta, stalled = model.vertical_share(), Stall()
    try:
        solution = solution_from(
            near.shifted(linear)
            if near
            else TimedMatrix(linear, Meshes.first(linear, model.infection_length), theta)
        )
    except TooLargeError:
        raise ModelError(TOO_LARGE, "infection_length") from None
    for _ in range(_ROUNDS):
        meshes = solution.timed.meshes
        worst = max(solution.blocks, key=lambda block: block.error, default=None)
        if worst is None or worst.error <= tol / 2 or stalled(worst.error, meshes.panels):
            break
        finer = meshes.refined(linear, worst.errors, max(tol / 10, worst.noise / 2))
        if finer.panels == meshes.panels:
            break
        try:
            solution = solution_from(TimedMatrix(linear, finer, theta))
        except TooLargeError:
            break
    return solution


def solution_from(timed: TimedMatrix) -> Solution:
    linear = timed.linear
    groups, pairs = irreducible_blocks(timed.matrix), []
    for group in groups:
        pair = perron(timed.matrix[np.ix_(group, group)])
        right, left = np.zeros((2, timed.size))
        right[group], left[group] = pair.right, pair.left
        # F is also wanted where it infects nobody, so that its tail means something there.
        idle = ~timed.matrix.any(axis=0)
        right[idle] = timed.matrix[idle] @ right / pair.value
        pairs.append(replace(pair, right=right, left=left))
    pairs.sort(key=lambda pair: -pair.value)
    if len(pairs) > len(linear.compartments):
        pairs = [pair for pair in pairs if pair.value >= (1 - _FAR) * pairs[0].value]
    noise = _ROUNDING + linear.error + _ROUNDING_AT_BIRTH * timed.amplification.sum()
    blocks = [Block(pair, r0_errors(timed, pair), noise + pair.residual) for pair in pairs]
    return Solution(timed, blocks, len(pairs) == len(groups))


def _verdict(solution: Solution, tol: float) -> Estimate:
    best, blocks = solution.blocks[0], solution.blocks
    r0 = best.pair.value
    highest = max(block.pair.value + abs(block.pair.value) * block.error for block in blocks)
    relative = max(highest / r0 - 1, best.error) if r0 > 0 else math.inf
    found = judged(abs(r0), relative, tol, lambda: _cause(solution.timed.meshes, best))
    if solution.whole and len(blocks) > 1 and math.isfinite(found.error):
        branches = tuple((block.pair.value, block.pair.value * block.error) for block in blocks)
        return replace(found, branches=branches)
    return found


def _cause(meshes: Meshes, block: Block) -> str:
    errors = block.errors
    worst = int(np.argmax([part.sum() for part in errors]))
    if errors[worst] is not errors.times or block.noise >= errors.total:
        edges = (meshes.coarse, meshes.fine, meshes.ages, meshes.times)[worst]
        return limiting_cause(Mesh(edges), errors[worst], block.noise)
    if panel := int(errors.times.argmax()):
        time = meshes.times[panel]
        return f"the rates need more detail than fits, most of all near tau = {time:.6g}."
    return "a rate is too singular at tau = 0. Its integral may be infinite."


def _with_shapes(found: Estimate, solution: Solution) -> Estimate:
    timed, pair = solution.timed, solution.blocks[0].pair
    right = whole_eigenvector(timed.matrix, pair).right
    shares = breakdowns(timed, right, pair.value)
    shapes = eigenfunctions(timed, right, pair, shares.get("age"))
    found = replace(found, shapes=shapes, breakdowns=shares)
    if sum(block.pair.value > found.r0 * (1 - _TIE) for block in solution.blocks) > 1:
        return found.warned("Separate strains or groups tie for R0: φ and ψ are not unique.")
    return found
