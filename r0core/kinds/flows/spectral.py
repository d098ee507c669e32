"""R0 = ρ(K) with K = FV⁻¹, and a bound on its error (van den Driessche and Watmough 2002).

F and V⁻¹ have no negative entry, and the spectral radius of such a matrix rises with each entry.
Bounds on the entries of K therefore bound R0. They hold the rounding of the formulas, that of the
inverse, and the error of the disease-free state. The eigenvalue itself is bracketed by the least
and largest of (Kψ)ᵢ / ψᵢ (Collatz and Wielandt).
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv

from ...arrays import Array, Indices, Mask, frozen
from ...errors import ModelError
from ...formulas.program import EPSILON
from ...numerics.eigenpairs.estimate import Estimate, infinite, judged
from ...numerics.eigenpairs.graphs import irreducible_blocks
from ...numerics.eigenpairs.perron import perron
from ..breakdowns import as_shares
from ..matrices import Matrices
from .assumptions import check_derivatives, check_state, listed
from .disease_free import DiseaseFree, disease_free
from .field import VectorField
from .network import Network

# While no entry of K is less certain than this, the worst entry stands for them all.
_ENTRYWISE = 1e-12
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Linearisation:
    """F and V at the disease-free state, each with a bound on the errors of its entries."""

    free: DiseaseFree
    F: Array
    V: Array
    f_error: Array
    v_error: Array
    warnings: tuple[str, ...]

    def shifted(self, shift: float) -> Array:
        """V + shift. A dead end that empties slowly must not hide how fast the infections fall."""
        if not shift:
            return self.V
        infects_later = (self.F @ pattern(self.F, self.V).reaches).any(axis=0)
        spared = ~infects_later & (shift < 0) & infects_later.any()
        shifted: Array = self.V + np.diag(np.where(spared, 0.0, shift))
        return shifted


def linearise(field: VectorField) -> Linearisation:
    """Raises `ModelError`, naming the flow, if an assumption fails."""
    network, free = field.network, disease_free(field)
    warnings = check_state(field, free.state)
    inputs = field.inputs(field.just_infected(free.state))
    slopes, errors = field.in_the_limit(
        network.disease_derivatives.bounded(inputs, free.error.tolist())
    )
    check_derivatives(field, free.state, slopes, errors)
    errors = errors + 2 * EPSILON * np.abs(slopes)
    F, V = np.maximum(network.to_f @ slopes, 0), network.to_v @ slopes
    return Linearisation(free, F, V, network.to_f @ errors, np.abs(network.to_v) @ errors, warnings)


@dataclass(frozen=True, eq=False)
class Pattern:
    """What follows from the places of the zeros in F and V."""

    reaches: Mask
    """Where V⁻¹ is positive."""
    blocks: list[Indices]
    """The irreducible blocks of K."""
    periods: list[int]
    """For each block, the number of generations in which an infection comes round."""
    newborn: Indices


def pattern(F: Array, V: Array) -> Pattern:
    return _pattern(len(F), (F != 0).tobytes(), (V != 0).tobytes())


@lru_cache(maxsize=64)
def _pattern(size: int, in_f: bytes, in_v: bytes) -> Pattern:
    births, moves = (np.frombuffer(part, dtype=bool).reshape(size, size) for part in (in_f, in_v))
    reaches = moves | np.eye(size, dtype=bool)
    for _ in range(size.bit_length()):
        reaches = reaches @ reaches
    links, newborn = births @ reaches, np.flatnonzero(births.any(axis=1))
    among = links[newborn][:, newborn]
    blocks = [newborn[b] for b in irreducible_blocks(among * 1.0)] if among.any() else []
    return Pattern(reaches, blocks, [_period(links[block][:, block]) for block in blocks], newborn)


def _period(links: Mask) -> int:
    """The greatest common divisor of the lengths of the loops."""
    period, paths = 0, links
    for length in range(1, len(links) + 1):
        period = math.gcd(period, length) if paths.trace() else period
        paths = paths @ links
    return period


def residence(V: Array, reaches: Mask) -> Array | None:
    """V⁻¹, the time spent in each compartment. None unless all who enter leave in the end."""
    *_, inverse, singular = dgesv(V, np.eye(len(V)))
    # Pivoting leaves rounding where the inverse is 0, which would join separate strains.
    times: Array = inverse * reaches
    if singular or not (times.sum(axis=0).min() > 0 and times.diagonal().min() > 0):
        return None
    return np.maximum(times, 0)


def _radius(K: Array) -> tuple[float, float, Array]:
    """The spectral radius of an irreducible matrix, its relative error, and its eigenvector."""
    if len(K) == 1:
        return float(K[0, 0]), 0.0, np.ones(1)
    if len(K) == 2:
        a, b, c, d = K.ravel().tolist()
        half, across = (a - d) / 2, math.sqrt(b) * math.sqrt(c)
        root = math.hypot(half, across)
        vector = [root + half, c] if half >= 0 else [b, root - half]
        return (a + d) / 2 + root, 4 * EPSILON, np.array(vector)
    pair = perron(K)
    ratios = K @ pair.right / pair.right
    return pair.value, float(np.abs(ratios / pair.value - 1).max()) + len(K) * EPSILON, pair.right


def _rough_radius(K: Array) -> float:
    if not np.isfinite(K).all():
        return math.inf
    return max((_radius(K[b][:, b])[0] for b in irreducible_blocks(K)), default=0.0)


class _NextGeneration(NamedTuple):
    K: Array
    error: Array
    times: Array
    shape: Pattern


def _next_generation(linear: Linearisation, shift: float) -> _NextGeneration | None:
    """F(V + shift)⁻¹ with a bound on each entry's error. None if the inverse is not positive."""
    F, size = linear.F, len(linear.F)
    V = linear.shifted(shift)
    shape = pattern(F, V)
    times = residence(V, shape.reaches)
    if times is None:
        return None
    # How far V·times may be from the identity, for any V within its error.
    slack = np.abs(V @ times - np.eye(size)) + (linear.v_error + EPSILON * np.abs(V)) @ times
    if not slack.trace() < 0.5:
        return None
    K = F @ times
    error = 2 * (K @ slack + linear.f_error @ times) + size * EPSILON * K
    return _NextGeneration(K, error, times, shape)


