"""The dominant Floquet mode of u′ = (σB(t) − M(t) − shift)u, on one discretisation.

The monodromy matrix Φ takes u through one period, and its dominant eigenvalue is the Floquet
multiplier. An infection of days can grow by more than a float holds within a year, so only the
multiplier's logarithm is kept, and Φ is never formed. With the adjoint mode v,

    d log(multiplier) / d log σ = ∫ v·σBu / v·u dt,

which is the number of generations in a period.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...numerics.eigenpairs.arnoldi import arnoldi
from .steps import Passage, Sampled, Steps

# A mode is settled when a period moves its unit vector by less than this. The error of the
# multiplier is of the second order in it.
_SETTLED = 1e-11
# Plain repetition goes on while each period gains this factor; then Arnoldi's method is faster.
_QUICK = 1e-2
_KRYLOV, _RESTARTS = 150, 4
# The second multiplier is taken to lie this far below the first, for each generation in a period.
_LEAST_GAP = 1e-3


@dataclass(frozen=True, eq=False)
class Mode:
    """`log_multiplier` at this σ, its derivative by log σ, and a bound on its rounding error.

    `overlaps` holds v·u at the end of each panel, in the scale of that panel's stages.
    """

    sampled: Sampled
    sigma: float
    right: Passage
    left: Passage
    overlaps: Array
    log_multiplier: float
    generations: float
    noise: float

    def step_errors(self, finer: Sampled) -> Array:
        """What each panel would add to `log_multiplier` with the higher order of `finer`."""
        ends = Steps(finer, self.sigma).each(self.right.edges[:-1])
        errors: Array = (self.left.edges[1:] * ends).sum(axis=1) / self.overlaps - 1
        return errors

    def population(self) -> Array:
        """u at the points of the mesh in time, with the axes (time, unknown), in any scale."""
        logs = np.cumsum(self.right.gains) - self.right.gains
        scaled: Array = self.right.stages * np.exp(logs - logs.max())[:, None, None]
        return math.copysign(1, self.right.edges[0].sum()) * scaled.reshape(-1, self.sampled.size)


def dominant_mode(steps: Steps, near: Mode | None = None) -> Mode:
    """The mode, from the vectors of a mode `near` it if that has the same unknowns."""
    sampled, sigma = steps.sampled, steps.sigma
    start = end = np.full(sampled.size, sampled.size**-0.5)
    if near is not None and near.sampled.size == sampled.size:
        start, end = near.right.edges[-1], near.left.edges[0]
    right, left = _settled(steps.forward, start, -1), _settled(steps.backward, end, 0)
    overlaps = (left.edges[1:] * right.edges[1:]).sum(axis=1) * np.exp(right.gains)
    before, after = left.edges[-1] @ right.edges[0], left.edges[-1] @ right.edges[-1]
    log_multiplier = float(right.gains.sum() + np.log(abs(after / before)))
    born = sampled.pair.born(right.stages.reshape(-1, sampled.size)).reshape(right.stages.shape)
    by_panel = (left.stages * born).sum(axis=(1, 2)) * sampled.mesh.h / 2 / overlaps
    generations = sigma * float(by_panel.sum())
    terms = (np.abs(left.stages) * sampled.magnitudes(right.stages, sigma)).sum(
        axis=(1, 2)
    ) / overlaps
    # What is left of the other modes, weighed by how much each unknown matters.
    unsettled = (np.abs(left.edges[0]) @ _change(right)) * (np.abs(right.edges[0]) @ _change(left))
    gap = _LEAST_GAP * min(abs(generations), 1)
    rounding = np.abs(terms).sum() + sampled.factors.conditioning * abs(generations)
    noise = np.finfo(float).eps * rounding + unsettled / before**2 / max(gap, 1e-12)
    if not math.isfinite(log_multiplier + generations + noise):
        raise FloatingPointError
    return Mode(sampled, sigma, right, left, overlaps, log_multiplier, generations, float(noise))


def _change(passage: Passage) -> Array:
    change: Array = np.abs(passage.edges[-1] - passage.edges[0])
    return change


def _settled(around: Callable[[Array], Passage], start: Array, last: int) -> Passage:
    """The passage that ends as it starts. `last` is the index of the edge at which it ends."""
    passage, before, restarts = around(start), math.inf, 0
    while (change := float(_change(passage).max())) > _SETTLED and restarts < _RESTARTS:
        start = passage.edges[last]
        if change > _QUICK * before:
            start, restarts = _dominant(around, start, last, passage.gains.sum()), restarts + 1
        passage, before = around(start), change
    return passage


def _dominant(around: Callable[[Array], Passage], start: Array, last: int, scale: float) -> Array:
    """The dominant eigenvector of Φ / exp(`scale`), by Arnoldi's method."""

    def period(vector: Array) -> Array:
        passage = around(vector)
        image: Array = passage.edges[last] * np.exp(passage.gains.sum() - scale)
        return image

    most, due = min(len(start), _KRYLOV), 2
    for basis, hessenberg in arnoldi(period, start, most):
        size, rest = len(basis), hessenberg[-1, -1]
        exhausted = size == most or rest <= 1e-15 * np.abs(hessenberg).max()
        if size >= due or exhausted:
            values, vectors = np.linalg.eig(hessenberg[:-1])
            best, due = values.real.argmax(), size + 1 + size // 8
            if exhausted or rest * abs(vectors[-1, best]) <= _SETTLED / 10 * abs(values[best]):
                break
    vector: Array = vectors[:, best].real @ basis
    return vector / np.linalg.norm(vector)
