// Presenting, the student's view and embedding: classes on the page for modes.css.
import { byId } from "../core/dom.js";
import { edit } from "../core/edits.js";
import { fields } from "../core/fields.js";
import { currentAddress } from "../core/session.js";
import { appRoot, state } from "../core/state.js";
import { showPicks } from "./picks.js";

export const narrow = matchMedia("(max-width: 820px)");
const phone = matchMedia("(max-width: 640px)");

export function showModes() {
  // Until the server has read the address, so that the controls do not flash by.
  const { _present, _student, _embed } = state.model
    ? fields()
    : Object.fromEntries(new URLSearchParams(location.search));
  // A projector's type does not fit a phone.
  if (state.model && _present && phone.matches) return edit({ _present: "", _student: "1" });
  const isPicked = Boolean(_present || _student);
  const classes = {
    presenting: _present,
    embedded: _embed,
    picked: isPicked,
    plain: isPicked || _embed,
    "has-tray": isPicked || narrow.matches,
  };
  for (const [name, isOn] of Object.entries(classes)) document.documentElement.classList.toggle(name, Boolean(isOn));
  byId("present").setAttribute("aria-pressed", String(Boolean(_present)));
  showPicks(isPicked);
  if (!classes.plain) return;
  if (byId("model-title").textContent !== state.title) byId("model-title").textContent = state.title;
  const address = (currentAddress() ?? "").replace(/&_(embed|student|present)=1/g, "");
  Object.assign(byId("way-out"), { href: appRoot() + address + location.hash, target: _embed ? "_blank" : "" });
}
