"""The force of infection of a simulated epidemic, on one mesh.

    λ_g(x) = risk_g(x) ∫K(x, y) Σ_h m_gh Σ_b shedding_hb(y) φ_hb(y) dy

on group g, where φ_hb is the share of group h in compartment b, and m is the mixing of the groups.
K holds the contact matrices and what `contact` says of both ages at once. It is kept as a product
of two thin matrices, which is what makes a step cheap.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...errors import ModelError
from ...formulas.structure import as_function_of_x, separate
from ...formulas.tree import product
from ...model.rate import Rate
from ...numerics.chebyshev.panels import Mesh, merged
from ...numerics.chebyshev.survey import probes
from ...numerics.meshes import projected, shares_of_panels
from ...numerics.varying import Varying
from .classes import Classes
from .factors import Factor, sample_product
from .kernel_survey import survey_kernel
from .phase import Phase, by_time
from .stages import Infection

# A mixing matrix has no term smaller than this share of its largest, other than rounding.
_ROUNDING = 1e-13
# Newton's method and the effective R need a kernel only to this share of its largest term.
_ROUGHLY = 1e-4
# A steady force whose whole matrix has so few entries is quickest as one product with that.
_SMALL = 25_000


class ByGroup:
    """Values by group and point, times seasonal rates. With those they gain an axis of moments."""

    def __init__(self, values: Array, seasonal: Sequence[Sequence[Rate]], x: Array) -> None:
        self._values, self._seasonal = values, list[list[Varying]]()
        for rates in seasonal:
            if any("t" in rate.variables for rate in rates):
                alike = len(set(rates)) == 1
                self._seasonal.append([Varying(rate, x) for rate in rates[: 1 if alike else None]])
        self.fixed = not self._seasonal

    @classmethod
    def of(cls, rates: Sequence[Rate], x: Array) -> "ByGroup":
        if "t" in rates[0].variables:
            return cls(np.ones((len(rates), len(x))), [rates], x)
        return cls(np.array([rate(x) for rate in rates]), [], x)

    def __call__(self, t: Array) -> Array:
        values = self._values
        for rates in self._seasonal:
            if len(rates) == 1:
                values = values * rates[0](t)[:, None]
            else:
                values = values * np.stack(
                    np.broadcast_arrays(*(rate(t) for rate in rates)), axis=1
                )
        return values


class Sampler:
    """Integrals over the population, as weights on the points of a mesh.

    They are taken on a finer mesh, which spares this one such detail as a hundred one-year bands.
    """

    def __init__(self, phase: Phase, mesh: Mesh) -> None:
        self.phase, self.mesh, self.x = phase, mesh, mesh.x.ravel()
        self.fine = Mesh(merged(mesh.edges, [phase.detail, phase.ages]))

    def _fine_weights(self, products: Sequence[Sequence[Factor]]) -> Array:
        sampled = np.array([sample_product(factors, self.fine)[0] for factors in products])
        weights: Array = sampled * self.fine.w
        return weights

    def weights(self, products: Sequence[Sequence[Factor]]) -> Array:
        """For each product of factors, the weights that integrate a share against it."""
        return projected(self._fine_weights(products), self.fine, self.mesh)

    def weights_by_age(self, products: Sequence[Sequence[Factor]]) -> Array:
        """The same, with a last axis for each of the phase's `ages`."""
        fine, order = self.fine, self.mesh.rule.size
        panels, parts = shares_of_panels(self._fine_weights(products), fine, self.mesh)
        ages = np.searchsorted(self.phase.ages[1:], fine.x.mean(axis=1))
        weights = np.zeros((len(self.mesh), len(self.phase.ages), len(products), order))
        np.add.at(weights, (panels, ages), parts)
        return weights.transpose(2, 0, 3, 1).reshape(len(products), len(self.x), -1)


