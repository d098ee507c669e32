"""What a lesson needs of the sidebar's model, and the preset that stands in otherwise."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from dash import html
from dash.development.base_component import Component

from r0core import Model

from ...controls import button
from ...jobs import Props, Updates
from ...state import Scene, change


@dataclass(frozen=True)
class Need:
    """`words` end the sentence "This lesson needs …". `preset` is a model that suits."""

    words: str
    suits: Callable[[Model], bool]
    preset: str

    def scene(self, scene: Scene) -> Scene:
        """The scene to draw: this one, or the preset with the same lesson controls."""
        if self.suits(scene.model):
            return scene
        kept = {key: scene.state[key] for key in ("n", "options") if key in scene.state}
        return replace(scene, state={**kept, "model": self.preset})

    def note(self, lesson: str) -> Component:
        """Says that the preset stands in, and offers it. It is hidden until `noted` shows it."""
        words = html.Span(f"This lesson needs {self.words}, so it shows {self.preset}.")
        load = button(f"Put {self.preset} in the sidebar", change(preset=self.preset))
        return html.Div([words, load], id=f"{lesson}-note", className="note stand-in", hidden=True)

    def noted(self, lesson: str, scene: Scene) -> Updates:
        return {f"{lesson}-note": Props(hidden=self.suits(scene.model))}
