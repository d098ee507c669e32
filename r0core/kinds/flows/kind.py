"""Compartments and flows, as a kind of model."""

from collections.abc import Sequence
from importlib import resources
from typing import Any

from ...formulas.structure import scaling_factor
from ...numerics.eigenpairs.estimate import Estimate
from ..kind import Kind
from ..matrices import ClosedForm, Matrices
from ..next_generation import MatrixPair, NextGeneration
from ..periodic import Periodic
from ..scaling import Scaling, scaling_by
from .closed_form import closed_form
from .disease_free import forget_states
from .dynamics import FlowDynamics
from .model import FlowModel
from .seasons import SeasonalFlows
from .spectral import linearise, matrices, spectral_radius


class Flows(Kind[FlowModel]):
    model = FlowModel
    presets = resources.files(__package__) / "presets"

    dynamics = staticmethod(FlowDynamics)

    def next_generation(
        self,
        model: FlowModel,
        *,
        shift: float = 0.0,
        edges: Sequence[float] = (),
        fineness: int = 1,
    ) -> NextGeneration:
        linear = linearise(model.vector_field())
        return MatrixPair(linear.F, linear.shifted(shift), {"compartment": model.compartments})

    def estimate(
        self,
        model: FlowModel,
        tol: float,
        *,
        shift: float = 0.0,
        start: Any = None,
        with_shapes: bool = False,
    ) -> Estimate:
        linear = linearise(model.vector_field())
        return spectral_radius(model.network, linear, tol, shift, with_shapes)

    def matrices(self, model: FlowModel, scale: float, scale_error: float) -> Matrices:
        return matrices(model.vector_field(), scale, scale_error)

    def formula(self, model: FlowModel, scale: float | None) -> ClosedForm | None:
        return closed_form(model, scale)

    def periodic(self, model: FlowModel, edges: Sequence[float] = ()) -> Periodic:
        return SeasonalFlows(model)

    def scaling(self, model: FlowModel, parameter: str) -> Scaling | None:
        """R0 is proportional to a factor that all new infections share, and nothing else has."""
        new = [flow for flow in model.flows if flow.new]
        keys = {flow.key for flow in new}
        holders = {key for key in model.users(parameter) if not key.startswith("definitions.")}
        if holders != keys or any(flow.source in model.compartments for flow in new):
            return None
        factors = {scaling_factor(model.formulas[key], parameter) for key in keys}
        if len(factors) != 1 or (factor := factors.pop()) is None:
            return None
        if not factor.names <= model.values.keys():
            return None
        return scaling_by(model, parameter, factor, lambda r0, ratio: r0 * ratio)

    def can_spike(self, model: FlowModel, parameter: str) -> bool:
        """A parameter that moves the disease-free state may carry it across a switch and back."""
        return parameter in model.network.state_parameters and model.network.switches_on_state

    def needs_full_scan(self, model: FlowModel, parameter: str) -> bool:
        """A flow's formula says little without the state, and only seasons make a solve dear."""
        return model.period is None or self.can_spike(model, parameter)

    def forget(self) -> None:
        forget_states()
