"""The two switches on the plots. Left alone, each takes the side that shows more of this run."""

import numpy as np

from r0core import Simulation

from ...jobs import Updates
from ...state import Scene
from ...switch import Switch

TOTALS = Switch("simulate.totals", "Totals to show")
MAP = Switch("simulate.map", "What the colours show")
# Beside the susceptible, a share below this would hug the axis.
_FAINT = 0.03


def totals(scene: Scene, run: Simulation) -> tuple[str, Updates]:
    """Which totals are drawn. There may be only one curve to show."""
    several = len(run.totals) > 1 or len(run.compartments) > 1
    faint = run.profile.size and run.totals[run.main].max() < _FAINT
    return TOTALS.choose(scene, ["all", "infected"][: 1 + several], "infected" if faint else "all")


def heat_map(scene: Scene, run: Simulation) -> tuple[str, Updates]:
    """Whether the map shows levels, or each moment's shape."""
    coloured = (run.profile > 0.05 * run.profile.max()).mean(axis=1)
    blank = np.average(coloured, weights=np.gradient(run.profile_t)) < 0.04
    default = "shape" if blank or run.outcome == "unbounded" else "level"
    return MAP.choose(scene, ["level", "shape"], default)
