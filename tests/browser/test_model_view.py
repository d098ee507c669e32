"""An epidemiologist's own model and data, entered in the Model view."""

import numpy as np
import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

import r0core
from r0dash.packing import pack
from tests.browser.editing import add, enter, field, gives, press, says, settle, shows

TWO_BANDS = """\
# Worked out by hand: the radius is 5.
kind = "epidemic"
title = "Réunion"
length = 80
ageing = false

[parameters]
days = 2

[rates]
removal = "1 / days"

[[contacts]]
ages = [0, 20]
matrix = [[4, 3], [1, 2]]
"""


def upload(page, kind, path, content):
    path.write_bytes(content)
    page.find(f'[data-file="{kind}"] input').send_keys(str(path))


def paste(page, text):
    box = page.find("#model-upload:not([hidden]) #model-paste")
    box.send_keys(Keys.CONTROL, "a", Keys.NULL, text)


@pytest.mark.slow
def test_a_rate_is_edited_mistyped_reloaded_and_mended(page):
    page.visit("/model?model=A3.1&beta=4")
    document = r0core.load("A3.1").with_parameters(beta=4).to_dict()
    document["rates"]["death"] = "3 * x^2"
    enter(page, "rates/death", "3 × x²")
    gives(page, r0core.solve(r0core.from_dict(document)).r0)
    page.until(lambda: max(page.traces("model-rates-death")["Death"]["y"]) == 3)
    assert page.driver.switch_to.active_element == field(page, "rates/death")

    # The reload comes before the edit has been sent.
    enter(page, "rates/death", "2x")
    page.driver.refresh()
    shows(page, "rates/death", "2x")
    says(page, '#editor [data-message="rates.death"]', "2*x")
    assert page.find_all("#r0[data-stale], #r0:empty")

    enter(page, "rates/death", "kill * x^2", Keys.ENTER)
    press(page, "Make it a parameter")
    page.find('[data-parameter="kill"] [type=range]')
    settle(page)
    page.set("kill", 3)
    gives(page, r0core.solve(r0core.from_dict(document)).r0)
    assert page.value("beta") == 4

    # Leaving at once loses nothing, and the other views take the edited model.
    enter(page, "rates/division", "2 * beta")
    page.click('a[data-view=""]')
    document["rates"]["division"] = 8
    expected = r0core.solve(r0core.from_dict(document)).r0
    page.until(lambda: page.r0() == pytest.approx(expected, rel=1e-8))


@pytest.mark.slow
def test_a_model_file_is_opened_edited_saved_and_opened_again(page, tmp_path):
    page.visit("/model?model.tab=parameters")
    upload(page, "model", tmp_path / "a.toml", TWO_BANDS.replace("\n", "\r\n").encode("utf-16"))
    gives(page, 10)

    enter(page, "parameters/0", "x", Keys.ENTER)
    says(page, ".refusal", "reserved")
    shows(page, "parameters/0", "x")
    enter(page, "parameters/0", "period", Keys.TAB, "3")
    gives(page, 15)
    shows(page, "parameters/0/value", "3")
    page.set("period", 4)

    page.click(".editor-bar summary")
    saved = page.download(".editor-bar .entry:last-child")
    assert saved.read_text("utf-8").startswith("# Worked out by hand")
    assert r0core.load(saved).values == {"period": 4}

    page.click('[data-tab="text"]')
    field(page, "text").send_keys(Keys.CONTROL, Keys.END, Keys.NULL, "weight = 2 +")
    says(page, "#model-fault", "line")
    page.driver.refresh()
    page.until(lambda: field(page, "text").get_property("value").endswith("weight = 2 +"))
    page.click("[data-action=undo]")
    gives(page, 20)

    upload(page, "model", tmp_path / "b.toml", b"\xef\xbb\xbf" + TWO_BANDS.encode())
    gives(page, 10)
    upload(page, "model", tmp_path / "c.toml", saved.read_bytes())
    gives(page, 20)


