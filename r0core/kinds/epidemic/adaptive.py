"""R0 of an epidemic: refine both meshes until the error estimate meets the tolerance.

R0 is the spectral radius of B(M + shift)⁻¹, with B and M as `linearisation` states them. Each round
builds the matrix (`ngm`), finds its Perron root (`blocks`), and splits the panels that add most to
the error (`residuals`).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...numerics.chebyshev.refining import Stall, limiting_cause
from ...numerics.eigenpairs.estimate import Estimate, infinite, judged
from ...numerics.eigenpairs.graphs import irreducible_blocks
from .blocks import Block, solve_blocks, whole_eigenvector
from .breakdowns import breakdowns, reporting_bands
from .eigenfunctions import eigenfunctions
from .linearisation import Linearisation
from .meshing import OutOfRangeError, first_matrix, refined, shifted_matrix
from .model import EpidemicModel
from .ngm import NextGenerationMatrix
from .pyramid import may_matter, pyramid_warning
from .residuals import Solution, shape_errors
from .transport import NEVER, UnboundedError

# Of φ and ψ, relative to their peaks: a fifth of the 1e-6 that is promised.
SHAPE_TOLERANCE = 2e-7
# Strains whose values differ by less than this share count as tied.
_TIE = 1e-9
# Of the second solve that says how much a pyramid moves R0.
_ROUGH = 1e-4
_ROUNDS = 60
# Only a compartment that is never left gives numbers this large.
ENDLESS = 1e-50 / NEVER


@dataclass(frozen=True, eq=False)
class _Start:
    """A solve's matrices, and the values that they were made from, which θ is not among."""

    rates: tuple[bytes, list[float]]
    shift: float
    ngm: NextGenerationMatrix


def estimate(
    model: EpidemicModel,
    tol: float,
    *,
    shift: float = 0.0,
    start: _Start | None = None,
    with_shapes: bool = False,
) -> Estimate:
    theta = model.vertical_share()
    apart = {"rates.vertical"} - model.keys_by_group
    used = frozenset().union(
        *(tree.names for key, tree in model.formulas.items() if key not in apart)
    )
    rates = model.identity()[0], [value for name, value in model.values.items() if name in used]
    try:
        ngm = _first(model, shift, start, reuse=start is not None and start.rates == rates)
        linear = ngm.linear
        cause = linear.unresolved()
        found, ngm = _refine(ngm, theta, math.inf if cause else tol, with_shapes and not cause)
    except OutOfRangeError:
        return Estimate(math.inf, math.inf)
    except UnboundedError:
        return infinite("the infected multiply even without new infections.")
    if cause and math.isfinite(found.r0):
        found = judged(found.r0, math.inf, tol, lambda: cause)
    warnings = dict.fromkeys((*found.warnings, *linear.warnings, *model.unit_warnings()))
    return replace(found, warnings=tuple(warnings), start=_Start(rates, shift, ngm))


def _first(
    model: EpidemicModel, shift: float, start: _Start | None, *, reuse: bool
) -> NextGenerationMatrix:
    """The first matrix. With `reuse`, the start was made from the same rates."""
    if start is None or not reuse or model.opaque:
        return first_matrix(Linearisation(model, shift), start.ngm if start else None)
    return start.ngm if shift == start.shift else shifted_matrix(start.ngm, shift)


def _refine(
    ngm: NextGenerationMatrix, theta: float, tol: float, with_shapes: bool
) -> tuple[Estimate, NextGenerationMatrix]:
    stalled = Stall()
    for rounds_left in reversed(range(_ROUNDS)):
        matrix = ngm.matrix(theta)
        if not np.isfinite(matrix).all():
            raise FloatingPointError
        groups = irreducible_blocks(matrix)
        if not groups:
            return Estimate(0.0, 0.0, notes=("No case leads to another, so R0 is 0.",)), ngm
        if matrix.max() > ENDLESS and any(matrix[np.ix_(g, g)].max() > ENDLESS for g in groups):
            return infinite(_never_leaves(ngm, theta)), ngm
        parts = solve_blocks(ngm, matrix, groups, theta)
        best = max(parts, key=lambda part: part.pair.value)
        targets = [
            (part.fine, part.coarse, max(tol / 4, part.noise / 2))
            for part in parts
            if part.error > tol / 2
            and not stalled(max(p.error for p in parts), len(part.fine) + len(part.coarse))
        ]
        if with_shapes:
            whole = whole_eigenvector(matrix, best.pair)
            solution = best.solution if whole is best.solution.pair else Solution(ngm, whole, theta)
            fine, coarse = shape_errors(solution)
            targets.append(
                (fine * (fine > SHAPE_TOLERANCE), coarse * (coarse > SHAPE_TOLERANCE), 0)
            )
        if not rounds_left or (finer := refined(ngm, *targets)) is None:
            break
        ngm = finer
    found = _verdict(ngm, parts, best, tol)
    if len(parts) == len(groups) > 1 and math.isfinite(found.error):
        found = replace(
            found, branches=tuple((p.pair.value, p.pair.value * p.error) for p in parts)
        )
    if with_shapes:
        found = _with_shapes(found, solution, parts, _shape_warnings(ngm, fine, coarse))
    return found, ngm


def _with_shapes(
    found: Estimate, solution: Solution, parts: list[Block], warnings: list[str]
) -> Estimate:
    model, best = solution.ngm.linear.surveyor.model, max(parts, key=lambda part: part.pair.value)
    if sum(part.pair.value > found.r0 * (1 - _TIE) for part in parts) > 1:
        warnings.append("Separate strains or groups tie for R0: φ and ψ are not unique.")
    if model.pyramid_is_survival and may_matter(best.solution):
        immortal = estimate(model.without_deaths(), _ROUGH).r0
        warnings += pyramid_warning(found.r0, immortal, calibrated=model.calibration is not None)
    shares = breakdowns(solution, reporting_bands(model))
    shapes = eigenfunctions(solution, best.pair, shares)
    return replace(found, shapes=shapes, breakdowns=shares, warnings=(*found.warnings, *warnings))


def _verdict(ngm: NextGenerationMatrix, parts: list[Block], best: Block, tol: float) -> Estimate:
    r0 = best.pair.value
    highest = max(part.pair.value + abs(part.pair.value) * part.error for part in parts)
    relative = max(highest / r0 - 1, best.error) if r0 > 0 else math.inf
    mesh, errors = (ngm.fine, best.fine)
    if best.coarse.sum() > best.fine.sum():
        mesh, errors = ngm.coarse, best.coarse
    return judged(abs(r0), relative, tol, lambda: limiting_cause(mesh, errors, best.noise))


def _shape_warnings(ngm: NextGenerationMatrix, fine: Array, coarse: Array) -> list[str]:
    return [
        f"Near x = {mesh.x[errors.argmax()].mean():.6g}, {name} is good only to "
        f"{min(errors.max(), 1):.0e} of its peak."
        for name, mesh, errors in (("φ", ngm.fine, fine), ("ψ", ngm.coarse, coarse))
        if errors.max() > 5 * SHAPE_TOLERANCE
    ]


def _never_leaves(ngm: NextGenerationMatrix, theta: float) -> str:
    linear = ngm.linear
    possible = theta == 1 if linear.speed else not ngm.losses.exits.all()
    if not (possible or linear.shift.any()):
        raise FloatingPointError
    if linear.speed:
        return "nobody recovers and every child of an infected mother is infected: nobody leaves."
    return "nobody ages and some of the infected never leave. Give a removal or recovery rate."
