"""The generation time of an epidemic with a time since infection, and the course of its cases.

The generation time's moments are the integrals of `matrix.py` with a power of tau in them. With
vertical transmission, the times from a mother's infection to a birth, and from there on, add up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....arrays import Array, frozen
from ....numerics.chebyshev.panels import Mesh, Piecewise, gauss, merged
from ....numerics.eigenpairs.perron import Perron
from ...timing import BINS, LATE_SHARE, Histogram, InfectionCourse, Timing, timing_from
from ..blocks import whole_eigenvector
from ..model import EpidemicModel
from .adaptive import solution_from, solution_of, solved
from .cohort import Batch, Cohort
from .matrix import TimedMatrix, TooLargeError
from .shapes import head_count
from .survey import Timed

# Of the solves behind the moments, which compare two meshes, and behind a plot.
_ROUGH, _FINE, _PLOTTED = 1e-7, 1e-10, 1e-6
# Gauss points in each bin of a plot, and the bins in age.
_ORDER, _AGE_BINS = 3, 60
# A chain of infected mothers and children is followed over this many infections' lengths.
_LINEAGE = 64


def timing(model: EpidemicModel) -> Timing:
    solution = solution_of(model, _FINE)
    timed, pair = solution.timed, solution.blocks[0].pair
    moments, spread = _moments(timed, pair), _Spread(timed, pair.right, pair.left)
    try:
        other = solution_from(TimedMatrix(timed.linear, timed.meshes.divided(2), timed.theta))
    except TooLargeError:
        other = solved(model, timed.linear, _ROUGH)
    # The gap between meshes would miss what both lack, which the error of R0 holds.
    gaps = np.abs(_moments(other.timed, other.blocks[0].pair) - moments)
    return timing_from(
        moments + gaps + moments * solution.blocks[0].error, moments, spread.histogram
    )


def _moments(timed: TimedMatrix, pair: Perron) -> Array:
    right, left = timed.with_newborn(pair.right), timed.with_newborn_value(pair.left)
    first, second = (timed.assemble(timed.project(power)) for power in (1, 2))
    across = (left @ first)[timed.size :] @ timed.amplification @ (first @ right)[timed.size :]
    return np.array([left @ first @ right, left @ second @ right + 2 * across]) / pair.value


@dataclass(frozen=True, eq=False)
class _Felt:
    """The value of what a row passes on: by contact (`target` 0), or to a newborn."""

    row: int
    profile: Timed | None
    target: int
    value: Piecewise


class _Spread:
    """How the infections of a generation, each counted by `left`, spread over tau."""

    def __init__(self, timed: TimedMatrix, right: Array, left: Array) -> None:
        self.cohort, self._size = Cohort(timed, right), 1 + timed.newborns
        left = np.append(left[: timed.size], np.ones(timed.newborns))
        self._felt = [
            _Felt(
                outlet.row,
                outlet.profile,
                0 if outlet.force else 1 + outlet.row % timed.newborns,
                Piecewise(timed.fine, timed.felt(outlet, left)),
            )
            for outlet in timed.outlets
        ]

    def binned(
        self,
        end: float,
        bins: int,
        ages: Array,
        visit: Callable[[Batch, Array], None] | None = None,
    ) -> Array:
        """By bin of tau, target and source. A last bin holds all that comes after `end`.

        The source 0 is the generation itself, and the others are newborns by compartment.
        `visit` is shown each batch, with the bin of each of its segments.
        """
        cohort, edges = self.cohort, np.linspace(0, end, bins + 1)
        meshes = cohort.meshes
        fine = Mesh(merged(meshes.fine, [ages]), gauss(_ORDER))
        # Panels in tau were sized for more points than these have.
        times = np.append(edges, meshes.divided(4 if bins >= BINS else 2).times)
        found = np.zeros((bins + 1, self._size, self._size))
        for batch in cohort.follow(fine, fine.edges, times):
            lines = batch.lines
            slot = np.searchsorted(edges[1:], lines.tau.mean(axis=1))
            source = 1 + batch.origin % (self._size - 1) if batch.newborn else 0
            for felt in (felt for felt in self._felt if felt.row in batch.chances):
                shed = batch.time_in(felt.row) * lines.interpolated(felt.value(fine.x))
                shed = shed * lines.values(felt.profile) if felt.profile else shed
                found[:, felt.target, source] += np.bincount(slot, shed.sum(axis=1), bins + 1)
            if visit:
                visit(batch, slot)
        return found

    def _ages(self) -> Array:
        return np.linspace(0, self.cohort.linear.length, 17)

    def horizon(self) -> float:
        """The tau by which all but the last few of the generation's own infections are caused."""
        end = float(self.cohort.meshes.times[-1])
        for _ in range(8):
            own = self.binned(end, 32, self._ages()[::4])[:, 0, 0]
            used = min(int((own[::-1].cumsum() > LATE_SHARE * own.sum()).sum()), 32) or 32
            end *= used / 32
            if used > 4:
                break
        return end

    def histogram(self) -> Histogram:
        if not self.cohort.at_birth.any():
            end = self.horizon()
            shares = self.binned(end, BINS, self._ages())[:, 0, 0]
            return Histogram(np.linspace(0, end, BINS + 1), shares[:-1] / shares.sum(), 0.0)
        longest = float(self.cohort.meshes.times[-1])
        # Each bin's middle is a point of a lattice twice as fine, on which the times add exactly.
        lattice = np.zeros((2 * BINS * _LINEAGE, self._size, self._size))
        lattice[1 : 2 * BINS : 2] = self.binned(longest, BINS, self._ages())[:-1]
        waves = np.fft.rfft(lattice, axis=0)
        inherited = np.linalg.solve(np.eye(self._size - 1) - waves[:, 1:, 1:], waves[:, 1:, :1])
        chained = np.fft.irfft(waves[:, 0, 0] + (waves[:, :1, 1:] @ inherited)[:, 0, 0])
        shares = np.maximum(chained[1::2] + (chained[::2] + np.roll(chained[::2], -1)) / 2, 0)
        late = shares[::-1].cumsum()[::-1] / shares.sum()
        count = int((late > LATE_SHARE).sum())
        each = math.ceil(count / BINS)
        count = min(math.ceil(count / each), len(shares) // each)
        merged_shares = shares[: count * each].reshape(count, each).sum(axis=1) / shares.sum()
        edges = np.arange(count + 1) * each * longest / BINS
        return Histogram(edges, merged_shares, float(late[len(late) // 2]))


def course(model: EpidemicModel) -> InfectionCourse:
    solution = solution_of(model, _PLOTTED)
    timed, bins = solution.timed, BINS // 2
    right, count = whole_eigenvector(timed.matrix, solution.blocks[0].pair).right, head_count(timed)
    spread = _Spread(timed, right / (count[: timed.size] @ right), count)
    cohort, length = spread.cohort, timed.linear.length
    end = min(1.25 * spread.horizon(), float(timed.meshes.times[-1]))
    ages = np.linspace(0, length, _AGE_BINS + 1)
    cases, infected = np.zeros((bins + 1) * _AGE_BINS), np.zeros(bins + 1)

    def visit(batch: Batch, slot: Array) -> None:
        lines = batch.lines
        place = (lines.age.mean(axis=1) / ages[1] - 0.5).clip(0, _AGE_BINS - 1)
        # A characteristic that moves is shared between two bins, or its steps would show as spots.
        place = place if timed.linear.speed else place.round()
        lower = place.astype(int).clip(max=_AGE_BINS - 2)
        upper = place - lower
        for row in batch.chances:
            people = lines.interpolated(cohort.people(row, lines.fine.x))
            time = cohort.weight(batch) * (batch.time_in(row) * people).sum(axis=1)
            for shift, share in enumerate((1 - upper, upper)):
                cases[:] += np.bincount(slot * _AGE_BINS + lower + shift, time * share, len(cases))
            infected[:] += np.bincount(slot, time * (not batch.newborn), len(infected))

    own = spread.binned(end, bins, ages, visit)[:-1, 0, 0]
    step, by_bin = end / bins, np.maximum(cases.reshape(-1, _AGE_BINS)[:-1], 0)
    return InfectionCourse(
        frozen((np.arange(bins) + 0.5) * step),
        frozen(np.maximum(own, 0) / step),
        frozen(np.clip(infected[:-1] / step, 0, 1)),
        frozen((ages[1:] + ages[:-1]) / 2),
        frozen(by_bin / (by_bin.max() or 1)),
    )
