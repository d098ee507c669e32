"""The model file under edit. It need not be a valid model: what was typed is kept regardless."""

import re
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

import r0core
from r0core import Model, ModelError, PopulationData

from ...state import Scene

Document = dict[str, Any]
Path = Sequence[str | int]
"""Keys from the top of the file. A number picks from a list, or by position from a table."""

# The most entries of a section that the form lays out.
_MOST_ENTRIES = {"flows": 400, "infections": 200, "transitions": 200, "definitions": 200}
_USUALLY_MOST = 60
_SHAPES = dict.fromkeys(
    ("parameters", "rates", "tables", "units", "population", "groups", "vaccine", "flows"), dict
) | dict.fromkeys(("contacts", "infections", "transitions", "compartments"), list)


def text_of(scene: Scene) -> str:
    try:
        return scene.text
    except ModelError:
        # Another country cannot be put into a model that has a fault.
        return Scene({"model": scene.source}).text


def read(text: str) -> Document:
    """The file as data, if it has the outline that the form needs. Its values are not checked."""
    document = r0core.parse_toml(text)
    r0core.model_class(document.get("kind"))
    if not all(_fits(key, document) for key in _SHAPES.keys() | _MOST_ENTRIES):
        r0core.from_dict(document)  # names the fault
        raise ModelError("The model file has too many entries.")
    return document


def _fits(key: str, document: Document) -> bool:
    part: Any = document.get(key)
    return part is None or (
        isinstance(part, _SHAPES.get(key, dict))
        and len(part) <= _MOST_ENTRIES.get(key, _USUALLY_MOST)
    )


def class_of(document: Document) -> type[Model]:
    """The class of the draft's kind, which says what keys and rates it may have."""
    return r0core.model_class(document["kind"])


def may_have(document: Document, *keys: str) -> bool:
    """Whether the draft's kind has any of these keys."""
    return not class_of(document).file_keys().isdisjoint(keys)


def unit_of(document: Document, what: Literal["age", "time"]) -> str | None:
    """The unit of age or of time. Giving one of them sets both."""
    units = document.get("units", {})
    unit = units.get(what) or units.get("age") or units.get("time")
    return str(unit) if unit else None


def key_in(holder: Any, step: str | int) -> Any:
    return list(holder)[step] if isinstance(holder, dict) and isinstance(step, int) else step


def lookup(document: Document, path: Path) -> Any:
    """The entry at `path`, or None."""
    entry: Any = document
    for step in path:
        if not isinstance(entry, dict | list):
            # A parameter may be a bare number.
            return entry if step == "value" else None
        entry = entry.get(key_in(entry, step)) if isinstance(entry, dict) else entry[int(step)]
    return entry


def error_key(document: Document, path: Path) -> str:
    """The key by which a `ModelError` names the entry at `path`."""
    key = ""
    for depth, step in enumerate(path):
        name = key_in(lookup(document, path[:depth]), step)
        key += f"[{name}]" if isinstance(name, int) else f".{name}"
    return key.removeprefix(".")


def declared(document: Document) -> set[str]:
    """The names that stand for something in a formula."""
    sections = ("parameters", "tables", "definitions")
    members = (name for group in document.get("groups", {}).values() for name in group["shares"])
    ends = (name for arrow in document.get("flows", ()) for name in re.findall(r"\w+", arrow))
    return {*(name for key in sections for name in document.get(key, ())), *members, *ends}


def free_name(document: Document, stem: str) -> str:
    """`stem`, numbered if something in the model has that name."""
    taken = {*declared(document), *document.get("compartments", ()), *document.get("groups", ())}
    names = (stem, *(f"{stem}{number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)


def population_of(model: Model) -> PopulationData | None:
    table = model.to_dict().get("population")
    if not table:
        return None
    if "country" in table:
        return r0core.country_population(table["country"], table.get("year", 2020))
    return PopulationData(tuple(table["ages"]), np.array(table["counts"], dtype=float))
