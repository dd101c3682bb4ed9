// Groups of sliders fold. A slider shows all the same if it was changed, or a lesson is about it.
import { all, byId, flip } from "../core/dom.js";
import { differsFromDefault } from "../core/fields.js";
import { state } from "../core/state.js";

/** @type {Map<string | undefined, boolean>} the user's choices, by title: an edit can rebuild the groups */
const opened = new Map();

export function slidersOfLesson() {
  return byId("lesson").querySelector("[data-moves]")?.getAttribute("data-moves")?.split(" ").filter(Boolean) ?? [];
}

export function showGroups() {
  const ofLesson = slidersOfLesson();
  for (const group of all("[data-group]", byId("controls"))) {
    const isOpen = opened.get(group.dataset.group);
    if (isOpen !== undefined) group.firstElementChild?.setAttribute("aria-expanded", String(isOpen));
    for (const row of all("[data-number]", group)) {
      const name = row.dataset.number ?? "";
      row.toggleAttribute("data-stays", differsFromDefault(name) || ofLesson.includes(name) || name in state.typed);
    }
  }
}

/** @param {HTMLElement} button */
export function foldGroup(button) {
  opened.set(button.parentElement?.dataset.group, flip(button));
}
