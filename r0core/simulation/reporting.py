"""Turn the two finest runs into a result, with its errors and warnings."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import Any

import numpy as np

from ..arrays import Array, frozen
from ..formulas.tree import Steps
from ..kinds.breakdowns import band_labels
from . import landmarks
from .binning import BLURRED, heat_map, profiles_at
from .burden import Burden, attack_rates
from .comparing import curve_errors, gap, telling_times
from .effective import effective_r
from .outcomes import Verdict
from .result import Peak, Simulation
from .running import Run

# A run of up to this many bytes is kept, so that its effective R can wait until it is asked for.
_KEPT = 3_000_000
# Two times closer than this share of the run are one.
_SAME = 1e-9


def report(
    fine: Run,
    coarse: Run,
    verdict: Verdict,
    rate: float | None,
    tables: Sequence[Steps],
    tol: float,
) -> Simulation:
    """`rate` is the growth rate, and `tables` hold the harm of an infection by age."""
    end, main, dynamics = min(fine.until, coarse.until), fine.main, fine.setup.dynamics
    t, burdens, steps = telling_times(fine, end), _burdens(fine, coarse), fine.setup.tol
    peak = landmarks.peak(
        lambda t: fine.totals(t)[main], lambda t: coarse.totals(t)[main], t, steps
    )
    busiest = (
        landmarks.peak(burdens[0].incidence, burdens[1].incidence, t, steps) if burdens else None
    )
    t = _with_peaks(t, [peak, busiest])
    totals, others, parts = fine.totals(t), coarse.totals(t), fine.curves.parts(t)
    # The start is known exactly, while the curves are interpolated.
    start = fine.read(t[:1])
    for curves, first in ((totals, start.totals), (parts, start.parts)):
        for name, curve in curves.items():
            curve[:1] = first[name]
    counts, rougher = [burden.curves(t, tables) for burden in burdens] or [{}, {}]
    errors = {
        name: curve_errors(
            curve, (others | rougher)[name], steps, relative=name in (main, "incidence")
        )
        for name, curve in (totals | counts).items()
    }
    heat = heat_map(fine, coarse, t)
    early, line = (None, None) if rate is None else landmarks.exponential(fine, rate, t)
    later, held = _deferred(fine, t)
    return Simulation(
        t=frozen(t),
        totals=_sealed(totals),
        errors=_sealed(errors),
        main=main,
        compartments=_sealed(parts),
        profile_t=frozen(heat.t),
        profile_x=frozen(heat.x),
        profile=frozen(heat.values),
        final_profiles=_sealed(profiles_at(fine, coarse, end)),
        outcome=verdict.outcome,
        peak=peak,
        final=MappingProxyType(landmarks.levels(totals, errors, verdict)),
        growth_rate=rate,
        early_rate=early,
        exponential=None if line is None else frozen(line),
        warnings=_warnings(fine, coarse, tol, heat.blur),
        notes=dynamics.notes(_while_known(totals[main], errors[main]), verdict.outcome),
        shares=dynamics.shares,
        population=dynamics.population,
        among=dynamics.among,
        cycle=landmarks.cycle(fine, coarse, verdict.cycle) if verdict.cycle else None,
        incidence_peak=busiest,
        _effective_r=later,
        _bytes=held
        + heat.values.nbytes
        + (2 * len(errors) + 8 + dynamics.classes + len(dynamics.bands)) * t.nbytes,
        **(_infections(fine, burdens, _sealed(counts), t) if burdens else {}),
    )


def _while_known(curve: Array, errors: Array) -> Array:
    """The curve, but 0 from when it is lost in its error for good."""
    known: Array = curve * np.logical_or.accumulate((curve > errors)[::-1])[::-1]
    return known


def _sealed(curves: Mapping[str, Array]) -> Mapping[str, Array]:
    return MappingProxyType({name: frozen(curve) for name, curve in curves.items()})


def _burdens(*runs: Run) -> list[Burden]:
    rates = [(run, run.curves.readings.incidence) for run in runs]
    return [Burden(run, incidence) for run, incidence in rates if incidence is not None]


def _with_peaks(t: Array, peaks: Sequence[Peak | None]) -> Array:
    for peak in filter(None, peaks):
        if np.abs(t - peak.time).min() > _SAME * t[-1]:
            t = np.insert(t, np.searchsorted(t, peak.time), peak.time)
    return t


def _infections(
    fine: Run, burdens: Sequence[Burden], counts: Mapping[str, Array], t: Array
) -> dict[str, Any]:
    """The fields of a result that only an infection has."""
    model, strata, tol = fine.setup.timeline.models[0], fine.setup.dynamics.strata, fine.setup.tol
    harm = {name[5:]: curve for name, curve in counts.items() if name.startswith("harm:")}
    found: dict[str, Any] = {name: counts[name] for name in ("incidence", "infections")}
    if bands := fine.setup.dynamics.bands:
        ours, theirs = burdens[0].by_age(bands, t), burdens[1].by_age(bands, t[-1:])
        names, edges = band_labels(bands, model.length), (*bands, model.length)
        found["by_age"] = attack_rates(names, ours, theirs, tol, edges)
    if strata:
        ours, theirs = (
            burdens[0].by_group(strata.values(), t),
            burdens[1].by_group(strata.values(), t[-1:]),
        )
        found["by_group"] = attack_rates(strata, ours, theirs, tol)
    return found | {"harm": MappingProxyType(harm)}


def _deferred(run: Run, t: Array) -> tuple[Callable[[], Array | None], int]:
    """A function that gives the effective R, and the bytes that it holds on to."""

    @cache
    def compute() -> Array | None:
        with np.errstate(all="ignore"):
            values = effective_r(run, t)
        return None if values is None else frozen(values)

    # The equations themselves take about as much again as the steps.
    if (held := 2 * sum(step.powers.nbytes for step in run.record)) <= _KEPT:
        return compute, held
    known = compute()
    return (lambda: known), 0


def _warnings(fine: Run, coarse: Run, tol: float, blur: float) -> tuple[str, ...]:
    end, apart, warnings = min(fine.until, coarse.until), gap(fine, coarse), []
    if fine.ending == "unbounded":
        warnings.append(
            f"The population grows without bound, so the run was stopped at t = {end:.3g}. "
            + fine.setup.dynamics.restraint
        )
    elif "stuck" in (fine.ending, coarse.ending):
        warnings.append(
            f"The run was stopped at t = {end:.3g}: the solution changes too often or too abruptly "
            "to follow further, for a model of this size."
        )
    if apart > 0.1:
        warnings.append(
            "The resolution is too low for the whole run: two meshes disagree by "
            f"{min(apart, 1):.0%} of the peak. Only the digits that they share hold; a shorter run "
            "is more accurate."
        )
    elif apart > tol:
        warnings.append(
            f"The resolution falls short: two meshes disagree by {100 * apart:.2g}% of the peak, "
            f"and the aim is {100 * tol:g}%. Only the digits that they share hold."
        )
    elif blur > BLURRED:
        warnings.append(
            "The totals hold, but a front is sharper than the resolution, so the heat map blurs "
            f"it: up to {min(blur, 1):.0%} of the population may be shown a little out of place."
        )
    return tuple(warnings)
