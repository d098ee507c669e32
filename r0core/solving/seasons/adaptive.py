"""Refine a seasonal model's meshes, in time and in x, until its dominant mode meets a tolerance.

R0 is the number at which u′ = (B(t)/R0 − M(t))u has the Floquet multiplier 1 (Bacaër and Guernaoui
2006; Wang and Zhao 2008). Newton's method finds σ = 1/R0. The growth rate is the logarithm of the
multiplier at σ = 1, divided by the period.

The error in time is the sum, without signs, of what each step would change with two more points,
weighted by the adjoint. The error in x is judged from the gaps between ever finer meshes.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ... import limits
from ...arrays import Array, Indices
from ...numerics.chebyshev.panels import Mesh, gauss
from ...numerics.meshes import cut
from .averaged import Averaged
from .floquet import Mode, dominant_mode
from .newton import error_after, stepped
from .pacing import falling_parts, paced_parts
from .problem import ORDER, Problem
from .steps import Sampled, Steps, TooLargeError
from .strains import Strain, strains

# The points with which a panel of time is checked.
_CHECK = ORDER + 2
# With births this near to rounding, and still growth, no σ can stop the growth.
# That is believed only while rounding itself is small.
_NO_BIRTHS, _QUIET = 300.0, 1e-7
# A gap between two meshes is taken not to be this many times too small by accident.
_ACCIDENT = 300.0
# With Newton's error below this, σ is near enough to the root for the panels to be judged.
_NEAR = 1e-5
# The check's own rounding errors may be this many times those of the steps.
_CHECK_NOISE = 8.0
_ROUNDS, _PACINGS = 40, 8


class UnboundedError(Exception):
    """The population does not decline even without births."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A mode on the discretisation `level`, among the unknowns `kept`.

    `excess` is the best value of the multiplier's logarithm at the mode's σ. Its errors, from time,
    from x and from rounding, are in the same unit.
    """

    mode: Mode
    level: int
    kept: Indices
    excess: float
    time_error: float | None = None
    mesh_error: float = 0.0

    @property
    def edges(self) -> Array:
        return self.mode.sampled.mesh.edges

    @property
    def step(self) -> float:
        """The relative change of σ that would make the multiplier 1."""
        return -self.excess / self.mode.generations

    @property
    def root(self) -> float:
        return self.mode.sigma * (1 + self.step)

    @property
    def errors(self) -> dict[str, float]:
        """Each part of the error, by its cause."""
        return {
            "the solution has more detail in time than can be resolved.": self.time_error or 0.0,
            "the solution has more detail in x than can be resolved.": self.mesh_error,
            "rounding errors allow no more.": self.mode.noise,
        }


class Refinement:
    """The solve of one strain: for the σ with the multiplier 1, or at a `fixed` σ."""

    def __init__(
        self, problem: Problem, strain: Strain, tol: float, fixed: float | None = None
    ) -> None:
        self._problem, self._strain, self._tol, self._fixed = problem, strain, tol, fixed
        self._kept = {0: problem.strains[strain]}
        self._columns = len(problem.discretised(0).states.x)

    def unit(self, solution: Solution) -> float:
        """The change of the multiplier's logarithm that counts as a relative error of 1."""
        generations = abs(solution.mode.generations)
        return generations if self._fixed is None else max(generations, abs(solution.excess))

    def relative_error(self, solution: Solution) -> float:
        newton = error_after(solution.step) if self._fixed is None else 0.0
        own = sum(solution.errors.values()) / self.unit(solution)
        return own + newton + self._problem.periodic.error

    def solve(self) -> Solution:
        coarse = self._checked(self._first())
        return coarse if self._problem.periodic.levels == 1 else self._climbed(coarse)

    def neighbours(self, found: Solution) -> tuple[Mode, Mode]:
        """The mode on the mesh in x before this solution's, and with more points in time."""
        sigma, edges = self._fixed or found.root, found.edges
        rough = self._sampled(max(found.level - 1, 0), edges, ORDER)
        fine = self._sampled(found.level, edges, _CHECK)
        return (
            dominant_mode(Steps(rough, sigma), found.mode),
            dominant_mode(Steps(fine, sigma), found.mode),
        )

    def _first(self) -> Solution:
        problem, sigma = self._problem, self._fixed
        if sigma is None:
            # The small loss lets a guess be made even where nobody leaves.
            shift = max(problem.shift, 0) + 1e-6 / problem.period
            averaged = Averaged(problem.first_pair.part(self._kept[0]), problem.first, shift)
            sigma = 1 / averaged.rough_radius()
        for _ in range(_ROUNDS):
            # Far from the root, the panels that suit one σ do not suit the next.
            found = self._at(0, self._paced(sigma), None)
            if self._fixed is not None or abs(found.step) < 0.25:
                return self._newton(found, _NEAR)
            sigma = self._next_sigma(found)
        raise FloatingPointError

    def _paced(self, sigma: float) -> Steps:
        problem = self._problem
        rows = np.unique(self._kept[0] // self._columns).tolist()
        parts = paced_parts(problem.first_pair, problem.first, rows, sigma, problem.shift)
        edges = problem.first.edges
        for _ in range(_PACINGS):
            if not parts.sum() <= limits.SEASON_STEPS:
                raise TooLargeError
            edges = cut(edges, parts)
            steps = Steps(self._sampled(0, edges, ORDER), sigma)
            if (parts := falling_parts(steps)).max() == 1:
                break
        return steps

    def _sampled(self, level: int, edges: Array, order: int) -> Sampled:
        mesh = Mesh(edges, gauss(order))
        pair = self._problem.pair(level, mesh)
        if level not in self._kept:
            found = strains(pair, len(self._problem.discretised(level).states.x))
            related = [kept for other, kept in found.items() if other.rows & self._strain.rows]
            if not related:
                # The first mesh showed a chain that is not there, and cannot be refined.
                raise TooLargeError
            self._kept[level] = found.get(self._strain, np.unique(np.concatenate(related)))
        return Sampled(pair.part(self._kept[level]), mesh, self._problem.shift)

    def _at(self, level: int, steps: Steps, near: Solution | None) -> Solution:
        mode = dominant_mode(steps, near.mode if near else None)
        return Solution(mode, level, self._kept[level], mode.log_multiplier)

    def _next_sigma(self, found: Solution) -> float:
        mode = found.mode
        if abs(mode.generations) < _NO_BIRTHS * mode.noise < _QUIET and found.excess > -mode.noise:
            raise UnboundedError
        return stepped(mode.sigma, -found.excess / max(mode.generations, 1e-300))

    def _newton(self, found: Solution, tol: float) -> Solution:
        for _ in range(_ROUNDS if self._fixed is None else 0):
            sigma = self._next_sigma(found)
            lost = abs(found.excess) <= found.mode.noise
            if lost or error_after(found.step) <= tol:
                break
            found = self._at(found.level, Steps(found.mode.sampled, sigma), found)
        return found

    def _solved(self, level: int, edges: Array, near: Solution) -> Solution:
        sigma = self._next_sigma(near) if self._fixed is None else self._fixed
        found = self._at(level, Steps(self._sampled(level, edges, ORDER), sigma), near)
        return self._newton(found, self._tol / 10)

    def _checked(self, found: Solution) -> Solution:
        """The solution with its error in time, on panels that are cut until that is small."""
        if found.time_error is not None:
            return found
        checked, before = replace(found, time_error=math.inf), math.inf
        for rounds_left in reversed(range(_ROUNDS)):
            try:
                errors = found.mode.step_errors(self._sampled(found.level, found.edges, _CHECK))
            except TooLargeError:
                if before == math.inf:
                    raise
                break
            sizes, allowed = np.abs(errors), self._tol / 4 * self.unit(found)
            # Shorter steps cannot remove what is as small as rounding, and no longer falls.
            total, noise = float(sizes.sum()), found.mode.noise
            sizes *= self._problem.periodic.time_caution
            if total <= 2 * noise or before / 2 < total <= _CHECK_NOISE * noise:
                allowed = max(allowed, sizes.sum())
            before = total
            checked = replace(found, excess=found.excess + errors.sum(), time_error=sizes.sum())
            # Halving a panel should gain 2^15, but stiff modes and rough rates gain less.
            parts = np.clip(np.ceil((2 * sizes * len(sizes) / allowed) ** (1 / 12)), 1, 6)
            edges = cut(found.edges, parts)
            room = len(found.edges) < len(edges) <= limits.SEASON_STEPS
            if sizes.sum() > allowed and room and rounds_left:
                with suppress(TooLargeError):
                    found = self._solved(found.level, edges, checked)
                    continue
            # The first panels were judged before Newton's method had finished.
            if (root := self._newton(found, self._tol / 10)) is found:
                break
            found = root
        return checked

    def _gap(self, coarse: Solution, fine: Solution) -> float:
        """How far apart the two are, as a change of the multiplier's logarithm."""
        first, second = (replace(s, excess=s.mode.log_multiplier) for s in (coarse, fine))
        if self._fixed is not None:
            return abs(first.excess - second.excess)
        return abs(first.root / second.root - 1) * self.unit(fine)

    def _climbed(self, coarse: Solution) -> Solution:
        """Go to finer meshes in x until two agree, then check the time on the coarser of them."""
        best, gaps = replace(coarse, mesh_error=math.inf), list[float]()
        try:
            while True:
                fine = self._solved(coarse.level + 1, coarse.edges, coarse)
                gaps[coarse.level :] = [self._gap(coarse, fine)]
                error = _remaining(gaps) * self._problem.periodic.caution(fine.level)
                best = replace(fine, mesh_error=error, time_error=best.time_error)
                allowed = max(self._tol / 2 * self.unit(fine), 2 * fine.mode.noise)
                if error > allowed and fine.level + 1 < self._problem.periodic.levels:
                    coarse = fine
                    continue
                checked = self._checked(coarse)
                if len(checked.edges) == len(coarse.edges):
                    excess = fine.excess + checked.excess - checked.mode.log_multiplier
                    return replace(best, excess=excess, time_error=checked.time_error)
                coarse = checked
        except TooLargeError:
            return best


def _remaining(gaps: list[float]) -> float:
    """The error after the last of the gaps between ever finer meshes."""
    if len(gaps) < 3:
        return 2 * gaps[-1]
    # Where convergence has been slow, one small gap may be an accident.
    ratio = min(gaps[-2] / (gaps[-3] or gaps[-2] or 1), 1)
    return (
        2 * max(gaps[-1], min(gaps[-2] * ratio**2, _ACCIDENT * gaps[-1])) / (1 - min(ratio, 0.75))
    )
