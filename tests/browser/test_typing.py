"""What is typed stays as it was typed, whatever the server answers meanwhile."""

from itertools import cycle

import pytest
from selenium.webdriver import ActionChains, Keys

import r0core
from r0dash.views import VIEWS

# Some gaps are long enough for a request to leave, whose answer then falls between later keys.
GAPS = (0.06, 0.06, 0.38, 0.1, 0.06, 0.03)
TEXT_BOXES = """
const boxes = [...document.querySelectorAll("#view input[type=text]")];
return boxes.filter((box) => box.checkVisibility());
"""
# Each job's slot is given a message, and those that come out cramped are returned.
CRAMPED_MESSAGES = """
return [...document.querySelectorAll(".job-message")].flatMap((message) => {
  message.textContent = "The rate of removal is negative at some ages. Lower the slider again.";
  const { width, height } = message.getBoundingClientRect();
  const cramped = message.checkVisibility() && (width < 220 || height < message.scrollHeight - 1);
  message.textContent = "";
  return cramped ? [[message.parentElement.dataset.job, width, height]] : [];
});
"""


@pytest.fixture
def slow_page(page):
    """Every answer comes 120 ms late."""

    def delay(latency):
        speeds = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
        page.driver.execute_cdp_cmd(
            "Network.emulateNetworkConditions", speeds | {"latency": latency}
        )

    page.driver.execute_cdp_cmd("Network.enable", {})
    delay(120)
    yield page
    delay(0)


def type_by_hand(page, box, text):
    box.send_keys(Keys.CONTROL, "a")
    hand = ActionChains(page.driver)
    for key, gap in zip(text, cycle(GAPS)):
        hand.send_keys(key).pause(gap)
    hand.pause(0.4).perform()
    page.settle()
    return page.driver.switch_to.active_element.get_property("value")


def test_digits_stay_in_order_in_a_sliders_box(slow_page):
    page = slow_page
    page.visit("/?model=A3.1")
    assert type_by_hand(page, page.find('[data-parameter="D"] input'), "0.13193") == "0.13193"
    assert page.r0() == pytest.approx(
        r0core.solve(r0core.load("A3.1").with_parameters(D=0.13193)).r0
    )


def test_a_box_that_an_answer_redraws_is_typed_in_without_a_break(slow_page):
    page = slow_page
    page.visit("/?model=A3.1")
    box = page.find('[data-parameter="mu"] input')
    redraw = "() => explorer.state.change({model: 'A3.3'})"
    page.run(f"arguments[0].addEventListener('input', {redraw}, {{once: true}})", box)
    assert type_by_hand(page, box, "0.13193") == "0.13193"
    assert page.state()["model"] == "A3.3" and page.state()["values"] == {"mu": "0.13193"}


@pytest.mark.slow
@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.title)
def test_digits_stay_in_order_in_a_views_boxes(slow_page, view):
    page = slow_page
    page.visit(f"/{view.path}?model=B3&contour.points=5")
    for box in page.run(TEXT_BOXES)[:1]:
        assert type_by_hand(page, box, "0.13193") == "0.13193"


def test_a_decimal_comma_and_a_per_cent_sign_are_understood(page):
    page.visit("/?model=A3.1&D=0.5")
    expected, thumb = page.r0(), '[data-parameter="D"] [type=range]'
    place = page.find(thumb).get_property("value")
    for text in "0,5", "50%":
        page.set("D", 20)
        page.set("D", text)
        assert (page.r0(), page.value("D")) == (expected, 0.5)
        assert page.find(thumb).get_property("value") == place
    page.set("D", "1,000")
    assert "could mean two numbers" in page.text('[data-message="parameters.D"]')


@pytest.mark.slow
def test_no_view_squeezes_a_message(page):
    cramped = []
    for view in VIEWS:
        page.visit(f"/{view.path}?model=A3.3&contour.points=3")
        for width in 390, 870, 1440:
            page.resize(width, 900)
            cramped += [(width, *found) for found in page.run(CRAMPED_MESSAGES)]
    assert cramped == []


def test_a_value_beyond_a_parameters_limits_is_refused_beside_its_control(page):
    page.visit("/?model=childhood")
    page.set("coverage", 1)
    assert not page.find_all("[data-failed]")
    page.set("coverage", "150%")
    assert "between 0 and 1" in page.text('[data-message="parameters.coverage"]')
