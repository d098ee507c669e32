"""The card in which differential equations are pasted, and shown as flows for confirmation."""

from dash import Input, dcc, html
from dash.development.base_component import Component

import r0core
from r0core import ModelError

from ...controls import attributes
from ...diagram import diagram
from ...drawn import TextBox
from ...jobs import Props, Updates, job
from ...panels import card
from ...state import Scene
from . import draft
from .fields import UPLOAD, about, edit_button, go_button, labelled, row
from .flow_edits import line_of, with_equations
from .flows import EQUATIONS

_TEXT, _INFECTED = "model-equations-text", "model-equations-infected"
_EXAMPLE = """\
dS/dt = -beta*S*I/N
dI/dt = beta*S*I/N - gamma*I
dR/dt = gamma*I
N = S + I + R
beta = 0.5"""


def layout() -> Component:
    """The card, which is hidden until the option asks for it. A reload keeps its text."""
    area = dcc.Textarea(
        id=_TEXT, placeholder=_EXAMPLE, rows=10, persistence=True, persistence_type="session"
    )
    steps = [
        html.Div([html.H2("Your equations"), go_button("Cancel")], className="panel-head"),
        labelled(
            "Equations",
            area,
            hint="One on each line, as plain text, LaTeX or R. Values and definitions may follow.",
        ),
        labelled(
            "Which are infected",
            TextBox(_INFECTED, placeholder="guessed from the equations"),
            hint="Compartments, with commas between. R₀ depends on them.",
        ),
        preview.slot(),
    ]
    read = html.Div(id="model-equations-read", className="stack", **attributes(aria_live="polite"))
    return html.Div(
        [html.Section(steps, className="card roomy"), card("As flows", read)],
        id="model-equations",
        className="cards forms",
        hidden=True,
    )


@job("model-equations", reads=(UPLOAD,), inputs=[Input(_TEXT, "value"), Input(_INFECTED, "value")])
def preview(scene: Scene, text: object, infected: object) -> Updates:
    if scene.option(UPLOAD) != EQUATIONS:
        return {"model-equations": Props(hidden=True)}
    try:
        parts = _paired(scene, str(text or ""), str(infected or ""))
    except ModelError as error:
        parts = [html.P(error.reason, className="job-message")]
    return {"model-equations": Props(hidden=False), "model-equations-read": parts}


def _paired(scene: Scene, text: str, infected: str) -> list[Component]:
    if not text.strip():
        return [about("The terms are paired into flows, which appear here before they are used.")]
    old = draft.read(draft.text_of(scene))
    document, notes = with_equations(old, text, infected)
    outline = r0core.outline_flows(document)
    new = {flow.arrow for flow in outline.flows if flow.new}
    flows = [
        html.Li([html.Code(line_of(arrow, item)), " (new infections)" * (arrow in new)])
        for arrow, item in document.get("flows", {}).items()
    ]
    if outline.unknown:
        notes.append(f"Next you give values to {', '.join(outline.unknown)}.")
    words = "Replace the model's flows" if old.get("flows") else "Use these flows"
    use = edit_button(words, "button primary", do="equations", text=text, infected=infected)
    return [
        diagram(outline),
        html.Ul(flows, className="paired"),
        *(html.P(note, className="note") for note in notes),
        row(use),
    ]
