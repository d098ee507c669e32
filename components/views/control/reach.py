"""Whom must we reach: what immunising one band, group or compartment can do."""

from dataclasses import replace

from dash import html

import r0core
from r0core import Model, ModelError, TypeNumber

from ... import figures
from ...ages import band_axis, band_names
from ...jobs import Updates, job
from ...naming import shown
from ...panels import Plot
from ...state import Scene
from ...text import capitalised, remark, rounded, typeset
from . import question

# With more bars than this, a share written level would be wider than its bar.
_MOST_LEVEL = 8


def _share(found: TypeNumber) -> str:
    """Rounded up, since a little too few does not stop the infection."""
    return f"{min(-(-1000 * ((found.share or 0) + found.share_error) // 1) / 10, 100):g}%"


def _who(found: TypeNumber) -> str:
    if found.ages:
        return f"those aged {found.target}"
    return f"the group “{found.target}”" if found.size else f"those who can become {found.target}"


def _sentence(model: Model, every: list[TypeNumber]) -> str:
    if r0core.solve(model).r0 <= 1:
        return "R is at most 1 already, so nobody more has to be immunised."
    if enough := [each for each in every if each.share is not None]:
        best = min(enough, key=lambda each: (each.share or 0) * (each.size or 1))
        rest = " Where a bar stays above 1, the others sustain it." * (len(enough) < len(every))
        return f"Immunising {_share(best)} of {_who(best)} alone stops the infection.{rest}"
    best = min(every, key=lambda each: each.others)
    left = shown(model, best.others, best.others_error, 3)
    return (
        "None of these alone can stop the infection: the others sustain it. Immunising all of "
        f"{_who(best)} does most, and leaves R at {left}."
    )


def _shares(every: list[TypeNumber], axis: dict[str, object]) -> figures.Figure:
    trace = figures.bars(
        [each.target for each in every],
        [100 * (each.share or 0) for each in every],
        "Share to immunise (%)",
        figures.DIVERGING[0],
        text=[f"{_share(each)}, as T = {rounded(each.type_number or 0)}" for each in every],
        textposition="outside",
        hoverinfo="x+text",
    )
    return figures.figure([trace], axis, figures.axis("Share to immunise (%)", range=[0, 112]))


def _remainders(every: list[TypeNumber], axis: dict[str, object]) -> figures.Figure:
    notes = [f"immunise {_share(each)}" if each.share else "" for each in every]
    trace = figures.bars(
        [each.target for each in every],
        [each.others for each in every],
        "R with all of them immune",
        [figures.DIVERGING[-1 if each.share is None else 0] for each in every],
        hovertext=notes,
        hovertemplate="%{x}: R = %{y:.3g} %{hovertext}<extra></extra>",
    )
    trace |= {"text": notes, "textposition": "auto", "cliponaxis": False}
    if len(every) > _MOST_LEVEL:
        trace |= {"textposition": "outside", "textangle": -90, "constraintext": "none"}
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    top = 1.12 * max(1, *(each.others for each in every))
    left = figures.axis("R with them immune", range=[0, top])
    return figures.figure([trace], axis, left, shapes=[across | {"line": figures.THRESHOLD}])


@job("reach")
def bars(scene: Scene) -> Updates:
    model = scene.model
    found = r0core.type_numbers(model)
    starts = [each.ages[0][0] for each in found if each.ages]
    names = iter(band_names(starts) if starts else ())
    every = [replace(each, target=next(names)) if each.ages else each for each in found]
    title = model.axis_title if model.capabilities.structure else "Where new infections enter"
    # Bands may go without a label, since their neighbours place them. Other parts may not.
    axis = band_axis(title)
    if len(starts) < len(found):
        axis = figures.axis(f"{title}, or group" if starts else title, type="category")
    # If each can stop it alone, the question is how many; and if not, how far each would go.
    draw = _shares if all(each.share for each in every) else _remainders
    figure = draw(every, axis)
    warnings = dict.fromkeys(text for each in every for text in each.warnings)
    return {
        "reach": Plot(figure, " ".join([_sentence(model, every), *map(remark, [*warnings][:1])]))
    }


def _answer(model: Model, found: TypeNumber) -> str:
    if found.type_number is None:
        left = shown(model, found.others, found.others_error, 3)
        return f"They alone cannot stop it: with all of them immune, R would still be {left}."
    number = typeset(r0core.supported_digits(found.type_number, found.error, 3))
    words = f"Their type reproduction number is T = {number}"
    if not found.share:
        return f"{words}, so none of them has to be immunised."
    whole = (
        f", who are {rounded(100 * found.share * found.size)}% of everybody" if found.size else ""
    )
    return f"{words}. To bring R to 1, immunise {_share(found)} of them{whole}."


@job("reach-named", reads=("values", question.TARGET))
def named(scene: Scene) -> Updates:
    if not (target := question.target(scene)):
        return {"reach-answer": None}
    try:
        found = r0core.control(scene.model, target=target)
    except ModelError as error:
        if error.key != "target":
            raise
        raise ModelError(capitalised(error.reason), question.TARGET) from None
    words = [f"{target[:80]}:", _answer(scene.model, found), *map(remark, found.warnings)]
    return {"reach-answer": html.P(" ".join(words), className="answer")}
