"""Samples the intervals in steps, for the present state and for the pinned scenarios."""

import base64
from typing import NamedTuple

import numpy as np
from pydantic import FiniteFloat, TypeAdapter

import r0core
from r0core import Model, ModelError, Uncertainty, UncertaintyStudy

from ...jobs import LOST, STEP_SECONDS, More, Updates, carried, job
from ...naming import number_name
from ...panels import Marks, Plot
from ...state import Scene
from ...text import capitalised, remark
from . import intervals, ranking, spread, steps
from .wording import labels


class _Solved(NamedTuple):
    """A study's solves so far, as bytes because JSON has no infinity."""

    strains: int = 1
    packed: str = ""


class _Ghost(NamedTuple):
    bins: spread.Histogram | None = None
    indices: dict[str, FiniteFloat] | None = None


_SOLVED = TypeAdapter(_Solved)
_GHOSTS = TypeAdapter(tuple[list[_Ghost], _Solved])


def _step(
    scene: Scene, model: Model, before: _Solved
) -> tuple[Uncertainty | None, _Solved, int, int]:
    """The result if it is ready, what to carry if not, and the solves done and needed."""
    try:
        solved = np.frombuffer(base64.b64decode(before.packed)).reshape(-1, before.strains)
        if not (solved >= 0).all():
            raise ValueError
    except (ValueError, OverflowError):
        raise ModelError(LOST) from None
    chosen, seed = intervals.read(scene, model), intervals.seed(scene)
    study = UncertaintyStudy(model, chosen, seed=seed, solved=solved.tolist())
    try:
        found = study.advance(STEP_SECONDS)
    except ModelError as error:
        raise ModelError(remark(capitalised(error.reason))) from None
    rows = np.array(study.solved)
    after = _Solved(rows.shape[1], base64.b64encode(rows.tobytes()).decode())
    return found, after, len(rows), study.total


@job("uncertainty", reads=("values", *intervals.OPTIONS))
def study(scene: Scene) -> Updates | More:
    model = scene.model
    r0core.solve(model)
    if not intervals.read(scene, model):
        words = "Give a parameter an interval above" if model.values else "Add a parameter"
        return {
            "distribution": Plot(
                None, f"Nothing is uncertain. {words} to see how {number_name(model)} spreads."
            ),
            "sobol": Plot(None, "Sobol indices need at least one uncertain parameter."),
            "distribution-figures": None,
            "sampling": None,
        }
    before = _Solved() if scene.carry is None else carried(_SOLVED, scene.carry)
    found, after, done, total = _step(scene, model, before)
    if found is None:
        return More({}, list(after), done / total, f"Sampling: {done:,} of {total:,} solves…")
    settings = {key: value for key, value in scene.settings.items() if key not in found.intervals}
    settings["analyse.seed"] = intervals.seed(scene)
    for name, (low, high) in found.intervals.items():
        settings |= {f"{name}.low": low, f"{name}.high": high}
        if (belief := found.distributions[name]).family != "range":
            settings[f"{name}.distribution"] = str(belief)
    return {
        "distribution": spread.distribution(model, found, settings),
        "distribution-figures": spread.numbers(model, found),
        "sobol": spread.sobol(model, found, settings),
        "sampling": spread.method(model, found),
        **ranking.room("sobol", len(found.intervals)),
    }


def _ghost(model: Model, found: Uncertainty) -> _Ghost:
    totals = {labels(model)[name]: 100 * index.value for name, index in found.total_order.items()}
    return _Ghost(spread.histogram(found), totals)


@job("uncertainty-ghosts", reads=("pins", *intervals.OPTIONS))
def ghosts(scene: Scene) -> Updates | More:
    """The same intervals in each pinned scenario that has the same parameters."""
    pins = [pin for pin in steps.alike(scene) if list(pin.model.values) == list(scene.base.values)]
    done, before = carried(_GHOSTS, scene.carry or [[], _Solved()])
    if len(done) < len(pins):
        model = pins[len(done)].model
        try:
            found, before, _, _ = _step(scene, model, before)
            if found:
                done, before = [*done, _ghost(scene.base, found)], _Solved()
        except ModelError:
            done, before = [*done, _Ghost()], _Solved()  # the study's own job says why
    if len(done) < len(pins):
        carry = _GHOSTS.dump_python((done, before), mode="json")
        return More({}, carry, len(done) / len(pins), "")
    pairs = list(zip(pins, done, strict=False))
    outlines = [spread.outline(each.bins, pin.name, pin.place) for pin, each in pairs if each.bins]
    marks = [
        ranking.ghost(each.indices, pin.name, pin.place) for pin, each in pairs if each.indices
    ]
    return {"distribution": Marks(outlines, ()), "sobol": Marks(marks, ())}
