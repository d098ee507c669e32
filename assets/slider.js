// The slider of components/drawn.py: the browser's own, which costs nothing to load or to move.
(() => {
  /** @param {Record<string, any>} props */
  function Slider({ id, value, min, max, step, label, setProps }) {
    const input = React.useRef(null);
    React.useLayoutEffect(() => {
      input.current.value = value;
    }, [value, max]);
    // Without an id, the moves are for a script to read, and Dash need not hear of them.
    const onInput = id && (() => setProps({ value: input.current.valueAsNumber }));
    const range = { type: "range", min, max, step, "aria-label": label };
    return React.createElement("input", { ...range, ref: input, onInput });
  }

  Object.assign((window.r0dash ??= {}), { Slider });
})();
