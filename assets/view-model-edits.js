// The Model view's edits: sent in order, one batch at a time, and kept across a reload.
(() => {
  const callbacks = ((window.dash_clientside ??= {}).explorer ??= {});
  const TYPING_MS = 600;
  const LOST_MS = 30_000;
  const DOUBLE_CLICK_MS = 400;

  function recall(key) {
    try {
      return JSON.parse(sessionStorage.getItem(`r0-editor-${key}`));
    } catch {
      return null;
    }
  }

  function keep(key, value) {
    try {
      sessionStorage.setItem(`r0-editor-${key}`, JSON.stringify(value));
    } catch {
      // Storage is full or blocked: the address still holds the model.
    }
  }

  let waiting = []; // {edit, field, held}; a name is held until its field is left
  let flight = null;
  let serial = 0;
  let timer = null;
  let seen = null; // the model as this file last knew it
  let quietUntil = 0;

  function snapshot() {
    const { model, country, values } = explorer.state.get();
    return { model, country, values };
  }

  const same = (one, other) => one.model === other.model && one.country === other.country;
  const unfinished = () => [...(flight?.batch ?? []), ...waiting];
  const pressed = () => unfinished().some(({ field }) => !field);

  function report() {
    const typed = unfinished().filter(({ field }) => field);
    keep("typed", { model: seen.model.slice(-24), typed });
    document.body.dataset.editing = unfinished().some(({ held }) => !held);
  }

  function send() {
    clearTimeout(timer);
    const batch = waiting.filter(({ held }) => !held);
    if (flight || !batch.length) return;
    waiting = waiting.filter(({ held }) => held);
    const sent = (flight = { serial: ++serial, batch, before: snapshot() });
    const edits = batch.map(({ edit }) => edit);
    dash_clientside.set_props("model-request", { data: { serial, state: sent.before, edits } });
    // connection.js sends a request again after an outage; one that was refused ends here.
    const watch = setInterval(() => {
      if (flight === sent && "offline" in document.body.dataset) return;
      clearInterval(watch);
      const refused = batch.map(() => "The server did not take this change.");
      callbacks.edited({ serial: sent.serial, refused, notices: [] });
    }, LOST_MS);
  }

  /** Queue an edit. One from a `field` replaces its last, and waits while `typing` goes on. */
  function queue(edit, { field, typing = false, held = false } = {}) {
    if (field) waiting = waiting.filter((other) => other.field !== field);
    waiting.push({ edit, field, held });
    report();
    clearTimeout(timer);
    if (typing) timer = setTimeout(send, TYPING_MS);
    else send();
  }

  function install(change) {
    seen = { model: change.model, country: change.country, values: change.values ?? {} };
    explorer.state.change(change);
    // The address is otherwise written a moment later, and a reload must not fall in between.
    history.replaceState(null, "", explorer.address.write(explorer.state.get()));
  }

  callbacks.edited = (reply) => {
    if (!flight || reply?.serial !== flight.serial) return;
    const { batch, before } = flight;
    flight = null;
    batch.forEach(({ edit, field }, index) =>
      explorer.fields.refuse(field, edit.value, reply.refused[index]),
    );
    reply.notices.forEach((notice) => explorer.notices.say(notice));
    if (reply.file) callbacks.save(reply.file);
    if (reply.change && !same(before, snapshot())) {
      explorer.drafts.amend(before.model, reply.change.model); // another model is open by now
    } else if (reply.change) {
      const did = (name) => batch.some(({ edit }) => edit.do === name);
      const closed = did("use") || did("open") ? { "model.upload": null } : {};
      const options = { ...closed, ...reply.change.options };
      if (did("use")) explorer.upload.clear();
      if (reply.focus) explorer.fields.focusNext(reply.focus.join("/"));
      install({ ...reply.change, options, fresh: did("new") || did("open") });
    }
    report();
    send();
    explorer.fields.sync();
  };

  callbacks.editorFollows = () => {
    const now = snapshot();
    const before = seen;
    seen = now;
    if (!before) {
      const { model, typed } = recall("typed") ?? {};
      if (model === now.model.slice(-24))
        for (const { edit, field } of typed) queue(edit, { field });
    } else if (!same(before, now)) {
      // Another model was chosen, or an edit was undone.
      waiting = [];
      explorer.fields.forget();
      report();
    }
    explorer.upload.follow();
  };

  Object.assign(explorer.actions, {
    edit(button) {
      // The second half of a double click would act on whatever moves into the button's place.
      if (pressed() || performance.now() < quietUntil) return;
      if (getComputedStyle(button).pointerEvents === "none") return;
      quietUntil = performance.now() + DOUBLE_CLICK_MS * button.classList.contains("remove");
      for (const path of JSON.parse(button.dataset.rows ?? "[]")) {
        const list = `${path.slice(0, -1).join("/")}/`;
        // The fields of this list are about to stand for other entries.
        for (const each of unfinished()) {
          if (each.field?.startsWith(list)) Object.assign(each, { field: null, held: false });
        }
        explorer.fields.closeUp(list, path.at(-1));
      }
      queue(JSON.parse(button.dataset.edit));
    },
  });

  explorer.edits = {
    queue,
    /** Whether the model has yet to take what a button did. */
    pressed,
    held: (field) => waiting.some((each) => each.field === field && each.held),
    /** The edit that a field has made and the model does not hold yet. */
    pending: (field) => unfinished().findLast((each) => each.field === field)?.edit,
  };
})();
