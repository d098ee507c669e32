"""The dashboard as a visitor handles it."""

import os
import shutil
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import Chrome, ChromeOptions, ChromeService, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = (
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Pages that are kept or made ready for later cost processor time that tests have no use for.
    "--disable-features=BackForwardCache,RenderDocument,SpareRendererForSitePerProcess",
)
UNFINISHED = (".crdownload", ".part")

# Every job has its answer, and every plot shows it.
SETTLED = """
const view = window.explorer?.state?.get()?.view;
if (view === undefined || document.body.dataset.computing !== "false") return false;
const title = explorer.settings.views[view].toLowerCase();
if (![`.view-${title}`, "[type=range]"].every((css) => document.querySelector(css))) return false;
if ([...document.querySelectorAll(".job")].some((slot) => !slot.firstChild)) return false;
const drawn = ({ figure, panel }) => !figure || panel.querySelector(".js-plotly-plot .main-svg");
return explorer.graphs.idle() && [...explorer.plots.all().values()].every(drawn);
"""
ENTRY = """
const entries = [...document.querySelectorAll(".dash-dropdown-option")];
return entries.find((entry) => entry.textContent.includes(arguments[0]));
"""
GO = """
history.pushState(null, "", arguments[0]);
dispatchEvent(new PopStateEvent("popstate"));
document.activeElement.blur();
scrollTo(0, 0);
"""


def chromium_options() -> ChromeOptions | None:
    """Options for the Chromium on PATH, or None if there is none."""
    binary = next(filter(None, map(shutil.which, BROWSERS)), None)
    if binary is None:
        return None
    options = ChromeOptions()
    options.binary_location = binary
    for flag in QUIET:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    return options


def chromium(downloads: str = "") -> Chrome:
    """A headless Chromium of its own, with an empty cache, that saves files in `downloads`."""
    options, driver = chromium_options(), shutil.which("chromedriver")
    if not (options and driver):
        raise RuntimeError("This needs Chromium and chromedriver on PATH.")
    options.add_argument("--headless")
    options.add_argument("--disable-gpu")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    browser = Chrome(options, ChromeService(driver))
    if downloads:
        # Otherwise it would ask before it saves a Python script.
        saving = {"behavior": "allow", "downloadPath": downloads}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    return browser


class Page:
    def __init__(self, driver: Chrome, url: str, downloads: str = "") -> None:
        self.driver, self.url, self.downloads = driver, url, downloads
        self.run = driver.execute_script
        driver.implicitly_wait(0)

    @staticmethod
    def free_port() -> int:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            return int(probe.getsockname()[1])

    def resize(self, width: int, height: int) -> None:
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def until(self, condition: Callable[[], Any], seconds: float = 40) -> Any:
        """Wait for `condition()` to give something true, and return that."""
        wait = WebDriverWait(self.driver, seconds, 0.05, [StaleElementReferenceException])
        return wait.until(lambda _: condition())

    def settle(self) -> None:
        self.until(lambda: self.run(SETTLED))

    def open(self, address: str = "/") -> None:
        self.driver.get("about:blank")
        self.driver.get(self.url + address)
        self.settle()

    def visit(self, address: str) -> None:
        """As `open`, but within the page if that is loaded, which saves seconds."""
        if not self.run("return Boolean(window.explorer?.state?.get())"):
            return self.open(address)
        self.run(GO, self.url + address)
        return self.settle()

    def visit_fully(self, address: str) -> None:
        """As `visit`, and wait for the plots that a view asks for only once its form is drawn."""
        self.visit(address)
        empty = ".panel:not([data-plot])"
        self.until(lambda: not any(map(WebElement.is_displayed, self.find_all(empty))))
        self.settle()

    def forget(self) -> None:
        """Leave nothing behind: no page, and nothing stored."""
        self.run("dispatchEvent(new Event('pagehide'))")  # the page saves itself as it goes
        self.run("try { localStorage.clear(); sessionStorage.clear() } catch {}")
        self.driver.get("about:blank")

    def find_all(self, selector: str) -> list[WebElement]:
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector: str) -> Any:
        return self.until(lambda: self.find_all(selector))[0]

    def text(self, selector: str) -> Any:
        return self.run("return document.querySelector(arguments[0])?.textContent", selector)

    def click(self, selector: str) -> None:
        self.find(selector).click()
        self.settle()

    def state(self) -> Any:
        return self.run("return JSON.parse(JSON.stringify(explorer.state.get()))")

    def _and_settle(self, act: Callable[[], object]) -> None:
        before = self.state()
        act()
        self.until(lambda: self.state() != before)
        self.settle()

    def type(self, selector: str, text: str) -> None:
        """Replace the text of a box that is part of the state."""
        keys = (Keys.CONTROL, "a", Keys.NULL, text or Keys.DELETE)
        self._and_settle(lambda: self.find(selector).send_keys(*keys))

    def set(self, name: str, text: object) -> None:
        self.type(f'[data-parameter="{name}"] input', (str(text) or Keys.DELETE) + Keys.ENTER)

    def press(self, name: str, *keys: str) -> None:
        """Move a slider with the keyboard."""
        thumb = self.find(f'[data-parameter="{name}"] [type=range]')
        self._and_settle(lambda: thumb.send_keys(*keys))

    def choose(self, selector: str, words: str) -> None:
        """Pick the entry that holds `words` from a menu that is part of the state."""
        self.find(selector).click()
        self.find(".dash-dropdown-option")
        for search in self.find_all(".dash-dropdown-search"):
            search.send_keys(words)
        self._and_settle(self.until(lambda: self.run(ENTRY, words)).click)

    def value(self, name: str) -> float:
        return float(self.find(f'[data-parameter="{name}"] input').get_property("value"))

    def r0(self) -> float:
        return float(self.text("#r0-full"))

    def traces(self, panel: str) -> dict[str, Any]:
        """The plotted traces of a panel, by name."""
        plot = self.find(f"#{panel} .js-plotly-plot")
        data = self.run("return JSON.parse(JSON.stringify(arguments[0].data))", plot)
        return {trace.get("name"): trace for trace in data}

    def download(self, button: str | WebElement) -> Path:
        """Click, and return the file that arrives."""
        folder = Path(self.downloads)
        for old in folder.iterdir():
            old.unlink()
        (self.find(button) if isinstance(button, str) else button).click()

        def finished() -> list[Path]:
            files = [path for path in folder.glob("[!.]*") if path.suffix not in UNFINISHED]
            return [path for path in files if path.stat().st_size]

        return Path(self.until(finished, seconds=120)[0])

    def console_errors(self) -> list[str]:
        logs = self.driver.execute("getLog", {"type": "browser"})["value"]
        return [entry["message"] for entry in logs if entry["level"] == "SEVERE"]
