"""Run a model on finer and finer meshes, until two runs agree."""

import math

import numpy as np

from ..arrays import Array
from ..errors import ModelError, TimeLimitError
from ..kinds.dynamics import Dynamics, Scenario
from ..model.model import Model
from ..numerics.chebyshev.panels import Mesh, gauss, merged
from .binning import is_blurred
from .comparing import LEAST_ERROR, gap, weakest_panels
from .outcomes import LITTLE, LONGEST, Verdict, Watch, judge, round_times
from .running import MOST_STEPS, MOST_WORK, Run, Setup, run
from .timeline import Timeline

TOLERANCE = 1e-3
# Points a panel and tolerance in time. Each run improves on the last in both, everywhere, so that
# the gap between two measures the whole error of the coarser.
_LEVELS = ((4, 7e-4), (6, 5e-5), (8, 1e-5), (10, 2e-6), (12, 1e-7), (14, 1e-8))
# Where no mesh adds its error, the tolerances in time are this much tighter.
_EXACT = 0.03
# The tolerance in time need not be below this share of the gap between the last two runs.
_IN_TIME = 0.01
# A mesh with so few points at the first level starts at the second, which costs it no more.
_FEW_UNKNOWNS = 50
_MOST_UNKNOWNS = 60_000
# A run of no given length covers at least so many periods, unless it ends sooner.
_PERIODS = 12
# Beyond those, it ends after about this many periods and jumps of the rates together.
_STRETCHES = 100
# A heat map is sharpened only by a run of fewer steps times unknowns than this.
_CHEAP = 40_000
# Unless a smaller tolerance is asked for, a run costs no more than the first number, or about two
# seconds, while the gap is more than the second number of tolerances.
_PATIENT, _WITHIN_REACH = 250_000, 3


