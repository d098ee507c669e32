"""Compile a model's keys: check them, declare its names, and parse its formulas."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, NoReturn

from ..errors import ModelError, blamed_on, quoted
from ..formulas.parser import canonical, parse
from ..formulas.tree import Node, name, number
from .calibration import TARGETS, stated_target
from .capabilities import Capabilities
from .parameter import check_name, parameter
from .rate import RateInfo, python_tree
from .schema import Formula, ModelSpec, validated
from .writing import plain

_NO_SEASON = (
    "t cannot be used here: seasons move the rates of growth and infection, and not the population "
    "that they act on. Seasonal births or vaccination can be written as flows."
)


class CompiledModel:
    """The part of `Model` that runs once, when it is built. It is immutable from then on.

    A kind adds its formulas in `_compile`, and says what they may name in `_scope`.
    """

    kind: ClassVar[str]
    RATES: ClassVar[Mapping[str, RateInfo]] = MappingProxyType({})
    _SCHEMA: ClassVar[type[ModelSpec]] = ModelSpec

    _sealed = False

    @property
    def period(self) -> float | None:
        """The time after which the rates repeat; None for a model without seasons."""
        return self._spec.period

    @property
    def capabilities(self) -> Capabilities:
        """Which questions and plots apply to the model."""
        own = self._capabilities()
        return (
            own
            if self.period is None
            else replace(own, seasons=True, polynomial=False, kernel=False)
        )

    def _capabilities(self) -> Capabilities:
        """Those of the kind, before the seasons have their say."""
        return Capabilities()

    def _build(self, document: Mapping[str, Any], folder: Path | None) -> None:
        self._spec = spec = validated(self._SCHEMA, document, self.RATES)
        self._check_outline()
        self._known = self._constants()
        for key in spec.parameters:
            self._declare(key, f"parameters.{key}", name(key))
        self._formulas: dict[str, tuple[Node, RateInfo]] = {}
        self._set_rates: dict[str, str] = {}
        self._compile(folder)
        self._compile_calibration()
        shares = {tree for tree, info in self._formulas.values() if info.share}
        self._declared = {
            key: parameter(key, item, probability=name(key) in shares)
            for key, item in spec.parameters.items()
        }
        self._values = {key: item.value for key, item in self._declared.items()}
        self._seal()

    def _seal(self) -> None:
        # Uncertainty moves with the values and changes no solve, so it is compared apart.
        sliders = [
            replace(item, value=0.0, uncertain=None, distribution=None)
            for item in self._declared.values()
        ]
        outline = plain(self._spec.model_copy(update={"parameters": {}}))
        self._digest = hashlib.sha256(repr((outline, sliders)).encode(errors="replace")).digest()
        self._sealed = True

    def _check_outline(self) -> None:
        spec = self._spec
        if spec.kind != self.kind:
            raise ModelError(f"must be {self.kind!r} for a {type(self).__name__}.", "kind")
        if spec.period is not None and not 1e-30 <= spec.period <= 1e30:
            raise ModelError(
                f"must be positive, from 1e-30 to 1e30, not {spec.period:g}.", "period"
            )

    def _declare(self, word: str, key: str, tree: Node) -> None:
        check_name(word, key)
        if source := self._opted_in().get(canonical(word)):
            raise ModelError(
                f"with `{source}`, {word} is a variable of the formulas. Choose another name.", key
            )
        if canonical(word) in self._known:
            raise ModelError(f"the name {quoted(word)} is used twice. Rename one.", key)
        self._known[canonical(word)] = tree

    def _compile(self, folder: Path | None) -> None:
        """Compile the kind's formulas with `_add_formula`. Its data files are in `folder`."""
        raise NotImplementedError

    def _compile_calibration(self) -> None:
        if self._spec.calibration is None:
            return
        if not self.capabilities.infection:
            raise ModelError("scales new infections, and this model has none.", "calibration")
        target, given = stated_target(self._spec.calibration)
        self._add_formula(f"calibration.{target}", given, TARGETS[target], None)

    def _constants(self) -> dict[str, Node]:
        return {"pi": number(math.pi), "π": number(math.pi)}

    def _opted_in(self) -> dict[str, str]:
        """The variables that this model has only through a key of its file, each with that key.

        Other models are free to use these names for parameters.
        """
        return {} if self.period is None else {"t": "period"}

    def _withheld(self, key: str, info: RateInfo) -> dict[str, str]:
        """The opt-in variables that the formula at `key` may not use, each with the reason."""
        if self.period is None:
            return {
                "t": "t is the time within a period, but the model has no period. Add one at the "
                "top of the file, such as period = 365, or add t as a parameter."
            }
        return {} if info.seasonal else {"t": _NO_SEASON}

    def _scope(self, key: str, info: RateInfo) -> tuple[dict[str, Node], dict[str, str]]:
        """The names that the formula at `key` may use, and those withheld: for `parse`."""
        withheld = self._withheld(key, info)
        variables = (*info.variables, *(self._opted_in().keys() - withheld.keys()))
        period = {} if self.period is None else {"period": number(self.period)}
        known = period | self._known | {variable: name(variable) for variable in variables}
        if "x" not in info.variables:
            known = {word: tree for word, tree in known.items() if tree.op != "table"}
        return known, withheld

    def _add_formula(self, key: str, given: Formula, info: RateInfo, label: str | None) -> None:
        """Compile one rate. With a label, it is among the model's `curves`."""
        known, withheld = self._scope(key, info)
        if callable(given):
            tree = python_tree(key, given, info.variables, known)
        elif isinstance(given, str):
            with blamed_on(key):
                tree = parse(given, known, withheld)
        else:
            tree = number(given)
        self._formulas[key] = tree, info
        if label:
            self._set_rates[key] = label

    def __setattr__(self, key: str, value: object) -> None:
        if self._sealed:
            self.__delattr__(key)
        super().__setattr__(key, value)

    def __delattr__(self, key: str) -> NoReturn:
        raise AttributeError("A model is immutable: with_parameters gives a changed copy.")
