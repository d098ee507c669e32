"""The next-generation matrix of an epidemic with a time since infection.

With ψ(a) the new infections at age a, and u(a, tau) the chances of `characteristics.py`,

    F(x) = ∫da ψ(a) ∫dtau kernel(x, y)·shedding(y, tau)·u(a, tau),    y = a + v·tau
    next ψ(x) = risk(x)·F(x).

The unknowns are F on the coarse mesh, as in `ngm.py`. Infected newborns are one more
characteristic, from age 0. Their prevalence in each compartment is a further unknown, which is then
eliminated, since a birth is no new generation.
"""

import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from ....arrays import Array
from ....errors import ModelError
from ....limits import checkpoint
from ....numerics.chebyshev.panels import GAUSS, Mesh, Piecewise, gauss
from ....numerics.meshes import interpolation
from ..factors import product_at, sample_product, sample_products
from ..linearisation import Exposure, Linearisation, Route
from ..ngm import Force
from ..transport import residence
from .characteristics import Characteristics, count_segments
from .meshes import INSIDE, Meshes, curves_of
from .survey import Timed

# These keep one solve under about 400 MB.
_MOST_UNKNOWNS = 1600
_MOST_VALUES = 30_000_000
# The arrays over all points that a solve holds, beside those of each row.
_WORKING_ARRAYS = 12


class TooLargeError(Exception):
    """The matrix on these meshes would take too much memory."""


@dataclass(frozen=True, eq=False)
class Outlet:
    """What those in one row pass on: infections through a force, or the infection to a newborn.

    It adds `weights @ (values·∫profile·u·ψ)` to each slice of unknowns that it `reaches`, times the
    factor there. `values` are on the fine mesh, and may be off by `defect`.
    """

    row: int
    profile: Timed | None
    values: Array
    defect: Array
    weights: Array
    reaches: list[tuple[slice, float]]
    force: Force | None = None

    def value(self, left: Array) -> Array:
        value: Array = np.sum([factor * left[part] for part, factor in self.reaches], axis=0)
        return value