def matrices(field: VectorField, scale: float, scale_error: float) -> Matrices:
    network, linear = field.network, linearise(field)
    if (found := _next_generation(linear, 0.0)) is None:
        raise never_left(network, linear.V)
    bounded = [
        (linear.free.state, linear.free.error),
        (linear.F, linear.f_error),
        (linear.V, linear.v_error),
        (found.K, found.error),
    ]
    error = max(np.abs(off[x != 0] / x[x != 0]).max(initial=0.0) for x, off in bounded)
    radii = [_radius(found.K[block][:, block])[0] for block in found.shape.blocks]
    return Matrices(
        network.infected,
        dict(zip(network.compartments, linear.free.state.tolist(), strict=True)),
        frozen(scale * linear.F),
        frozen(linear.V + 0.0),
        frozen(scale * found.K),
        float(error) + scale_error,
        found.shape.periods[int(np.argmax(radii))] if radii else 1,
        linear.warnings,
    )


def spectral_radius(
    network: Network, linear: Linearisation, tol: float, shift: float, with_shapes: bool
) -> Estimate:
    if (generation := _next_generation(linear, shift)) is None:
        if shift:
            return infinite("the infected grow in number even without new infections.")
        raise never_left(network, linear.V)
    F, size = linear.F, len(linear.F)
    K, k_error, times, shape = generation
    radii = [_radius(K[block[:, None], block]) for block in shape.blocks]
    r0, own_error, _ = max(radii, key=lambda found: found[0], default=(0.0, 0.0, None))
    if (worst := float((k_error / (K + _TINY)).max())) <= _ENTRYWISE:
        error = r0 * worst
    else:
        error = max(_rough_radius(K + k_error) - r0, r0 - _rough_radius(np.fmax(K - k_error, 0)))
    if r0 == 0:
        return Estimate(0.0, error, linear.warnings, (_why_zero(network, linear.free.state),))
    relative = error / r0 + own_error + EPSILON
    found = judged(r0, relative, tol, lambda: _CANCELLING)
    found = found.warned(*linear.warnings) if linear.warnings else found
    strains = tuple((value, value * relative) for value, *_ in radii) if len(radii) > 1 else ()
    if not with_shapes:
        return replace(found, branches=strains) if strains else found
    first = [value for value, *_ in radii].index(r0)
    psi = np.zeros(size)
    if len(shape.blocks[first]) == len(shape.newborn):
        psi[shape.newborn] = radii[first][2]
    else:
        psi = perron(K).right
    shares = as_shares(network.infected, psi, F.sum(axis=0) * (times @ psi))
    return Estimate(
        found.r0,
        found.error,
        found.warnings,
        chain_notes(network, shape, first),
        branches=strains,
        breakdowns={"compartment": shares},
    )


