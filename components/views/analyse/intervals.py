"""The uncertain parameters' intervals: their boxes, and what the visitor has typed in them."""

import re

from dash import html
from dash.development.base_component import Component

from r0core import Distribution, Model, ModelError, Parameter

from ... import entries
from ...controls import option_box
from ...jobs import Updates, job
from ...naming import number_name
from ...panels import card
from ...state import Scene
from ...text import exact
from .wording import NO_PARAMETERS, heading

_SEED = "analyse.seed"
OPTIONS = ("uncertain.*", _SEED)

_FIXED, _TRIAL, _OWN = "fixed", "±10%", "as the model says"
# Each further one multiplies the work, so a model without intervals tries only its first few.
_MOST_TRIALS = 4
_SHARE = re.compile(r"(?:±|\+/?-)?\s*([^%]+?)\s*%")
_BETWEEN = re.compile(r"\s*(?:\bto\b|\.\.\.?|…|–|[:;]|,\s|\s-\s|(?<=\d)-(?=[\d.]))\s*|\s+")
_HINT = (
    "Type two numbers as in 0.5 to 2, a share as in ±20%, an estimate with its 95% interval as in "
    "2.5 (2.1 to 3.3), a mean and a standard deviation as in gamma(5, 1) (also normal, lognormal "
    "and beta), triangular(1, 2, 4), or fixed."
)
_DISTRIBUTION = re.compile(r"[^(\[]+[(\[].*")
Belief = Distribution | tuple[float, float]


def _key(name: str) -> str:
    return f"uncertain.{name}"


def _defaults(model: Model) -> dict[str, str]:
    """What each box means when it is empty."""
    texts = {name: str(p.distribution) for name, p in model.parameters.items() if p.distribution}
    trials = [name for name, value in model.values.items() if value][:_MOST_TRIALS]
    return dict.fromkeys(model.values, _FIXED) | (texts or dict.fromkeys(trials, _TRIAL))


def _around(parameter: Parameter, percent: float, key: str) -> tuple[float, float] | None:
    if not 0 <= percent <= 100:
        raise ModelError("Give a share from 0% to 100%, or two numbers.", key=key)
    value = parameter.value
    low, high = (float(f"{value + way * abs(value) * percent / 100:.14g}") for way in (-1, 1))
    if parameter.min <= value <= parameter.max:
        # A share of 0.95 must not be carried past 1.
        low, high = max(low, parameter.min), min(high, parameter.max)
    low, high = max(low, parameter.limits[0]), min(high, parameter.limits[1])
    return (low, high) if low < high else None


def _interval(entry: object, parameter: Parameter) -> Belief | None:
    key, text = _key(parameter.name), str(entry)[:200].strip()
    if _DISTRIBUTION.fullmatch(text):
        try:
            return Distribution.parse(text)
        except ModelError as error:
            raise ModelError(error.reason, key=key) from None
    text = text.strip("[]()").casefold()
    if text in (_FIXED, "none", "off"):
        return None
    if share := _SHARE.fullmatch(text):
        return _around(parameter, entries.number(share[1], key), key)
    ends = _BETWEEN.split(text)
    if len(ends) != 2:
        raise ModelError(_HINT, key=key)
    low, high = (entries.number(end, key) for end in ends)
    if not low < high:
        raise ModelError(f"The end must be above the start, {exact(low)}.", key=key)
    return low, high


def read(scene: Scene, model: Model) -> dict[str, Belief]:
    """The intervals that are set. Shares and defaults follow the values in `model`."""
    found = {
        name: _interval(scene.option(_key(name), default), model.parameters[name])
        for name, default in _defaults(model).items()
    }
    return {name: interval for name, interval in found.items() if interval}


def seed(scene: Scene) -> int:
    """The seed of the sample."""
    return entries.whole_number(scene.option(_SEED, 0), _SEED, 0, 10**9)


@job("intervals", reads=(), lane="controls")
def form(scene: Scene) -> Updates:
    model = scene.base
    if not model.values:
        words = NO_PARAMETERS.format(f"how sure {number_name(model)} is")
        return {"intervals": html.P(words, className="sentence")}
    texts = _defaults(model)
    words = "Say how well each parameter is known."
    if _TRIAL in texts.values():
        words = f"The model gives no intervals, so {_TRIAL} stands in until you set your own."
    # The model's own numbers move with the sliders, so they are listed under the boxes instead.
    shown = {name: text if text in (_FIXED, _TRIAL) else _OWN for name, text in texts.items()}
    boxes = [
        option_box(heading(model, name), _key(name), hint=text) for name, text in shown.items()
    ]
    return {
        "intervals": [
            html.P(
                f"{words} {_HINT} Grey text is the default, which moves with its slider.",
                className="sentence page-only",
            ),
            html.Div([*boxes, option_box("Seed", _SEED, hint="0")], className="boxes page-only"),
        ]
    }


def layout() -> Component:
    """The card of the boxes, with room for how the sample was drawn."""
    return card(
        "Uncertainty: the parameters' intervals",
        html.Div(id="intervals"),
        form.slot(),
        html.Div(id="sampling"),
        class_name="wide",
    )