class Contacts:
    """K at the points of the mesh. `kernel` is a rate of both ages.

    `felt(t) @ gathered` is K to `_ROUGHLY` and with the strongest terms first.
    """

    def __init__(self, sampler: Sampler, kernel: Rate) -> None:
        self._sampler, x, (steady, seasonal) = sampler, sampler.x, by_time(kernel)
        self._seasonal = Varying(seasonal, x[:, None], x[None]) if seasonal.variables else None
        terms = list(self._settings())
        self._weights = [Varying(weight, np.zeros(1)) for weight, _ in terms]
        band, mixings = sampler.phase.linear.demography.band_of(x), np.array([m for _, m in terms])
        self._mixings, self._rough = mixings, None
        if not kernel.variables:
            self._gathered = 1.0 * (band == np.arange(mixings.shape[1])[:, None])
            self._felt = steady.scalar() * mixings[:, band]
        else:
            self._felt = self._table(steady) * mixings[:, band[:, None], band]
            self._gathered, self._rough = np.eye(len(x)), len(x)
        if kernel.variables and not self._seasonal:
            # Most kernels need far fewer terms than points.
            sizes, basis = _strongest(self._felt)
            self._gathered = basis[sizes >= 10.0 ** (-3 - sampler.mesh.rule.size) * sizes[0]]
            self._felt = self._felt @ self._gathered.T
            self._rough = int((sizes >= _ROUGHLY * sizes[0]).sum())
        self.rank = self._rough or len(self._gathered)

    @cached_property
    def _ranked(self) -> tuple[Array, Array]:
        if self._rough:
            return self._felt[..., : self._rough], self._gathered[: self._rough]
        # The force itself keeps its bands, so that rounding joins no two that never meet.
        basis = _strongest(self._mixings)[1]
        return self._felt @ basis.T, basis @ self._gathered

    @property
    def gathered(self) -> Array:
        return self._ranked[1]

    def _settings(self) -> Iterator[tuple[Rate, Array]]:
        """Matrices by band, each with a weight: one for all steady settings, then each seasonal."""
        model, demography = self._sampler.phase.model, self._sampler.phase.linear.demography
        weights = [model.rate(setting.weight) for setting in model.settings]
        one = Rate("contacts", product([]), ())
        if not any(weight.variables for weight in weights):
            yield one, demography.mixing
            return
        terms = list(zip(weights, demography.spreads, strict=True))
        if steady := [weight.scalar() * spread for weight, spread in terms if not weight.variables]:
            yield one, np.sum(steady, axis=0)
        for weight, spread in terms:
            if weight.variables and self._sampler.phase.acts(weight.key):
                yield weight, spread
            elif weight.variables:
                yield one, 0 * spread

    def _table(self, rate: Rate) -> Array:
        """The kernel between any two points, averaged over what the second stands for."""
        sampler, phase = self._sampler, self._sampler.phase
        if not rate.variables:
            return np.array(rate.scalar())
        survey = survey_kernel(rate, phase.length, phase.model.breaks)
        fine = Mesh(merged(sampler.mesh.edges, [survey.along, survey.breaks]))
        weights = projected(survey.kernel.integrals(sampler.x, fine)[0], fine, sampler.mesh)
        return weights / sampler.mesh.w.ravel()

    @cached_property
    def fixed(self) -> bool:
        return self._seasonal is None and len(self._weights) == 1 and self._weights[0].fixed

    def felt(self, t: Array) -> Array:
        """With seasons, it has a first axis of moments."""
        terms = self._ranked[0]
        felt: Array = terms[0] if self.fixed else np.tensordot(self._weights_at(t), terms, 1)
        return felt * self._seasonal(t) if self._seasonal else felt

    def _weights_at(self, t: Array) -> Array:
        return np.hstack([weight(t) + np.zeros((len(t), 1)) for weight in self._weights])

    def __call__(self, t: Array, shed: Array) -> Array:
        """K applied to what is shed, by moment, group and point."""
        flat = shed.reshape(-1, shed.shape[-1])
        if self.fixed:
            steady: Array = flat.dot(self._gathered.T).dot(self._felt[0].T)
            return steady.reshape(shed.shape)
        if self._seasonal:
            return shed @ self.felt(t).mT
        each = (flat.dot(self._gathered.T) @ self._felt.mT).reshape(-1, *shed.shape)
        forces: Array = (each * self._weights_at(t).T[..., None, None]).sum(axis=0)
        return forces


def _strongest(kernels: Array) -> tuple[Array, Array]:
    """The singular values of these matrices' rows, each scaled to 1, and a basis for them."""
    rows = kernels.reshape(-1, kernels.shape[-1])
    rows = rows / np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-300)
    return np.linalg.svd(rows, full_matrices=False)[1:]


def _contact_parts(phase: Phase, rate: Rate) -> tuple[Rate, Rate, Rate]:
    """The factors of `contact` in x, those in y (as a function of x), and those in both."""
    scalar, in_x, in_y, rest = separate(rate.tree)
    parts = product([scalar, in_x]), as_function_of_x(in_y), rest
    x = probes(phase.length, (), 32)
    if any((rate.part(part).at(t=0).raw(x[:, None], x) < 0).any() for part in parts):
        # Two factors may be negative together, and then they stay together.
        parts = product([]), product([]), rate.tree
    return rate.part(parts[0]), rate.part(parts[1]), rate.part(parts[2])


