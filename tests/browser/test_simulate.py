import csv

import numpy as np
import pytest
from selenium.webdriver import Keys

import r0core
from tests.r0core.simulation.plain_methods import seir_in_bands

UNTIL, SEED = ".run-settings > .field input", "#simulate-seed-box input"


@pytest.mark.slow
def test_the_plots_follow_the_sliders_and_the_settings_and_the_link_keeps_them(page):
    page.open("/simulate?model=A3.1")
    assert page.text("#totals .sentence") == "The total of cells settles at 22.03."
    assert page.find(UNTIL).get_attribute("placeholder") == "auto: 1.5"
    assert not page.find("#simulate-into").is_displayed()

    page.type(UNTIL, "0.5")
    page.type(SEED, "0.01")
    page.set("crowding", 2)
    page.open(page.driver.current_url.removeprefix(page.url))
    run = r0core.simulate(
        r0core.load("A3.1").with_parameters(crowding=2), until=0.5, seed_share=0.01
    )
    totals, growth = page.traces("totals"), page.traces("growth")
    assert totals["Total"]["y"] == pytest.approx(run.total)
    assert growth["eʳᵗ"]["y"][:50] == pytest.approx(run.exponential[:50])
    heat = page.traces("heat-map")["Density of cells"]
    assert [row[-1] for row in heat["z"]] == pytest.approx(run.profile[-1], abs=0.01)
    assert "still changing" in page.text("#simulate-readings")

    saved = page.download('#totals [data-format="csv"]').read_text("utf-8-sig")
    rows = [row for row in csv.DictReader(saved.splitlines()) if row["series"] == "Total"]
    assert float(rows[-1]["Total of cells"]) == pytest.approx(run.total[-1])
    assert (rows[0]["crowding"], rows[0]["simulate.seed"]) == ("2", "0.01")

    page.type(UNTIL, "-3")
    assert "positive number" in page.text('[data-message="simulate.until"]')
    assert len(page.find_all(".panel[data-stale]")) == 5
    page.type(UNTIL, "")
    page.set("crowding", 0)
    assert "grows without bound" in page.text("#simulate-warnings")
    assert not page.find_all(".panel[data-stale]")
    page.find("#export").click()
    report = page.download("[data-kind=report]").read_text("utf-8")
    assert "The seed is a total of 0.01 cells" in report and "so the run was stopped" in report


@pytest.mark.slow
def test_an_epidemic_is_seeded_anew_pinned_and_switched_by_keyboard(page):
    page.open("/simulate?model=two-strains&simulate.until=60")
    assert "never reaches Young" in page.text("#simulate-notes")
    page.find("#simulate-notes button").send_keys(Keys.ENTER)
    page.until(lambda: "Young" in page.traces("growth"))
    assert "All alike" in page.text("#simulate-into")
    assert "in Old, Young, and the run ends after 60 days" in page.text("#simulate-setup")

    before = page.traces("totals")["Infected"]["y"]
    page.click('[data-action="pin"]')
    page.set("p_old", 0.03)
    totals = page.traces("totals")
    assert totals["Pin 1"]["y"] == before != totals["Infected"]["y"]
    assert f"{max(before):.2%}" in page.text("#simulate-pin-0")

    page.find("#totals .segments input").send_keys(Keys.ARROW_RIGHT)
    page.until(lambda: "Susceptible" not in page.traces("totals"))
    assert page.state()["options"]["simulate.totals"] == "infected"
    page.click('[data-action="unpin"]')
    assert "Pin 1" not in page.traces("totals")
    assert not page.find("#simulate-pins").is_displayed()


@pytest.mark.slow
def test_the_top_plots_follow_a_drag_and_the_others_wait_for_the_hand_to_rest(page):
    def infections():
        return page.traces("infections")["Infections so far"]["y"]

    def mouse(act, share):
        # ActionChains would let go of the slider between two of its calls.
        at = {"x": box["x"] + share * box["width"], "y": box["y"] + box["height"] / 2}
        event = {"type": f"mouse{act}", "button": "left", "clickCount": 1, **at}
        page.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    def drag_to(share):
        earlier = page.state()["values"].get("beta")
        mouse("Moved", share)
        page.until(lambda: page.state()["values"].get("beta") != earlier)
        beta = page.state()["values"]["beta"]
        run = r0core.simulate(r0core.load("sir").with_parameters(beta=beta), until=100)
        peaks = pytest.approx([max(run.infected), people * max(run.incidence)], rel=1e-3)
        drawn = {"totals": "Infected", "incidence": "New infections"}.items()
        page.until(lambda: [max(page.traces(plot)[name]["y"]) for plot, name in drawn] == peaks)
        return run

    people = 100_000
    page.open("/simulate?model=sir&simulate.until=100")
    before, box = infections(), page.find('[data-parameter="beta"] [type=range]').rect
    try:
        # While the page's clock stands still, the hand has always just moved.
        page.run("const now = performance.now(); performance.now = () => now")
        mouse("Pressed", 0.5)
        page.until(lambda: page.state()["values"])
        for share in 0.7, 0.9:
            run = drag_to(share)
            assert infections() == before
        page.run("delete performance.now")
        page.until(lambda: infections()[-1] == pytest.approx(people * run.infections[-1], rel=1e-3))
        assert page.run("return explorer.controls.dragging()")
    finally:
        page.run("delete performance.now")
        mouse("Released", 0.9)


def test_a_newcomer_finds_who_of_five_million_is_infected_and_what_halving_contacts_does(task):
    page, model = task.page, r0core.load("pandemic-flu")
    task.click("A disease in a country")
    task.click("Simulate")
    task.fill("Population", "5000000")
    task.took_at_most(5)
    plain = seir_in_bands(model, until=150)
    readings = page.text("#simulate-readings")
    assert f"{float(f'{5e6 * plain.infections:.4g}'):,.0f}" in readings
    assert f"after {plain.peak_day:.4g} days" in readings
    row = page.find_all("#simulate-attack-table tbody tr")[2].text.split()
    assert row[:2] == ["10–14", f"{plain.attack_rates[2]:.1%}"]
    assert float(row[3].replace(",", "")) == pytest.approx(
        5e6 * plain.people[2] * plain.attack_rates[2], rel=1e-3
    )

    task.fill("From day", 30)
    task.fill("Until day", 90)
    task.fill("To", 0.5)
    task.took_at_most(3 + 5)
    page.open(page.driver.current_url.removeprefix(page.url))
    end = page.traces("infections")["Infections so far"]["x"][-1]
    halved = seir_in_bands(model, until=end, contacts={30: 0.5, 90: 1})
    assert end > 200 and f"{float(f'{5e6 * halved.infections:.4g}'):,.0f}" in page.text(
        "#simulate-readings"
    )
    averted = 5e6 * (seir_in_bands(model, until=end).infections - halved.infections)
    assert f"avert {float(f'{averted:.3g}'):,.0f} infections" in page.text("#simulate-comparison")
    effective = page.traces("effective-r")["Effective R"]
    assert np.interp([89.99, 90.01], effective["x"], effective["y"]) @ [2, -1] == pytest.approx(
        0, abs=1e-3
    )
    assert "contacts × 0.5" in page.text("#incidence .plot")

    page.click('[aria-label="Remove change 1"]')
    page.until(lambda: "Nothing done" not in page.traces("incidence"))
    assert page.find("#simulate-change-0 input").get_attribute("value") == ""