def test_a_matrix_is_previewed_and_questioned_before_it_is_used(page, tmp_path):
    page.visit("/")
    press(page, "My contact matrix")
    page.find("#model-upload:not([hidden])")
    page.driver.back()
    page.until(lambda: page.state()["view"] == "")
    page.driver.forward()
    page.find("#model-upload:not([hidden])")
    upload(page, "data", tmp_path / "huge.csv", b"1" * 20_500_000)
    says(page, "#model-file-fault", "20.5 MB, and the limit is 20 MB")
    paste(page, "4 NA\n1 2")
    says(page, "#model-verdict", "Row 1, column 2 holds 'NA'")

    pairs = [(1, 1, 4), (1, 2, 1), (2, 1, 3), (2, 2, 2)]
    rows = [f"{place};{i};{j};{n * k},0" for place, k in (("A", 9), ("B", 1)) for i, j, n in pairs]
    upload(page, "data", tmp_path / "m.csv", "\n".join(["country;i;j;n", *rows]).encode("utf-16"))
    Select(page.find('[data-answer="country"]')).select_by_value("B")
    says(page, "#model-preview", "spectral radius is 5")
    page.settle()
    assert page.traces("model-preview")["Contacts"]["z"] == [[4, 1], [3, 2]]
    assert not page.find_all("#model-use")
    page.find('[data-answer="ages"] input').send_keys("0, 20")
    Select(page.find('[data-answer="rows"]')).select_by_value("contacts")
    says(page, "#model-preview", "(0–19, 20+), with contacts in the rows")
    press(page, "Use this data")
    says(page, "#model-contacts-0", "2 bands")
    page.settle()
    assert page.traces("model-contacts-0")["Contacts"]["z"] == [[4, 3], [1, 2]]

    page.click('[data-tab="general"]')
    field(page, "ageing").click()
    gives(page, 0.03 * 5 * 5)

    page.click('[data-tab="population"]')
    press(page, "Upload or paste a table")
    paste(page, "0-19 50%\n20+ 0")
    press(page, "Use this data")
    shows(page, "tables/0/values", "0.5, 0")
    page.click('[data-tab="rates"]')
    press(page, "+ Susceptibility")
    page.until(lambda: page.driver.switch_to.active_element == field(page, "rates/susceptibility"))
    page.driver.switch_to.active_element.send_keys("1 - table", Keys.ENTER)
    gives(page, 0.15 * max(np.linalg.eigvals([[2, 1.5], [1, 2]])))


def test_a_country_replaces_the_matrix_and_a_latent_stage_is_added(page):
    pytest.importorskip("h5py")
    page.visit(f"/model?model.tab=contacts#model={pack(TWO_BANDS)}")
    page.choose("#editor .dash-dropdown", "Kenya")
    says(page, "#model-credit", "Prem")
    parts = {s: r0core.country_contacts("Kenya", s).matrix for s in ("home", "work", "other")}
    page.until(lambda: "false" in page.run("return document.body.dataset.editing"))
    settle(page)
    page.set("school", 0)
    radius = max(abs(np.linalg.eigvals(sum(parts.values()))))
    gives(page, 2 * radius)

    add(page, "A latent period")
    press(page, "Add a latent stage")
    press(page, "Add a transition")
    enter(page, "transitions/2/rate", "1 / latent", Keys.ENTER)
    # Half of the exposed now never become infectious.
    Select(field(page, "transitions/2/from")).select_by_value("E")
    gives(page, 2 * radius / 2)
    press(page, "Remove transition 3")
    gives(page, 2 * radius)


def test_the_parameters_tab_shows_the_value_that_is_in_use(page):
    page.visit("/model?model=A3.1&model.tab=parameters&beta=12")
    shows(page, "parameters/0/value", "12")
    page.set("beta", 14)
    shows(page, "parameters/0/value", "14")
    page.click('[data-action="reset"]')
    shows(page, "parameters/0/value", "10")
