"""The contour's panel: the map, what it says, and the points marked on it."""

from r0core import Model

from ... import figures, surfaces
from ...figures import Trace
from ...naming import number_name, worded
from ...panels import Plot
from ...surfaces import Axis, Surface
from ...text import remark, significant


def _sentence(model: Model, surface: Surface) -> str:
    low, high = surface.finite.min(), surface.finite.max()
    subject, grows = model.words.subject, model.words.grows
    span = f"R₀ runs from {significant(low)} to {significant(high)}"
    if surface.flat:
        return f"R₀ is {significant(high)} all over this map. Try other parameters on the axes."
    if low < 1 < high:
        return (
            f"{span}. The bold curve is R₀ = 1: {subject} {grows} on its orange side "
            "and dies out on its blue side."
        )
    if 1 in (low, high):
        return f"{span}, and touches 1 without crossing it."
    return f"{span}, so {subject} {grows if low > 1 else 'dies out'} everywhere on this map."


def plot(model: Model, x: Axis, y: Axis, surface: Surface, warning: str) -> Plot:
    """The map."""
    number, labels = number_name(model), [model.parameters[axis.name].label for axis in (x, y)]
    title = f"{number} over {labels[0]} and {labels[1]}"
    if not surface.finite.size:
        return Plot(None, f"{number} has no finite value on this map. {remark(warning)}", title)
    figure = figures.figure(
        surfaces.traces(model, (x.name, y.name), surface),
        x.drawn(model),
        y.drawn(model),
        hoverdistance=1,
        showlegend=True,
    )
    gaps = "In the blank parts R₀ has no finite value." * (surface.finite.size < surface.r0.size)
    parts = [worded(model, _sentence(model, surface)), worded(model, gaps), remark(warning)]
    return Plot(figure, " ".join(filter(None, parts)), title, [x.name, y.name])


def point(model: Model, x: Axis, y: Axis, name: str, pin: int | None = None) -> list[Trace]:
    """The mark of the present state or of a pin, if it lies on the map."""
    values = model.values
    if not all(
        axis.name in values and axis.low <= values[axis.name] <= axis.high for axis in (x, y)
    ):
        return []
    quiet = {"showlegend": True, **figures.SILENT}
    dot = figures.dot(values[x.name], values[y.name], name, figures.INK, **quiet)
    dot["marker"] |= {"size": 15} if pin is None else figures.pin_marker(figures.INK, pin, 13)
    return [dot]
