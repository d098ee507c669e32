"""What a view gives the shell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dash import Dash
from dash.development.base_component import Component

from r0core import Model

from .jobs import Job, More, Updates
from .state import Scene


def every_model(model: Model) -> bool:
    """The test of what applies to all models."""
    return True


@dataclass(frozen=True)
class Record:
    """How a view's results were obtained, for the exported script and the report's methods."""

    code: str
    """Python that prints the view's numbers. It finds `r0core`, `model` and its `result`.

    Put values in with `!r`, so that a visitor's text stays text.
    """
    method: str = ""
    """A sentence or two in the past tense, which cite as in "(Roberts and Heesterbeek 2003)"."""
    sources: Sequence[str] = ()
    """The full reference of each work that it cites."""


def keywords(arguments: Mapping[str, object]) -> str:
    """The further arguments of a call in a `Record`'s code, each after its comma."""
    return "".join(f", {name}={value!r}" for name, value in arguments.items())


@dataclass(frozen=True)
class View:
    """One page beside the sidebar. Its layout is made anew each time that it is opened."""

    path: str
    title: str
    layout: Callable[..., Component]
    jobs: Sequence[Job] = ()
    register: Callable[[Dash], None] | None = None
    """Adds ordinary callbacks, for what is not a job: an upload, a download, a click."""
    applies: Callable[[Model], bool] = every_model
    """For other models the bar hides the view, and its jobs do not run. It must solve nothing."""
    needs: str = ""
    """Ends the sentence "This view needs …", for a link that opens it with another model."""
    example: str = ""
    """A preset to which it applies, offered beside that sentence."""
    outline: Callable[[Model], list[Any]] | None = None
    """The arguments of `layout` for a model, as JSON. When they change, it is made anew.

    `layout` gets no arguments where the model cannot be read.
    """
    record: Callable[[Scene], Record | None] | None = None
    """Puts the view in the full report and the script, unless it gives None. It solves nothing."""
    stores: Sequence[str] = ()
    """The ids of stores that stay on the page while the view is closed."""


def only_where(applies: Callable[[Model], bool], job: Job) -> Job:
    """The job, doing nothing for other models. It meets them just before it leaves the page."""
    if applies is every_model:
        return job

    def compute(scene: Scene, *inputs: Any) -> Updates | More:
        return job.compute(scene, *inputs) if applies(scene.base) else {}

    return replace(job, compute=compute)
