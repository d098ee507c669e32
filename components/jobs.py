"""Computing that follows the state: the one way in which the page asks the server for results.

A job is a function from a `Scene` to updates of the page. assets/jobs.js runs it while its
`slot()` is on the page and whenever what it reads has changed, with one request in flight and
the latest input winning. An error becomes a message, and what the job last drew is marked stale.
"""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from dash import ClientsideFunction, Dash, Input, Output, State
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly
from pydantic import TypeAdapter

import r0core
from r0core import ModelError

from .drawn import DrawnComponent
from .panels import Marks, Plot
from .state import CHANGE, Scene
from .text import remark

SECONDS = 20.0
LANES = ("quick", "controls", "slow-1", "slow-2")

IGNORES = "ignores"
"""In `Updates`: parameters on which the answer does not depend, whose moves then ask nothing."""

_log = logging.getLogger(__name__)


class Props(dict[str, Any]):
    """An update that sets properties of a component other than its children."""


Updates = Mapping[str, Any]
"""By id: a panel's `Plot` or `Marks`, `Props`, a `change` for `CHANGE`, or else children.

A callback whose inputs arrive among such children makes no initial call. The controls of
`controls.py` need none.
"""


@dataclass(frozen=True)
class More:
    """Updates to show now, from a job that is then run again with `scene.carry` set.

    Later steps take a slow lane, and new input abandons them. `carry` is JSON, and `done` runs
    from 0 to 1.
    """

    updates: Updates
    carry: Any
    done: float
    note: str = "Computing…"


LOST = "The page lost its place in this computation. Reload it."
STEP_SECONDS = 0.6
"""About how long one step should work before it gives `More`."""

Carried = TypeVar("Carried")


def carried(shape: TypeAdapter[Carried], carry: Any) -> Carried:
    """What the last step passed on, checked."""
    try:
        return shape.validate_python(carry)
    except ValueError:
        raise ModelError(LOST) from None


Compute = Callable[..., Updates | More]


class _Slot(DrawnComponent):
    """Starts its job when it arrives on the page, unless it `waits` for the job's inputs."""

    _type = "JobSlot"


@dataclass(frozen=True)
class Job:
    """See `job`."""

    name: str
    compute: Compute
    reads: Sequence[str]
    inputs: Sequence[Input | State]
    lane: str
    follows: bool = False

    def slot(self) -> Component:
        """Place this once in the view's layout. It shows the job's progress and its errors."""
        spec = {key: getattr(self, key) for key in ("name", "reads", "lane", "follows")}
        return _Slot(id=f"{self.name}-job", spec=spec, waits=bool(self.inputs))

    def answer(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """Run one step. Whatever goes wrong comes back as a message."""
        try:
            scene = Scene(request.get("state", {}), request.get("carry"))
            inputs = [*request.get("inputs", ()), *[None] * len(self.inputs)][: len(self.inputs)]
            return _reply(self.compute(scene, *inputs), scene)
        except ModelError as error:
            words = {"reason": remark(error.reason), "message": remark(str(error))}
            return {"error": {"key": error.key, **words}}
        except r0core.TimeLimitError as error:
            return {"error": {"message": str(error)}}
        except Exception:
            _log.exception("The job %s failed", self.name)
            return {"error": {"message": "This could not be computed. The server's log says why."}}


def job(
    name: str,
    *,
    reads: Sequence[str] = ("values",),
    inputs: Sequence[Input | State] = (),
    lane: Literal["quick", "slow", "controls"] = "slow",
    follows: bool = False,
) -> Callable[[Compute], Job]:
    """Make a job of `compute(scene, *inputs)`.

    The scene holds the model and only what `reads` names: "values", "last", "n", "pins" and
    keys of options, where "uncertain.*" is every key that starts so. `inputs` are properties of
    components in the view's layout. Jobs in the "quick" lane share one request on every move of
    a slider, so each must take a few milliseconds; "controls" is for jobs that solve nothing. A
    "slow" one waits for the hand to rest, unless it `follows` a drag as fast as it can.
    """
    return lambda compute: Job(name, compute, reads, inputs, lane, follows)


def _reply(outcome: Updates | More, scene: Scene) -> dict[str, Any]:
    reply: dict[str, Any] = {"plots": {}, "props": {}}
    if isinstance(outcome, More):
        reply["more"] = {"carry": outcome.carry, "done": outcome.done, "note": outcome.note}
        outcome = outcome.updates
    for target, update in outcome.items():
        if isinstance(update, Plot):
            reply["plots"][target] = update.payload(scene)
        elif isinstance(update, Marks):
            reply["plots"][target] = {"marks": vars(update)}
        elif target in (CHANGE, IGNORES):
            reply[target] = update
        else:
            reply["props"][target] = update if isinstance(update, Props) else {"children": update}
    return reply


def target(component_id: Mapping[str, str]) -> str:
    """The key in `Updates` of a component whose id is a dictionary."""
    return json.dumps(component_id, sort_keys=True, separators=(",", ":"), ensure_ascii=False)


def client(name: str) -> ClientsideFunction:
    """The function `dash_clientside.explorer[name]` of the scripts in assets."""
    return ClientsideFunction("explorer", name)


def register(app: Dash, jobs: Sequence[Job]) -> None:
    """Add the callbacks that carry these jobs."""
    by_name = {each.name: each for each in jobs}
    if len(by_name) < len(jobs):
        raise ValueError("Two jobs have the same name.")

    def serve(request: Any) -> dict[str, Any]:
        if not isinstance(request, dict) or not isinstance(request.get("jobs"), dict):
            return {}
        with r0core.time_limit(SECONDS):
            replies = {
                name: by_name[name].answer(asked)
                for name, asked in request["jobs"].items()
                if name in by_name and isinstance(asked, dict)
            }
        # At one component in an answer, Dash's encoder would walk every number of its plots too.
        for reply in replies.values():
            if "props" in reply:
                reply["props"] = json.loads(to_json_plotly(reply["props"]))
        return {"jobs": replies}

    # assets/connection.js posts to these itself. Through components in the layout, each request
    # would cost the browser several passes over the whole page.
    for lane in LANES:
        request, reply = Input(f"{lane}-request", "data"), Output(f"{lane}-reply", "data")
        app.callback(reply, request, prevent_initial_call=True)(serve)
    for each in jobs:
        if each.inputs:
            slot = f"{each.name}-job"
            # The output is never written. It stops Dash from calling this while the view is closed.
            unwritten = Output(slot, "waits")
            app.clientside_callback(client("want"), unwritten, Input(slot, "spec"), *each.inputs)
