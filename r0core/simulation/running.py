"""One run on one mesh."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from ..arrays import Array, Indices
from ..errors import ModelError
from ..kinds.dynamics import Dynamics, Readings, System
from ..limits import checkpoint
from ..numerics.chebyshev.panels import Mesh
from ..numerics.stepping.integrator import Integrator
from ..numerics.stepping.steps import StalledError, Step, solution_at
from .curves import Curves, joined
from .scaling import Scaled
from .timeline import Timeline

# No population is this large: the model has nothing that holds it back.
CEILING = 1e18
# Unknowns times steps. It keeps the record of one run under 100 MB.
MOST_WORK = 1_500_000
MOST_STEPS = 5000
# States are worked on in batches of this many numbers.
_BATCH = 200_000

Ending = Literal["reached", "unbounded", "stuck"]


@dataclass(frozen=True, eq=False)
class Setup:
    """The equations of each phase on one mesh, and the tolerance in time."""

    dynamics: Dynamics
    timeline: Timeline
    mesh: Mesh
    level: int
    tol: float
    following: bool
    _built: dict[int, Scaled] = field(default_factory=dict)

    def scaled(self, phase: int) -> Scaled:
        if phase not in self._built:
            system = self.dynamics.system(self.mesh, self.level, phase)
            start = (self.scaled(0).system if phase else system).start
            self._built[phase] = Scaled(system, start, following=self.following)
        return self._built[phase]

    def has_unknowns_of(self, other: "Setup") -> bool:
        shapes = {each.scaled(0).system.start.shape for each in (self, other)}
        return len(shapes) == 1 and np.array_equal(self.mesh.x, other.mesh.x)


@dataclass(frozen=True, eq=False)
class Run:
    """The solution from 0 to `until`, which is short of what was asked unless `ending` says so."""

    setup: Setup
    record: list[Step]
    until: float
    ending: Ending = "reached"

    @property
    def main(self) -> str:
        return self.setup.dynamics.main

    @property
    def mesh(self) -> Mesh:
        return self.setup.mesh

    @property
    def scaled(self) -> Scaled:
        """That of the first phase. All phases lay out their unknowns alike."""
        return self.setup.scaled(0)

    @cached_property
    def steps(self) -> Array:
        """The times between steps, from 0 to `until`."""
        begins = np.array([step.begin for step in self.record])
        return np.append(begins[begins < self.until], self.until)

    def unknowns(self, t: Array) -> Array:
        return solution_at(self.record, self.steps[:-1], t)

    def phases(self, t: Array) -> Indices:
        return self.setup.timeline.phases(np.minimum(t, self.steps[-2]))

    def batches(self, t: Array) -> Iterator[tuple[System, Array, Array]]:
        """The system, the times within the period and the states, for ascending times `t`."""
        phases, most = self.phases(t), max(_BATCH // len(self.record[0].last), 1)
        changes = ((phases[1:] > phases[:-1]).nonzero()[0] + 1).tolist()
        for first, last in pairwise(sorted({*range(0, len(t), most), *changes, len(t)})):
            checkpoint()
            scaled, times = self.setup.scaled(int(phases[first])), t[first:last]
            yield (
                scaled.system,
                self.setup.timeline.seasons(times),
                scaled.states(self.unknowns(times)),
            )

    def read(self, t: Array) -> Readings:
        return joined([system.read(*moments) for system, *moments in self.batches(t)])

    def effective_r(self, t: Array) -> Array | None:
        found = [system.effective_r(*moments) for system, *moments in self.batches(t)]
        known = [part for part in found if part is not None]
        return np.concatenate(known) if len(known) == len(found) else None

    @cached_property
    def curves(self) -> Curves:
        """The readings as functions of time, which are far cheaper than the states."""
        ends = [(step.powers[0], step.last) for step in self.record[: len(self.steps) - 1]]
        logs = np.array([[self.scaled.logs(y) for y in pair] for pair in ends])
        return Curves(self.steps, logs, self.read)

    def totals(self, t: Array) -> dict[str, Array]:
        return self.curves.totals(t)


def run(
    setup: Setup,
    until: float,
    span: float,
    ended: Callable[[Run], float | None] | None = None,
    rougher: Run | None = None,
) -> Run:
    """Run to `until`, or to the time that `ended` gives when it is shown the run so far.

    `span` is roughly how long the run will be. A `rougher` run saves work if it has the same
    unknowns.
    """
    alike = rougher and rougher.until >= until and rougher.setup.has_unknowns_of(setup)
    integrator = Integrator(setup.tol, span, rougher.unknowns if rougher and alike else None)
    found = _integrate(setup, until, integrator, ended)
    steps = found.steps
    times = np.linspace(0, len(steps) - 1, 100)
    for system, *moments in found.batches(np.interp(times, np.arange(len(steps)), steps)):
        system.check(*moments)
    return found


def _steps(setup: Setup, until: float, integrator: Integrator) -> Iterator[Step]:
    first = setup.scaled(0)
    y = first.unknowns(first.system.start)
    for phase in range(int((setup.timeline.times < until).sum())):
        scaled = setup.scaled(phase)
        y = scaled.resumed(y) if phase else y
        for stretch in setup.timeline.stretches(phase, until):
            scaled.stretch, kind = stretch, (phase, f"{stretch.begin - stretch.origin:.6g}")
            for step in integrator.steps(scaled, stretch.begin, y, stretch.end, kind):
                y = step.last
                yield step


def _integrate(
    setup: Setup, until: float, integrator: Integrator, ended: Callable[[Run], float | None] | None
) -> Run:
    scaled, record = setup.scaled(0), list[Step]()
    level = max(float(np.abs(scaled.system.start).sum()), 1)

    def size(y: Array) -> Array:
        sizes: Array = np.abs(scaled.states(y)).sum(axis=(1, 2)) / level
        return sizes

    try:
        for step in _steps(setup, until, integrator):
            record.append(step)
            if not size(step.last[None])[0] < CEILING:
                t = np.linspace(step.begin, step.end, 1000)
                sizes = size(solution_at([step], t[:1], t))
                beyond = max(int((sizes < CEILING).argmin()) - 1, 1)
                return Run(setup, record, 0.999 * float(t[beyond]), "unbounded")
            if ended and (end := ended(Run(setup, record, step.end))):
                return Run(setup, record, end)
            if step.end < until and len(record) >= min(MOST_STEPS, MOST_WORK / len(step.last)):
                return Run(setup, record, step.end, "stuck")
    except StalledError:
        if not record:
            raise ModelError(
                "The rates are too large or too far apart in size to simulate."
            ) from None
        # Time cannot be cut finely enough to follow a total that is infinite at a finite time.
        if size(record[-1].last[None])[0] > 1e3:
            return Run(setup, record, 0.999 * record[-1].end, "unbounded")
        return Run(setup, record, record[-1].end, "stuck")
    return Run(setup, record, until)
