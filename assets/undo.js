// Undo and redo, for every change of the state: a slider, a setting, or an edit of the model.
(() => {
  const MOST = 100;
  // Changes of one thing that follow each other within this time are one step: a word being typed.
  const BURST_MS = 800;
  // These say where the visitor is looking, and are no edit.
  const PLACE = /^(model|learn|explore)\./;

  // The steps outlast a reload in the tab's storage, which holds about five million characters.
  const KEY = "r0-explorer-steps";
  const STORED_CHARACTERS = 1_000_000;

  /** @returns {PageState[][]} */
  function stored() {
    try {
      return JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
    } catch {
      return [];
    }
  }

  const [past = [], future = []] = stored();
  let latest = { what: "", when: 0 };
  let restoring = false;

  /** @param {PageState["options"]} options @param {boolean} place */
  const only = (options, place) =>
    Object.entries(options).filter(([key]) => PLACE.test(key) === place);

  /** @param {PageState} state @returns {Map<string, unknown>} */
  function parts({ model, country, n, pins, values, options }) {
    const named = Object.entries(values).map(([name, value]) => [`value ${name}`, value]);
    const whole = Object.entries({ model, country, n, pins: JSON.stringify(pins) });
    return new Map(
      /** @type {[string, unknown][]} */ ([...whole, ...named, ...only(options, false)]),
    );
  }

  /** The names of what differs. @param {PageState} before @param {PageState} after */
  function changed(before, after) {
    const [old, now] = [parts(before), parts(after)];
    const names = [...new Set([...old.keys(), ...now.keys()])];
    return names.filter((name) => String(old.get(name)) !== String(now.get(name))).join();
  }

  function showButtons() {
    for (const [name, stack] of Object.entries({ undo: past, redo: future })) {
      const button = document.querySelector(`[data-action=${name}]`);
      button?.setAttribute("aria-disabled", String(!stack.length));
    }
  }

  /**
   * Take note of a change.
   * @param {PageState?} before None, as the page opens.
   * @param {PageState} after
   * @param {boolean} distinct Whether it is a step of its own, however soon it follows the last.
   */
  function record(before, after, distinct) {
    if (!before) return showButtons();
    const what = restoring ? "" : changed(before, after);
    if (!what) return;
    const when = performance.now();
    const soon = when - latest.when < BURST_MS || (latest.when && explorer.controls.dragging());
    if (distinct || what !== latest.what || !soon) past.push(before);
    if (past.length > MOST) past.shift();
    future.length = 0;
    latest = { what: distinct ? "" : what, when };
    showButtons();
  }

  /** @param {PageState[]} from @param {PageState[]} to */
  function step(from, to) {
    // An edit of the model that is still with the server comes first.
    if (document.body.dataset.editing === "true") return void setTimeout(step, 100, from, to);
    const target = from.pop();
    if (!target) return;
    const present = explorer.state.get();
    to.push(present);
    latest = { what: "", when: 0 };
    const options = [...only(target.options, false), ...only(present.options, true)];
    restoring = true;
    try {
      explorer.state.revert({ ...target, options: Object.fromEntries(options) });
    } finally {
      restoring = false;
    }
    showButtons();
  }

  explorer.actions.undo = () => step(past, future);
  explorer.actions.redo = () => step(future, past);

  /** @param {KeyboardEvent} event */
  function shortcut(event) {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
    // A box has the browser's own undo for its text.
    const target = /** @type {Element} */ (event.target);
    if (target.matches("textarea, input:not([type=radio], [type=checkbox], [type=range])")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) step(future, past);
    else step(past, future);
  }

  /** The latest of these steps, as many as fit. @param {PageState[]} steps */
  function fitting(steps) {
    let room = STORED_CHARACTERS;
    const tooMuch = steps.findLastIndex((state) => {
      room -= JSON.stringify(state).length;
      return room < 0;
    });
    return steps.slice(tooMuch + 1);
  }

  function store() {
    try {
      sessionStorage.setItem(KEY, JSON.stringify([past, future].map(fitting)));
    } catch {
      // Storage is full or blocked: the address still holds the present state.
    }
  }

  /** What a button does is a step of its own, however soon after typing. @param {Event} event */
  function endBurst({ target }) {
    if (/** @type {Element} */ (target).closest("button")) latest = { what: "", when: 0 };
  }

  addEventListener("pagehide", store);
  document.addEventListener("click", endBurst, true);
  document.addEventListener("keydown", shortcut);
  explorer.undo = { record };
})();
