"""Writes a model file with the visitor's comments kept, for the editor and for a download."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import r0core

from .state import Scene

_STRING = re.compile(r""""(?:[^"\\]|\\.)*+"?|'[^']*+'?""")


def download(scene: Scene) -> dict[str, str]:
    """The `name` and `text` of the file, with the sliders' values and a country's data in it."""
    whole = scene.model.to_toml(inline_countries=True)
    credits = "".join(re.findall(r"^#.*\n", whole, re.MULTILINE))
    stem = "-".join(re.findall(r"[a-z0-9]+", scene.model.title.lower()))[:60] or "model"
    return {"name": f"{stem}.toml", "text": credits + write(r0core.parse_toml(whole), scene.text)}


def write(document: dict[str, Any], old_text: str) -> str:
    """The file, with the comments of `old_text` at the entries that they stood by."""
    text = r0core.write_toml({key: part for key, part in document.items() if part not in ({}, [])})
    if "#" not in old_text:
        return text
    comments: dict[object, list[str]] = {}
    beside: dict[object, str] = {}
    waiting: list[str] = []
    for place, _, comment in _lines(old_text):
        if place is None:
            waiting += filter(None, [comment])
        else:
            comments[place], beside[place], waiting = waiting, comment, []
    # What heads the file stays at its head, whichever entry now comes first.
    lines = comments.pop(next(iter(comments), None), [])
    for place, line, _ in _lines(text):
        lines += [*comments.pop(place, []), f"{line}  {beside.pop(place, '')}".rstrip()]
    orphans = [line for above in comments.values() for line in above]
    return "\n".join([*lines, *orphans, *filter(None, beside.values()), *waiting]).rstrip() + "\n"


def _lines(text: str) -> Iterator[tuple[object, str, str]]:
    """For each line: the entry that it starts, if any; the line; and its comment."""
    section: tuple[str, int] = ("", 0)
    seen = Counter[str]()
    in_long_string = False
    for line in text.split("\n"):
        bare = _STRING.sub(lambda found: "_" * len(found[0]), line).partition("#")[0]
        code, comment = line[: len(bare)].strip(), line[len(bare) :].strip()
        was_inside = in_long_string
        quotes = line if was_inside else code
        in_long_string ^= (quotes.count('"""') + quotes.count("'''")) % 2 == 1
        if was_inside:
            yield None, line, ""
        elif re.fullmatch(r"\[\[?\s*[A-Za-z].*\]", code):
            seen[code] += 1
            section = code, seen[code]
            yield section, line, comment
        elif "=" in bare:
            yield (section, code.partition("=")[0].strip("\"' \t")), line, comment
        else:
            yield None, line, comment
