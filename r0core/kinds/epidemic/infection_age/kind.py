"""What solves an epidemic that has an `infection_length`."""

from numpy.typing import ArrayLike

from ....arrays import Array
from ....errors import ModelError
from ....numerics.eigenpairs.collocation import Collocation
from ...equilibrium import Equilibria
from ...kind import Kind
from .. import campaigns, decay, endemic, shortcuts
from ..model import EpidemicModel
from . import adaptive, course, operators
from .dynamics import TimedEpidemic


class InfectionAge(Kind[EpidemicModel]):
    model = EpidemicModel

    next_generation = staticmethod(operators.next_generation)
    estimate = staticmethod(adaptive.estimate)
    timing = staticmethod(course.timing)
    course = staticmethod(course.course)
    dynamics = staticmethod(TimedEpidemic)
    at_risk = staticmethod(campaigns.at_risk)
    with_campaign = staticmethod(campaigns.with_campaign)
    scaling = staticmethod(shortcuts.scaling)
    can_spike = staticmethod(shortcuts.can_spike)

    def equilibria(self, model: EpidemicModel) -> Equilibria:
        return endemic.equilibria(model, self.next_generation)

    def decay_rate(self, model: EpidemicModel) -> float | None:
        """None where it is tau, and not a steady rate, that ends most infections."""
        exits = (model.formulas[step.rate] for step in model.stages.transitions)
        rate = None if any("tau" in tree.names for tree in exits) else decay.decay_rate(model)
        return rate if rate and rate * (model.infection_length or 0) > 1 else None

    def kernel(self, model: EpidemicModel, x: ArrayLike, y: ArrayLike) -> Array:
        raise ModelError(
            "with a time since infection, the kernel depends on tau as well as on two ages. "
            "infection_course gives the infections by tau.",
            "infection_length",
        )

    def collocate(self, model: EpidemicModel, n: int) -> Collocation:
        raise ModelError(
            "the paper's polynomial follows age alone, and this model also has a time since "
            "infection (infection_length). Leave N out for the adaptive answer.",
            "n",
        )

    def even_steps(self, model: EpidemicModel, n: int, weight: float) -> Collocation:
        return self.collocate(model, n)
