// The text box of components/drawn.py. While someone types in it, nothing else may write to it.
// Dash's own input puts the cursor back a moment after each key, which reorders the digits
// whenever the page is busy with an answer.
(() => {
  const PAUSE_MS = 350; // what was typed counts once the keys have rested for this long
  const HANDOVER_MS = 500; // a box that is redrawn is back on the page within this time

  /** @typedef {{id: string, text: string, start: number | null, end: number | null}} Draft */
  /** @type {Draft | null} What was being typed in a box that an answer has just redrawn. */
  let draft = null;

  /**
   * The number that a text stands for, or NaN. The server decides (r0core/numerals.py); this only
   * places a slider's thumb and shows what was understood.
   * @param {unknown} entry
   */
  function number(entry) {
    const written = String(entry).trim().replace("−", "-");
    const digits = written.replace(/\s*%$/, "");
    if (digits === "" || /^[+-]?[1-9]\d{0,2},\d{3}$/.test(digits)) return Number.NaN;
    const value = Number(digits.replace(",", "."));
    return digits === written ? value : Number((value / 100).toPrecision(15));
  }

  /**
   * Keeps an input element and the value that the page holds for it in step.
   * @param {HTMLInputElement} input
   * @param {(text: string) => void} report Tells the page what was typed.
   */
  function tie(input, report) {
    let held = "";
    let typing = false;
    /** @type {number | undefined} Runs while the page has yet to hear what was typed. */
    let timer;

    function commit() {
      if (timer === undefined) return;
      clearTimeout(timer);
      timer = undefined;
      report((held = input.value));
    }

    function typed() {
      typing = true;
      clearTimeout(timer);
      timer = setTimeout(commit, PAUSE_MS);
    }

    /** @param {string} value */
    function show(value) {
      held = value;
      if (!typing && input.value !== held) input.value = held;
    }

    function finish() {
      commit();
      typing = false;
      show(held);
    }

    /** @param {Event} event */
    const finishOutside = ({ target }) => target !== input && finish();

    function remove() {
      clearTimeout(timer);
      input.removeEventListener("blur", finish);
      removeEventListener("pointerdown", finishOutside, true);
      removeEventListener("popstate", finish);
      if (!typing) return;
      const { id, value: text, selectionStart: start, selectionEnd: end } = input;
      const left = (draft = { id, text, start, end });
      setTimeout(() => draft === left && (draft = null), HANDOVER_MS);
    }

    input.addEventListener("input", typed);
    input.addEventListener("blur", finish);
    input.addEventListener("keydown", ({ key }) => key === "Enter" && finish());
    // A click on a plot and the Back button change values without moving the focus.
    addEventListener("pointerdown", finishOutside, true);
    addEventListener("popstate", finish);
    if (draft?.id === input.id) {
      input.value = draft.text;
      input.focus();
      input.setSelectionRange(draft.start, draft.end);
      draft = null;
      typed();
    }
    return { show, remove };
  }

  /** @param {Record<string, any>} props */
  function TextBox({ id, value, placeholder, label, setProps }) {
    const input = React.useRef(null);
    const box = React.useRef(null);
    const report = React.useRef(setProps);
    report.current = setProps;
    React.useLayoutEffect(() => {
      box.current = tie(input.current, (text) => report.current({ value: text }));
      return box.current.remove;
    }, []);
    React.useLayoutEffect(() => box.current.show(String(value ?? "")));
    const element = React.createElement("input", {
      ref: input,
      id: dash_component_api.stringifyId(id),
      className: "dash-input-element",
      type: "text",
      placeholder,
      "aria-label": label,
      autoComplete: "off",
      spellCheck: false,
    });
    return React.createElement("div", { className: "dash-input-container dash-input" }, element);
  }

  // Dash looks a component up under its namespace.
  Object.assign((window.r0dash ??= {}), { TextBox });
  explorer.boxes = { number, tie };
})();
