"""The time since infection in a simulation: upwind Galerkin panels in tau (Reed and Hill 1973).

The infected have a density i(t, x, tau) with ∂i/∂t + speed·∂i/∂x + ∂i/∂tau = −A·i. An unknown is
the density at a Gauss point of tau times that point's weight, so the unknowns sum to the infected.
Rates enter by their exact integrals against the panels' polynomials. The panels so need to follow
only i, and not a profile of infectiousness that jumps or is singular.
"""

from collections.abc import Sequence

import numpy as np

from ....arrays import Array
from ....numerics.chebyshev.panels import Mesh
from ....numerics.chebyshev.survey import Coefficient
from ....numerics.meshes import at_most
from ..linearisation import Linearisation
from .characteristics import Characteristics
from .meshes import falls
from .survey import Timed, sample, with_times

# A panel spans at most this many e-foldings of the outbreak, and this share of the longest tau.
_FOLDINGS, _WIDEST, _WIDEST_FOR_FRONTS = 2.5, 1 / 5, 1 / 12
# No panel is made narrower than this share for the sake of those who stay, if there are this many.
_NARROWEST, _MANY = 1 / 20, 0.02
# Later panels may widen by this factor each, since those in them infect less and less.
_WIDENING = 1.7
# A rate's own detail gets an edge only if that is this far, as a ratio, from any other.
_APART = 1.35


def first_edges(
    phases: Sequence[Linearisation], longest: float, rate: float | None, *, fronts: bool
) -> Array:
    """Edges in tau for all phases of a run that starts at this growth rate.

    A sudden change sends `fronts` along tau, which need narrow panels all the way.
    """
    exits = [r for linear in phases for *_, r in linear.transitions if isinstance(r, Timed)]
    profiles = [r for linear in phases for r in linear.rates if isinstance(r, Timed)]
    means = [_mean_time(profile, phases[0].length) for profile in profiles if profile not in exits]
    first = min(_WIDEST * longest, _FOLDINGS / (abs(rate or 0) or 1 / longest), *means)
    edges = with_times(np.array([0, longest]), *(each.switches for each in exits))
    wanted = [first * _WIDENING ** np.arange(60), *(falls(linear, edges) for linear in phases)]
    wanted += [each.times[each.times > first / 30] for each in exits]
    for time in np.concatenate(wanted).tolist():
        if time < longest and np.abs(np.log(edges[1:] / time)).min() > np.log(_APART):
            edges = with_times(edges, np.array([time]))
    widest = 1.3 * _WIDEST * longest
    if any(_many_stay(linear, edges) for linear in phases):
        # The outbreak's own peak must then reach the longest tau in shape.
        widest = min(widest, max(_FOLDINGS / max(rate or 0, 1 / longest), _NARROWEST * longest))
    return at_most(edges, min(widest, _WIDEST_FOR_FRONTS * longest) if fronts else widest)


def _many_stay(linear: Linearisation, times: Array) -> bool:
    """Whether it is the longest tau, and not a transition, that ends many infections."""
    lines = Characteristics(np.array([linear.length / 3]), 0.0, times, Mesh(linear.breaks), ())
    leaving = [
        sample(rate.rate, lines.age, lines.tau) if isinstance(rate, Timed) else rate(lines.age)
        for _, to, rate in linear.transitions
        if to is None
    ]
    hazard = sum(float((values * lines.w).sum()) for values in leaving) / linear.rows
    return bool(np.exp(-hazard) > _MANY)


def _mean_time(profile: Timed, length: float) -> float:
    ages = length * np.array([0.2, 0.5, 0.8])
    lines = Characteristics(ages, 0.0, profile.times, Mesh(np.array([0, length])), ())
    masses = sample(profile.rate, lines.age, lines.tau).clip(0) * lines.w
    return float((masses * lines.tau).sum() / masses.sum()) if masses.any() else np.inf


class Nodes:
    """The points of `mesh`, in tau, at each of the ages `x`."""

    def __init__(self, mesh: Mesh, x: Array, length: float) -> None:
        self.mesh, self.x, self._length = mesh, x, length
        self.entry, self.exits = mesh.rule.ends[:, 0], mesh.rule.ends[:, 1] / mesh.w
        """Where in a panel its inflow goes, and the rate at which each node passes its end."""
        self.advancing = -mesh.rule.upwind / mesh.w[:, None]
        """−∂/∂tau within each panel."""

    def _integrals(self, rate: Timed) -> Array:
        """∫rate·ℓ_i·ℓ_j / weight_j, by age, panel, i and j."""
        mesh, size = self.mesh, self.mesh.rule.size
        ages = self.x if "x" in rate.rate.tree.names else self.x[:1]
        times, whole = with_times(rate.times, mesh.edges), Mesh(np.array([0, self._length]))
        lines = Characteristics(ages, 0.0, times, whole, rate.curves)
        panel = mesh.locate(lines.tau.mean(axis=1))[0]
        place = 2 * (lines.tau - mesh.edges[panel, None]) / mesh.h[panel, None] - 1
        basis = mesh.rule.at(place.ravel()).T.reshape(*place.shape, size)
        masses = sample(rate.rate, lines.age, lines.tau).clip(0) * lines.w
        found = np.zeros((len(ages), len(mesh), size, size))
        np.add.at(found, (lines.line, panel), (basis * masses[..., None]).swapaxes(1, 2) @ basis)
        return np.broadcast_to(found / mesh.w[:, None], (len(self.x), *found.shape[1:]))

    def flow(self, rate: Coefficient) -> Array:
        """By age and panel, the matrix from the unknowns to what a transition takes from each."""
        if isinstance(rate, Timed):
            return self._integrals(rate)
        unit = np.broadcast_to(np.eye(len(self.entry)), self.advancing.shape)
        return rate(self.x)[:, None, None, None] * unit

    def weights(self, profile: Coefficient) -> Array:
        """By panel, point and age, what turns the unknowns into ∫profile·i dtau; 1 without tau."""
        if not isinstance(profile, Timed):
            return np.ones((*self.mesh.x.shape, len(self.x)))
        found: Array = self._integrals(profile).sum(axis=2).transpose(1, 2, 0)
        return found
