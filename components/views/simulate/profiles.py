"""Where the cells are, or which ages are infected: over time, and at the end."""

import math

import numpy as np

from r0core import Model, Simulation

from ... import figures
from ...ages import highest_stretch
from ...figures import Trace
from ...panels import Plot
from ...text import place
from . import curves, summary
from .curves import Curve

# Beside the susceptible, a share below this would be a flat line.
_FAINT = 0.005


def _decimals(values: Curve) -> int:
    """A profile is a picture, good to about two digits of its largest value."""
    return 1 - math.floor(math.log10(values.max() or 1))


def _rounded(values: Curve) -> Curve:
    """To four digits of the largest value, which keeps a curve smooth."""
    power = math.floor(math.log10(values.max() or 1)) - 3
    counts = np.round(values / 10.0 ** max(power, -300))
    # Dividing by a whole power of ten makes 0.3 travel as 0.3, and not with seventeen digits.
    rounded: Curve = counts / 10.0 ** min(-power, 300) if power < 0 else counts * 10.0**power
    return rounded


def _label(values: Curve, letter: str, *, share: bool) -> str:
    """A hover template for one of these values."""
    decimals = _decimals(values)
    if not 0 <= decimals <= 6:
        return f"about %{{{letter}:.1e}}"
    return f"about %{{{letter}:.{f'{max(decimals - 2, 0)}%' if share else f'{decimals}f'}}}"


def _where(model: Model, x: Curve, profile: Curve) -> str:
    if profile.min() > 0.98 * profile.max():
        return f"about the same {model.words.everywhere}"
    middle = place(sum(highest_stretch(x, profile, 0.99)) / 2, model.length)
    return f"highest near {model.words.place}\u00a0{middle}"


def heat_map(model: Model, run: Simulation, chosen: str) -> Plot:
    """The main total by time and place."""
    shape, density = chosen == "shape", f"Density of {model.words.individuals}"
    main = np.interp(run.profile_t, run.t, curves.resolved(run))
    if shape:
        z = _rounded(run.profile / (run.profile.max(axis=1, keepdims=True) + 1e-300))
        name = "Relative to the peak"
    else:
        z, name = _rounded(run.profile), "Share infected" if run.shares else density
    share = run.shares and not shape
    hover = f"t = %{{x:.4~g}}, {model.words.place} %{{y:.3~g}}: "
    hover += f"{_label(z, 'z', share=share)}<extra></extra>"
    if shape:
        z[np.isnan(main)] = np.nan
    trace = figures.heatmap(run.profile_t, run.profile_x, z, name, zmin=0, hovertemplate=hover)
    if share:
        trace["colorbar"] |= curves.share_format(z.max())
    figure = figures.figure(
        [trace],
        curves.time_axis(model, showgrid=False, range=[0, run.t[-1]]),
        figures.axis(
            model.axis_title if run.shares else model.words.place.capitalize(),
            showgrid=False,
            range=[0, model.length],
        ),
        margin={"t": 12},
    )
    if run.peak:
        when, frame = "At the peak", int(np.abs(run.profile_t - run.peak.time).argmin())
    else:
        when, frame = "By the end", int(np.flatnonzero(np.isfinite(main)).max(initial=0))
    subject = "the infected share" if run.shares else f"the {density.lower()}"
    sentence = f"{when}, {subject} is {_where(model, run.profile_x, run.profile[frame])}"
    sentence += "; each moment is scaled to its own highest value." if shape else "."
    return Plot(figure, sentence, f"By {model.words.place} and time")


def telling(run: Simulation) -> str:
    """The total whose last profile says most: after an outbreak, who has had it."""
    if "removed" not in run.totals or run.outcome == "settled":
        return run.main
    return "removed" if run.removed[-1] > 100 * run.infected[-1] else run.main


def last_profile(run: Simulation, name: str) -> Curve:
    """A total's profile at the end, as it is drawn."""
    return _rounded(run.final_profiles[name])


def at_the_end(model: Model, run: Simulation) -> Plot:
    """Each total by place when the run ends."""
    name, density = telling(run), f"Density of {model.words.individuals}"
    faint = run.shares and run.final_profiles[name].max() < _FAINT
    traces = []
    for each in [name] if faint else curves.shown(run):
        values, colour = last_profile(run, each), curves.COLOURS[each]
        more: Trace = {"hovertemplate": _label(values, "y", share=run.shares)}
        title, width = each.title() if run.shares else "Density", 3 if each == name else 2
        traces.append(figures.line(run.profile_x, values, title, colour, width=width, **more))
    if not run.shares:
        yaxis = figures.axis(density, rangemode="tozero")
    else:
        ticks = curves.share_format(run.final_profiles[name].max())
        yaxis = figures.axis("Share of each age", rangemode="tozero", **ticks)
    xaxis = figures.axis(model.axis_title, hoverformat=".3~g", range=[0, model.length])
    figure = figures.figure(traces, xaxis, yaxis, showlegend=True, hovermode="x unified")
    subject = f"the {name} share" if run.shares else f"the {density.lower()}"
    where = _where(model, run.profile_x, run.final_profiles[name])
    if not run.totals[name][-1] > run.errors[name][-1]:
        where = "too small to tell from zero"
    sentence = f"When the run ends {summary.end(model, run)}, {subject} is {where}."
    return Plot(figure, sentence, f"At the end, by {model.words.place}")
