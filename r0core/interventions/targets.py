"""Whom a campaign aims at: ages, members of groups, or compartments."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..errors import ModelError, quoted, suggestion
from ..kinds.next_generation import States
from ..model.model import Model
from .reduction import Reduced

_AGE = r"(\d+\.?\d*|\.\d+)"
_AGES = re.compile(rf"{_AGE}?\s*(?::|\bto\b)\s*{_AGE}?|{_AGE}\s*\+")
_COMPLETED_YEARS = re.compile(r"(\d+)\s*[-–]\s*(\d+)")
_MOST_CHARACTERS = 1000


@dataclass(frozen=True)
class Target:
    """Those who are of one of the `ages`, and in each factor that is named, of its `names`."""

    ages: tuple[tuple[float, float], ...]
    names: tuple[str, ...]

    @property
    def edges(self) -> tuple[float, ...]:
        return tuple(sorted({0.0, *(end for span in self.ages for end in span)} - {math.inf}))

    def cells(self, found: Reduced, edges: tuple[float, ...]) -> Array:
        """1 in the cells of `found` that it holds, for bands that start at `edges`."""
        inside: Array = self.holds(found.states, np.array(edges)[found.band])[found.rows]
        return inside

    def holds(self, states: States, ages: Array) -> Array:
        """1 where it holds a row of `states` at one of the `ages`, and 0 elsewhere."""
        inside = np.ones((states.shape[0], len(ages)))
        if self.ages:
            inside *= np.any([(low <= ages) & (ages < high) for low, high in self.ages], axis=0)
        for name in self.names:
            _check_name(name, entered_labels(states), states.labels)
        for members in states.labels.values():
            if (chosen := np.isin(members, self.names)).any():
                inside *= chosen[:, None]
        return inside


def entered_labels(states: States) -> dict[str, list[str]]:
    """In each way of dividing people, the name of each row that new infections enter."""
    rows = np.flatnonzero(states.newborn[:, 0])
    return {way: [names[row] for row in rows] for way, names in states.labels.items()}


def _check_name(
    name: str, entered: Mapping[str, list[str]], every: Mapping[str, tuple[str, ...]]
) -> None:
    known = dict.fromkeys(member for members in entered.values() for member in members)
    if name in known:
        return
    for way, members in every.items():
        if name in members:
            raise ModelError(
                f"no new infection enters {quoted(name)}. Name the compartment in which those "
                f"cases begin: {', '.join(dict.fromkeys(entered[way]))}.",
                "target",
            )
    raise ModelError(
        f"there is no compartment or group {quoted(name)}. {suggestion(name, known)} Write ages "
        "as 5:20 or 65+.",
        "target",
    )


def age_targets(bands: Sequence[float]) -> list[str]:
    """The bands with these lower limits, written as `parse_target` reads them."""
    return [*(f"{low:.15g}:{high:.15g}" for low, high in pairwise(bands)), f"{bands[-1]:.15g}+"]


def parse_target(model: Model, text: object) -> Target:
    """Read a list such as "5:20", "65+", "Ih" or "women, 15:50"."""
    if not isinstance(text, str) or not text.strip(", ") or len(text) > _MOST_CHARACTERS:
        raise ModelError("must name ages such as 5:20, a group or a compartment.", "target")
    ages, names = [], []
    for part in filter(None, map(str.strip, text.split(","))):
        if span := _AGES.fullmatch(part):
            ages.append(_ages(model, float(span[1] or span[3] or 0), float(span[2] or math.inf)))
        elif years := _COMPLETED_YEARS.fullmatch(part):
            raise ModelError(
                f"{quoted(part)} may or may not include the age {years[2]}. Write "
                f"{years[1]}:{int(years[2]) + 1} to include it, or {years[1]}:{years[2]} to stop "
                "before it.",
                "target",
            )
        else:
            names.append(part)
    return Target(tuple(ages), tuple(names))


def _ages(model: Model, low: float, high: float) -> tuple[float, float]:
    if not model.capabilities.structure:
        raise ModelError("this model has no ages. Name a compartment.", "target")
    if not low < min(high, model.length):
        raise ModelError(
            f"the ages must rise, and start below the last age, {model.length:g}.", "target"
        )
    return low, high if high < model.length else math.inf
