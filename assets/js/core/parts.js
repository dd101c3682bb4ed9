// Putting the server's components and figures on the page.
import { fitToPlot } from "./rows.js";
import { setProps, state } from "./state.js";

const isTouch = matchMedia("(pointer: coarse)").matches;
const waiting = new Map();
const shown = new Map();
let isScheduled = false;

export function hasWaitingParts() {
  return waiting.size > 0;
}

export function isWaiting(id) {
  return waiting.has(id);
}

export function showSlots(slots) {
  if (slots.stage) {
    waiting.clear();
    shown.clear();
  }
  for (const [id, props] of Object.entries(slots)) {
    const text = JSON.stringify(props);
    if (shown.get(id) !== text) setProps(id, props);
    shown.set(id, text);
  }
}

export function showParts(parts) {
  for (const [id, props] of Object.entries(parts)) waiting.set(id, props);
  schedule();
}

// For a plot that the user has changed, so that the same figure is drawn again.
export function forget(id) {
  shown.delete(id);
}

function schedule() {
  // Later, so that the next request is on its way while the plots are drawn.
  if (!isScheduled) setTimeout(flush, 4);
  isScheduled = true;
}

function flush() {
  isScheduled = false;
  if (!document.getElementById(`stage-${state.frame}`)) return schedule();
  for (const [id, props] of waiting) {
    const text = JSON.stringify(props);
    if (shown.get(id) === text) continue;
    shown.set(id, text);
    // A finger on a flat plot scrolls the page.
    if (isTouch && props.figure && !props.figure.layout.scene) props.figure.layout.dragmode = false;
    if (props.figure) fitToPlot(id, props.figure);
    setProps(id, props);
  }
  waiting.clear();
  document.dispatchEvent(new Event("epilag:shown"));
}
