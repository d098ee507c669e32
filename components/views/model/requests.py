"""Answers the editor's requests: a batch of edits, a file to open, or the file to save."""

import base64
import logging
import re
from collections.abc import Mapping
from typing import Any

import r0core
from r0core import ModelError

from ... import model_file
from ...jobs import SECONDS
from ...state import Scene, change
from . import data_edits as data_edits  # registers its edits
from . import draft, starts
from .edits import Editor
from .fields import TAB, UPLOAD

_MOST_EDITS = 50
_log = logging.getLogger(__name__)


def answer(request: Any) -> dict[str, Any]:
    """The `change` that the edits make, and for each edit that was refused, why."""
    if not isinstance(request, dict) or not isinstance(request.get("edits"), list):
        return {}
    reply: dict[str, Any] = {"serial": request.get("serial"), "refused": {}, "notices": []}
    state = request.get("state")
    with r0core.time_limit(SECONDS):
        for index, edit in enumerate(request["edits"][:_MOST_EDITS]):
            try:
                done = _apply(Scene(state or {}), edit, reply)
            except ModelError as error:
                reply["refused"][str(index)] = error.reason
            except (LookupError, TypeError, ValueError, AttributeError, r0core.TimeLimitError):
                _log.info("An edit did not fit the model", exc_info=True)
                reply["refused"][str(index)] = "This does not fit the model. See the Text tab."
            else:
                if done:
                    options = reply.get("change", {}).get("options", {}) | done.get("options", {})
                    state = reply["change"] = done | {"options": options}
    return reply


def _apply(scene: Scene, edit: Mapping[str, Any], reply: dict[str, Any]) -> dict[str, Any] | None:
    moved = scene.state.get("values") or {}
    match edit["do"]:
        case "save":
            reply["file"] = _saved(scene)
            return None
        case "new":
            return starts.begun(edit["start"])
        case "open":
            return change(text=_opened(edit["value"]))
        case "text":
            text = str(edit["value"])
            return change(text=text, values=_still_moved(scene, text))
    old_text = draft.text_of(scene)
    editor = Editor(draft.read(old_text), dict(moved))
    editor.apply(**edit)
    sliders = editor.document.get("parameters", {})
    values = {name: value for name, value in editor.values.items() if name in sliders}
    place = {TAB: editor.tab, UPLOAD: None} if editor.tab else {}
    done = change(
        text=model_file.write(editor.document, old_text),
        values=values,
        options=editor.options | place,
    )
    reply["notices"] += editor.notices
    reply["focus"] = editor.focus
    return done


def _still_moved(scene: Scene, text: str) -> dict[str, Any]:
    """The sliders' moves, except for parameters that the new text changes or drops."""
    try:
        old, new = scene.base.values, r0core.loads(text).values
    except ModelError:
        return {}
    moved = scene.state.get("values") or {}
    return {name: moved[name] for name in moved if name in new and new[name] == old.get(name)}


def _opened(encoded: str) -> str:
    text = r0core.decode_text(base64.b64decode(encoded))
    if not re.search(r"\b(kind|length)\W*=", text):
        raise ModelError(
            "This is not a model file. A contact matrix or a population is uploaded under "
            "Contacts or Population, in an epidemic model."
        )
    return text


def _saved(scene: Scene) -> dict[str, str]:
    """A file with a fault is saved as it stands."""
    try:
        return model_file.download(scene)
    except ModelError:
        return {"name": "model.toml", "text": draft.text_of(scene)}
