// Fits the page to its screen and its audience.
import { onClick } from "../core/clicks.js";
import { all, byId, flip } from "../core/dom.js";
import { fields } from "../core/fields.js";
import { onChange, state } from "../core/state.js";
import { foldGroup, showGroups } from "./groups.js";
import { narrow, showModes } from "./modes.js";
import { bindRoom, holdVerdictHeight } from "./room.js";
import { bindTray, showSliderOfLesson } from "./tray.js";

function show() {
  showModes();
  showGroups();
  showSliderOfLesson(`${fields()._step} ${fields()._answer}`);
  holdVerdictHeight(state.dragging);
}

export function bindScreen() {
  onChange(show);
  narrow.addEventListener("change", show);
  const redrawn = new MutationObserver(show);
  for (const slot of all("#controls, #stage")) redrawn.observe(slot, { childList: true });
  redrawn.observe(byId("lesson"), { childList: true, subtree: true, attributeFilter: ["data-moves"] });
  onClick(".group-fold", foldGroup);
  onClick("#tray-fold", flip);
  onClick("#verdict-fold", (button) => {
    button.textContent = flip(button) ? "Less" : "More";
  });
  bindRoom();
  bindTray();
}
