"""What a kind of model provides. Every question is written once, against this protocol.

A kind must give its model's class and its pair of operators. All else has a general way, or is
refused by name. tests/r0core/kinds holds every registered kind to the same checks.

A kind sees the model as it is written. The factor that a calibration puts on the births is applied
by `solving`, or handed over as `scale`.
"""

import math
from collections.abc import Mapping, Sequence
from importlib.resources.abc import Traversable
from typing import Any, Protocol, TypeVar

from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import ModelError
from ..model.model import Model
from ..numerics.eigenpairs.collocation import Collocation
from ..numerics.eigenpairs.estimate import Estimate
from .at_risk import AtRisk
from .dominant import general_estimate
from .dynamics import Dynamics, Scenario
from .equilibrium import Equilibria
from .matrices import ClosedForm, Matrices
from .next_generation import NextGeneration, States
from .periodic import Periodic
from .reduction import Reduction
from .scaling import Scaling
from .timing import InfectionCourse, Timing, general_timing

Own = TypeVar("Own", bound=Model)


class Kind(Protocol[Own]):
    model: type[Own]
    """The class of its models, whose `kind` is the name in a model file."""
    presets: Traversable | None = None
    """A folder of model files, with an `_index.toml` that groups them by subject."""

    def variant(self, model: Own) -> "Kind[Own]":
        """What solves this model, where some models of the kind need methods of their own."""
        return self

    def next_generation(
        self, model: Own, *, shift: float = 0.0, edges: Sequence[float] = (), fineness: int = 1
    ) -> NextGeneration:
        """B and M + `shift`, on a mesh that is `fineness` times finer than the model needs.

        The shapes that they are given may jump at `edges`.
        """

    def estimate(
        self,
        model: Own,
        tol: float,
        *,
        shift: float = 0.0,
        start: Any = None,
        with_shapes: bool = False,
    ) -> Estimate:
        """The spectral radius of B(M + `shift`)⁻¹, to the relative tolerance `tol`.

        `start` is that of the estimate for a nearby model. A kind overrides this to be faster.
        """
        return general_estimate(
            lambda fineness: self.next_generation(model, shift=shift, fineness=fineness),
            tol,
            with_shapes=with_shapes,
        )

    def periodic(self, model: Own, edges: Sequence[float] = ()) -> Periodic:
        """B(t) and M(t) of a model with seasons, on meshes that have these `edges`."""
        raise ModelError("this kind of model cannot be solved with seasons. Remove it.", "period")

    def timing(self, model: Own) -> Timing:
        """The generation time of a model whose R0 is positive and finite."""
        return general_timing(lambda fineness: self.next_generation(model, fineness=fineness))

    def course(self, model: Own) -> InfectionCourse:
        """The cases against the time since infection, where R0 is positive and finite."""
        raise ModelError(
            "is needed to follow the time since infection. Add it to an epidemic.",
            "infection_length",
        )

    def dynamics(self, scenario: Scenario[Own]) -> Dynamics:
        """The nonlinear equations, to be followed in time."""
        raise ModelError("this kind of model has no equations to follow in time.", "kind")

    def collocate(self, model: Own, n: int) -> Collocation:
        """The paper's matrices for one polynomial of degree `n`."""
        raise ModelError("this model has no age or position for a polynomial to follow.", "n")

    def even_steps(self, model: Own, n: int, weight: float) -> Collocation:
        """The matrices of the θ-method on `n` even steps of age."""
        raise ModelError("steps through age, so it needs an epidemic with ageing.", "method")

    def kernel(self, model: Own, x: ArrayLike, y: ArrayLike) -> Array:
        """The kernel of B, with a row for each x and a column for each y."""
        raise ModelError("only an epidemic has a kernel.", "kind")

    def matrices(self, model: Own, scale: float, scale_error: float) -> Matrices:
        """F, V and FV⁻¹, with the new infections multiplied by `scale`."""
        raise ModelError("only a model of compartments and flows has matrices F and V.", "kind")

    def formula(self, model: Own, scale: float | None) -> ClosedForm | None:
        """R0 in the parameters, times any `scale`. None where no such formula is found."""
        raise ModelError("only a model of compartments and flows has a formula for R0.", "kind")

    def at_risk(self, model: Own, states: States) -> AtRisk:
        """The susceptibles behind the states of the model's operators."""
        return AtRisk.everybody(states)

    def equilibria(self, model: Own) -> Equilibria:
        """The endemic states that the model has with more or less transmission."""
        raise ModelError(
            "this kind of model has no endemic state by age. Use an epidemic with ageing.", "kind"
        )

    def with_campaign(
        self, model: Own, ages: Sequence[float], coverage: Sequence[float], efficacy: float
    ) -> Own:
        """The model after a campaign with an all-or-nothing vaccine, by bands of age."""
        raise ModelError("this kind of model has no ages for a campaign to follow.", "kind")

    def upper_bound(self, model: Own) -> float:
        """A bound on R0 that needs no eigenvalue."""
        return math.inf

    def decay_rate(self, model: Own) -> float | None:
        """The rate at which numbers are seen to fall, in a model that has no growth rate."""
        return None

    def scaling(self, model: Own, parameter: str) -> Scaling | None:
        """The law by which R0 follows a parameter that only multiplies the births."""
        return None

    def reuses_matrices(self, model: Own, parameter: str) -> bool:
        """Whether a solve at another value of the parameter is unusually cheap."""
        return False

    def can_spike(self, model: Own, parameter: str) -> bool:
        """Whether R0 may have a narrow peak in the parameter, though no rate has one."""
        return False

    def needs_full_scan(self, model: Own, parameter: str) -> bool:
        """Whether a search for thresholds must solve at every value, however gentle the rates."""
        return self.can_spike(model, parameter)

    def reduction(self, model: Own, values: Mapping[str, Array]) -> Reduction | None:
        """A reduced model for the points at which the parameters take these values."""
        return None

    def forget(self) -> None:
        """Empty the kind's own caches."""
        return
