"""What a result means, in the words of the headline and the report."""

import math
from functools import lru_cache

import r0core
from r0core import Model, ModelError, Result

from .entries import excerpt
from .naming import is_smooth, number_name, shown, time_units
from .state import Scene
from .text import capitalised, difference, remark, rounded, significant, typeset

_TARGETS = {"r0": "R₀", "doubling_time": "the doubling time", "growth_rate": "the growth rate"}


def caption(model: Model) -> str:
    """The headline's number in words."""
    if model.has_measures:
        return "Reproduction number with these measures"
    return "Basic reproduction number"


def baseline(model: Model, result: Result) -> str | None:
    """R₀ of a model with measures."""
    if result.r0_baseline is None:
        return None
    return shown(model, result.r0_baseline, result.baseline_error or 0.0)


def meaning(model: Model, result: Result) -> str:
    """The number in one sentence."""
    words = model.words
    subject = capitalised(words.subject)
    if math.isinf(result.r0):
        return f"{subject} {words.grows}: {words.endless}."
    digits = r0core.supported_digits(result.r0, result.error, 3)
    if digits == "?":
        return f"No digit of {number_name(model)} is certain for this model."
    if abs(result.r0 - 1) <= result.error:
        verdict = "is at the threshold, as far as the error can tell"
    else:
        verdict = words.grows if result.r0 > 1 else "dies out"
    count = typeset(digits)
    if float(digits) == 1 and abs(result.r0 - 1) > result.error:
        count = "just over 1" if result.r0 > 1 else "just under 1"
    return f"{subject} {verdict}: a typical {words.individual} {words.offspring.format(count)}."


def shows_doubling(model: Model) -> bool:
    """Whether a doubling time means anything. The paper's cases have no unit of time."""
    return model.time_unit is not None or not is_smooth(model)


def doubling(model: Model) -> str | None:
    """How fast numbers double or halve, where they do so at a steady rate that is known."""
    try:
        found = r0core.growth(model)
    except ModelError:
        return None  # Analyse says why
    if found is None or not found.time_error < 0.01 * found.time < math.inf:
        return None
    way = "doubles" if found.rate > 0 else "halves"
    start = "At first, on average, " if model.period else "At first, "
    time = f"{significant(found.time)} {time_units(model)}"
    return f"{start}{model.words.count} {way} every {time}."


def held(model: Model) -> str | None:
    """What a calibration holds at a stated value, such as "R₀"."""
    return _TARGETS.get(model.calibration.target) if model.calibration else None


def calibration(model: Model, result: Result) -> str | None:
    """What a calibration does to this model."""
    stated = model.calibration
    if stated is None or result.scale is None:
        return None
    factor = f"All {model.words.births} are multiplied by {rounded(result.scale, 6)}"
    if not held(model):
        return f"{factor}."
    without = " with no measures" * model.has_measures
    return f"{factor}, so that {held(model)} is {rounded(stated.value, 6)}{without}."


def classical_value(model: Model) -> str | None:
    """What the contact matrix alone gives, for a model that has one and ages."""
    if model.bands is None or not model.ageing:
        return None
    try:
        result = r0core.solve(r0core.with_scale_held(model).without_ageing())
    except ModelError:
        return "The classical matrix, with no ageing, has no value for this model."
    value = typeset(r0core.supported_digits(result.r0, result.error, 7))
    line = f"Classical matrix value, with no ageing: {value}"
    if math.isclose(result.r0, r0core.solve(model).r0, rel_tol=0.05):
        return line
    return f"{line} (ageing and births matter here)"


@lru_cache(maxsize=16)
def _data_remarks(base: Model) -> tuple[str, ...]:
    return base.notes  # an eigenvalue problem for each matrix, which no slider changes


def remarks(scene: Scene) -> tuple[list[str], list[str]]:
    """The notes and the warnings that go with the number, those on the model's data among them."""
    result = r0core.solve(scene.model)
    warnings = [text for text in result.warnings if text not in result.notes]
    warnings += _data_remarks(scene.base)
    if scene.ignored:
        names = ", ".join(map(excerpt, scene.ignored[:5]))
        warnings.append(f"The link sets {names}, which this model does not have: ignored.")
    return [*map(remark, result.notes)], [*map(remark, warnings)]


def polynomial_summary(model: Model, n: int) -> str:
    """What one polynomial of degree `n` gives, and how far off that is."""
    result, true = r0core.solve(model, n=n), r0core.solve(model)
    off = abs(result.r0 - true.r0)
    if off <= true.error or result.r0 == true.r0:
        verdict = "the same, within the error"
    elif math.isinf(true.r0):
        verdict = "though the true value is infinite"
    else:
        verdict = f"off by {difference(off, true.error)}"
        if math.isfinite(off) and off > 1e-3 * true.r0 > 0:
            verdict += f" ({rounded(100 * off / true.r0, 2)}%)"
    if abs(result.eigenvalue.imag) > 1e-12 * result.r0:
        verdict += ", and its eigenvalue is complex"
    # Show the polynomial's value as far as its first wrong digits.
    right = math.log10(true.r0 / off) if 0 < off < true.r0 < math.inf else 10 * (off == 0)
    return f"{rounded(result.r0, min(10, max(4, int(right) + 3)))}, {verdict}"
