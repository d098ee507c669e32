// Keeps sliders, boxes, pickers and options in step with the state, in both directions.
(() => {
  const callbacks = ((window.dash_clientside ??= {}).explorer ??= {});
  // What each control last showed. Dash reports our own writes like the visitor's, and this
  // tells them apart.
  const shown = new Map();
  const defaults = new Map();
  let mirrored = null;
  let dragged = null; // the control whose slider the pointer holds
  const key = (id) => (typeof id === "string" ? id : JSON.stringify(id));
  const own = (record, name) => (Object.hasOwn(record, name) ? record[name] : undefined);
  const SLIDER = "[data-parameter] [type=range]";

  /** The component with this id, or undefined. For one that is absent, Dash throws or gives the root. */
  function find(id) {
    try {
      const found = dash_component_api.getLayout(id);
      return found.props.id === undefined ? undefined : found;
    } catch {
      return undefined;
    }
  }

  // Dash keeps the same id object for as long as a component lives.
  const known = new WeakSet();

  /** Take note of a control that has just arrived, and say whether it has. */
  function adopt(id) {
    const props = find(id)?.props;
    if (typeof props?.id !== "object" || known.has(props.id)) return false;
    known.add(props.id);
    shown.set(key(id), props.value);
    if ("option" in id) defaults.set(id.option, props.value);
    return true;
  }

  /** Set properties of a component, if it is on the page, without it counting as input. */
  function write(id, props) {
    if (!find(id)) return;
    adopt(id);
    if ("value" in props) shown.set(key(id), props.value);
    dash_clientside.set_props(id, props);
    // Dash calls no callback for controls that arrive in this way.
    const arrived = controlsIn(props.children);
    for (const each of arrived) adopt(each);
    if (arrived.length) setTimeout(show); // once they are drawn
  }

  /** The ids of the controls among these components. */
  function controlsIn(children) {
    return [children].flat().flatMap((child) => {
      const { id, children: inner } = child?.props ?? {};
      if (Object.keys(handlers).some((kind) => id?.[kind])) return [id];
      return inner ? controlsIn(inner) : [];
    });
  }

  function put(id, value) {
    adopt(id);
    if (String(shown.get(key(id))) !== String(value)) write(id, { value });
  }

  function nearest(stops, value) {
    const above = stops.findIndex((stop) => stop >= value);
    if (above <= 0) return above < 0 ? stops.length - 1 : 0;
    return value - stops[above - 1] < stops[above] - value ? above - 1 : above;
  }

  function brief(value) {
    // "50%" and "0,5" are shown as they were understood, once the typing is over.
    const read = /[,%]/.test(value) ? explorer.boxes.number(value) : NaN;
    if (Number.isFinite(read)) value = read;
    return typeof value === "number" && value !== 0 && Math.abs(value) < 1e-3
      ? value.toExponential()
      : String(value);
  }

  function valueOf({ dataset }) {
    const state = explorer.state.get();
    const name = dataset.parameter;
    return (name === "n" ? state.n : own(state.values, name)) ?? dataset.default;
  }

  function show() {
    const state = explorer.state.get();
    if (!state) return;
    for (const control of document.querySelectorAll("[data-parameter]")) {
      const name = control.dataset.parameter;
      const value = valueOf(control);
      const slider = control.querySelector(SLIDER);
      slider.setAttribute("aria-valuetext", brief(value));
      if (control === dragged) {
        control.querySelector(".dash-input-element").value = brief(value);
        continue;
      }
      put({ box: name }, brief(value));
      const number = explorer.boxes.number(value);
      if (Number.isFinite(number)) slider.value = nearest(JSON.parse(control.dataset.stops), number);
    }
    for (const [name, fallback] of defaults) {
      const value = own(state.options, name) ?? fallback;
      // A menu that starts empty is filled in by its view's job.
      if (value === null || value === undefined) continue;
      put({ option: name }, typeof fallback === "number" ? +value : value);
    }
    if (!dragged && mirrored !== state) write("state", { data: (mirrored = state) });
  }

  const handlers = {
    box: (name, text) => explorer.state.move(name, text ?? ""),
    option: (name, value) => explorer.state.choose(name, value),
    picker(name, value) {
      if (value && !value.startsWith("(")) explorer.state.change({ [name]: value });
    },
  };

  callbacks.control = () => {
    const moves = [];
    let arrived = false;
    for (const { id } of dash_clientside.callback_context.inputs_list[0]) {
      const [[kind, name]] = Object.entries(id);
      // The values that Dash passes in can be older than our last write.
      const props = find(id)?.props;
      if (!props) continue;
      if (adopt(id)) arrived = true;
      else if (props.value !== shown.get(key(id))) {
        shown.set(key(id), props.value);
        // A menu empties itself when its choices, which come later, lack the value.
        if (props.clearable === false && (props.value ?? null) === null) continue;
        moves.push(() => handlers[kind](name, props.value));
      }
    }
    for (const move of moves) move();
    if (arrived) show();
    return dash_clientside.no_update;
  };

  function slide({ target }) {
    if (!target.matches(SLIDER)) return;
    const { parameter, stops } = target.closest("[data-parameter]").dataset;
    explorer.state.move(parameter, JSON.parse(stops)[target.value]);
  }

  // A write through Dash costs more than the plots cost to draw, so it waits for the drag to end.
  function grab({ target }) {
    dragged = target.closest(SLIDER)?.closest("[data-parameter]") ?? null;
  }

  function release() {
    if (!dragged) return;
    dragged = null;
    show();
  }

  document.addEventListener("input", slide);
  document.addEventListener("pointerdown", grab, true);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release);

  Object.assign(explorer.actions, {
    fold: (button) =>
      button.setAttribute("aria-expanded", button.getAttribute("aria-expanded") !== "true"),
    skip: () => document.getElementById("main").focus(),
  });

  explorer.controls = { find, write, show, dragging: () => dragged !== null };
})();
