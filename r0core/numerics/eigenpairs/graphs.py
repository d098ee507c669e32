"""The strongly connected blocks of a directed graph, which make a matrix block triangular."""

from collections.abc import Collection
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ...arrays import Array, Indices


def strong_blocks(matrix: Array) -> list[Indices]:
    """The sets of indices that reach one another, each after those that feed it.

    Index j feeds index i where `matrix[i, j]` is not zero.
    """
    links = matrix != 0
    if links.all():
        return [np.arange(len(links))]
    count, labels = connected_components(csr_array(links), connection="strong")
    order = TopologicalSorter[int](dict.fromkeys(dict.fromkeys(labels.tolist()), ()))
    if count > 1:
        between = np.zeros((count, count), dtype=bool)
        targets, sources = np.nonzero(links)
        between[labels[targets], labels[sources]] = True
        np.fill_diagonal(between, False)
        for target, source in np.argwhere(between).tolist():
            order.add(target, source)
    return [np.flatnonzero(labels == label) for label in order.static_order()]


def irreducible_blocks(matrix: Array) -> list[Indices]:
    """The blocks that reproduce themselves, by their first index. One has the spectral radius."""
    links = matrix != 0
    if links.all():
        return [np.arange(len(links))]
    # Often most indices feed nothing or are fed by nothing, and so lie on no cycle.
    live = np.flatnonzero(links.any(axis=0) & links.any(axis=1))
    blocks = (live[block] for block in strong_blocks(matrix[np.ix_(live, live)]) if block.size)
    cyclic = (block for block in blocks if len(block) > 1 or links[block[0], block[0]])
    return sorted(cyclic, key=lambda block: block[0])


def in_order(count: int, links: Collection[tuple[int, int]]) -> list[list[int]]:
    """`strong_blocks` for `count` nodes and their (source, target) links."""
    if all(source < target for source, target in links):
        return [[node] for node in range(count)]
    matrix = np.zeros((count, count))
    for source, target in links:
        matrix[target, source] = 1
    return [block.tolist() for block in strong_blocks(matrix)]
