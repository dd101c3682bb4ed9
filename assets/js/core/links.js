// Links to other views of this app, which open without loading the page again.
import { onClick } from "./clicks.js";
import { config } from "./config.js";
import { focusOn } from "./elements.js";
import { open } from "./session.js";
import { state } from "./state.js";

function withFields(address, names) {
  const kept = names.filter((name) => state.fields[name]);
  const query = new URLSearchParams(kept.map((name) => [name, state.fields[name]]));
  return kept.length ? `${address}${address.includes("?") ? "&" : "?"}${query}` : address;
}

// For an address that replaces the whole view.
export function keepingMode(address) {
  return withFields(address, config().survivors.link);
}

// The address of another model, with the tab, the counts and the mode of this one.
export function sameViewOf(model) {
  return withFields(model, config().survivors.model);
}

// A running lesson goes along, unless the link is to a lesson.
function withLesson(address) {
  if (!state.fields._lesson || /[?&]_lesson=/.test(address)) return address;
  return withFields(address, config().lesson);
}

function follow(control, event) {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  const { go, focus = "stage" } = control.dataset;
  focusOn(document.getElementById(focus));
  if (!go) return;
  event.preventDefault();
  scrollTo(0, 0);
  open(keepingMode(withLesson(go)));
}

export function bindLinks() {
  onClick("[data-go], [data-focus]", follow);
}
