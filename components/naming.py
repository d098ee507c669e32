"""What the page calls a model's number, units and harms, and how many digits it shows."""

import r0core
from r0core import Model

from .text import typeset

ALL_DIGITS = 10
_SURVEY_DIGITS = 3
_USUAL_DIGITS = 4
# What the usual tables of harm per infection count.
_COUNTED = {"fatality": "deaths", "ifr": "deaths", "admission": "admissions"}


def number_name(model: Model) -> str:
    """The name of `Result.r0`: R in a model with measures, where R₀ is only the baseline."""
    return "R" if model.has_measures else "R₀"


def worded(model: Model, words: str) -> str:
    """Our own text about `Result.r0`, written with "R₀", as it should read for this model."""
    return words.replace("R₀", number_name(model))


def time_unit(model: Model) -> str:
    """The unit of time, to follow "per"."""
    return model.time_unit or "unit of time"


def time_units(model: Model) -> str:
    """The unit of a duration."""
    return f"{model.time_unit}s" if model.time_unit else "units of time"


def with_unit(title: str, unit: str | None) -> str:
    """The title of an axis or a box, with its unit if it has one: "Time (days)"."""
    return f"{title} ({unit}s)" if unit else title


def harm_name(table: str) -> str:
    """What a table of harm counts, such as "deaths"."""
    return _COUNTED.get(table.casefold(), table)


def is_smooth(model: Model) -> bool:
    """Whether the paper's polynomial suits the model: it applies, and no data comes in bands."""
    return model.capabilities.polynomial and model.bands is None


def digits_for(model: Model) -> int:
    """How many digits mean something. Those of a contact survey run out long before ours do."""
    if is_smooth(model):
        return ALL_DIGITS
    return _USUAL_DIGITS if model.bands is None else _SURVEY_DIGITS


def shown(model: Model, value: float, error: float, most: int = ALL_DIGITS) -> str:
    """A reproduction number in the digits that suit the model and that its error supports."""
    return typeset(r0core.supported_digits(value, error, min(most, digits_for(model))))
