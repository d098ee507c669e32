"""A panel's choice between its pictures, which depend on the model."""

from collections.abc import Sequence
from dataclasses import dataclass

from dash import dcc, html
from dash.development.base_component import Component

from .controls import option_id
from .jobs import Props, Updates, target
from .state import Scene
from .text import capitalised


@dataclass(frozen=True)
class Switch:
    """Radio buttons for the option `key`. The panel's job reads it, and offers the choices."""

    key: str
    legend: str

    def layout(self) -> Component:
        radios = dcc.RadioItems([], id=option_id(self.key), inline=True, className="segments")
        return html.Fieldset(
            [html.Legend(self.legend, className="unseen"), radios], className="switch"
        )

    def choose(
        self, scene: Scene, offered: Sequence[str], default: str | None = None
    ) -> tuple[str, Updates]:
        """The visitor's choice if it is offered, or else the default or the first; and the buttons.

        A single choice shows none.
        """
        wanted = (scene.option(self.key), default, *offered)
        chosen = next((str(name) for name in wanted if name in offered), "")
        choices = [{"value": name, "label": capitalised(name)} for name in offered]
        update = Props(options=choices, value=chosen) if len(offered) > 1 else Props(options=[])
        return chosen, {target(option_id(self.key)): update}
