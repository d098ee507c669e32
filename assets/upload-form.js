// The file chooser, the box for pasting and the questions of components/uploads/upload.py.
(() => {
  /** @type {(...parts: any[]) => unknown} */
  const h = (...parts) => React.createElement(...parts);

  /**
   * @param {string} label
   * @param {unknown} control
   */
  const labelled = (label, control) =>
    h("label", { className: "field" }, h("span", { className: "field-label" }, label), control);

  /** @param {Record<string, any>} props */
  function Question({ option, text, kind, choices, hint, given, upload }) {
    /** @type {(value: string | boolean, typing?: boolean) => void} */
    const answer = (value, typing) => upload.answer({ [option]: value }, typing);
    const named = { "data-answer": option };
    /** @type {[string, string][]} */
    const offered = choices;
    if (kind === "flag") {
      const onChange = (/** @type {any} */ { target }) => answer(target.checked);
      const box = h("input", { type: "checkbox", checked: given === true, onChange, ...named });
      return h("label", { className: "tick" }, box, text);
    }
    const onChange = (/** @type {any} */ { target }) => answer(target.value, kind === "text");
    if (kind === "menu") {
      const value = offered.some(([each]) => each === given) ? given : offered[0][0];
      const options = offered.map(([value, words]) => h("option", { value, key: value }, words));
      return labelled(text, h("select", { value, onChange, ...named }, options));
    }
    const box = { type: "text", value: given ?? "", placeholder: hint, spellCheck: false };
    const buttons = offered.map(([value, words]) =>
      h(
        "button",
        { type: "button", className: "button", key: value, onClick: () => answer(value) },
        words,
      ),
    );
    const field = labelled(text, h("input", { ...box, autoComplete: "off", onChange }));
    return h("div", { className: "upload-line", ...named }, field, buttons);
  }

  /** @param {Record<string, any>} props */
  function Form({ id, name, most, example, questions, data, setProps }) {
    const upload = explorer.uploads.named(name);
    const held = React.useSyncExternalStore(upload.subscribe, upload.get);
    React.useEffect(() => {
      if (held.sent !== (data ?? null)) setProps({ data: held.sent });
    }, [held.sent]);
    React.useEffect(() => {
      if (!held.bytes && held.pasted) upload.paste(held.pasted, most);
    }, []);

    /** @param {{target: HTMLInputElement}} event */
    async function chosen({ target }) {
      if (target.files?.[0]) await upload.take(target.files[0], most);
      target.value = ""; // so that the same file can be chosen again once it is mended
    }

    // A file dropped beside the mark would otherwise replace the page.
    /** @param {DragEvent} event */
    function dragged(event) {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      const [file] = event.dataTransfer.files;
      if (event.type === "drop" && file) upload.take(file, most);
    }

    const chooser = h(
      "label",
      { className: "upload-drop", "data-file": "data" },
      h("input", { type: "file", onChange: chosen }),
      h("strong", null, "Choose a file"),
      h("span", null, `or drop it here: CSV, text, Excel, JSON or NumPy, up to ${most / 1e6} MB`),
      h("span", { id: `${name}-file-name`, className: "upload-name" }, held.file),
    );
    const paste = h("textarea", {
      id: `${name}-paste`,
      rows: held.file ? 2 : 5,
      wrap: "off",
      spellCheck: false,
      placeholder: held.file ? "" : example,
      value: held.pasted,
      onChange: (/** @type {any} */ { target }) => upload.paste(target.value, most),
    });
    const asked = (held.bytes ? questions : []).map((/** @type {any} */ each, at = 0) => {
      const given = held.answers[each.option];
      const isRepeat = questions.findIndex((/** @type {any} */ q) => q.option === each.option) < at;
      return h(Question, { ...each, given, upload, key: isRepeat ? at : each.option });
    });
    const changing = held.changing ? "" : undefined;
    return h(
      "div",
      { id, className: "upload", "data-changing": changing, onDragOver: dragged, onDrop: dragged },
      chooser,
      labelled("Or paste the cells from a spreadsheet", paste),
      h("p", { id: `${name}-file-fault`, className: "job-message", role: "alert" }, held.fault),
      asked,
    );
  }

  // Dash looks a component up under its namespace.
  Object.assign((window.r0dash ??= {}), { UploadForm: Form });
})();
