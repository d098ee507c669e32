"""How soon a new visitor sees a plot, beside the first release on the same machine."""

import statistics
import sys
from typing import NamedTuple

from tests.browser.page import Page, chromium

from .release import first_release
from .servers import Server
from .timing import duration, print_table


class Visit(NamedTuple):
    """The conditions of a visit."""

    latency_ms: float = 0
    bytes_a_second: float = -1
    traced: bool = True
    """The driver has a stack trace taken for every error, also for those that Plotly throws and
    catches as it starts. A visitor's browser does not, and the first release loses more by it."""


VISITS = {
    "Loopback": Visit(),
    "20 Mbit/s, 30 ms": Visit(30, 20e6 / 8),
    "Loopback, without the driver's stack traces": Visit(traced=False),
}

_COMMAND = sys.executable, "app.py", "--port", "{port}", "--no-browser"
_WATCH = """
(function look() {
  if (document.querySelector("[data-plot=drawn] .scatterlayer .trace path")) {
    window.firstPlot = performance.now();
  } else requestAnimationFrame(look);
})();
"""


def seconds_to_first_plot(page: Page, visit: Visit) -> float:
    """From asking for the landing page until a frame holds a curve."""
    latency, speed, traced = visit
    conditions = {"latency": latency, "downloadThroughput": speed, "uploadThroughput": speed}
    command = page.driver.execute_cdp_cmd
    command("Network.enable", {})
    command("Network.emulateNetworkConditions", {"offline": False, **conditions})
    if not traced:
        command("Runtime.setMaxCallStackSizeToCapture", {"size": 0})
    command("Page.addScriptToEvaluateOnNewDocument", {"source": _WATCH})
    page.driver.get(page.url)
    return float(page.until(lambda: page.run("return window.firstPlot"))) / 1000


def _cold_visit(server: Server, visit: Visit) -> float:
    with chromium() as driver:
        page = Page(driver, server.url)
        page.resize(1440, 900)
        page.driver.get(f"{server.url}/healthz")  # so that the browser itself has started up
        return seconds_to_first_plot(page, visit)


def first_plot(rounds: int = 5) -> None:
    """Each visit has a new browser with an empty cache. Each server has had one visitor before."""
    with first_release() as folder, Server(_COMMAND, cwd=folder) as old, Server(_COMMAND) as new:
        for server in old, new:
            _cold_visit(server, VISITS["Loopback"])

        def row(name: str) -> tuple[str, ...]:
            times = [[_cold_visit(s, VISITS[name]) for s in (old, new)] for _ in range(rounds)]
            before, after = map(statistics.median, zip(*times, strict=True))
            return name, duration(before), duration(after), f"{after / before:.2f}"

        header = "First plot, cold browser", "First release", "This version", "Ratio"
        print_table(header, map(row, VISITS))
