// Links to other views of this app, which open without loading the page again.
import { focusOn } from "./elements.js";
import { keepingMode } from "../present.js";
import { open } from "./session.js";
import { state } from "./state.js";

const LESSON = ["_lesson", "_step", "_answer"];
const MODES = ["_present", "_sliders", "_embed"];
// These say where the user is, so resetting the sliders leaves them alone.
export const PLACE = ["_view", "_paper", "_section", "_figure", "_claim", "_cases", "_first", "_last", ...MODES, ...LESSON];

// A running lesson goes along, unless the link is to a lesson.
function withLesson(address) {
  if (!state.fields._lesson || /[?&]_lesson=/.test(address)) return address;
  return `${address}&${new URLSearchParams(LESSON.map((name) => [name, state.fields[name] ?? ""]))}`;
}

function onClick(event) {
  const control = event.target.closest("[data-go], [data-focus]");
  if (!control || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const { go, focus = "stage" } = control.dataset;
  focusOn(document.getElementById(focus));
  if (!go) return;
  event.preventDefault();
  scrollTo(0, 0);
  open(keepingMode(withLesson(go)));
}

export function bindLinks() {
  document.addEventListener("click", onClick);
}
