// Takes back a move of the sliders, a preset or a reset. A whole drag is one step.
import { config } from "./core/config.js";
import { byId } from "./core/dom.js";
import { edit } from "./core/edits.js";
import { fields, hasSlider } from "./core/fields.js";
import { onChange, state } from "./core/state.js";

/** @typedef {import("./core/fields.js").Fields} Fields */

const MOST_STEPS = 100;
const BURST_MS = 500; // presses of an arrow key this close together are one step

/** @type {Fields[]} what each step replaced */
let steps = [];
/** @type {Fields} */
let last = {};
let lastSubject = "";
let lastPress = -BURST_MS;
let isBurst = false;

function record() {
  if (state.dragging) return;
  const [now, subject] = [fields(), [state.model, state.code, ...config().lesson.map((name) => fields()[name])].join()];
  if (subject !== lastSubject) [steps, last, lastSubject] = [[], now, subject];
  const changed = Object.keys(last).filter((name) => now[name] !== last[name]);
  if (changed.some((name) => hasSlider(name) && name in now && Number(now[name]) !== Number(last[name]))) {
    const replaced = changed.filter((name) => !config().survivors.button.includes(name));
    const step = Object.fromEntries(replaced.map((name) => [name, last[name]]));
    steps = [...steps.slice(1 - MOST_STEPS, isBurst ? -1 : undefined), { ...step, ...(isBurst && steps.at(-1)) }];
  }
  [last, isBurst] = [{ ...now }, false];
  byId("undo").setAttribute("aria-disabled", String(!steps.length));
}

export function undo() {
  const step = steps.pop();
  if (!step) return;
  Object.assign(last, step);
  edit(step);
}

export function bindUndo() {
  onChange(record);
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const { key, target, timeStamp } = event;
    if (key.startsWith("Arrow")) [isBurst, lastPress] = [timeStamp - lastPress < BURST_MS, timeStamp];
    const isTyping = target instanceof Element && target.matches("textarea, input:not([type=range])");
    if (key !== "z" || !(event.ctrlKey || event.metaKey) || event.shiftKey || isTyping) return;
    event.preventDefault();
    undo();
  };
  document.addEventListener("keydown", onKey, true);
}
