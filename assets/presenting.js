// The presenting mode: the open view, enlarged, one step at a time. Nothing is moved or rebuilt.
// The cards are only marked for presenting.css, so every control and every job goes on working.
(() => {
  const page = document.documentElement;
  /** The page is laid out as if the window had this size, and then enlarged to fill it. */
  const SLIDE = { width: 850, height: 480 };
  /** What brings more steps once the view's own have run out. */
  const FURTHER = {
    forward: "#view .more:not([open]) > summary, #view .turns .next",
    back: "#view .turns .previous",
  };
  /** What the next stride uncovers before it leaves the step. */
  const ANSWER = "#view .exercise[data-shown] details:not([open]) > summary";
  /** Controls that have their own use for the arrow keys, and for Home and End. */
  const USES_ARROWS =
    "input:not([type=checkbox], [type=file]), textarea, select, [contenteditable], " +
    "[role=grid], .dash-dropdown, .dash-dropdown-content";
  /** What Escape closes before it ends the presentation. */
  const OPEN_MENU = ".dash-dropdown-content, details.menu[open]";
  /** @type {Record<string, number>} */
  const STRIDES = { ArrowRight: 1, ArrowLeft: -1, End: Infinity, Home: -Infinity };
  /** A presenter's remote control sends these. They turn the page wherever the focus is. */
  const REMOTE = /** @type {Record<string, number>} */ ({ PageDown: 1, PageUp: -1 });

  /** @type {{name: string, cards: Element[]}[]} */
  let steps = [];
  let index = 0;
  /** The step that was chosen. It is found again by its name when the view is redrawn. */
  let chosen = { view: "", name: "" };
  /** @type {{known: string[], forward: boolean}?} */
  let awaited = null;
  let scheduled = false;

  /** @param {string} selector */
  const element = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
  const presenting = () => page.hasAttribute("data-presenting");

  /** Give these elements the attribute, and no others. @param {string} name @param {Element[]} on */
  function mark(name, on) {
    for (const old of document.querySelectorAll(`[${name}]`)) {
      if (!on.includes(old)) old.removeAttribute(name);
    }
    for (const each of on) each.toggleAttribute(name, true);
  }

  /** @param {HTMLElement} place @param {string} text */
  function write(place, text) {
    if (place.textContent !== text) place.textContent = text;
  }

  /** Go to the nearest of the steps that were sent for, once they have come. */
  function receive() {
    if (!awaited) return;
    const { known, forward } = awaited;
    const step = steps.filter(({ name }) => !known.includes(name)).at(forward ? 0 : -1);
    if (!step) return;
    chosen.name = step.name;
    awaited = null;
  }

  function show() {
    scheduled = false;
    if (!presenting()) return;
    const { cards, around, loose } = explorer.steps.partsOf(element("#view"));
    const { view } = explorer.state.get();
    if (view !== chosen.view) [chosen, awaited] = [{ view, name: "" }, null];
    steps = explorer.steps.stepsOf(cards);
    receive();
    index = Math.max(
      0,
      steps.findIndex(({ name }) => name === chosen.name),
    );
    const shown = steps[index]?.cards ?? [];
    /** @type {Element[]} */
    const away = [...loose, ...cards.filter((/** @type {Element} */ c) => !shown.includes(c))];
    if (away.some((each) => each.contains(document.activeElement))) element("#view").focus();
    mark("data-around", around);
    mark("data-away", away);
    mark("data-shown", shown);
    write(element("#presenting-place"), steps.length ? `${index + 1} / ${steps.length}` : "");
    // A job may fill several cards and report its error in only one of them.
    const unseen = element("#view [data-away] .job-message:not(:empty)");
    write(element("#presenting-message"), unseen?.textContent ?? "");
  }

  /** The sliders are set as well, so that the plot beside the answer agrees with it. */
  function reveal() {
    element("#view .exercise[data-shown] button").click();
    element(ANSWER).click();
  }

  /** @param {number} stride */
  function turn(stride) {
    if (stride === 1 && element(ANSWER)) return reveal();
    const target = Math.max(0, Math.min(steps.length - 1, index + stride));
    const forward = stride > 0;
    if (target === index && Number.isFinite(stride)) {
      const further = element(forward ? FURTHER.forward : FURTHER.back);
      if (!further) return;
      awaited = { known: steps.map(({ name }) => name), forward };
      further.click();
    } else {
      [chosen.name, awaited] = [steps[target]?.name ?? "", null];
      element("#view").scrollTop = 0;
    }
    show();
  }

  function enlarge() {
    const scale = Math.min(innerWidth / SLIDE.width, innerHeight / SLIDE.height);
    page.style.setProperty("--enlargement", String(Math.max(1, scale)));
  }

  /** A remote control has no other way to the end of a long card. @param {string} key */
  function scrolledOn(key) {
    const view = element("#view");
    const more = key === "PageDown" && view.scrollHeight - view.clientHeight - view.scrollTop > 12;
    if (more) view.scrollBy(0, 0.8 * view.clientHeight);
    return more;
  }

  /** @param {KeyboardEvent} event */
  function press(event) {
    const { key, altKey, ctrlKey, metaKey, shiftKey } = event;
    if (altKey || ctrlKey || metaKey || shiftKey || element(OPEN_MENU)) return;
    const target = /** @type {Element} */ (event.target);
    if (key === "Escape") return target.closest("[role=grid]") ? undefined : leave();
    const stride = REMOTE[key] ?? (target.closest(USES_ARROWS) ? 0 : STRIDES[key]);
    if (!stride) return;
    event.preventDefault();
    event.stopPropagation();
    if (!scrolledOn(key)) turn(stride);
  }

  const watcher = new MutationObserver((records) => {
    const drawing = (/** @type {MutationRecord} */ { target }) =>
      /** @type {Element} */ (target).closest?.(".plot");
    if (scheduled || records.every(drawing)) return;
    scheduled = true;
    requestAnimationFrame(show);
  });

  function start() {
    page.toggleAttribute("data-presenting", true);
    enlarge();
    scrollTo(0, 0);
    addEventListener("resize", enlarge);
    addEventListener("keydown", press, true);
    const attributeFilter = ["hidden", "class", "open", "data-plot"];
    watcher.observe(element("#view"), { childList: true, subtree: true, attributeFilter });
    element("#view").tabIndex = 0; // A long card scrolls, and the keyboard must be able to do that.
    element("#view").focus();
    show();
  }

  function leave() {
    page.toggleAttribute("data-presenting", false);
    removeEventListener("resize", enlarge);
    removeEventListener("keydown", press, true);
    watcher.disconnect();
    for (const name of ["data-around", "data-away", "data-shown"]) mark(name, []);
    element("#view").removeAttribute("tabindex");
    element(".present").focus();
  }

  Object.assign(explorer.actions, {
    present: start,
    presentLeave: leave,
    presentOn: () => turn(1),
    presentBack: () => turn(-1),
    /** @param {HTMLElement} button */
    presentSliders: (button) =>
      button.setAttribute("aria-pressed", String(button.getAttribute("aria-pressed") !== "true")),
  });
})();
