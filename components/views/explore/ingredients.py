"""The model itself: its rates, and its kernel."""

import numpy as np
from numpy.typing import NDArray

from r0core import Model

from ...ages import kernel_figure, sampled_kernel
from ...jobs import Updates, job
from ...panels import Plot, panel
from ...state import Scene
from ...switch import Switch
from ...text import place
from . import rates
from .panel import Panel

_SWITCH = Switch("explore.show", "Picture of the model")


def _strongest(model: Model, ages: NDArray[np.float64], kernel: NDArray[np.float64]) -> str:
    if not kernel.any():
        return "Nobody infects anybody."
    noise = 1e-9 * np.abs(kernel).max()
    by_risk, by_infector = (np.ptp(kernel, axis=axis).max() > noise for axis in (0, 1))
    if not (by_risk or by_infector):
        return "Every age infects every other alike."
    peak = np.unravel_index(np.argmax(np.nan_to_num(kernel)), kernel.shape)
    at_risk, infector = (f"those aged about {place(ages[i], model.length)}" for i in peak)
    if not by_risk:
        where = f"from {infector}, to all ages alike"
    elif not by_infector:
        where = f"to {at_risk}, from all ages alike"
    else:
        where = f"among {infector}" if at_risk == infector else f"from {infector} to {at_risk}"
    return f"Who infects whom. Transmission is strongest {where}."


def _kernel(scene: Scene) -> Plot:
    model = scene.model
    sample = sampled_kernel(model)
    return Plot(kernel_figure(model, *sample), _strongest(model, *sample), "Kernel")


_PICTURES = {"kernel": _kernel, "rates": rates.plot}


@job("ingredients", reads=("values", _SWITCH.key))
def picture(scene: Scene) -> Updates:
    offered = list(_PICTURES) if scene.model.capabilities.kernel else ["rates"]
    chosen, switch = _SWITCH.choose(scene, offered)
    return {"ingredients": _PICTURES[chosen](scene), **switch}


PANEL = Panel(
    "Rates",
    lambda: panel("ingredients", "The model", _SWITCH.layout(), picture.slot()),
    [picture],
    applies=lambda model: model.capabilities.structure,
    up_front=lambda model: model.bands is None,
    about_the_method=True,
)
