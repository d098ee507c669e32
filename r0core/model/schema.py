"""The keys that every model file has, and how a fault in them is worded."""

import math
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Annotated, Any, Literal, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError, model_validator

from .. import limits
from ..errors import ModelError, quoted, suggestion
from .distribution import Distribution

FORMAT = 1

# Pydantic's kinds of fault, by their first word, in the words of a model file.
_WANTED = {
    "bool": "true or false, without quotes",
    "int": "a whole number",
    "string": "text in quotes",
    "tuple": "a list in square brackets",
    **dict.fromkeys(("dict", "model"), "a section or a { table } of keys"),
}


def finite_number(value: Any) -> float:
    if isinstance(value, np.ndarray) and value.shape == ():
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        hint = " Write a plain number such as 0.5, without quotes." * isinstance(value, str)
        raise ValueError(f"must be a number, not {quoted(value)}.{hint}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {number}.")
    return number + 0.0  # -0.0 equals 0.0, so it must not give another answer


def _formula(value: Any) -> Any:
    if isinstance(value, str) or callable(value):
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"must be a number or a formula in quotes, not {quoted(value)}.")
    return finite_number(value)


def _ends(value: Any) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise ValueError("must be [low, high].")
    return value[0], value[1]


def _limits(value: Any) -> tuple[float, float]:
    low, high = (
        end if end in (-math.inf, math.inf) else finite_number(end) for end in _ends(value)
    )
    if not low < high:
        raise ValueError("must be [low, high], with low below high. An open end is inf or -inf.")
    return low, high


def distribution(value: Any) -> Distribution:
    """A pair of ends, a table of keys or a text such as `gamma(5, 1)`. Raises `ValueError`."""
    if isinstance(value, Distribution):
        return value
    if isinstance(value, str):
        return Distribution.parse(value)
    if isinstance(value, Mapping):
        return Distribution.from_keys(
            {k: item if k == "distribution" else finite_number(item) for k, item in value.items()}
        )
    low, high = map(finite_number, _ends(value))
    if not 0 < high - low < math.inf:
        raise ValueError("must be [low, high], with low below high.")
    return Distribution("range", (low, high))


Number = Annotated[float, PlainValidator(finite_number)]
Formula = Annotated[float | str | Callable[..., Any], PlainValidator(_formula)]
Text = Annotated[str, Field(max_length=5_000)]
Name = Annotated[str, Field(min_length=1, max_length=100)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class ParameterSpec(Section):
    value: Number
    min: Number | None = None
    max: Number | None = None
    scale: Literal["linear", "log"] | None = None
    label: Annotated[str, Field(max_length=200)] | None = None
    about: Text = ""
    uncertain: Annotated[
        Any, PlainValidator(lambda given: None if given is None else distribution(given))
    ] = None
    limits: Annotated[Any, PlainValidator(_limits)] = None
    baseline: Number | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_number(cls, given: Any) -> Any:
        return given if isinstance(given, Mapping) else {"value": finite_number(given)}


class CalibrationSpec(Section):
    r0: Formula | None = None
    doubling_time: Formula | None = None
    growth_rate: Formula | None = None
    scale: Formula | None = None


class ModelSpec(Section):
    format: int = FORMAT
    kind: str
    title: Text = ""
    about: Text = ""
    period: Number | None = None
    parameters: Annotated[dict[Name, ParameterSpec], Field(max_length=limits.PARAMETERS)] = {}
    keywords: Annotated[tuple[Name, ...], Field(max_length=50)] = ()
    calibration: CalibrationSpec | None = None


class StructuredSpec(ModelSpec):
    length: Number
    breaks: Annotated[tuple[Number, ...], Field(max_length=200)] = ()
    rates: dict[str, Formula] = {}


Spec = TypeVar("Spec", bound=Section)


def validated(schema: type[Spec], document: Mapping[str, Any], rates: Mapping[str, Any]) -> Spec:
    """`document` as a checked `schema`, or a `ModelError` for its first fault."""
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        faults = error.errors(include_url=False)
    # A misspelt key also leaves the right one missing; the misspelling is the cause.
    fault = next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])
    path = [part for part in fault["loc"] if part != "[key]"]
    key = "".join(f"[{p}]" if isinstance(p, int) else f".{p[:60]}" for p in path).lstrip(".")
    reason = _misplaced(schema, fault, rates, key) or _reason(fault)
    if cell := re.fullmatch(r"(contacts.*\.matrix)\[(\d+)\](?:\[(\d+)\])?", key):
        column = f", column {int(cell[3]) + 1}" if cell[3] else ""
        key, reason = cell[1], f"row {int(cell[2]) + 1}{column} {reason}"
    raise ModelError(reason, key or None)


def _misplaced(schema: type[Section], fault: Any, rates: Mapping[str, Any], key: str) -> str | None:
    """The reason for a key or a section that stands in the wrong place."""
    path = fault["loc"]
    match fault["type"]:
        case "extra_forbidden" if len(path) == 1 and path[0] in rates:
            return "unknown key here. A rate belongs under [rates]."
        case "extra_forbidden":
            known = [*_keys(schema, path), *(rates if len(path) == 1 else ())]
            return f"unknown key. {unknown_key_hint(str(path[-1]), known, schema)}"
        case "tuple_type" if len(path) == 1 and isinstance(fault["input"], Mapping):
            return f"is a list of sections. Head each with double brackets: [[{key}]]."
        case "model_type" if len(path) == 1 and isinstance(fault["input"], list):
            return f"is one section. Head it with single brackets: [{key}]."
    return None


def _reason(fault: Any) -> str:
    match fault["type"]:
        case "missing":
            return "is required. Add it."
        case "too_long":
            return f"has too many entries: the limit is {fault['ctx']['max_length']}."
        case "string_too_long":
            return f"is too long: the limit is {fault['ctx']['max_length']:,} characters."
        case "too_short" | "string_too_short":
            return "is empty. Fill it in."
        case "value_error":
            return str(fault["ctx"]["error"])
    wanted = _WANTED.get(fault["type"].split("_")[0]) or fault["msg"].partition("should be ")[2]
    return f"must be {wanted or 'something else'}, not {quoted(fault['input'])}."


def check_format(document: Mapping[str, Any]) -> None:
    """This comes first: the keys of a later format would be reported as unknown."""
    given = document.get("format", FORMAT)
    if isinstance(given, bool) or not isinstance(given, Real) or given != FORMAT:
        newer = isinstance(given, int) and given > FORMAT
        remedy = "Update R0 Explorer." if newer else f"Write format = {FORMAT}."
        raise ModelError(
            f"this version reads format {FORMAT}, not {quoted(given)}. {remedy}", "format"
        )


def unknown_key_hint(word: str, known: list[str], schema: type[Section]) -> str:
    if word in schema.model_fields and word not in known:
        return f"Move {word} to the top of the file, above the first [section]."
    return suggestion(word, known)


def _keys(schema: type[Section], path: tuple[int | str, ...]) -> list[str]:
    """The keys of the section that holds `path`."""
    for step in path[:-1]:
        if step in schema.model_fields:
            schema = _section_in(schema.model_fields[str(step)].annotation) or schema
    return [field.alias or key for key, field in schema.model_fields.items()]


def _section_in(annotation: Any) -> type[Section] | None:
    pending = [annotation]
    while pending:
        kind = pending.pop()
        if isinstance(kind, type) and issubclass(kind, Section):
            return kind
        pending.extend(get_args(kind))
    return None
