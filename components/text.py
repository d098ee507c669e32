"""Numbers and users' words as they appear on the page.

Children of `html` components and a panel's sentence are always shown as text. Plotly
interprets its own, so that goes through `plotly_text`.
"""

import html
import math
import re
from collections.abc import Sequence

from r0core import Model

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ENTRIES = {"contacts": "Matrix", "infections": "Infection", "transitions": "Transition"}
_TIMES = "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}"


def plotly_text(words: str) -> str:
    """Text that Plotly shows as written: no tags, links, TeX or hover templates."""
    return html.escape(words, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def remark(words: str) -> str:
    """A message of the library as the page spells it: R₀, and entries counted from 1."""
    if entry := re.match(r"(contacts|infections|transitions)\[(\d+)\](\.?)", words):
        name = f"{_ENTRIES[entry[1]]} {int(entry[2]) + 1}{', ' if entry[3] else ''}"
        words = name + words[entry.end() :]
    return re.sub(r"\bR0\b", "R₀", words)


def capitalised(words: str) -> str:
    """Words at the start of a sentence. Capitals further on, as in R₀, stay."""
    return words[:1].upper() + words[1:]


def listed(items: Sequence[str]) -> str:
    """Words as a sentence lists them: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def typeset(digits: str) -> str:
    """ "2.6e-10" as "2.6 × 10⁻¹⁰"."""
    mantissa, _, exponent = digits.partition("e")
    power = f"{_TIMES}10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else ""
    if not re.search(r"[1-9a-z]", mantissa):  # what rounds to zero has no sign
        mantissa = mantissa.lstrip("-")
    return mantissa.replace("-", "−") + power


def rounded(value: float, digits: int = 3) -> str:
    """A number for a sentence."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    short = float(f"{value:.{digits}g}")
    return typeset(f"{short:,.0f}" if 10**digits <= abs(short) < 1e7 else f"{short:.{digits}g}")


def significant(value: float, digits: int = 3) -> str:
    """As `rounded`, but 1.996 is "2.00": a bare "2" would read as exact."""
    if not 1e-4 <= abs(value) < 10 ** (digits - 1) - 0.05:
        return rounded(value, digits)
    return typeset(f"{value:#.{digits}g}")


def difference(gap: float, error: float) -> str:
    """The distance from a number that has this error, to two digits if both can be trusted."""
    return rounded(gap, 2 if gap > 100 * error else 1)


def place(x: float, length: float) -> str:
    """An age or a position, to about a hundredth of the whole length."""
    return rounded(round(x, 2 - round(math.log10(length))))


def error_bound(error: float) -> str:
    """An error to one digit, rounded up so that it is still a bound."""
    if not 1e-300 < error < math.inf:
        return rounded(error, 1)
    unit = 10.0 ** math.floor(math.log10(error))
    return rounded(math.ceil(error / unit) * unit, 1)


def exact(value: float) -> str:
    """The shortest text that reads back as `value`, for a box."""
    digits = repr(float(value) + 0.0)  # adding zero takes the sign off −0
    return re.sub(r"e([+-])0*", r"e\1", digits).replace("e+", "e").removesuffix(".0")


def parameter_title(model: Model, name: str) -> str:
    """A parameter with its meaning: "Division rate β̃", or "Latent period (days)" for `latent`."""
    parameter = model.parameters[name]
    about, label = parameter.about, parameter.label
    if not about or len(about) > 48 or about == label:
        return label
    meaning = capitalised(about)
    if len(label) > 3:
        return meaning if label in about.split() else f"{meaning} ({label})"
    if about.startswith(f"{label} ") and not (label.isascii() and label.islower()):
        return about  # "R₀ with no measures", but not "a rate"
    return f"{meaning}{',' * (len(about.split()) > 3)} {label}"
