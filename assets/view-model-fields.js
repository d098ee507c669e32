// The Model view's fields (components/views/model/fields.py). They are plain elements whose
// values are set here, so that nothing from the server overwrites what is being typed.
(() => {
  const callbacks = ((window.dash_clientside ??= {}).explorer ??= {});
  const TYPES = { flag: "checkbox", file: "file" };
  const refusals = new Map(); // by field: what was typed there, and why it was not taken
  let values = null;
  let typedIn = null; // the field being typed in, which keeps its own spelling of a value
  let focus = null; // where the cursor was, or should go, when the form is redrawn
  let drawn = null;
  let redraws = 0;

  const holderOf = (element) => element.closest?.("#editor [data-field]");
  const controlOf = (holder) => holder.querySelector("input") ?? holder;
  const nameOf = ({ dataset }) => dataset.field;
  const read = (control) => (control.type === "checkbox" ? control.checked : control.value);

  function write(control, value) {
    if (read(control) === value) return;
    control[control.type === "checkbox" ? "checked" : "value"] = value;
  }

  function makeInput(holder) {
    const { input: kind, hint } = holder.dataset;
    const input = Object.assign(document.createElement("input"), { type: TYPES[kind] ?? "text" });
    if (!TYPES[kind])
      Object.assign(input, { placeholder: hint, spellcheck: false, autocomplete: "off" });
    input.setAttribute("autocapitalize", "off");
    holder.append(input);
  }

  function isCurrent() {
    const { model, country } = explorer.state.get();
    if (explorer.edits.pressed()) return false;
    return values?.stamp[0] === model.slice(-24) && values.stamp[1] === (country ?? null);
  }

  function showRefusal(holder, reason) {
    const place = holder.closest(".field, .card");
    let message = place.querySelector(":scope > .refusal");
    if (reason && !message) {
      message = Object.assign(document.createElement("p"), {
        className: "control-message refusal",
      });
      message.setAttribute("role", "alert");
      place.append(message);
    }
    if (reason && message.textContent !== reason) message.textContent = reason;
    if (!reason) message?.remove();
  }

  function fill(holder, isNew) {
    const name = holder.dataset.field;
    const control = controlOf(holder);
    const own = explorer.edits.pending(name) ?? refusals.get(name);
    const redrawn = isNew && typedIn === name && focus?.name === name && focus.control;
    if (redrawn) write(control, read(redrawn));
    else if (own) write(control, own.value);
    else if (values && name in values.values && (isNew || (isCurrent() && typedIn !== name))) {
      write(control, values.values[name]);
    }
    showRefusal(holder, refusals.get(name)?.reason);
    if (isNew && control.value) holder.closest(".opens-when-filled")?.setAttribute("open", "");
  }

  const filled = new WeakSet();

  function sync() {
    const editor = document.getElementById("editor");
    if (!editor) return;
    for (const holder of editor.querySelectorAll("[data-input]:empty")) makeInput(holder);
    for (const holder of editor.querySelectorAll("[data-field]")) {
      const isNew = !filled.has(holder);
      fill(holder, isNew);
      if (isCurrent() && holder.dataset.field in values.values) filled.add(holder);
    }
    explorer.form.restore(editor);
    restoreFocus(editor);
    if (isCurrent()) explorer.form.keepFocus(editor);
    explorer.upload.follow();
    editor.dataset.current = isCurrent();
    const form = editor.querySelector("#model-form > *");
    if (form === drawn) return;
    drawn = form;
    explorer.controls.write("model-drawn", { data: ++redraws });
  }

  function restoreFocus(editor) {
    if (!focus || focus.control?.isConnected) return;
    if (focus.control && document.activeElement !== document.body) return;
    const holders = [...editor.querySelectorAll("[data-field]")];
    const holder = holders.find((each) => nameOf(each) === focus.name);
    if (!holder || (!focus.control && !isCurrent())) return;
    const control = controlOf(holder);
    const range = focus.control && [focus.control.selectionStart, focus.control.selectionEnd];
    control.closest("details")?.setAttribute("open", "");
    control.focus();
    if (!range) control.select?.();
    else if (typeof range[0] === "number") control.setSelectionRange(...range);
  }

  /** A label such as "low with high" says which entry a field holds, so it goes with the value. */
  function moveWords(from, to) {
    for (const part of [".field-label", ".field-help"]) {
      const [source, target] = [from, to].map((box) => box.closest(".field")?.querySelector(part));
      if (source && target && source.textContent !== target.textContent) {
        target.textContent = source.textContent;
      }
    }
  }

  /**
   * Move the rows of a `list` up over a removed one, without waiting for the server. An edit names
   * its row by its place, so what is typed meanwhile would otherwise go to the next row.
   */
  function closeUp(list, removed) {
    const holders = document.querySelectorAll(`#editor [data-field^="${list}"]`);
    const controls = new Map([...holders].map((holder) => [nameOf(holder), controlOf(holder)]));
    for (const [name, control] of controls) {
      const [place, ...rest] = name.slice(list.length).split("/");
      if (!(+place >= removed)) continue;
      const next = controls.get(list + [+place + 1, ...rest].join("/"));
      write(control, next ? read(next) : "");
      if (next) moveWords(next, control);
      refusals.delete(name);
    }
    typedIn = null;
  }

  function changed({ type, target }) {
    const holder = holderOf(target);
    if (!holder) return;
    const typing = type === "input";
    if (typing && !["text", "textarea"].includes(target.type)) return;
    const value = read(target);
    const { field } = holder.dataset;
    // Leaving a field only hurries what was typed in it.
    if (!typing && typedIn === field && !explorer.edits.pending(field)) return;
    if (typing) typedIn = field;
    refusals.delete(field);
    const edit = { ...JSON.parse(holder.dataset.edit), value };
    // Half a formula would take a slider's place, so only a number is sent as it is typed.
    const waits = "held" in holder.dataset || (edit.kind === "quantity" && !/^[\d.]+$/.test(value));
    explorer.edits.queue(edit, { field, typing, held: typing && waits });
  }

  document.addEventListener("input", changed);
  document.addEventListener("change", changed);
  document.addEventListener("focusin", ({ target }) => {
    const holder = holderOf(target);
    focus = holder ? { name: nameOf(holder), control: target } : null;
    // The text is shown unasked when it cannot be read, and must stay once it is mended.
    if (focus?.name === "text") explorer.state.change({ options: { "model.tab": "text" } });
    if (typedIn !== holder?.dataset.field) typedIn = null;
  });
  new MutationObserver((records) => {
    const ours = (node) =>
      node.matches?.("#editor, #editor :not(.plot *)") || node.querySelector?.("#editor");
    if (records.some((record) => [...record.addedNodes].some(ours))) sync();
  }).observe(document.body, { childList: true, subtree: true });

  callbacks.editorValues = (data) => {
    values = data ?? null;
    sync();
    return dash_clientside.no_update;
  };

  // Dash also calls this when a menu is drawn, with the country that the model has already.
  callbacks.editorCountry = () => {
    const used = document.querySelector("#editor [data-country]")?.dataset.country;
    for (const { id, value } of dash_clientside.callback_context.inputs_list[0]) {
      if (value && used !== undefined && value !== used) {
        const add = Boolean(document.querySelector("[data-country-adds] :checked"));
        explorer.edits.queue({ do: "country", section: id["model-country"], value, add });
      }
    }
  };

  explorer.fields = {
    sync,
    closeUp,
    focusNext: (name) => (focus = { name }),
    /** Keep a `value` that the server refused in its field, with the `reason` if there is one. */
    refuse(field, value, reason) {
      if (reason && field) refusals.set(field, { value, reason });
      else if (reason) explorer.notices.say(reason);
      else explorer.form.taken(field, value);
    },
    /** The model was replaced, and what was typed for the old one no longer applies. */
    forget() {
      refusals.clear();
      typedIn = null;
    },
  };
})();
