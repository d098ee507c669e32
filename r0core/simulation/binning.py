"""A run's profiles as means over even bins, free of the ripples beside a sharp front."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..arrays import Array
from ..numerics.chebyshev.panels import Mesh, gauss, merged
from .running import Run

_BINS = 100
_FRAMES = 160
# A `blur` beyond this is worth a warning.
BLURRED = 0.05
# The bins over which a ripple extends, and the passes that suffice to flatten it.
_RIPPLE, _PULLS = 9, 40
# Each pull goes this many times as far as would level its two bins (over-relaxation).
_OVERSHOOT = 1.7
# A ripple below this share of a profile's height does not show.
_UNSEEN = 3e-3
# Two meshes that share their edges ripple alike, so most of the gap between them is needed.
_SLACK = 0.8


@dataclass(frozen=True, eq=False)
class HeatMap:
    """The mean over each of the even bins about `x`, at each of `t`."""

    t: Array
    x: Array
    values: Array
    blur: float
    """The largest share of the fullest frame that the coarser run puts elsewhere."""


def heat_map(fine: Run, coarse: Run, t: Array) -> HeatMap:
    """The main total's profile at some of the times `t`. It has no bins if the model has no x."""
    t = t[np.unique(np.linspace(0, len(t) - 1, _FRAMES).round().astype(int))]
    if not (ours := _binned(fine, t, [fine.main])):
        return HeatMap(t, np.zeros(0), np.zeros((len(t), 0)), 0.0)
    x, shown = (np.arange(_BINS) + 0.5) * fine.mesh.edges[-1] / _BINS, ours[fine.main]
    if fine.setup.dynamics.exact:
        return HeatMap(t, x, np.maximum(shown, 0), 0.0)
    other = _binned(coarse, t, [fine.main])[fine.main]
    shown = _smoothed(shown, other)
    return HeatMap(t, x, shown, _blur(shown, other))


def is_blurred(fine: Run, coarse: Run, t: Array) -> bool:
    """Whether a heat map at these times would be worth a warning."""
    ours, theirs = (_binned(run, t, [run.main])[run.main] for run in (fine, coarse))
    # Smoothing costs most, and moves less than the two differ by.
    return _blur(ours, theirs) > BLURRED / 2 and _blur(_smoothed(ours, theirs), theirs) > BLURRED


def _blur(fine: Array, coarse: Array) -> float:
    return float(np.abs(fine - coarse).sum(axis=1).max() / 2 / (fine.sum(axis=1).max() or 1))


def profiles_at(fine: Run, coarse: Run, time: float) -> dict[str, Array]:
    """Each total's profile at one time."""
    ours, theirs = (_binned(run, np.array([time])) for run in (fine, coarse))
    if not ours:
        return {}
    values = _smoothed(*(np.vstack(list(each.values())) for each in (ours, theirs)))
    values = values / values.sum(axis=0) if fine.setup.dynamics.shares else values
    return dict(zip(ours, values, strict=True))


def _binned(run: Run, t: Array, names: list[str] | None = None) -> dict[str, Array]:
    found: dict[str, list[Array]] = {}
    for system, _, states in run.batches(t):
        for name, profile in system.profiles(states).items():
            if names is None or name in names:
                found.setdefault(name, []).append(profile @ _averaging(run.mesh))
    return {name: np.concatenate(batches) for name, batches in found.items()}


@lru_cache(maxsize=2)
def _averaging(mesh: Mesh) -> Array:
    """The matrix from values on the mesh to means over the bins."""
    bins, order = np.linspace(0, mesh.edges[-1], _BINS + 1), mesh.rule.size
    pieces = Mesh(merged(mesh.edges, [bins]), gauss((order + 1) // 2))
    panel, place = mesh.locate(pieces.x.ravel())
    rows = panel * order + np.arange(order)[:, None]
    entries = rows * _BINS + np.searchsorted(bins[1:-1], pieces.x.ravel())
    weights = mesh.rule.at(place) * pieces.w.ravel() / bins[1]
    matrix = np.bincount(entries.ravel(), weights.ravel(), mesh.x.size * _BINS)
    return np.asarray(matrix.reshape(-1, _BINS), dtype=float)


def _smoothed(fine: Array, coarse: Array) -> Array:
    """The flattest profiles that differ from `fine` by less than `coarse` does."""
    ratio = np.nan_to_num(fine.sum(axis=1) / coarse.sum(axis=1), posinf=0, neginf=0)
    apart = np.abs(np.cumsum(fine - ratio[:, None] * coarse, axis=1))[:, :-1]
    values, rippled = fine.copy(), apart.max(axis=1) > _UNSEEN * fine.max(axis=1)
    if rippled.any():
        values[rippled] = _taut(fine[rippled], maximum_filter1d(apart[rippled], _RIPPLE) * _SLACK)
    values = np.maximum(values, 0)
    # Cutting off what is left below zero must not add to the total.
    kept: Array = values * np.maximum(fine.sum(axis=1) / (values.sum(axis=1) + 1e-300), 0)[:, None]
    return kept


def _taut(means: Array, slack: Array) -> Array:
    """Even each row out, moving no more than `slack` across each edge between its bins.

    This pulls the running sum taut inside a tube, which keeps the total, removes the ripples, and
    leaves alone what is resolved.
    """
    moved = np.zeros((_BINS + 1, len(means)))
    steps, room = np.diff(means).T, slack.T
    # The odd edges and the even ones take turns.
    turns = [
        [moved[first + 1 : -1 : 2], moved[first:-2:2], moved[first + 2 :: 2]]
        + [part[first::2].copy() for part in (steps, -room, room)]
        for first in (0, 1)
    ]
    for inner, before, after, step, least, most in turns * _PULLS:
        pulled = _OVERSHOOT / 2 * (before + after + step) - (_OVERSHOOT - 1) * inner
        np.minimum(np.maximum(pulled, least), most, out=inner)
    evened: Array = means + np.diff(moved.T)
    return evened
