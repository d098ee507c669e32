"""Cells in a habitat, as a kind of model."""

from importlib import resources

from ..kind import Kind
from . import adaptive, collocation, shortcuts
from .dynamics import CellDynamics
from .model import CellModel
from .operators import next_generation
from .reduced_basis import reduction
from .seasons import SeasonalCells


class Cells(Kind[CellModel]):
    model = CellModel
    presets = resources.files(__package__) / "presets"

    next_generation = staticmethod(next_generation)
    estimate = staticmethod(adaptive.estimate)
    periodic = staticmethod(SeasonalCells)
    dynamics = staticmethod(CellDynamics)
    collocate = staticmethod(collocation.collocate)
    upper_bound = staticmethod(shortcuts.upper_bound)
    scaling = staticmethod(shortcuts.scaling)
    reduction = staticmethod(reduction)
    can_spike = staticmethod(shortcuts.can_spike)

    def needs_full_scan(self, model: CellModel, parameter: str) -> bool:
        """The peaks in flow and diffusion lie where the flow turns or a rate changes manyfold."""
        return False
