import assert from "node:assert/strict";
import { test } from "node:test";
import { load } from "./load.mjs";

function drawn(props) {
  const [window, input] = [{}, {}];
  const React = {
    useRef: () => ({ current: input }),
    useLayoutEffect: (effect) => effect(),
    createElement: (_, attributes) => attributes,
  };
  load("slider.js", { window, React });
  return { input, ...window.r0dash.Slider(props) };
}

test("a slider shows its value, and reports a move only if it has an id", () => {
  const heard = [];
  const { input, onInput } = drawn({ id: "a", value: 3, setProps: (news) => heard.push(news) });
  assert.equal(input.value, 3);
  input.valueAsNumber = 0.25;
  onInput();
  assert.deepEqual(heard, [{ value: 0.25 }]);
  assert.equal(drawn({ value: 3 }).onInput, undefined);
});
