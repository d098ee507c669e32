"""Meshes of low order, and how to carry an integral from one to another."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Array, Indices
from .chebyshev.features import Function
from .chebyshev.panels import Mesh, Piecewise, gauss, merged

# The narrowest panel, as a share of the length. What is thinner does not move a total.
THINNEST = 1e-7
# An edge stands in for another that is within this share of a panel from it.
_NEAR = 0.4


def following(functions: Sequence[Function], edges: Array, detail: Array) -> Array:
    """`edges`, halved until six points a panel follow functions that `detail` resolves."""
    for _ in range(30):
        mesh, fine = Mesh(edges, gauss(6)), Mesh(merged(edges, [detail]))
        panel, marked = mesh.locate(fine.x[:, 10])[0], np.zeros(len(mesh), dtype=bool)
        for function in functions:
            values = function(fine.x)
            gaps = np.abs(Piecewise(mesh, function(mesh.x))(fine.x) - values) * fine.w
            marked |= np.bincount(panel, gaps.sum(axis=1)) > 1e-5 * (np.abs(values) * fine.w).sum()
        marked &= mesh.h > 2 * THINNEST * edges[-1]
        if not marked.any() or len(mesh) > 1000:
            break
        edges = merged(edges, [mesh.midpoints(marked)])
    return edges


def graded(start: float, first: float, reach: float) -> Array:
    """Edges from `first` beyond `start` to `reach` beyond it, which is negative to go backward."""
    offsets = first * 3.0 ** np.arange(40)
    edges: Array = start + np.sign(reach) * offsets[1.5 * offsets < abs(reach)]
    return edges


def at_most(edges: Array, width: float) -> Array:
    """`edges`, with each panel that is wider than `width` cut into equal parts."""
    return cut(edges, np.ceil(np.diff(edges) / width - 1e-9))


def common_mesh(meshes: Sequence[Array]) -> Array:
    """Edges that serve in place of each of the `meshes`.

    The same layer stands a little elsewhere in each, and keeping all would only leave slivers.
    """
    edges = meshes[0]
    for other in meshes[1:]:
        room = np.minimum(np.diff(other)[:-1], np.diff(other)[1:])
        after = np.searchsorted(edges, inner := other[1:-1])
        apart = np.minimum(edges[after] - inner, inner - edges[after - 1])
        edges = merged(edges, [inner[apart > _NEAR * room]])
    return edges


def interpolation(mesh: Mesh, x: Array) -> Any:
    """The sparse matrix from values on `mesh` to those at `x`."""
    panel, t = mesh.locate(x.ravel())
    order = mesh.rule.size
    columns = (panel[:, None] * order + np.arange(order)).ravel()
    entries = mesh.rule.at(t).T.ravel(), columns, np.arange(x.size + 1) * order
    return sparse.csr_array(entries, shape=(x.size, mesh.x.size))


def cut(edges: Array, parts: Array) -> Array:
    """`edges`, with each panel cut into its own number of equal parts."""
    spans = zip(edges[:-1], edges[1:], parts.astype(int).tolist(), strict=True)
    return merged(edges, [np.linspace(a, b, count + 1) for a, b, count in spans if count > 1])


def projected(weights: Array, fine: Mesh, mesh: Mesh) -> Array:
    """Weights on the points of `mesh` that integrate its polynomials as `weights` do on `fine`.

    Each panel of `fine` lies in one of `mesh`. Leading axes of `weights` are kept.
    """
    panel, by_panel = shares_of_panels(weights, fine, mesh)
    sums = np.add.reduceat(by_panel, np.searchsorted(panel, np.arange(len(mesh))))
    return sums.transpose(1, 0, 2).reshape(*weights.shape[:-2], mesh.x.size)


def shares_of_panels(weights: Array, fine: Mesh, mesh: Mesh) -> tuple[Indices, Array]:
    """The panel of `mesh` in which each of `fine` lies, and what it adds to `projected` there."""
    panel = mesh.locate(fine.x.mean(axis=1))[0]
    places = 2 * (fine.x - mesh.edges[panel, None]) / mesh.h[panel, None] - 1
    basis = mesh.rule.at(places.ravel()).T.reshape(*places.shape, -1)
    return panel, weights.reshape(-1, *fine.x.shape).transpose(1, 0, 2) @ basis
