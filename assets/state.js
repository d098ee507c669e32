// The one state of the page. The browser holds it, so any server can answer any request.
(() => {
  const callbacks = ((window.dash_clientside ??= {}).explorer ??= {});
  const { isPacked } = explorer.address;
  let state = null;
  let urlTimer = null;
  let turns = 0; // how often a view has been asked for

  // Browsers refuse a flood of history calls, so a drag writes the URL a few times a second.
  function replaceUrl() {
    if (urlTimer) return;
    const written = state;
    history.replaceState(null, "", explorer.address.write(state));
    urlTimer = setTimeout(() => {
      urlTimer = null;
      if (state !== written) replaceUrl();
    }, 350);
  }

  function pushUrl(before) {
    history.replaceState(null, "", explorer.address.write(before));
    history.pushState(null, "", explorer.address.write(state));
  }

  function showView() {
    const { view, model, country } = state;
    const wanted = { view, model, country };
    // The first view may have come with the page.
    if (turns++ || JSON.stringify(wanted) !== JSON.stringify(explorer.settings.opened)) {
      dash_clientside.set_props("view-wanted", { data: { ...wanted, turn: turns } });
    }
    document.body.dataset.openView = view;
    document.title = `${explorer.settings.views[state.view]} · R0 Explorer`;
    for (const link of document.querySelectorAll("a[data-view]")) {
      if (link.dataset.view === state.view) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
  }

  /** Make `next` the state. A `step` is one that Back undoes. `edited`: its model is an edit. */
  function set(next, step = false, edited = false) {
    const before = state;
    state = next;
    explorer.undo.record(before, state, step);
    explorer.drafts.follow(state, before, edited);
    if (step) pushUrl(before);
    else replaceUrl();
    if (["view", "model", "country"].some((key) => before?.[key] !== state[key])) showView();
    explorer.jobs.run();
    explorer.controls.show();
  }

  // Edited keys go to the end, so a link's order tells which slider was moved last.
  function merged(old, edits = {}) {
    const kept = Object.entries(old).filter(([key]) => !Object.hasOwn(edits, key));
    return Object.fromEntries([...kept, ...Object.entries(edits)].filter(([, v]) => v !== null));
  }

  // Most settings name parameters, ranges or times, which another model does not share.
  const portable = (options) =>
    Object.fromEntries(
      Object.entries(options).filter(([key]) => /^(learn|contour|fit)\./.test(key)),
    );

  // Changes during a simulation are part of a scenario. Its length and its population are not.
  const isTimed = (key) => key.startsWith("simulate.change");

  /** Apply a change made by `state.change` on the server. */
  function change(edit) {
    const draft = edit.model?.startsWith("own:") && explorer.drafts.find(edit.model);
    if (draft) return set({ ...draft, view: state.view, pins: state.pins }, true);
    const next = { ...state };
    if (edit.model !== undefined) {
      const options = isPacked(edit.model) ? state.options : portable(state.options);
      Object.assign(next, { model: edit.model, country: undefined, values: {}, options });
    }
    for (const key of ["view", "n", "country", "pins"]) if (key in edit) next[key] = edit[key];
    next.values = merged(next.values, edit.values);
    next.options = merged(next.options, edit.options);
    // Successive edits of one's own model are one step in the history.
    const fresh = edit.fresh || state.options["model.start"];
    const editing = isPacked(next.model) && isPacked(state.model) && !fresh;
    // A new model takes the place of the address that asked for it, or Back would ask again.
    const replaced = next.model !== state.model && !editing && !state.options["model.start"];
    set(next, next.view !== state.view || replaced, editing);
  }

  function follow(event) {
    const link = event.target.closest("a[href]");
    if (!link || link.target || link.download || event.ctrlKey || event.metaKey || event.shiftKey) {
      return;
    }
    const url = new URL(link.href);
    if (link.dataset.view !== undefined) change({ view: link.dataset.view });
    else if (link.getAttribute("href").startsWith("#")) {
      // The fragment belongs to the state, so a link within the page only scrolls.
      document.getElementById(url.hash.slice(1))?.scrollIntoView();
    } else if (explorer.address.viewOf(url) === null) return;
    else set({ ...explorer.address.read(url), pins: state.pins }, true);
    event.preventDefault();
  }

  function click(event) {
    const button = event.target.closest("[data-change], [data-action]");
    if (!button) follow(event);
    else if (button.dataset.change) change(JSON.parse(button.dataset.change));
    else explorer.actions[button.dataset.action](button);
  }

  // A link opened in a new tab must carry the state too.
  function refreshLink({ target }) {
    const link = target.closest?.("a[data-view]");
    if (link) link.href = explorer.address.write({ ...state, view: link.dataset.view });
  }

  callbacks.start = (settings) => {
    explorer.settings = settings;
    const readUrl = () => set(explorer.address.read(new URL(location.href)));
    addEventListener("popstate", readUrl);
    document.addEventListener("click", click);
    for (const type of ["pointerover", "focusin"]) document.addEventListener(type, refreshLink);
    explorer.theme.apply();
    readUrl();
  };
  // A link that names a picture of the model shows it, also where that is under Explore's "More".
  callbacks.reveal = (names) => {
    if (names.includes("Rates") && ["kernel", "rates"].includes(state?.options["explore.show"])) {
      setTimeout(() => document.querySelector(".more:not([open]) > summary")?.click());
    }
    return dash_clientside.no_update;
  };
  // A view that arrives after another was asked for may stand in that one's place, so ask again.
  callbacks.viewAnswered = (turn) => void (turn !== turns && showView());
  callbacks.change = (edit) => void (edit && change(edit));

  Object.assign(explorer.actions, {
    reset: () => set({ ...state, values: {}, n: undefined }, true),
    pin() {
      const { model, country, values } = state;
      const timed = Object.entries(state.options).filter(([key]) => isTimed(key));
      const pin = { model, country, values };
      if (timed.length) pin.options = Object.fromEntries(timed);
      const others = state.pins.filter((old) => JSON.stringify(old) !== JSON.stringify(pin));
      if (others.length >= explorer.settings.pins) {
        explorer.notices.say(`At most ${explorer.settings.pins} scenarios: remove one first.`);
      } else change({ pins: [...others, pin] });
    },
    unpin({ dataset }) {
      change({ pins: state.pins.filter((_, i) => i !== +dataset.pin) });
      document.getElementById("main").focus({ preventScroll: true }); // the button leaves with its row
    },
    restore({ dataset }) {
      const { model, country, values, options: timed } = state.pins[+dataset.pin];
      const shared = model === state.model ? state.options : portable(state.options);
      const untimed = Object.entries(shared).filter(([key]) => !isTimed(key));
      const options = { ...Object.fromEntries(untimed), ...timed };
      set({ ...state, model, country, values, options }, true);
    },
  });

  explorer.state = {
    get: () => state,
    change,
    /** Go to a whole state, as a link does. */
    open: (next) => set(next, true),
    /** Open a view without a step in the browser's history. */
    glance: (view) => set({ ...state, view }),
    /** Return to an earlier or later state of the same work. */
    revert: (next) => set(next, next.view !== state.view, isPacked(state.model)),
    /** The parameter that was moved last. */
    last: () => Object.keys(state.values).at(-1),
    move: (name, value) => change(name === "n" ? { n: value } : { values: { [name]: value } }),
    /** Set one option. Those under it ("x.min" under "x") return to their defaults. */
    choose(key, value) {
      const under = Object.keys(state.options).filter((other) => other.startsWith(`${key}.`));
      const cleared = Object.fromEntries(under.map((other) => [other, null]));
      change({ options: { ...cleared, [key]: value === "" ? null : value } });
    },
  };
})();
