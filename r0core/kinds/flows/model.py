"""Compartments and the flows between them, as in van den Driessche and Watmough (2002)."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ... import limits
from ...errors import ModelError, blamed_on, quoted
from ...formulas.latex import latex, relabelled, symbol
from ...formulas.parser import canonical, parse
from ...formulas.program import special_parts
from ...formulas.tree import VARIABLES, Node, name, number
from ...model.capabilities import Capabilities
from ...model.model import Model
from ...model.notation import symbols
from ...model.rate import RateInfo
from ...model.schema import Formula
from .arrows import (
    Flow,
    check_listed,
    check_own_name,
    check_spelling,
    compartments_of,
    flow_of,
    spelling_notes,
)
from .assumptions import check_flows
from .field import VectorField
from .network import Network
from .schema import FlowsSpec

_START = RateInfo("Start", "", "the size of a compartment at the start.", 0, (), seasonal=False)
_FLOW = RateInfo("Flow", "", "how many move in a unit of time.", None, (), signed=True)


class FlowModel(Model):
    """Ordinary differential equations, typed as the arrows of a compartment diagram.

    Parameters
    ----------
    **keys
        The keys of a model file of kind ``flows``: `infected`, `parameters`, `start`,
        `definitions` and `flows`. Each flow is the whole flow, not a rate per head.

    Raises
    ------
    ModelError
        If a name is misspelt, a flow leaves an empty compartment, or there are infections while
        nobody is infected. Its `key` names the flow.

    Examples
    --------
    >>> model = r0core.FlowModel(
    ...     infected=["I"],
    ...     parameters={"beta": 0.5, "gamma": 0.2},
    ...     start={"S": 1000},
    ...     flows={"S -> I": "beta * S * I / (S + I + R)", "I -> R": "gamma * I"},
    ... )
    >>> round(r0core.solve(model).r0, 9)
    2.5
    """

    kind = "flows"
    _SCHEMA = FlowsSpec

    _spec: FlowsSpec

    def _compile(self, folder: Path | None) -> None:
        spec = self._spec
        infected = [canonical(word) for word in spec.infected]
        flows = [
            flow_of(arrow, _typed(item.rate), item.new, infected)
            for arrow, item in spec.flows.items()
        ]
        compartments = compartments_of(flows)
        self._check_compartments(flows, infected)
        self._sizes: dict[Node, tuple[int, int]] = {}
        start = {}
        for word, given in spec.start.items():
            check_listed(canonical(word), compartments, f"start.{word}")
            self._formula(f"start.{word}", given, _START, {})
            start[canonical(word)] = self._formulas[f"start.{word}"][0]
        own = {word: name(word) for word in compartments}
        for word, given in spec.definitions.items():
            key = f"definitions.{word}"
            self._check_free(word, key, own)
            own[canonical(word)] = self._formula(key, given, _FLOW, own)
        trees = [self._formula(f.key, spec.flows[f.arrow].rate, _FLOW, own) for f in flows]
        self._mentioned = frozenset({*start, *infected}).union(*(tree.names for tree in trees))
        check_spelling(flows, start.keys(), self._mentioned)
        if not any(flow.new for flow in flows):
            raise ModelError(
                "no flow brings new infections. One must enter an infected compartment from an "
                'uninfected one, as "S -> I" does, or be marked with new = true.',
                "infected",
            )
        self._sizes.clear()
        self._network = Network(flows, trees, infected, start, list(spec.parameters))
        check_flows(VectorField(self._network, {k: p.value for k, p in spec.parameters.items()}))

    def _check_compartments(self, flows: list[Flow], infected: list[str]) -> None:
        compartments = compartments_of(flows)
        if len(compartments) > limits.FLOW_COMPARTMENTS:
            raise ModelError(
                f"there are {len(compartments)} compartments; the limit is "
                f"{limits.FLOW_COMPARTMENTS}.",
                "flows",
            )
        for flow in flows:
            for word in filter(None, (flow.source, flow.target)):
                self._check_free(word, flow.key, {})
        for word in infected:
            check_listed(word, compartments, "infected")
            if infected.count(word) > 1:
                raise ModelError(f"lists {quoted(word)} twice. Keep one.", "infected")

    def _check_free(self, word: str, key: str, own: Mapping[str, Node]) -> None:
        check_own_name(word, key)
        if canonical(word) in self._known or canonical(word) in own:
            other = "a parameter" if canonical(word) in self._known else "a compartment"
            raise ModelError(f"{quoted(word)} is also the name of {other}. Rename one.", key)
        if self.period is not None and canonical(word) in ("t", "period"):
            raise ModelError(f"with `period`, the name {word} is taken. Choose another.", key)

    def _formula(self, key: str, given: Formula, info: RateInfo, own: Mapping[str, Node]) -> Node:
        """Compile a formula that may use the names in `own`. Definitions are written out in it."""
        if callable(given):
            raise ModelError("must be a formula, since R0 needs its exact derivative.", key)
        known, withheld = self._scope(key, info)
        withheld = self._reasons(info) | withheld
        with blamed_on(key):
            tree = (
                parse(given, {**known, **own}, withheld)
                if isinstance(given, str)
                else number(given)
            )
        size, depth = self._measured(tree)
        if size > limits.FLOW_TERMS or depth > 2 * limits.FORMULA_DEPTH:
            raise ModelError(
                f"with its definitions written out, it has over {limits.FLOW_TERMS:,} terms or "
                f"{2 * limits.FORMULA_DEPTH} levels. Simplify it.",
                key,
            )
        for part in special_parts(tree) if "_" in str(given) else ():
            if part.names & own.keys():
                raise ModelError(f"{part.op} may hold parameters and t, but no compartment.", key)
        self._formulas[key] = tree, info
        return tree

    def _reasons(self, info: RateInfo) -> dict[str, str]:
        """Why a name that the writer may expect in a formula is not known there."""
        spec = self._spec
        absent = "is not a compartment of this model: no flow enters or leaves it. Check the name."
        reasons = {word: f"{word} {absent}" for word in VARIABLES}
        if info is _START:
            reason = "a starting value may use only numbers and parameters."
            return dict.fromkeys([*VARIABLES, *spec.start, *spec.definitions], reason)
        reason = "a definition may use only those that stand above it. Change their order."
        return reasons | dict.fromkeys(spec.definitions, reason)

    def _measured(self, tree: Node) -> tuple[int, int]:
        """The size and depth of a tree. Each definition could double the size of the last."""
        if not tree.args:
            return 1, 1
        if (found := self._sizes.get(tree)) is None:
            sizes, depths = zip(*map(self._measured, tree.args), strict=True)
            found = self._sizes[tree] = 1 + sum(sizes), 1 + max(depths)
        return found

    def _capabilities(self) -> Capabilities:
        return Capabilities(infection=True, simulation=True, flows=True)

    @property
    def compartments(self) -> tuple[str, ...]:
        """The infected compartments."""
        return self._network.infected

    @property
    def flows(self) -> tuple[Flow, ...]:
        """The arrows of the diagram, in the order of the file."""
        return self._network.flows

    @property
    def network(self) -> Network:
        """The compiled equations, which the solvers of this kind read."""
        return self._network

    def vector_field(self, scale: float = 1.0) -> VectorField:
        """The equations at the present values, with the new infections multiplied by `scale`."""
        return VectorField(self._network, self._values, scale)

    @property
    def time_unit(self) -> str | None:
        return self._spec.units.time if self._spec.units else None

    @property
    def notes(self) -> tuple[str, ...]:
        return spelling_notes(self.flows, self._mentioned)

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        document["flows"] = {
            arrow: item if len(item) > 1 else item["rate"]
            for arrow, item in document["flows"].items()
        }
        return document

    @property
    def symbols(self) -> dict[str, str]:
        """The label of each parameter whose label is a symbol that stands for nothing else."""
        taken = {*self._known, *self._network.compartments, *self._spec.definitions, "t"}
        return symbols(self._declared, taken)

    def equations(self) -> list[str]:
        own = [*self._network.compartments, *map(canonical, self._spec.definitions)]
        known = self._scope("flows", _FLOW)[0] | {word: name(word) for word in own}
        labels = self.symbols

        def typed(text: str) -> Node:
            return relabelled(parse(text, known), labels)

        trees = [typed(flow.rate) for flow in self.flows]
        lines = [r"R_0 = \rho(FV^{-1})"] * (self.period is None)
        for word, changes in zip(own, self._network.stoichiometry, strict=False):
            terms = [tree for tree, change in zip(trees, changes, strict=True) if change > 0]
            terms += [Node("negative", (t,)) for t, c in zip(trees, changes, strict=True) if c < 0]
            lines.append(f"{{{symbol(word)}}}' = {latex(Node('sum', tuple(terms)))}")
        definitions = self._spec.definitions.items()
        return lines + [f"{symbol(word)} = {latex(typed(_typed(f)))}" for word, f in definitions]


def _typed(given: Formula) -> str:
    return given if isinstance(given, str) else repr(given).removesuffix(".0")
