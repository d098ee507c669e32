"""How well the page follows a slider: the server's time for a move, and repaints in a drag."""

import statistics
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from selenium.webdriver import ActionChains
from waitress import create_server

import r0core
from r0dash import create_app
from r0dash.shell.sliders import stops
from tests.browser.page import Page, chromium

from .page_jobs import after_a_move, request_for

_COUNT_REPAINTS = """
window.repaints = 0;
document.querySelector("#eigenfunctions .js-plotly-plot").on("plotly_afterplot", () => repaints++);
"""


def request_body(jobs: Sequence[str], state: Mapping[str, Any], lane: str = "quick") -> Any:
    """What the page posts to `_dash-update-component` to run these jobs."""
    asked = {"jobs": {name: request_for(name, state) for name in jobs}}
    return {
        "output": f"{lane}-reply.data",
        "outputs": {"id": f"{lane}-reply", "property": "data"},
        "inputs": [{"id": f"{lane}-request", "property": "data", "value": asked}],
        "changedPropIds": [f"{lane}-request.data"],
    }


def replies(response: Any, lane: str = "quick") -> Any:
    """Each job's reply, by name, from the JSON that answers a `request_body`."""
    return response["response"][f"{lane}-reply"]["data"]["jobs"]


@dataclass(frozen=True)
class Move:
    """Median milliseconds on the server for one move of a slider."""

    quick: float
    slow: float


def server_time(preset: str, moves: int = 6) -> Move:
    """Move each of a preset's sliders to values that no cache has seen."""
    client = create_app().server.test_client()

    def timed(jobs: Sequence[str], state: Mapping[str, Any]) -> float:
        start = time.perf_counter()
        response = client.post("/_dash-update-component", json=request_body(jobs, state))
        elapsed = time.perf_counter() - start
        if errors := [reply for reply in replies(response.json).values() if "error" in reply]:
            raise RuntimeError(f"{state}: {errors}")
        return 1000 * elapsed

    quick_jobs, slow_jobs = (after_a_move(preset, lane) for lane in ("quick", "slow"))
    r0core.clear_caches()
    timed(quick_jobs + slow_jobs, {"model": preset})
    quick, slow = [], []
    for name, parameter in r0core.load_preset(preset).parameters.items():
        values = stops(parameter)
        for move in range(moves):
            value = values[len(values) * (2 * move + 1) // (2 * moves)]
            state = {"model": preset, "values": {name: value}, "last": name}
            quick.append(timed(quick_jobs, state))
            slow.append(sum(timed([job], state) for job in slow_jobs))
    return Move(statistics.median(quick), statistics.median(slow))


@dataclass(frozen=True)
class Drag:
    """One drag of a slider with the mouse."""

    moves: int
    seconds: float
    repaints: int
    """Of the eigenfunctions, before the button is released."""
    ends_on_final_value: bool


def drag(page: Page, preset: str = "A3.1", name: str = "D", moves: int = 60) -> Drag:
    """Drag a slider to the left, two pixels at a time, as fast as the browser takes the moves."""
    page.open(f"/?model={preset}")
    thumb = page.find(f'[data-parameter="{name}"] [type=range]')
    hand = ActionChains(page.driver, duration=16).click_and_hold(thumb)
    for _ in range(moves):
        hand.move_by_offset(-2, 0)
    page.run(_COUNT_REPAINTS)
    start = time.perf_counter()
    hand.perform()
    seconds, repaints = time.perf_counter() - start, page.run("return repaints")
    ActionChains(page.driver).release().perform()
    page.settle()
    result = r0core.solve(r0core.load_preset(preset).with_parameters(**{name: page.value(name)}))
    phi = page.traces("eigenfunctions")["φ"]
    final = (
        page.text("#r0-full") == r0core.supported_digits(result.r0, result.error)
        and result.phi is not None
        and bool(abs(result.phi(phi["x"]) - phi["y"]).max() < 1e-9)
    )
    return Drag(moves, seconds, repaints, final)


@contextmanager
def _browser() -> Iterator[Page]:
    port = Page.free_port()
    server = create_server(create_app().server, host="127.0.0.1", port=port, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    with chromium() as driver:
        page = Page(driver, f"http://127.0.0.1:{port}")
        page.resize(1440, 900)
        yield page


def measure_drag() -> Drag:
    """The 60-move drag in headless Chromium, against a server on loopback."""
    r0core.clear_caches()
    with _browser() as page:
        return drag(page)
