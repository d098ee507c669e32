"""A Python script that reproduces the headline, the pinned scenarios and each view's numbers."""

from collections.abc import Iterator, Mapping

import r0core

from .. import outcomes, runs
from ..naming import is_smooth, number_name
from ..scenarios import pinned
from ..state import Scene
from ..view import Record, keywords

_HEAD = '''"""Reproduces results of R0 Explorer. Run it where R0 Explorer is installed."""

import r0core
'''


def _literal(text: str) -> str:
    """`text` as a string literal that keeps its lines. No character of it can end the literal."""
    escaped = "".join(
        "\\'" if letter == "'" else letter if letter in '\n"' else repr(letter)[1:-1]
        for letter in text
    )
    return f"'''\\\n{escaped}'''"


def _base(scene: Scene) -> str:
    """An expression for the scene's model at its own values."""
    if scene.preset and not scene.state.get("country"):
        return f"r0core.load_preset({scene.preset!r})"
    return f"r0core.loads({_literal(scene.base.to_toml())})"


def _headline(scene: Scene) -> Iterator[str]:
    model = scene.model
    result = r0core.solve(model)
    values = "".join(f"    {name!r}: {value!r},\n" for name, value in model.values.items())
    yield f"base = {_base(scene)}\nvalues = {{\n{values}}}"
    yield "model = base.with_parameters(**values)\n"
    yield f"# The dashboard found {r0core.supported_digits(result.r0, result.error)}."
    yield "result = r0core.solve(model)"
    yield f'print("{number_name(model).replace("₀", "0")} =", result.r0)'
    yield 'print("error at most", result.error)'
    if model.has_measures:
        yield 'print("R0 with no measures =", result.r0_baseline)'
    if model.calibration:
        yield 'print("factor of the calibration:", result.scale)'
    yield 'for warning in result.warnings:\n    print("warning:", warning)'
    if result.breakdowns:
        yield "for way, shares in result.breakdowns.items():"
        yield '    print(f"shares of new cases and of their sources, by {way}:")'
        yield "    for row in zip(shares.labels, shares.cases, shares.sources):"
        yield '        print(" ", *row)'
    if is_smooth(model):
        yield "\n# The collocation method with one polynomial, for comparison."
        yield f'print("one polynomial, N = {scene.n}:", r0core.solve(model, n={scene.n}).r0)'


def _pins(scene: Scene) -> Iterator[str]:
    for pin in pinned(scene):
        own = scene.pins[pin.place]
        base = "base" if own.base == scene.base else _base(own)
        yield f"\npinned = {base}.with_parameters(**{dict(pin.model.values)!r})"
        yield f'print("{pin.name}:", r0core.solve(pinned).r0)'
        if outcomes.applies(pin.model):
            yield f"run = r0core.simulate(pinned{keywords(runs.arguments(scene, own))})"
            yield 'print("  peak:", run.peak)'
            yield 'print("  infections per person:", run.infections[-1])'
            yield "for name, harm in run.harm.items():"
            yield '    print(f"  {name} per person:", harm[-1])'


def script(scene: Scene, records: Mapping[str, Record]) -> str:
    """The script's text. `records` are by the title of their view."""
    views = [f"\n# {title}\n{each.code.strip()}" for title, each in records.items() if each.code]
    return "\n".join([_HEAD, *_headline(scene), *_pins(scene), *views, ""])
