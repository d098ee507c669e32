// An uploaded file's cells, where the visitor marks the numbers and the labels: by dragging, by
// pressing two opposite corners, with the keyboard, or by typing the ranges.
(() => {
  /** @typedef {{line: number, column: number}} Cell */
  /** @typedef {{letters: string[], lines: number[], rows: string[][], last: number}} Cells */
  /** @typedef {"numbers" | "labels"} Kind */
  /** @typedef {{anchor: Cell | null, cursor: Cell, dragging?: boolean}} Selection */
  /** @typedef {(selection: Selection) => void} Select */
  /** @typedef {(one: Cell, other: Cell, adds: boolean) => void} Mark Ends a selection. */

  /** @type {(...parts: any[]) => unknown} */
  const h = (...parts) => React.createElement(...parts);
  /** @type {Record<Kind, string>} */
  const NAMES = { numbers: "Numbers", labels: "Labels" };

  /** @param {KeyboardEvent | MouseEvent} event */
  const withControl = (event) => event.ctrlKey || event.metaKey;

  /**
   * @param {{target: any}} event
   * @returns {Cell | null}
   */
  function cellUnder({ target }) {
    const cell = target.closest("td");
    return cell && { line: Number(cell.parentElement.dataset.line), column: cell.cellIndex - 1 };
  }

  /** @param {Cells} cells */
  function body({ letters, lines, rows }) {
    const heads = letters.map((letter) => h("th", { key: letter, scope: "col" }, letter));
    const corner = h("th", { scope: "col" }, h("span", { className: "unseen" }, "Row"));
    const drawn = rows.map((row, at) =>
      h(
        "tr",
        { key: lines[at], "data-line": lines[at] },
        h("th", { scope: "row" }, lines[at]),
        letters.map((letter, column) => h("td", { key: letter }, row[column] ?? "")),
      ),
    );
    return [h("thead", { key: 0 }, h("tr", null, corner, heads)), h("tbody", { key: 1 }, drawn)];
  }

  /**
   * Colour the cells. React would take too long over thousands of them at each move.
   * @param {HTMLTableElement} table
   * @param {Record<string, object[]>} blocks By the word that their cells get in `data-marks`.
   * @param {Cell} cursor
   * @param {string} cursorId
   */
  function paint(table, blocks, cursor, cursorId) {
    const kinds = Object.keys(blocks);
    for (const row of table.tBodies[0].rows) {
      const line = Number(row.dataset.line);
      [...row.cells].slice(1).forEach((cell, column) => {
        const marks = kinds.filter((kind) => explorer.ranges.holds(blocks[kind], line, column));
        const isCursor = line === cursor.line && column === cursor.column;
        const names = [...marks, ...(isCursor ? ["cursor"] : [])].join(" ");
        if ((cell.dataset.marks ?? "") === names) return;
        cell.dataset.marks = names;
        cell.ariaSelected = String(marks.includes("selected"));
        if (isCursor) cell.id = cursorId;
        else cell.removeAttribute("id");
      });
    }
  }

  /**
   * The table's listeners for the mouse.
   * @param {Selection} selection
   * @param {Select} select
   * @param {Mark} mark
   */
  function listeners({ anchor, cursor, dragging }, select, mark) {
    return {
      // Mouse events, which a tap also sends, leave a finger free to scroll.
      /** @param {MouseEvent} event */
      onMouseDown(event) {
        const cell = event.button === 0 && cellUnder(event);
        if (!cell) return;
        const corner = anchor ?? (event.shiftKey ? cursor : null);
        if (corner) mark(corner, cell, withControl(event));
        else select({ anchor: cell, cursor: cell, dragging: true });
      },
      /** @param {MouseEvent} event */
      onMouseOver(event) {
        const cell = anchor && cellUnder(event);
        if (cell) select({ anchor, cursor: cell, dragging: dragging && event.buttons === 1 });
      },
      /** @param {MouseEvent} event */
      onMouseUp(event) {
        if (!anchor || !dragging) return;
        // After a quick drag, React may not have drawn the last move yet.
        const end = cellUnder(event) ?? cursor;
        if (anchor.line === end.line && anchor.column === end.column) select({ anchor, cursor });
        else mark(anchor, end, withControl(event));
      },
    };
  }

  /**
   * @param {KeyboardEvent} event
   * @param {Cells} cells
   * @param {Selection} selection
   * @param {Select} select
   * @param {Mark} mark
   */
  function pressed(event, { lines, letters }, { anchor, cursor }, select, mark) {
    const { key } = event;
    const [far, corner] = [withControl(event), anchor ?? cursor];
    const next = explorer.ranges.moved(cursor, key, far, lines, letters.length);
    if (next) select({ anchor: event.shiftKey ? corner : null, cursor: next });
    else if (key === "Enter") mark(corner, cursor, far);
    else if (key === "Escape") select({ anchor: null, cursor });
    else return;
    event.preventDefault();
  }

  /** @param {Record<string, any>} props */
  function RangeBox({ kind, active, value, upload, choose }) {
    const name = NAMES[/** @type {Kind} */ (kind)];
    const button = {
      type: "button",
      className: "button",
      "data-marks": kind,
      "aria-pressed": active,
    };
    return h(
      "div",
      { className: "upload-range" },
      h("button", { ...button, onClick: () => choose(kind) }, name),
      h("input", {
        type: "text",
        value,
        placeholder: kind === "numbers" ? "B2:D4" : "A2:A4",
        "aria-label": `The cells of the ${kind}`,
        "data-answer": kind,
        spellCheck: false,
        autoComplete: "off",
        onChange: (/** @type {any} */ { target }) => upload.answer({ [kind]: target.value }, true),
      }),
    );
  }

  /** @param {Record<string, any>} props */
  function FirstRow({ cells, given, upload }) {
    if (!given && cells.lines.at(-1) === cells.last) return null;
    const box = h("input", {
      type: "text",
      inputMode: "numeric",
      value: given ?? "",
      placeholder: "1",
      onChange: (/** @type {any} */ { target }) => upload.answer({ first_row: target.value }, true),
    });
    const words = `The file has ${cells.last} rows. Show them from row`;
    return h("label", { className: "upload-paging" }, words, box);
  }

  /** @param {Record<string, any>} props */
  function Marking({ id, words, cells, upload, answers }) {
    const { between, read, write } = explorer.ranges;
    const start = { anchor: null, cursor: { line: cells.lines[0], column: 0 } };
    const [selection, select] = React.useState(start);
    const [kind, choose] = React.useState("numbers");
    const table = React.useRef(null);
    // Every answer brings the same cells again, as a new object.
    const text = React.useMemo(() => JSON.stringify(cells), [cells]);
    const rows = React.useMemo(() => body(cells), [text]);
    const { anchor, cursor } = selection;
    const { numbers = "", labels = "" } = answers;

    React.useLayoutEffect(() => {
      const selected = anchor ? [between(anchor, cursor)] : [];
      const blocks = { numbers: read(numbers), labels: read(labels), selected };
      paint(table.current, blocks, cursor, `${id}-cursor`);
    }, [rows, selection, numbers, labels]);

    /** @type {Mark} */
    function mark(one, other, adds) {
      const before = adds && answers[kind] ? `${answers[kind]}, ` : "";
      upload.answer({ [kind]: before + write(between(one, other)) });
      select({ anchor: null, cursor: other });
      choose(kind === "numbers" && !adds && !labels ? "labels" : kind);
    }

    function clear() {
      upload.answer({ numbers: "", labels: "" });
      choose("numbers");
    }

    const boxes = Object.keys(NAMES).map((each) => {
      const value = answers[each] ?? "";
      return h(RangeBox, { key: each, kind: each, active: kind === each, value, upload, choose });
    });
    const clears = { type: "button", className: "button", disabled: !numbers && !labels };
    const grid = {
      ref: table,
      role: "grid",
      tabIndex: 0,
      "aria-label": "The file's cells",
      "aria-describedby": `${id}-keys`,
      "aria-multiselectable": true,
      "aria-activedescendant": cells.lines.includes(cursor.line) ? `${id}-cursor` : undefined,
      ...listeners(selection, select, mark),
      onKeyDown: (/** @type {any} */ event) => pressed(event, cells, selection, select, mark),
      onKeyUp: () => table.current.querySelector("td[id]")?.scrollIntoView({ block: "nearest" }),
    };
    const step = anchor
      ? `${write(between(anchor, cursor))}: finish at the opposite corner of ${words[kind]}.`
      : `To mark ${words[kind]}, drag over them or press two corners.`;
    const keys = "Arrows move, Shift selects and Enter marks. Ctrl adds a range.";
    return h(
      "section",
      { id, className: "card upload upload-grid" },
      h("h2", null, "The file's cells"),
      h(
        "div",
        { className: "upload-line" },
        boxes,
        h("button", { ...clears, onClick: clear }, "Unmark"),
      ),
      h("div", { className: "upload-cells" }, h("table", grid, rows)),
      h("p", { role: "status" }, step),
      h("p", { id: `${id}-keys`, className: "upload-keys" }, keys),
      h(FirstRow, { cells, given: answers.first_row, upload }),
    );
  }

  /** @param {Record<string, any>} props */
  function Grid({ id, name, words, cells }) {
    const upload = explorer.uploads.named(name);
    const { bytes, file, answers } = React.useSyncExternalStore(upload.subscribe, upload.get);
    if (!bytes || !cells?.lines.length) return null;
    return h(Marking, { key: file, id, words, cells, upload, answers });
  }

  // Dash looks a component up under its namespace.
  Object.assign((window.r0dash ??= {}), { UploadGrid: Grid });
})();
