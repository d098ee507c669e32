"""What the browser sent, put through one of the library's readers with the answers given so far."""

import base64
import hashlib
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, Literal, TypeVar

from cachetools import LRUCache, cached

import r0core
from r0core import AmbiguityError, CellGrid, LayoutError, ModelError

Data = TypeVar("Data")
Attempt = Callable[[dict[str, Any]], Any]
"""From a reader's options to its result, or to its question."""

MOST_BYTES = 20_000_000
_MOST_CHOICES = 1000
_LONGEST_ANSWER = 5000
_WORDS = {
    "decimal": {"point": "a point, as in 1,234.5", "comma": "a comma, as in 1.234,5"},
    "dates": {"day-first": "the day, as in 31/1/2020", "month-first": "the month, as in 1/31/2020"},
    "totals": {"new": "new cases", "cumulative": "cumulative totals"},
    "missing": {"next": "part of the next count"},
    "measure": {"lx": "survivors (lx)", "qx": "chances of dying (qx)", "mx": "death rates (mx)"},
}
_SEPARATORS = {
    "": "whatever fits best",
    "comma": "commas",
    "semicolon": "semicolons",
    "tab": "tabs",
    "space": "spaces",
    "bar": "vertical bars",
}


@dataclass(frozen=True)
class Question:
    """Its answer arrives in `Reading.answers[option]`: text, or True or False for a "flag".

    `choices` has the words for each value of a menu, or else texts that a click fills in.
    """

    option: str
    text: str
    kind: Literal["menu", "text", "flag"] = "menu"
    choices: Mapping[str, str] = field(default_factory=dict)
    hint: str = ""


@dataclass
class Reading(Generic[Data]):
    """`data` is None while there is no file, an open question or a `fault`."""

    answers: Mapping[str, Any] = field(default_factory=dict)
    data: Data | None = None
    fault: str | None = None
    questions: list[Question] = field(default_factory=list)
    grid: CellGrid | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    """The reader's options that gave the `data`."""

    def answer(self, option: str) -> str:
        """The text that was given for `option`; empty if there is none."""
        given = self.answers.get(option)
        return given.strip()[:_LONGEST_ANSWER] if isinstance(given, str) else ""


def read(
    source: object, reader: Callable[..., Data], typed: Sequence[str], remembers: bool
) -> Reading[Data]:
    if not isinstance(source, dict) or not isinstance(source.get("answers"), dict):
        return Reading()
    reading: Reading[Data] = Reading(source["answers"])
    attempt = _remembered if remembers else _attempt
    try:
        raw = _bytes(source.get("bytes"))
        options = _show_grid(reading, partial(attempt, r0core.read_grid, raw))
        if reading.grid is not None:
            marks = ("numbers", "labels") if reading.answer("numbers") else ()
            options |= {name: text for name in (*marks, *typed) if (text := reading.answer(name))}
            reading.data = _answered(reading, partial(attempt, reader, raw), options)
    except LayoutError as error:
        way_out = "You can mark the numbers and their labels in the grid of the file's cells."
        reading.fault = f"{error.cause} {way_out}"
    except ModelError as error:
        reading.fault = error.reason
    is_text = reading.grid is not None and not reading.grid.sheets
    if reading.answer("separator") or (is_text and (reading.fault or reading.answer("numbers"))):
        reading.questions.insert(0, Question("separator", "Split cells at", choices=_SEPARATORS))
    return reading


def _show_grid(reading: Reading[Data], attempt: Attempt) -> dict[str, Any]:
    """Put the file's cells in the `reading`, and give the options that chose them."""
    options = {name: text for name in ("sheet", "separator") if (text := reading.answer(name))}
    row = reading.answer("first_row")
    window = {"first_row": int(row[:9])} if row.isdecimal() else {}
    found = attempt(options | window)
    if isinstance(found, AmbiguityError):
        reading.questions.append(_question(found))
        return options
    reading.grid = found
    if len(found.sheets) > 1:
        sheets = {"": found.sheet} | {name: name for name in found.sheets[:_MOST_CHOICES]}
        reading.questions.append(Question("sheet", "Sheet", choices=sheets))
    return options


def _answered(reading: Reading[Data], attempt: Attempt, options: dict[str, Any]) -> Data | None:
    """The data, or None while the last of the reading's questions is still open."""
    while isinstance(found := attempt(options), AmbiguityError):
        reading.questions.append(_question(found))
        if found.option in options or reading.answers.get(found.option) not in found.choices:
            return None
        options = {**options, found.option: reading.answers[found.option]}
    reading.options = options
    data: Data = found
    return data


def _question(asked: AmbiguityError) -> Question:
    words = _WORDS.get(asked.option, {})
    choices = {choice: words.get(choice, choice) for choice in asked.choices}
    return Question(asked.option, asked.question, choices={"": "Choose…", **choices})


def _attempt(reader: Callable[..., Any], raw: bytes, options: dict[str, Any]) -> Any:
    try:
        return reader(raw, max_bytes=MOST_BYTES, **options)
    except AmbiguityError as asked:
        # A fresh error, without the traceback that holds on to the whole file.
        return AmbiguityError(asked.question, asked.option, asked.choices[:_MOST_CHOICES])


# Every later answer goes through the earlier questions again, so readings are worth keeping.
_remembered = cached(
    LRUCache(maxsize=32),
    key=lambda reader, raw, options: (reader, hashlib.sha256(raw).digest(), *options.items()),
    lock=threading.Lock(),
)(_attempt)


def _bytes(encoded: object) -> bytes:
    try:
        return base64.b64decode(str(encoded))
    except ValueError:
        raise ModelError("The file did not arrive whole. Choose it again.") from None
