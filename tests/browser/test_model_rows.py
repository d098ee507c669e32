"""Typing in a row just after an earlier one was removed, before the server has answered."""

import pytest

import r0core
from r0dash.packing import pack, unpack
from tests.browser.editing import settle

MODEL = r0core.EpidemicModel(
    length=50,
    ageing=False,
    parameters={"one": 1.1, "two": 2.2, "three": 3.3},
    compartments=["E", "A", "I"],
    infections=[{"by": "I", "into": "A"}],
    transitions=[
        {"from": "E", "to": "A", "rate": 4.4},
        {"from": "A", "to": "I", "rate": 5.5},
        {"from": "I", "to": "removed", "rate": 6.6},
    ],
    vaccine={"doses": [{"age": age, "coverage": 0.5} for age in (11, 12, 13)]},
    aged_immunity=True,
    groups={
        "sex": {"shares": {"women": 0.5, "men": 0.5}},
        "risk": {
            "shares": {"low": 0.6, "mid": 0.3, "high": 0.1},
            "mixing": [[1, 0, 0], [0, 0.75, 0.25], [0, 0.35, 0.65]],
        },
    },
)
# In one script, so that no answer can come in between. A box is found by what the visitor sees:
# its label, and the value of a box in its row.
REMOVE_AND_TYPE = """
const [what, label, beside, text] = arguments;
const all = (css, within = document) => [...within.querySelectorAll(css)];
all("#editor .remove").find((button) => button.textContent.endsWith(`Remove ${what}`)).click();
const box = all("#editor input").find(
  (each) =>
    each.closest("label")?.textContent.startsWith(label) &&
    all("input", each.closest("fieldset, .link, .side-by-side")).some((b) => b.value === beside),
);
box.value = text;
for (const type of ["input", "change"]) box.dispatchEvent(new Event(type, { bubbles: true }));
"""
LOW, SEX = "the member low", "the factor sex"
QUICK = [
    ("groups", LOW, "Susceptibility", "mid", "parameters.susceptibility_mid.value", 7),
    ("stages", "the compartment E", "Rate", "5.5", "transitions.0.rate", 7),
]
FURTHER = [
    ("groups", LOW, "Share", "mid", "groups.risk.shares", {"mid": 7, "high": 0.1}),
    ("groups", LOW, "mid with mid", "0.75", "groups.risk.mixing", [[7, 0.25], [0.35, 0.65]]),
    ("groups", SEX, "Share", "mid", "groups.risk.shares.mid", 7),
    ("groups", SEX, "Susceptibility", "mid", "parameters.susceptibility_mid.value", 7),
    ("immunity", "dose 1", "Age at the dose", "12", "vaccine.doses.0.age", 7),
    ("parameters", "one", "Value", "two", "parameters.two.value", 7),
]


@pytest.mark.parametrize(
    ("tab", "removed", "label", "beside", "path", "expected"),
    [*QUICK, *(pytest.param(*case, marks=pytest.mark.slow) for case in FURTHER)],
)
def test_the_row_that_is_typed_in_is_the_one_that_changes(
    page, tab, removed, label, beside, path, expected
):
    page.visit(f"/model?model={pack(MODEL.to_toml())}&model.tab={tab}")
    settle(page)
    page.until(
        lambda: page.run("return document.querySelector('#editor').dataset.current") == "true"
    )
    page.run(REMOVE_AND_TYPE, removed, label, beside, "7")
    page.until(lambda: page.run("return document.body.dataset.editing") == "false")
    entry = r0core.parse_toml(unpack(page.state()["model"]))
    for step in path.split("."):
        entry = entry[int(step) if step.isdigit() else step]
    assert entry == expected
