"""Checks that any view must pass. Each takes a `Page` with the view open."""

from importlib.metadata import distribution

from selenium.webdriver import ActionChains, Keys

AXE = distribution("axe-playwright-python").locate_file("axe_playwright_python/axe.min.js")
RUN_AXE = """
const [only, done] = arguments;
axe.run({ resultTypes: ["violations"], ...only }).then(({ violations }) => done(
  violations.map(({ id, nodes }) => [id, nodes.slice(0, 3).map((node) => node.html.slice(0, 160))])
));
"""
OVERFLOW = "return document.documentElement.scrollWidth - document.documentElement.clientWidth"
# The arrow keys move within a group of radio buttons, so Tab needs to reach only one of them.
WATCH_FOCUS = """
const view = document.getElementById("view");
const kinds = "a[href], button, input, select, textarea, summary";
const group = (each) => (each.type === "radio" ? each.closest("[role=group], fieldset") : each);
const controls = [...view.querySelectorAll(kinds)].filter(
  (each) => each.checkVisibility({ visibilityProperty: true })
    && !each.matches(":disabled, [aria-hidden=true], .modebar *"),
);
const missed = new Set(controls.map(group)), unmarked = [];
const ringed = (each) => {
  const { outlineStyle, outlineWidth, boxShadow } = getComputedStyle(each);
  return (outlineStyle !== "none" && parseFloat(outlineWidth) > 0) || boxShadow !== "none";
};
const note = ({ target }) => {
  if (!missed.delete(group(target))) return;
  const around = [target, target.parentElement, target.closest("label") ?? target];
  if (!around.some(ringed)) unmarked.push(target);
};
// Once Tab has left for Firefox's own toolbar, the page never shows a focus again.
const stop = (event) => event.key === "Tab" && !missed.size && event.preventDefault();
const watching = new AbortController(), { signal } = watching;
view.addEventListener("keyup", note, { signal });
addEventListener("keydown", stop, { signal });
window.stopWatchingFocus = () => watching.abort();
const names = (list) => [...list].map((each) => each.outerHTML.slice(0, 160));
window.focusFaults = () => ({ missed: names(missed), unmarked: names(unmarked) });
document.getElementById("main").focus();
return missed.size;
"""


def axe_faults(page, *rules):
    """What axe finds, of any severity, with these rules or else with all."""
    if not page.run("return 'axe' in window"):
        page.run(AXE.read_text(encoding="utf-8"))
    return page.driver.execute_async_script(RUN_AXE, {"runOnly": rules} if rules else {})


def keys(page, *pressed):
    """Press keys wherever the focus is."""
    ActionChains(page.driver).send_keys(*pressed).perform()


def keyboard_faults(page):
    """The view's controls that Tab does not reach, or reaches without showing where it is."""
    controls = page.run(WATCH_FOCUS)
    assert controls
    keys(page, Keys.TAB * controls)
    # There are other stops too, such as explained symbols.
    for _ in range(controls + 10):
        if not page.run("return focusFaults()")["missed"]:
            break
        keys(page, Keys.TAB * 2)
    page.run("stopWatchingFocus()")
    return {kind: found for kind, found in page.run("return focusFaults()").items() if found}
