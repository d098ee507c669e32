"""An upload's parts on the page, which assets/upload-form.js and upload-grid.js draw.

The file and the answers stay in the browser, and go with each request. The server sends back the
questions and the cells as plain data, so that no answer redraws a box that is being typed in.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from dash import Input
from dash.development.base_component import Component

from r0core import CellGrid

from ..drawn import DrawnComponent
from ..jobs import Props
from .reading import MOST_BYTES, Data, Question, Reading, read

# The grid shows the start of a longer cell. The readers get all of it.
_LONGEST_CELL = 40


class _Form(DrawnComponent):
    _type = "UploadForm"


class _Grid(DrawnComponent):
    _type = "UploadGrid"


@dataclass(frozen=True)
class Upload:
    """`name` starts the ids of its parts, and keeps its file while other views are open."""

    name: str
    remembers: bool = True
    """Whether the server may keep its readings in memory. Data about people must not stay there."""

    @property
    def source(self) -> Input:
        """The job's input that `read` takes."""
        return Input(f"{self.name}-source", "data")

    def layout(self, example: str = "") -> Component:
        """The file chooser, the box for pasting, in which `example` shows, and the questions."""
        return _Form(
            id=f"{self.name}-source",
            name=self.name,
            most=MOST_BYTES,
            example=example,
            questions=[],
            data=None,
        )

    def grid(self, numbers: str = "the numbers", labels: str = "their ages") -> Component:
        """The file's cells, where `numbers` and `labels` are marked. Hidden without a file."""
        words = {"numbers": numbers, "labels": labels}
        return _Grid(id=f"{self.name}-grid", name=self.name, words=words, cells=None)

    def read(
        self, source: object, reader: Callable[..., Data], typed: Sequence[str] = ()
    ) -> Reading[Data]:
        """Read the `source` with the answers so far. `typed` answers are always passed on.

        `reader` takes bytes, `max_bytes` and the options of `r0core.read_contacts`. Its results
        may be remembered, so it must be the same function each time.
        """
        return read(source, reader, typed, self.remembers)

    def updates(self, reading: Reading[Data], example: str | None = None) -> dict[str, Props]:
        """The job's updates that show the reading's questions and cells."""
        form = Props(questions=[_plain(question) for question in reading.questions])
        if example is not None:
            form["example"] = example
        cells = reading.grid and _cells(reading.grid)
        return {f"{self.name}-source": form, f"{self.name}-grid": Props(cells=cells)}


def _plain(question: Question) -> dict[str, Any]:
    # A list keeps the choices in order, where JavaScript would sort keys such as years.
    return vars(question) | {"choices": list(question.choices.items())}


def _cells(grid: CellGrid) -> dict[str, Any]:
    rows = [[cell[:_LONGEST_CELL] for cell in cells] for cells in grid.rows.values()]
    return {"letters": grid.letters, "lines": list(grid.rows), "rows": rows, "last": grid.last_row}