class Force:
    """One force of infection, which leads into the class `into` and comes from the classes `by`."""

    def __init__(
        self,
        sampler: Sampler,
        classes: Classes,
        infections: Sequence[Infection],
        risk: ByGroup,
        in_y: Rate,
        contacts: Contacts,
    ) -> None:
        self.into, self.risk, self._contacts = classes.place[infections[0].into], risk, contacts
        self._mixing = sampler.phase.linear.mixing.weights
        self.by, self._shedding = list[int](), list[ByGroup]()
        self.transmissions: list[str] = []
        """The key of the transmission of each class in `by`."""
        for item in infections:
            shedding = self._shed_by(sampler, item.transmission, in_y)
            for row in classes.both(classes.place[item.by]):
                self.by.append(row)
                self.transmissions.append(item.transmission)
                self._shedding.append(shedding)
        left, sizes, right = np.linalg.svd(self._mixing)
        kept = sizes > _ROUNDING * sizes[0]
        self._meets, self._met = left[:, kept] * sizes[kept], right[kept]
        self.steady = contacts.fixed and all(each.fixed for each in (risk, *self._shedding))
        self._few_classes = _SMALL // (len(self._mixing) * len(sampler.x)) ** 2
        self._matrix: Array | None = None
        self.rank = int(kept.sum()) * contacts.rank

    @staticmethod
    def _shed_by(sampler: Sampler, key: str, in_y: Rate) -> ByGroup:
        phase, (steady, seasonal) = sampler.phase, by_time(in_y)
        own = [by_time(rate) for rate in phase.rates(key)]
        common = [phase.survey(steady), phase.linear.demography.density]
        products = [
            [phase.survey(rate), *common, *met]
            for (rate, _), met in zip(own, phase.linear.mixing.met, strict=True)
        ]
        return ByGroup(
            sampler.weights(products), [[rate for _, rate in own], [seasonal]], sampler.x
        )

    def __call__(self, t: Array, shares: Array, ratios: Array | None = None) -> Array:
        """λ, from shares by moment, group, class and point. `ratios` multiply those of `by`."""
        if ratios is None and self.steady and shares.shape[2] <= self._few_classes:
            if self._matrix is None:
                units = np.eye(shares[0].size).reshape(-1, *shares.shape[1:])
                self._matrix = self._in_factors(t, units, None).reshape(len(units), -1)
            force: Array = shares.reshape(len(shares), -1).dot(self._matrix)
            return force.reshape(len(shares), -1, shares.shape[-1])
        return self._in_factors(t, shares, ratios)

    def _in_factors(self, t: Array, shares: Array, ratios: Array | None) -> Array:
        shed = np.zeros(0)
        for index, (row, weights) in enumerate(zip(self.by, self._shedding, strict=True)):
            part = shares[:, :, row] * weights(t)
            if ratios is not None:
                part *= ratios[:, index, None, None]
            shed = shed + part if index else part
        if len(self._mixing) > 1:
            shed = self._mixing @ shed
        return self.risk(t) * self._contacts(t, shed)

    def spread(self, t: Array) -> Array:
        """The first of λ's two thin factors at one moment, by group, point and term."""
        felt = self._contacts.felt(t)
        felt = self.risk(t).reshape(len(self._meets), -1, 1) * felt.reshape(felt.shape[-2:])
        terms: Array = felt[:, :, None] * self._meets[:, None, :, None]
        return terms.reshape(*felt.shape[:2], -1)

    def gather(self, t: Array, count: int, ratios: Array) -> Array:
        """The second, by term, group, point and each of `count` classes; points come last."""
        gathered = self._contacts.gathered
        weights = np.zeros((len(self._mixing), count, gathered.shape[1]))
        for row, shedding, ratio in zip(self.by, self._shedding, ratios, strict=True):
            if row < count:
                weights[:, row] += ratio * shedding(t).reshape(len(weights), -1)
        terms: Array = self._met[:, None, :, None, None] * gathered[:, None, None] * weights
        return terms.reshape(self.rank, *weights.shape)


def forces(sampler: Sampler, classes: Classes, scale: float) -> list[Force]:
    """Infections share a force if they differ only in who infects. `scale` multiplies them all."""
    phase, x, found = sampler.phase, sampler.x, []
    shared: dict[tuple[int, str, str], list[Infection]] = {}
    for item in classes.infections:
        shared.setdefault((item.into, item.contact, item.susceptibility), []).append(item)
    known: dict[Rate, Contacts] = {}
    for (_, contact, susceptibility), infections in shared.items():
        parts = [_contact_parts(phase, rate) for rate in phase.rates(contact)]
        own = [part[0] for part in parts], phase.rates(susceptibility)
        seasonal = [rates for rates in own if "t" in rates[0].variables]
        risk = np.full((len(parts), len(x)), scale)
        for rates in own:
            risk *= 1 if "t" in rates[0].variables else np.array([rate(x) for rate in rates])
        # Groups whose contacts differ by more than a factor in x need forces of their own.
        for in_y, kernel in dict.fromkeys(part[1:] for part in parts):
            if kernel not in known:
                known[kernel] = Contacts(sampler, kernel)
            alike = np.array([[part[1:] == (in_y, kernel)] for part in parts])
            exposed = ByGroup(risk * alike, seasonal, x)
            found.append(Force(sampler, classes, infections, exposed, in_y, known[kernel]))
    return found


def mothers(sampler: Sampler, key: str) -> Array:
    """Weights for the share of newborns who take after their mothers, with the chance `key`."""
    phase = sampler.phase
    if not (phase.speed and phase.acts(key)):
        return np.zeros((len(phase.groups), len(sampler.x)))
    for rate in (*phase.rates("fertility"), *phase.rates(key)):
        if "t" in rate.variables:
            raise ModelError(
                "cannot change with the seasons in a simulation, which holds the population's "
                "ages steady. Take t out of it.",
                rate.key,
            )
    births = sampler.weights(phase.linear.fertility)
    if not births.any():
        raise ModelError("is zero at every age, so nobody inherits anything.", "rates.fertility")
    chances = np.array([[rate.probability()] for rate in phase.rates(key)])
    weights: Array = chances * births / births.sum()
    return weights
