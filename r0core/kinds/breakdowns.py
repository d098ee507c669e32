"""A typical generation's cases and their sources, as shares by age band or by class."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..numerics.eigenpairs.estimate import Breakdown


def as_shares(labels: tuple[str, ...], cases: ArrayLike, sources: ArrayLike) -> Breakdown:
    parts = np.maximum(cases, 0), np.maximum(sources, 0)
    return Breakdown(labels, *(tuple((part / (part.sum() or 1)).tolist()) for part in parts))


def band_labels(bands: Sequence[float], length: float) -> tuple[str, ...]:
    return tuple(f"{low:g}–{high:g}" for low, high in pairwise([*bands, length]))


def by_band(
    bands: Sequence[float], length: float, cases: ArrayLike, sources: ArrayLike
) -> Breakdown:
    """The totals in the bands that start at these ages, as shares."""
    shares = as_shares(band_labels(bands, length), cases, sources)
    return shares._replace(edges=tuple(map(float, (*bands, length))))


def by_class(
    labels: Mapping[str, tuple[str, ...]], cases: Array, sources: Array
) -> dict[str, Breakdown]:
    """The totals by row, summed for each way in which the rows differ."""
    found = {}
    for way, names in labels.items():
        distinct = tuple(dict.fromkeys(names))
        if len(distinct) > 1 or way != "compartment":
            places = [distinct.index(name) for name in names]
            found[way] = as_shares(distinct, *(np.bincount(places, p) for p in (cases, sources)))
    return found
