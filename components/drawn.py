"""Components that the page's own scripts draw. Use them in place of those in `dcc`."""

from collections.abc import Mapping
from typing import Any, ClassVar

from dash.development.base_component import Component


class DrawnComponent(Component):
    """The browser finds it as `window.r0dash[_type]`. Its properties are those given here."""

    _namespace = "r0dash"
    _also_sets: ClassVar[tuple[str, ...]] = ()
    """Properties that only the script sets."""

    def __init__(self, **props: Any) -> None:
        self._prop_names = self.available_properties = [*props, *self._also_sets]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(**props)  # type: ignore[no-untyped-call]


class Graph(DrawnComponent):
    """Room for a plot (assets/graphs.js). A click on a point sets its `clickData`.

    Figures reach it without passing through Dash.
    """

    _type, _also_sets = "Graph", ("clickData",)

    def __init__(self, id: str) -> None:
        super().__init__(id=id)


class TextBox(DrawnComponent):
    """A box (assets/boxes.js) whose `value` follows the keys after a pause.

    No answer disturbs it meanwhile. `label` names it for a screen reader, where nothing else does.
    """

    _type = "TextBox"

    def __init__(
        self,
        id: str | Mapping[str, str],
        value: str = "",
        placeholder: str = "",
        label: str | None = None,
    ) -> None:
        super().__init__(id=id, value=value, placeholder=placeholder, label=label)


class Slider(DrawnComponent):
    """A slider (assets/slider.js). With an `id`, its `value` follows a drag."""

    _type = "Slider"

    def __init__(
        self, label: str, low: float, high: float, step: float, value: float, **id: object
    ) -> None:
        super().__init__(label=label, min=low, max=high, step=step, value=value, **id)
