"""A model of compartments and flows, typed or pasted in the Model view."""

import math

import pytest
from selenium.webdriver import ActionChains, Keys

import r0core
from r0dash.packing import unpack
from tests.browser.editing import enter, field, gives, press, says, settle, shows

MOSQUITOES = (
    "Sh -> Eh: a * b * Iv * Sh / H",
    "Eh -> Ih: Eh / 10",
    "Ih -> Rh: r * Ih",
    "-> Sv: g * m * H",
    "Sv -> Ev: a * c * Sv * Ih / H",
    "Ev -> Iv: k * Ev",
    "Sv ->: g * Sv",
    "Ev ->: g * Ev",
    "Iv ->: g * Iv",
)
PASTE = """
const clipboardData = new DataTransfer();
clipboardData.setData("text", arguments[1]);
arguments[0].dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
"""


def test_r0_of_the_seir_model_with_mosquitoes_in_my_notes(task):
    task.click("My equations")
    for number, flow in enumerate(MOSQUITOES, 1):
        task.fill(f"Flow {number}", flow)
    page = task.page
    assert "Give values to a, b, H, r, g, m, c, k" in page.text("#model-diagram")
    assert not page.find("#r0").is_displayed()
    task.fill("Infected compartments", "Eh, Ih, Ev, Iv")
    task.fill(
        "Several values at once",
        "a = 0.3, b = 0.4, c = 0.5, r = 1/50, g = 0.12, m = 5, k = 0.1, "
        "H = Sh + Eh + Ih + Rh, Sh = 1000",
    )
    task.took_at_most(len(MOSQUITOES) + 6)

    a, b, c, r, g, m, k = 0.3, 0.4, 0.5, 1 / 50, 0.12, 5, 0.1
    gives(page, math.sqrt(m * a**2 * b * c * k / (r * g * (k + g))))
    assert page.find("#r0").is_displayed()
    assert [rate.get_attribute("title") for rate in page.find_all(".diagram-rate.new")] == [
        "a * b * Iv * Sh / H",
        "a * c * Sv * Ih / H",
    ]
    shows(page, "values", "")
    page.set("m", 20)
    shows(page, "names/m", "20")


@pytest.mark.slow
def test_flows_typed_without_a_pause_with_a_slip_a_reload_and_an_undo(any_page):
    page = any_page
    page.visit("/model?model=A1")
    page.click(".editor-bar summary")
    press(page, "New equations")
    field(page, "flows/0").send_keys("S -> I: beta * S * I / N")
    # The diagram follows while the cursor is still in the row, which is not redrawn.
    row = page.driver.switch_to.active_element
    page.until(lambda: len(page.find_all("#model-diagram .diagram-box")) == 2)
    assert page.driver.switch_to.active_element == row

    keys = ActionChains(page.driver).send_keys(Keys.ENTER, "I -> R: gamma", Keys.ENTER)
    keys.send_keys("I ->: 0.05 * I", Keys.ENTER).perform()
    enter(page, "infected", "I", Keys.ENTER)
    press(page, "Set N = S + I + R")
    shows(page, "names/N", "S + I + R")
    enter(page, "names/beta", "0.6", Keys.TAB, Keys.TAB, "1/4", Keys.TAB)
    enter(page, "start/S", "1000", Keys.ENTER)
    says(page, '[data-message="flows[1]"]', 'the whole flow: "gamma * I"')

    page.driver.refresh()
    shows(page, "flows/1", "I -> R: gamma")
    field(page, "flows/1").send_keys(" * I", Keys.ENTER)
    gives(page, 2)
    press(page, "Remove flow 3")
    gives(page, 2.4)
    page.click("[data-action=undo]")
    gives(page, 2)
    shows(page, "flows/2", "I ->: 0.05 * I")

    enter(page, "values", "beta = 0.9 gamma = 1", Keys.ENTER)
    says(page, ".refusal", "commas between")
    shows(page, "values", "beta = 0.9 gamma = 1")


def test_pasted_equations_are_shown_as_flows_before_they_are_used(page):
    page.visit("/model?model.start=equations")
    page.run(PASTE, field(page, "flows/0"), "S -> I: S * I\n\nI ->: I")
    shows(page, "flows/1", "I ->: I")
    page.run(PASTE, field(page, "flows/2"), "dS/dt = -beta*S*I/N\ndE/dt = beta*S*I/N - sigma*E")
    area = page.find("#model-equations:not([hidden]) textarea")
    page.until(lambda: page.driver.switch_to.active_element == area)
    area.send_keys(Keys.CONTROL, Keys.END, Keys.NULL, "\ndI/dt = sigma*E - (")
    says(page, "#model-equations-read", "Line 3")
    page.driver.refresh()
    area = page.find("#model-equations:not([hidden]) textarea")
    area.send_keys(Keys.CONTROL, Keys.END, Keys.NULL, "gamma + mu)*I\nN = S + E + I\nsigma = 1")
    page.until(lambda: "S -> E: beta * S * I / N (new infections)" in (page.text(".paired") or ""))
    says(page, "#model-equations-read", "values to beta, gamma, mu.")
    assert "guessed: E and I" in page.text("#model-equations-read")
    press(page, "Replace the model's flows")
    shows(page, "flows/1", "E -> I: sigma * E")
    settle(page)
    enter(page, "values", "beta = 0.9, gamma = 0.2, mu = 0.1", Keys.ENTER)
    gives(page, 3)

    # Counting the end of latency as the new infection splits a generation into two steps.
    field(page, "flows/1/new").click()
    page.until(lambda: page.r0() == pytest.approx(math.sqrt(3)))


def test_a_row_that_is_typed_in_just_after_a_removal_is_the_one_that_changes(page):
    page.visit("/model?model.start=equations")
    page.run(PASTE, field(page, "flows/0"), "A -> B: A\nB -> C: B\nC -> D: C")
    shows(page, "flows/2", "C -> D: C")
    settle(page)
    # In one script, so that no answer can come in between.
    page.run("""
    document.querySelector(".flow-row .remove").click();
    const box = [...document.querySelectorAll(".flow-row input")].find((b) => b.value[0] === "B");
    box.value += " / 2";
    for (const type of ["input", "change"]) box.dispatchEvent(new Event(type, { bubbles: true }));
    """)
    page.until(lambda: page.run("return document.body.dataset.editing") == "false")
    flows = r0core.parse_toml(unpack(page.state()["model"]))["flows"]
    assert flows == {"B -> C": "B / 2", "C -> D": "C"}
    settle(page)
    shown = [field(page, f"flows/{row}").get_property("value") for row in range(3)]
    assert shown == ["B -> C: B / 2", "C -> D: C", ""]