class Refinement:
    """The runs of one scenario. Each method gives the finest run and the one before."""

    def __init__(
        self, scenario: Scenario[Model], dynamics: Dynamics, timeline: Timeline, *, following: bool
    ) -> None:
        self._dynamics, self._timeline, self._following = dynamics, timeline, following
        self._seed, rate = scenario.seed, scenario.rate
        self._rate = rate if rate and abs(rate) * LONGEST > dynamics.pace else None
        self._soonest = 1 / abs(self._rate or dynamics.pace)
        self._longest = next(round_times(LONGEST / dynamics.pace))
        self._verdicts: dict[Run, Verdict] = {}
        self.hurried = False
        """Whether time ran out in a run that was only to improve on two others."""

    def verdict(self, found: Run) -> Verdict:
        if found not in self._verdicts:
            peak = found.curves.readings.totals[found.main].max()
            self._verdicts[found] = judge(found, self._soonest, peak)
        return self._verdicts[found]

    def to(self, until: float, tol: float) -> tuple[Run, Run]:
        """Run to a given time."""
        if until > self._longest:
            raise ModelError(
                f"is too long for this model's rates. Use {self._longest:g} or less.", "until"
            )
        edges = self._first_edges(until)
        return self._refined(self._run(self._first_level(edges), edges, until), edges, until, tol)

    def to_the_end(self, tol: float) -> tuple[Run, Run]:
        """Run to the first round time at which nothing more happens."""
        earliest, latest = self._window()
        edges = self._first_edges(_span(earliest, latest))
        coarse, until = self._watched(self._first_level(edges), edges, earliest, latest)
        fine, coarse = self._refined(coarse, self._first_edges(until), until, tol)
        seen = until != latest and fine.ending == "reached" and not self.hurried
        if seen and self.verdict(fine).outcome == "changing":
            # The coarsest run saw an end that is not there.
            edges = merged(self._first_edges(latest), [coarse.mesh.edges])
            level = min(coarse.setup.level + 1, 3)
            later = next(round_times(1.1 * until))
            coarse, until = self._watched(level, edges, later, max(latest, later))
            return self._refined(coarse, edges, until, tol)
        return fine, coarse

    def _window(self) -> tuple[float, float]:
        """The times between which a run of no given length usually ends."""
        rate, typical = self._rate, 1 / self._dynamics.pace
        if rate is None:
            earliest, latest = typical, 1000 * typical
        else:
            growing = max(-math.log(self._seed), 3) / rate
            earliest = growing if rate > 0 else min(typical, -1 / rate)
            latest = 30 * max(growing if rate > 0 else math.log(LITTLE) / rate, typical)
        if period := self._timeline.period:
            affordable = _STRETCHES / (1 + len(self._timeline.stops(self._timeline.models[0])))
            latest = max(min(latest, 10 * earliest, affordable * period), _PERIODS * period)
            earliest = min(earliest, latest)
        if (changed := float(self._timeline.times[-1])) > self._longest / 2:
            raise ModelError(f"time {changed:g} is too late for this model's rates.", "changes")
        earliest = max(earliest, changed + self._soonest) if changed else earliest
        return earliest, next(round_times(changed + latest))

    def _first_edges(self, until: float) -> Array:
        edges = self._dynamics.edges(until)
        if self._unknowns(1, edges) > _MOST_UNKNOWNS:
            raise ModelError(
                "The model has too many bands, compartments and jumps together to simulate. Use "
                "fewer, or set ageing = false."
            )
        return edges

    def _order(self, level: int) -> int:
        if self._dynamics.exact:
            return 1
        # What leaks through a layer that no mesh resolves has one sign for even orders, and the
        # other for odd ones. Only if the two take turns does the gap between runs show it.
        return _LEVELS[level][0] + (self._dynamics.thin_layers and level % 2)

    def _unknowns(self, level: int, edges: Array) -> int:
        return (len(edges) - 1) * self._order(level) * self._dynamics.classes

    def _first_level(self, edges: Array) -> int:
        return int(not self._dynamics.exact and self._unknowns(0, edges) < _FEW_UNKNOWNS)

    def _setup(self, level: int, edges: Array, loosest: float = 0.0) -> Setup:
        tol = max(_LEVELS[level][1] * (_EXACT if self._dynamics.exact else 1), loosest)
        mesh = Mesh(edges, gauss(self._order(level)))
        return Setup(self._dynamics, self._timeline, mesh, level, tol, self._following)

    def _run(
        self, level: int, edges: Array, until: float, last: Run | None = None, loosest: float = 0.0
    ) -> Run:
        return run(self._setup(level, edges, loosest), until, until, rougher=last)

    def _watched(
        self, level: int, edges: Array, earliest: float, latest: float
    ) -> tuple[Run, float]:
        """A run that finds its own end, and the time to which the finer ones should go."""
        watch = Watch(self._soonest, earliest, latest)
        setup = self._setup(level, edges)
        found = run(setup, max(self._longest, latest), _span(earliest, latest), watch)
        if found.until > latest and (found.ending == "stuck" or found.until >= self._longest):
            found = Run(found.setup, found.record, latest)
        return found, found.until if found.ending == "reached" else max(latest, 2 * found.until)

    def _finer(self, edges: Array, last: Run, *, sparing: bool = False) -> Array:
        if self._dynamics.exact:
            return edges
        return merged(edges, [weakest_panels(last, sparing=sparing)])

    def _loosest(self, fine: Run, coarse: Run) -> float:
        """While the mesh causes nearly all of the gap, shorter steps would be wasted."""
        if self._dynamics.exact:
            return 0.0
        return min(_LEVELS[0][1] / 2, _IN_TIME * gap(fine, coarse))

    def _refined(self, coarse: Run, edges: Array, until: float, tol: float) -> tuple[Run, Run]:
        edges = self._finer(edges, coarse, sparing=True)
        fine = self._run(coarse.setup.level + 1, edges, until, coarse)
        for level in range(fine.setup.level + 1, len(_LEVELS)):
            if (most := _work_allowed(fine, coarse, tol)) == 0:
                break
            edges, steps = self._finer(fine.mesh.edges, fine), 1.4 * len(fine.steps)
            if steps > MOST_STEPS or steps * self._unknowns(level, edges) > most:
                break
            try:
                finer = self._run(level, edges, until, fine, self._loosest(fine, coarse))
            except TimeLimitError:
                self.hurried = True
                break
            if finer.ending == "stuck":
                break
            coarse, fine = fine, finer
        return fine, coarse


def _span(earliest: float, latest: float) -> float:
    """The likely length of a run that usually ends between these times."""
    return min(max(3 * earliest, latest / 10), latest)


def _work_allowed(fine: Run, coarse: Run, tol: float) -> int:
    """The steps times unknowns that a further run may take: all if needed, few if it only helps."""
    if fine.ending == "stuck":
        return 0
    if (apart := max(gap(fine, coarse), LEAST_ERROR * fine.setup.tol)) > tol:
        return MOST_WORK if tol < TOLERANCE or apart < _WITHIN_REACH * tol else _PATIENT
    if fine.setup.dynamics.exact or len(fine.steps) * len(fine.record[0].last) > _CHEAP:
        return 0
    t = np.linspace(0, min(fine.until, coarse.until), 40)
    return _CHEAP if is_blurred(fine, coarse, t) else 0