class TimedMatrix:
    """`extended` maps F and the newborns' prevalence to what they cause; `matrix` is for F alone.

    There is a characteristic from each point of the mesh `ages`, then from just inside the two
    edges of each of its panels, and then from birth. `mass` holds their quadrature weights.
    """

    def __init__(
        self, linear: Linearisation, meshes: Meshes, theta: float, *, every_row: bool = False
    ) -> None:
        self.linear, self.meshes, self.theta = linear, meshes, theta
        self.fine, self.ages = Mesh(meshes.fine), Mesh(meshes.ages)
        rims = meshes.ages[:-1] + INSIDE * linear.length, meshes.ages[1:] - INSIDE * linear.length
        newborn = np.zeros(int(theta > 0))
        self.starts = np.concatenate([self.ages.x.ravel(), *rims, newborn])
        self.mass = np.concatenate(
            [self.ages.w.ravel(), 0 * np.ravel(rims), newborn + linear.speed]
        )
        entered = sorted({route.into for route in linear.routes})
        origins = range(linear.rows) if theta or every_row else entered
        self._place_unknowns(len(origins))
        self.outlets = [*self._sheddings(), *self._mothers()]
        self.sources = {origin: self._source(origin) for origin in origins}
        self.lines = Characteristics(
            self.starts, linear.speed, meshes.times, self.fine, curves_of(linear)
        )
        self._follow_cases()

    def shifted(self, linear: Linearisation) -> Self:
        """On the same meshes and with the same rates, for a `linear` with another shift."""
        twin = copy.copy(self)
        twin.linear = linear
        twin._follow_cases()
        return twin

    def _follow_cases(self) -> None:
        self.chances = {
            origin: self.lines.chances(origin, self.linear.transitions, self.linear.shift)
            for origin in self.sources
        }
        self.projections = self.project(0)
        self.extended = self.assemble(self.projections)
        if not np.isfinite(self.extended).all():
            raise FloatingPointError
        size = self.size
        inherited = self.extended[size:, size:]
        self.amplification = residence(inherited, 1 - inherited.sum(axis=0))
        self._to_newborn = self.amplification @ self.extended[size:, :size]
        self.matrix = self.extended[:size, :size] + self.extended[:size, size:] @ self._to_newborn

    def _place_unknowns(self, origins: int) -> None:
        linear, bands = self.linear, self.linear.demography.bands
        # F varies little within each of many narrow bands.
        self.coarse = Mesh(self.meshes.coarse, gauss(GAUSS.size if len(bands) <= 13 else 10))
        self.supports = {
            kernel: self.coarse if kernel else Mesh(bands, gauss(1))
            for kernel in (exposure.kernel for exposure in linear.exposures)
        }
        self.unknowns: dict[Exposure, slice] = {}
        self.size = 0
        for exposure in linear.exposures:
            count = self.supports[exposure.kernel].x.size
            self.unknowns[exposure] = slice(self.size, self.size + count)
            self.size += count
        self.newborns = len(linear.compartments) * (self.theta > 0)
        points = GAUSS.size * count_segments(
            self.starts, linear.speed, self.meshes.times, self.meshes.fine
        )
        values = points * (_WORKING_ARRAYS + origins * len(linear.compartments))
        values += 2 * self.fine.x.size * sum(mesh.x.size for mesh in self.supports.values())
        self.stored = values
        if self.size > _MOST_UNKNOWNS or values > _MOST_VALUES:
            raise TooLargeError

    def _sheddings(self) -> list[Outlet]:
        linear, fine = self.linear, self.fine
        forces = {key: Force(linear, key, mesh, fine) for key, mesh in self.supports.items()}
        reaches: dict[Any, list[tuple[slice, float]]] = {}
        for exposure in linear.exposures:
            for weight, shedding in exposure.sources:
                reaches.setdefault(shedding, []).append((self.unknowns[exposure], weight.factor))
        return [
            Outlet(
                row,
                next((factor for factor in factors if isinstance(factor, Timed)), None),
                *sample_product(factors, fine),
                forces[shedding.kernel].weights,
                reached,
                forces[shedding.kernel],
            )
            for shedding, reached in reaches.items()
            for row, factors in shedding.parts
        ]

    def _mothers(self) -> list[Outlet]:
        if not self.theta:
            return []
        linear, weights = self.linear, self.fine.w.reshape(1, -1)
        fertility, defects = sample_products(linear.fertility, self.fine)
        if not (total := float((fertility * self.fine.w).sum())):
            raise ModelError(
                "is zero at every age that anybody reaches, so nobody is born to inherit anything.",
                "rates.fertility",
            )
        outlets = []
        for row in range(linear.rows):
            group, compartment = divmod(row, self.newborns)
            share, first = self.theta * linear.passing[group] / total, self.size + compartment
            reaches = [(slice(first, first + 1), share)]
            outlets.append(Outlet(row, None, fertility[group], defects[group], weights, reaches))
        return outlets

    def _source(self, origin: int) -> Any:
        """The sparse matrix from the unknowns to the share infected into a row, at each start."""
        count = len(self.starts) - (self.theta > 0)
        shape = len(self.starts), self.size + self.newborns
        source = sparse.csr_array(shape)
        if self.theta:
            source += sparse.csr_array(
                ([1.0], ([count], [self.size + origin % self.newborns])), shape
            )
        for route in self.linear.routes:
            if route.into == origin:
                basis = interpolation(self.supports[route.kernel], self.starts[:count]).tocoo()
                risk = np.append(
                    sample_product(route.risk, self.ages)[0],
                    product_at(route.risk, self.starts[self.ages.x.size : count]),
                )
                places = basis.row, basis.col + self.unknowns[route.exposure].start
                source += sparse.csr_array((risk[basis.row] * basis.data, places), shape)
        return source

    def shed(self, origin: int, outlet: Outlet) -> Array:
        """profile·u at every point of the characteristics, times the point's weight."""
        masses: Array = self.chances[origin][outlet.row] * self.lines.w
        return masses * self.lines.values(outlet.profile) if outlet.profile else masses

    def project(self, power: int) -> dict[tuple[int, Outlet], Any]:
        """For each origin and outlet, the map from starts to ∫tau^power·profile·u by age."""
        projections, known = {}, dict[Any, Any]()
        for origin, chances in self.chances.items():
            for outlet in (item for item in self.outlets if item.row in chances):
                if (key := (origin, outlet.row, outlet.profile)) not in known:
                    checkpoint()
                    masses = self.shed(origin, outlet)
                    known[key] = self.lines.projection(
                        masses * self.lines.tau**power if power else masses
                    )
                projections[origin, outlet] = known[key]
        return projections

    def assemble(self, projections: dict[tuple[int, Outlet], Any]) -> Array:
        extended = np.zeros((self.size + self.newborns,) * 2)
        for (origin, outlet), projection in projections.items():
            shed = projection @ self.sources[origin].multiply(self.mass[:, None])
            caused = (outlet.weights * outlet.values.ravel()) @ shed
            for unknowns, factor in outlet.reaches:
                extended[unknowns] += factor * caused
        return extended

    def with_newborn(self, right: Array) -> Array:
        """A force of infection, and the prevalence among newborns that it leads to."""
        return np.append(right, self._to_newborn @ right)

    def with_newborn_value(self, left: Array) -> Array:
        """A value of the force of infection, and the value of prevalence at birth."""
        return np.append(left, left @ self.extended[: self.size, self.size :] @ self.amplification)

    def felt(self, outlet: Outlet, left: Array) -> Array:
        """The value to `left` of what the outlet's row sheds at each age of the fine mesh."""
        weights = (outlet.value(left) @ outlet.weights).reshape(self.fine.x.shape)
        felt: Array = outlet.values * weights / self.fine.w
        return felt

    def values(self, left: Array) -> dict[int, Array]:
        """For each origin, the value to `left` of infecting a share at each start."""
        values = {origin: np.zeros(len(self.starts)) for origin in self.sources}
        for (origin, outlet), projection in self.projections.items():
            values[origin] += (self.felt(outlet, left) * self.fine.w).ravel() @ projection
        return values

    def force(self, route: Route, right: Array) -> Piecewise:
        support = self.supports[route.kernel]
        return Piecewise(support, right[self.unknowns[route.exposure]].reshape(support.x.shape))
