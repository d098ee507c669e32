"""What can be read from any model, and the changed copies that can be made of it."""

import copy
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Self

from ..data import ContactData
from ..errors import ModelError
from ..formulas.parser import canonical
from ..formulas.tree import Node, Steps, name
from .calibration import Calibration, stated_target
from .compiling import CompiledModel
from .curves import Curve
from .notation import rate_equations
from .parameter import Parameter, at_value, instead_of, parameter, within_limits
from .rate import Rate
from .schema import (
    CalibrationSpec,
    Formula,
    ParameterSpec,
    check_format,
    finite_number,
    validated,
)
from .words import Words
from .writing import as_document, write_toml


class Model(CompiledModel):
    """An immutable model. Two are equal when their files and parameter values are.

    It is the base class of every kind of model. Get one from `load`, or from a kind's own class.

    Examples
    --------
    >>> model = r0core.load("B3").with_parameters(theta=0.75)
    >>> model.values["theta"], model == r0core.loads(model.to_toml())
    (0.75, True)
    """

    words: ClassVar[Words] = Words()

    def __init__(self, **keys: Any) -> None:
        """Take the keys of a model file. A rate may also be given directly, as a keyword."""
        if type(self) is Model:
            raise TypeError("Model is only the base class: use CellModel or EpidemicModel.")
        check_format(keys)
        direct = {key: keys.pop(key) for key in self.RATES if key in keys}
        if direct and isinstance(rates := keys.get("rates", {}), Mapping):
            if twice := direct.keys() & rates.keys():
                raise ModelError("is given twice. Keep one.", f"rates.{min(twice)}")
            keys["rates"] = {**rates, **direct}
        self._build({"kind": self.kind, **keys}, Path())

    @classmethod
    def from_document(cls, document: Mapping[str, Any], folder: Path | None) -> Self:
        """The model with these keys. Its data files are in `folder`; None forbids them."""
        model = object.__new__(cls)
        model._build(document, folder)
        return model

    @classmethod
    def file_keys(cls) -> frozenset[str]:
        """The top-level keys and sections that a model file of this kind may have."""
        return frozenset(cls._SCHEMA.model_fields)

    def __eq__(self, other: object) -> bool:
        if not (isinstance(other, Model) and self.identity() == other.identity()):
            return False
        return self._declared is other._declared or self.parameters == other.parameters

    def __hash__(self) -> int:
        return hash(self.identity())

    def identity(self) -> tuple[bytes, tuple[float, ...]]:
        """A small key that stands for the model in a cache."""
        return self._digest, tuple(self._values.values())

    def __repr__(self) -> str:
        shown = {"length": self.length} if self.capabilities.structure else {}
        values = "".join(f", {key}={value:g}" for key, value in (shown | self._values).items())
        return f"{type(self).__name__}({self.title!r}{values})"

    @property
    def title(self) -> str:
        return self._spec.title

    @property
    def about(self) -> str:
        return self._spec.about

    @property
    def keywords(self) -> tuple[str, ...]:
        """Further words by which a search finds the model."""
        return self._spec.keywords

    @property
    def length(self) -> float:
        """The largest age or position; 1 for a model that has neither."""
        return 1.0

    @property
    def extents(self) -> dict[str, float]:
        """The variables that run from 0 to an end, such as x and t, each with that end."""
        return {"x": self.length, "y": self.length} | ({"t": self.period} if self.period else {})

    @property
    def breaks(self) -> tuple[float, ...]:
        return ()

    def at_time(self, time: float) -> Self:
        """The model without seasons whose rates stay as they are at `time`, in any period.

        In it t is a parameter.
        """
        if self.period is None:
            return self
        held = {"period": self.period} if "period" not in self._known else {}
        held["t"] = finite_number(time) % self.period
        added = {key: ParameterSpec(value=value) for key, value in held.items()}
        declared = {key: parameter(key, item, probability=False) for key, item in added.items()}
        keys = {"period": None, "parameters": self._spec.parameters | added}
        twin = copy.copy(self)
        vars(twin).update(
            _spec=self._spec.model_copy(update=keys),
            _known=self._known | {key: name(key) for key in held},
            _declared=self._declared | declared,
            _values=self._values | held,
            _digest=self._digest + b" at one time",
        )
        return twin

    @property
    def compartments(self) -> tuple[str, ...]:
        """The compartments whose individuals R0 counts; none if they are all alike."""
        return ()

    @property
    def bands(self) -> tuple[float, ...] | None:
        """The lower limits of the bands in which the model's data comes; None without any."""
        return None

    @property
    def credits(self) -> tuple[str, ...]:
        """The sources of the outside data in use."""
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on the model's data and outline, which are worth a look but are no fault."""
        return ()

    @property
    def values(self) -> Mapping[str, float]:
        return MappingProxyType(self._values)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return MappingProxyType(
            {key: at_value(item, self._values[key]) for key, item in self._declared.items()}
        )

    @property
    def time_unit(self) -> str | None:
        """day, week, month or year; None where the model does not say."""
        return None

    @property
    def age_unit(self) -> str | None:
        """The unit of x, if that is an age and the model says."""
        return None

    @property
    def ageing(self) -> bool:
        """Whether x is an age that grows with time."""
        return False

    def without_ageing(self) -> Self:
        """The model in which nobody ages."""
        return self

    @property
    def axis_title(self) -> str:
        """What x is, with its unit."""
        return self.words.place.capitalize()

    def with_parameters(self, /, **values: float) -> Self:
        """A copy with other values. A parameter's limits bound them, but its slider does not."""
        changed = dict(self._values)
        for key, value in values.items():
            if key not in changed:
                # Python normalises keyword names, so the micro sign arrives as mu.
                alike = [known for known in changed if canonical(known) == canonical(key)]
                if not alike:
                    hint = instead_of(key, self._declared)
                    raise ModelError(f"no such parameter. {hint}", f"parameters.{key[:60]}")
                key = alike[0]
            try:
                changed[key] = finite_number(value)
            except ValueError as error:
                raise ModelError(str(error), f"parameters.{key}") from None
            within_limits(changed[key], self._declared[key].limits, f"parameters.{key}")
        twin = copy.copy(self)
        object.__setattr__(twin, "_values", changed)
        return twin

    @property
    def has_measures(self) -> bool:
        """Whether something is done against the infection, so that R and R₀ may differ."""
        return any(item.baseline is not None for item in self._declared.values())

    @property
    def number_name(self) -> str:
        """What `Result.r0` is called in words: R where R0 is only the baseline's value."""
        return "R" if self.has_measures else "R0"

    def baseline(self) -> Self:
        """The model with nothing done: each measure is at its baseline value."""
        declared = self._declared.items()
        return self.with_parameters(
            **{k: p.baseline for k, p in declared if p.baseline is not None}
        )

    @property
    def calibration(self) -> Calibration | None:
        """What the baseline is calibrated to, if anything."""
        if self._spec.calibration is None:
            return None
        target = stated_target(self._spec.calibration)[0]
        return Calibration(target, self.rate(f"calibration.{target}").scalar())

    def with_calibration(self, **target: Formula) -> Self:
        """A copy calibrated to one of r0, doubling_time, growth_rate and scale, or to nothing."""
        calibration = validated(CalibrationSpec, target, {}) if target else None
        twin = copy.copy(self)
        object.__setattr__(twin, "_sealed", False)
        twin._spec = self._spec.model_copy(update={"calibration": calibration})
        twin._formulas = {
            k: v for k, v in self._formulas.items() if k.split(".")[0] != "calibration"
        }
        twin._compile_calibration()
        twin._seal()
        return twin

    def to_dict(self) -> dict[str, Any]:
        """The model file as plain data, with the present values and any data files inlined."""
        return as_document(self._spec, self._declared, self._values)

    def to_toml(self, *, inline_countries: bool = False) -> str:
        """The model file. With `inline_countries`, it opens without the countries' data set."""
        if self.opaque:
            raise ModelError("a rate that is a Python function cannot be saved. Use a formula.")
        return write_toml(*self._inlined() if inline_countries else (self.to_dict(), ()))

    def _inlined(self) -> tuple[dict[str, Any], tuple[str, ...]]:
        """The document with no reference to outside data, and the credits for what came in."""
        return self.to_dict(), ()

    @property
    def opaque(self) -> bool:
        """Whether a rate is a Python function, which can be neither read nor saved."""
        return any(tree.opaque for tree, _ in self._formulas.values())

    @property
    def formulas(self) -> Mapping[str, Node]:
        """The tree of every formula, by its key in the file."""
        return {key: tree for key, (tree, _) in self._formulas.items()}

    def users(self, parameter: str) -> set[str]:
        """The keys of the formulas that hold the parameter."""
        return {key for key, (tree, _) in self._formulas.items() if parameter in tree.names}

    @property
    def names(self) -> Mapping[str, Node]:
        """The tree of each parameter, constant and table that a formula may name."""
        return MappingProxyType(self._known)

    def rate(self, key: str) -> Rate:
        """The rate with this key; the keys under [rates] need no prefix."""
        key = key if key in self._formulas else f"rates.{key}"
        tree, info = self._formulas[key]
        values = tuple(item for item in self._values.items() if item[0] in tree.names)
        return Rate(key, tree, values, info.signed)

    def variations(self, key: str) -> dict[str, Rate]:
        """The rate with this key, by the name of each group in which it differs, or under ""."""
        return {"": self.rate(key)}

    def rates(self) -> list[Rate]:
        """Every formula with its values: once for each group, where it differs by group."""
        return [rate for key in self._formulas for rate in self.variations(key).values()]

    def curves(self) -> list[Curve]:
        """Each rate of x alone that the model sets, sampled for a plot."""
        return []

    def contacts(self) -> ContactData | None:
        """The sum of the contact matrices at their present weights, averaged over any seasons."""
        return None

    def immunity_curves(self) -> list[Curve]:
        """The share of each age that is kept from infection, by cause. The curves add up."""
        return []

    def population_curves(self) -> list[Curve]:
        """The share of all the people per unit of age, a curve for each group. They add up."""
        return []

    @property
    def tables(self) -> Mapping[str, Steps]:
        """The model's tables by name. Each has its `ages` and `values`, and is called with ages."""
        return {tree.value.name: tree.value for tree in self._known.values() if tree.op == "table"}

    @property
    def harm_tables(self) -> Mapping[str, Steps]:
        """The tables of chances that no formula uses, such as a fatality ratio by age."""
        nodes = (node for tree in self.formulas.values() for node in tree.walk())
        used = {node.value.name for node in nodes if node.op == "table"}
        return {
            name: table
            for name, table in self.tables.items()
            if name not in used and 0 <= min(table.values) <= max(table.values) <= 1
        }

    def equations(self) -> list[str]:
        """The model in LaTeX, a line each: its operators, then the rates that it sets."""
        formulas = [self._formulas[key] for key in self._set_rates]
        return rate_equations(formulas, self._declared, self._known, self._opted_in())
