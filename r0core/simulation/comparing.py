"""Judge a run by a coarser one, and find where its mesh falls short."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..arrays import Array
from ..numerics.chebyshev.refining import split_worst
from ..numerics.meshes import THINNEST
from .running import Run

# A jump is drawn from this share of the run before it.
_JUST_BEFORE = 1e-9
# No error is taken to be below this share of the tolerance in time.
LEAST_ERROR = 0.05
# A panel with this many times the mean error holds a layer.
_GATHERED = 3


def telling_times(run: Run, until: float) -> Array:
    """Even times, both sides of each jump of the rates, and more where a curve bends."""
    even, mesh = np.linspace(0, until, 401), run.curves.mesh
    more = mesh.edges[:-1, None] + mesh.h[:, None] * np.linspace(0, 1, 8, endpoint=False)
    more = more[(more < until) & (np.abs(more / even[1] - np.round(more / even[1])) > 1e-6)]
    t = np.union1d(even, more)
    totals, keep = run.totals(t), np.isin(t, even)
    curves = [curve / (curve.max() or 1) for curve in totals.values()]
    if (incidence := run.curves.readings.incidence) is not None:
        rates = run.curves.at(incidence.sum(axis=(1, 2))[None], t)[0]
        curves.append(rates / (rates.max() or 1))
    curves.append(np.log(totals[run.main] + 1e-300) / 20)
    gaps = np.max([np.abs(c - np.interp(t, even, c[keep])) for c in curves], axis=0)
    bent = np.maximum.reduceat(gaps, np.flatnonzero(keep))[keep.cumsum() - 1] > 2e-3
    changes = run.setup.timeline.jumps(until)
    changes = changes[(changes > _JUST_BEFORE * until) & (changes < until)]
    t = t[keep | bent]
    # A time that misses a jump by rounding alone would stand twice.
    t = t[np.abs(t[:, None] - changes).min(axis=1, initial=until) > 0.5 * _JUST_BEFORE * until]
    return np.union1d(np.append(t, until), [changes - _JUST_BEFORE * until, changes])


def curve_errors(fine: Array, coarse: Array, tol: float, *, relative: bool) -> Array:
    """The gap between two runs, widened over nearby times since it passes through zero.

    `tol` is the finer one's tolerance in time. Runs that agree far within that do so by luck.
    """
    size = np.maximum(np.maximum(fine, coarse), 1e-300)
    errors = _widened(apart := np.abs(fine - coarse))
    if relative:
        errors = np.minimum(errors, _widened(apart / size) * size)
    errors += LEAST_ERROR * tol * (size if relative else size + 0.01 * size.max())
    return errors * bool(fine.any() or coarse.any())


def _widened(gaps: Array) -> Array:
    """Two meshes that both miss a thin layer err alike for a while, so a wide reach counts too."""
    widened: Array = np.maximum(2 * maximum_filter1d(gaps, 21), maximum_filter1d(gaps, 121))
    return widened


def gap(fine: Run, coarse: Run) -> float:
    """The largest difference in a total, as a share of its peak or else the main total's."""
    end = min(fine.until, coarse.until)
    t = fine.curves.mesh.x[:, 1::3].ravel()
    t = np.append(t[t < end], end)
    ours, theirs = fine.totals(t), coarse.totals(t)
    floor = ours[fine.main].max() or 1.0
    return max(
        float(np.abs(ours[name] - theirs[name]).max() / max(ours[name].max(), floor))
        for name in ours
    )


def weakest_panels(run: Run, *, sparing: bool) -> Array:
    """New edges in the panels that follow the solution least well over the run.

    If `sparing`, only where the error gathers: elsewhere a higher degree does more.
    """
    mesh, t, system = run.mesh, run.steps[:: 1 + len(run.steps) // 100], run.scaled.system
    shapes = run.scaled.shapes(run.unknowns(t))
    shapes = shapes / mesh.w.ravel() if system.conserves else shapes
    shapes = shapes.reshape(len(t), -1, *mesh.x.shape)
    weight = system.importance.reshape(mesh.x.shape).sum(axis=1)
    level = np.abs(shapes).mean(axis=-1) @ weight
    tails = mesh.rule.tail(shapes) * weight / (level[..., None] + 1e-300)
    errors = tails.max(axis=1).mean(axis=0) * (mesh.h > 2 * THINNEST * mesh.edges[-1])
    if sparing:
        errors *= errors > _GATHERED * errors.mean()
    return split_worst(mesh, errors, errors.sum()) if errors.sum() > 1e-9 else np.zeros(0)
