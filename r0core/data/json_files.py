"""JSON laid out as grids: a sheet for each matrix or list of values that it holds."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise, zip_longest
from typing import Any

from ..errors import ModelError, quoted
from .grid import Grid, make_grid, number_text
from .text import decode
from .words import folded

# Parsed JSON takes many times the size of its text.
_MOST_BYTES = 20_000_000
_MOST_SHEETS, _DEEPEST = 2_000, 4
_AGE_KEYS = {"ages", "age", "agegroups", "agegroup", "agebands", "agelimits", "bands", "labels"}
# The key "rows", as a model file has it, becomes a corner cell that names the roles.
_CORNERS = {"participants": "participant / contact", "contacts": "contact / participant"}
# Pasted JSON may have lines of comment, or the fence of a Markdown block, around it.
_AROUND = re.compile(r"^[ \t]*(?:```|//|#).*", re.MULTILINE)

Cells = Iterable[Sequence[Any]]


def looks_like_json(raw: bytes) -> bool:
    start = _AROUND.sub("", decode(raw[:2000])).lstrip()
    return bool(re.match(r'\{\s*"|\[\s*\{\s*"|\[\s*\[\s*"', start))


def read_json(raw: bytes) -> list[Grid]:
    if len(raw) > _MOST_BYTES:
        raise ModelError(f"The limit for JSON is {_MOST_BYTES / 1e6:g} MB. Save the data as CSV.")
    try:
        document = json.loads(
            _AROUND.sub("", decode(raw)), parse_int=float, object_pairs_hook=_mapping
        )
    except json.JSONDecodeError as error:
        raise ModelError(
            f"The JSON is faulty at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except RecursionError:
        raise ModelError("The JSON is nested too deeply.") from None
    sheets = []
    for path, rows in _tables(document, (), None):
        texts = ([_text(cell) for cell in row] for row in rows)
        sheets.append(make_grid(enumerate(texts, 1), name=", ".join(path)))
        if len(sheets) > _MOST_SHEETS:
            raise ModelError("The JSON holds too many tables. Keep only the part that you need.")
    if not sheets:
        raise ModelError("The JSON holds no list of numbers.")
    return sheets


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The last of two equal keys holds in JSON, which would hide a mistyped age or date."""
    mapping = dict(pairs)
    for key, value in pairs if len(mapping) < len(pairs) else ():
        if value is not mapping[key] and value != mapping[key] and re.search(r"\d", key):
            raise ModelError(f"The JSON gives {quoted(key)} two values. Keep one.")
    return mapping


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return number_text(cell)
    return "null" if cell is None else "[…]" if isinstance(cell, list | dict) else str(cell)


def _all(items: Any, kind: Any) -> bool:
    return bool(items) and all(isinstance(item, kind) for item in items)


def _tables(
    node: Any, path: tuple[str, ...], ages: list[Any] | None, corner: str = ""
) -> Iterator[tuple[tuple[str, ...], Cells]]:
    """Each table within `node`, with the keys that lead to it.

    `ages` and `corner` come from keys that stood beside it or above.
    """
    if isinstance(node, list):
        if rows := _from_list(node, ages, corner):
            yield path, rows
    elif isinstance(node, dict) and len(path) < _DEEPEST:
        if rows := _from_mapping(node):
            yield path, rows
            return
        named = [key for key in node if folded(key) in _AGE_KEYS and isinstance(node[key], list)]
        ages = node[named[0]] if named else ages
        corner = _CORNERS.get(str(node.get("rows")), corner)
        for key in node:
            if key not in named:
                yield from _tables(node[key], (*path, key), ages, corner)


def _from_list(items: list[Any], ages: list[Any] | None, corner: str) -> Cells:
    if _all(items, dict):
        # Any record may leave a key out. Rows are made as needed, so too many keys fail at once.
        keys = list(dict.fromkeys(chain.from_iterable(items)))
        return chain([keys], ([record.get(key, "") for key in keys] for record in items))
    is_matrix = _all(items, list)
    if not is_matrix and not any(isinstance(item, float) for item in items):
        return []
    rows = items if is_matrix else [[item] for item in items]
    if not ages:
        return rows
    labels = _labels(ages, len(rows))
    header = [corner, *labels] if is_matrix else ["age", "value"]
    return [header, *([label, *row] for label, row in zip_longest(labels, rows, fillvalue=""))]


def _from_mapping(node: dict[str, Any]) -> Cells:
    """The table that a mapping is, if it is one; its outer keys are then the rows."""
    parts = list(node.values())
    if {"columns", "data"} <= node.keys() and _all([node["columns"], node["data"]], list):
        names = node.get("index") if isinstance(node.get("index"), list) else None
        if not _all(node["data"], list):
            return []
        if names is None:
            return [node["columns"], *node["data"]]
        rows = zip_longest(names, node["data"], fillvalue="")
        return [["", *node["columns"]], *([name, *row] for name, row in rows)]
    if _all(parts, float | None) and all(re.search(r"\d", key) for key in node):
        return [["age", "value"], *node.items()]
    if _all(parts, dict) and all(part.keys() == node.keys() for part in parts):
        return [["", *node], *([key, *map(part.get, node)] for key, part in node.items())]
    is_flat = _all(parts, list) and not any(_all(part, list | dict) for part in parts)
    if is_flat and len(parts) > 1 and len(set(map(len, parts))) == 1:
        if all(re.search(r"\d", key) for key in node):
            return [[key, *part] for key, part in node.items()]
        return [list(node), *zip(*parts, strict=True)]
    return []


def _labels(ages: list[Any], count: int) -> list[Any]:
    """Lower limits as intervals, so that they cannot be taken for numbers of rows."""
    if not _all(ages, float):
        return ages
    labels = [f"{low:.10g}-{high:.10g}" for low, high in pairwise(ages)]
    return labels if len(ages) == count + 1 else [*labels, f"{ages[-1]:.10g}+"]
