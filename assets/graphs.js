// The graph of components/drawn.py. Figures go straight to Plotly, a few between two frames, so
// that the first plot shows before the last is drawn and a newer figure replaces one that waits.
(() => {
  const TURN_MS = 25; // drawing gives way to painting and to the hand after this long
  const CONFIG = {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
    showTips: false,
    typesetMath: false,
  };

  /** @typedef {{data: object[], layout: object}} Figure */
  /** @typedef {{element: any, click: (data: object) => void, size?: string}} Room */
  /** @type {Map<string, Room>} */
  const rooms = new Map();
  /** @type {Map<string, Figure>} */
  const waiting = new Map();
  let scheduled = false;

  /** @param {HTMLElement} element */
  const sizeOf = (element) => ({ width: element.clientWidth, height: element.clientHeight });

  /** @param {Room} room @param {Figure} figure */
  function paint(room, { data, layout }) {
    const size = sizeOf(room.element);
    const first = room.size === undefined;
    room.size = JSON.stringify(size);
    Plotly.react(room.element, data, { ...layout, ...size }, CONFIG);
    if (!first) return;
    room.element.on("plotly_click", (/** @type {{points: any[]}} */ { points }) => {
      const plain = points.map(({ x, y, z, curveNumber }) => ({ x, y, z, curveNumber }));
      room.click({ points: plain, time: Date.now() });
    });
  }

  function takeTurn() {
    scheduled = false;
    if (!("Plotly" in window)) return;
    const end = performance.now() + TURN_MS;
    for (const [id, figure] of waiting) {
      if (performance.now() > end) return schedule();
      const room = rooms.get(id);
      waiting.delete(id);
      if (room) paint(room, figure);
    }
  }

  function schedule() {
    if (!scheduled) setTimeout(takeTurn);
    scheduled = true;
  }

  /** @param {Room} room */
  function fit(room) {
    const size = sizeOf(room.element);
    const hidden = !(size.width && size.height);
    if (hidden || room.size === undefined || room.size === JSON.stringify(size)) return;
    room.size = JSON.stringify(size);
    Plotly.relayout(room.element, size);
  }

  /**
   * Draw in this element from now on. The function that is returned ends that.
   * @param {string} id @param {Room} room
   */
  function open(id, room) {
    const watcher = new ResizeObserver(() => setTimeout(() => rooms.get(id) === room && fit(room)));
    watcher.observe(room.element);
    rooms.set(id, room);
    return () => {
      watcher.disconnect();
      if (rooms.get(id) === room) rooms.delete(id);
      // Plotly may still be finishing a figure.
      if (room.size) setTimeout(() => Plotly.purge(room.element), 1000);
    };
  }

  /** @param {Record<string, any>} props */
  function Graph({ id, setProps }) {
    const element = React.useRef(null);
    const report = React.useRef(setProps);
    report.current = setProps;
    const click = (/** @type {object} */ clickData) => report.current({ clickData });
    React.useLayoutEffect(() => open(id, { element: element.current, click }), [id]);
    return React.createElement("div", { id, ref: element });
  }

  // Plotly loads beside the rest of the page, and may come after the first figure.
  document.getElementById("plotly")?.addEventListener("load", schedule);
  Object.assign((window.r0dash ??= {}), { Graph });
  explorer.graphs = {
    open,
    /** @param {string} id @param {Figure} figure */
    draw(id, figure) {
      waiting.set(id, figure);
      schedule();
    },
    /** Whether every figure is drawn. */
    idle: () => waiting.size === 0,
  };
})();
