// What the page shows. The server keeps nothing, so every request carries this.
export const state = {
  model: null,
  code: "", // a visitor's own model, as it stands in a link
  lesson: "", // a lesson that came in a link, as it stands there
  step: { position: "" }, // what the lesson's strip shows: see StepReport in callbacks/messages.py
  frame: null, // the model and tab whose controls are on the page
  title: "",
  fields: {}, // the text of every value and setting
  typed: Object.create(null), // text from number boxes that the server has not accepted
  problems: Object.create(null), // why it has not
  defaults: {},
  assumed: [],
  preset: "default",
  dragging: false,
  cases: null, // the user's series of counts, never the file
  casesWithFiles: null, // the same, with the name of each one's file and the answers about it
  sharesCases: false, // whether the user has asked for it to be in links
};

// The counts go only with requests that use them.
export function casesFor(fields) {
  return fields._view === "data" && !fields._cases ? state.cases : null;
}

const listeners = new Set();
const quickListeners = new Set();

export function onChange(listener) {
  listeners.add(listener);
}

// Between the replies of a previewed drag, only these hear of a change. The others would cost a fifth of a frame.
export function onMove(listener) {
  quickListeners.add(listener);
}

export function moved() {
  for (const listener of quickListeners) listener();
}

export function changed() {
  for (const listener of listeners) listener();
}

export function setProps(id, props) {
  window.dash_clientside.set_props(id, props);
}

export function appRoot() {
  return JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
}
