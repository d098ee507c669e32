import pytest
from selenium.webdriver import Keys

import r0core
from r0dash.state import Scene
from r0dash.views.learn import LESSONS
from tests.browser.audits import OVERFLOW, axe_faults, keyboard_faults, keys
from tests.browser.page import GO
from tests.components.learning import exercises, state_of

# How far below the window the lowest plot, control or exercise ends.
BELOW = """
const parts = document.querySelectorAll("#view :is(.panel, .lesson-tools, .exercise, .tiles)");
return Math.max(...[...parts].map((part) => part.getBoundingClientRect().bottom)) - innerHeight;
"""


def arrive(page, lesson):
    page.find(f"[data-lesson={lesson}]")
    page.settle()
    assert page.find(".path :checked").get_attribute("value") == lesson
    assert not page.find_all("[data-failed], .panel:not([data-plot])")


@pytest.mark.slow
def test_a_written_shape_plays_until_it_settles_and_a_bad_one_is_explained(page):
    page.visit("/learn?model=B2.2&learn.step=life")
    page.find(".turns .next").click()
    arrive(page, "generations")
    page.click(".shapes [value=own]")
    page.type(".shapes .field input", "x - 0.5")
    assert "This shape is negative" in page.text('[data-message="learn.formula"]')
    page.type(".shapes .field input", "x < 0.3")
    expected = r0core.generations(r0core.load("B2.2"), "x < 0.3")
    assert page.traces("ratios")["Offspring per individual"]["y"] == pytest.approx(expected.ratios)

    page.find("#play").click()
    page.until(lambda: page.state()["options"].get("learn.generation") == len(expected.ratios) - 1)
    page.until(lambda: page.text("#play") == "Play")
    page.settle()
    shapes = page.traces("generations")
    assert shapes["Generation 1"]["y"] == pytest.approx(shapes["ψ"]["y"], abs=1e-3)


@pytest.mark.slow
def test_the_keyboard_turns_the_page_and_the_polynomial_fails_on_request(page):
    page.visit("/learn?model=B3&n=30&learn.step=methods")
    page.run("document.querySelector('.path :checked').focus()")
    keys(page, Keys.ARROW_RIGHT)
    arrive(page, "failure")
    assert page.find("#failure-note").is_displayed()

    page.click("#diffusion-0")  # also puts the example in the sidebar
    page.until(lambda: page.value("D") == 1)
    page.settle()
    assert not page.find("#failure-note").is_displayed()
    assert max(page.traces("spectrum")["N = 30"]["y"]) < 1e-3
    page.click("#diffusion-5")
    page.until(lambda: page.find_all("#diffusion-5[aria-pressed=true]"))
    page.settle()
    spectrum = r0core.collocation(r0core.load("A3.2"), 30).spectrum()
    assert page.traces("spectrum")["N = 30"]["y"] == pytest.approx(spectrum.imag, abs=1e-6)
    assert page.traces("departure")["Now"]["y"] == pytest.approx([1.888801705170586])


@pytest.mark.slow
def test_a_figure_is_computed_when_chosen_and_opens_in_contour(page):
    page.visit("/learn?learn.step=gallery")
    arrive(page, "gallery")
    assert page.find("#figure-right").is_displayed()
    page.find('.tiles [value="4.8"]').click()
    page.until(lambda: "0.3372781214" in page.text("#figure-values"))
    page.settle()
    assert len(page.traces("figure-left")["R₀"]["x"]) == 105
    assert not page.find("#figure-right").is_displayed()

    page.find("#figure-links a").click()
    page.find("#contour[data-plot=drawn]")
    page.settle()
    surface = page.traces("contour")["R₀"]
    assert (page.value("mu"), surface["x"][0], surface["y"][-1]) == (50, 1e-6, 30)


@pytest.mark.slow
def test_each_exercises_link_opens_the_state_that_its_answer_is_checked_in(page):
    page.visit("/learn")
    for address, _ in exercises():
        page.run(GO, address)
        expected = state_of(address)
        assert {key: page.state()[key] for key in expected} == expected
        result = r0core.solve(Scene(expected).model)
        digits = r0core.supported_digits(result.r0, result.error)
        page.until(lambda digits=digits: page.text("#r0") == digits)
    arrive(page, "failure")


def test_a_presentation_uncovers_each_answer_beside_its_plot_and_goes_on_to_the_next_lesson(page):
    def shown():
        return [each.text for each in page.find_all("#view h2") if each.is_displayed()]

    page.resize(1280, 720)
    page.visit("/learn?learn.step=herd")
    arrive(page, "herd")
    assert page.run(BELOW) <= 0
    page.click(".present")
    keys(page, Keys.RIGHT * 5)
    assert shown() == ["The overshoot", "Exercise 2: half-way there"]
    assert not page.find(".exercise[data-shown] strong").is_displayed()
    keys(page, Keys.RIGHT)
    assert page.find(".exercise[data-shown] strong").text == "50"
    page.until(lambda: "It infects 50% of the town" in page.text("#herd-immunity .sentence"))

    # A slider keeps the arrow keys, and a remote control still turns the page.
    page.find(".lesson-slider [type=range]").send_keys(Keys.RIGHT)
    page.until(lambda: page.text("#herd-r0") == "2.55")
    assert page.text("#presenting-place") == "5 / 6"
    keys(page, Keys.PAGE_DOWN * 3)
    page.until(lambda: shown() == ["One growth rate, several values of R₀"])
    keys(page, Keys.PAGE_UP)
    page.until(lambda: "Exercise 3: the worst overshoot" in shown())
    page.settle()
    assert axe_faults(page) == []
    keys(page, Keys.ESCAPE)
    assert len(shown()) == 6


@pytest.mark.slow
@pytest.mark.parametrize("lesson", [lesson.key for lesson in LESSONS])
def test_a_lesson_fits_a_projector_and_a_phone_and_is_accessible(any_page, lesson):
    page = any_page
    page.resize(1280, 720)
    page.visit(f"/learn?learn.step={lesson}")
    arrive(page, lesson)
    assert page.run(BELOW) <= 0
    assert axe_faults(page) == []
    assert keyboard_faults(page) == {}
    page.resize(390, 844)
    page.until(lambda: page.run(OVERFLOW) <= 0)