_CANCELLING = (
    "flows nearly cancel, or the disease-free state is poorly determined, so rounding errors grow."
)


def _why_zero(network: Network, state: Array) -> str:
    at_risk = {flow.source for flow in network.flows if flow.new} & set(network.uninfected)
    empty = [n for n, x in zip(network.compartments, state, strict=True) if n in at_risk and not x]
    if not empty:
        return "No case leads to a lasting chain of new infections, so R0 is 0."
    return (
        f"Nobody is left in {listed(empty)} in the disease-free state, so R0 is 0. If that is not "
        "meant, check [start], and that births or waning make up for those who leave."
    )


def chain_notes(network: Network, shape: Pattern, first: int) -> tuple[str, ...]:
    names = listed(network.infected[place] for place in shape.blocks[first])
    notes = []
    if (period := shape.periods[first]) == 2:
        notes.append(
            f"Infections alternate between {names}, as through a vector, so R0 is the square "
            "root of the host-to-host number."
        )
    elif period > 2:
        notes.append(
            f"New infections pass through {period} kinds of case in turn ({names}). R0 counts one "
            f"step, so the host-to-host number is R0 to the power {period}."
        )
    if len(shape.blocks) > 1:
        notes.append(
            f"There are {len(shape.blocks)} separate chains of infection. R0 is that of the "
            f"strongest, through {names}."
        )
    return tuple(notes)


def never_left(network: Network, V: Array) -> ModelError:
    """The fault of a V whose inverse is not positive, which breaks assumption A5."""
    values, vectors = np.linalg.eig(V)
    weights = np.abs(vectors[:, values.real.argmin()])
    stuck = [
        name
        for name, weight, rate in zip(network.infected, weights, V.diagonal(), strict=True)
        if (rate <= 0 if V.diagonal().min() <= 0 else weight > 1e-9)
    ]
    exits = [flow for flow in network.flows if flow.source in stuck and flow.target not in stuck]
    entries = [flow for flow in network.flows if flow.target in stuck]
    gains = [flow for flow in entries if not flow.new and flow.source not in network.infected]
    if gains and exits and values.real.min() < 0:
        return ModelError(
            f"makes {listed(stuck)} grow even without new infections, so R0 is not defined. Count "
            "it as new infections, by removing new = false.",
            gains[0].key,
        )
    if exits:
        return ModelError(
            f"is 0 while there are few infected, so nobody leaves {listed(stuck)} and R0 is not "
            "defined. Check its formula and the values of its parameters.",
            exits[0].key,
        )
    return ModelError(
        f"fills {listed(stuck)}, which nobody ever leaves, so R0 is not defined. Add recovery or "
        f'death, such as "{stuck[-1]} ->" = "gamma * {stuck[-1]}", or take it off `infected`.',
        entries[0].key if entries else "infected",
    )
