// The user's edits to the state. What follows them is up to the page: session.js, or offline/page.js.
import { state } from "./state.js";

let follow = () => {};

/** @param {() => void} listener */
export function afterEachEdit(listener) {
  follow = listener;
}

/** @param {Record<string, string | null>} fields one that is set to null goes back to its default */
export function edit(fields) {
  const texts = /** @type {Record<string, string>} */ (state.fields);
  for (const [name, text] of Object.entries(fields)) {
    delete state.typed[name];
    delete state.problems[name];
    if (text === null) delete texts[name];
    else texts[name] = text;
  }
  follow();
}

/** @param {string} name @param {string} text from a number box, and not yet checked */
export function type(name, text) {
  state.typed[name] = text;
  follow();
}

export function endDrag() {
  if (!state.dragging) return;
  state.dragging = false;
  follow();
}
