// A live page in one file: its entry point. callbacks/export/live_page/template.py joins its modules.
import { onClick } from "../core/clicks.js";
import { all, byId, flip } from "../core/dom.js";
import { afterEachEdit, edit } from "../core/edits.js";
import { element, focusOn } from "../core/elements.js";
import { changedValues } from "../core/fields.js";
import { state } from "../core/state.js";
import { applyTheme, switchTheme, systemDark } from "../core/theme.js";
import { bindRoom, holdVerdictHeight } from "../screen/room.js";
import { bindTray, showSliderOfLesson } from "../screen/tray.js";
import { bindHolds } from "../widgets/holds.js";
import { placeMarker } from "../widgets/marker.js";
import { narrowSliders, showNumbers } from "../widgets/sliders.js";
import { showWithin } from "../widgets/within.js";
import { unpacked } from "./content.js";
import { fullViewLink, pointLinks } from "./full_view.js";
import { Lesson } from "./lesson.js";
import { fill } from "./markup.js";
import { Plots } from "./plots.js";
import { acceptTyped } from "./typed.js";
import { showFindings } from "./verdict.js";

const content = unpacked(byId("content").textContent ?? "");
const plots = new Plots(content.colours, drawSoon);
const lesson = content.lesson && new Lesson(content.lesson, openScene, show);
let scene = content.scenes[0];
let isFrameDue = false;

function drawSoon() {
  if (isFrameDue) return;
  isFrameDue = true;
  document.body.dataset.settled = "false";
  requestAnimationFrame(() => {
    isFrameDue = false;
    plots.draw(scene);
    showFindings(scene, changedValues(scene.fields), plots.hasFailed);
    pointLinks(content, scene, changedValues(scene.fields), lesson?.fields ?? {});
    document.body.dataset.settled = "true";
  });
}

function show() {
  acceptTyped(scene);
  const moved = changedValues(scene.fields);
  holdVerdictHeight(state.dragging);
  showNumbers();
  showWithin();
  all("[data-graph]").forEach(placeMarker);
  for (const note of all("#lesson .moved")) note.hidden = !moved.length;
  byId("lacking").hidden = !lesson?.fields._lesson;
  drawSoon();
}

function showLacking() {
  const words = `This step uses ${scene.lacking}, which needs the server. Its model and values are below. `;
  const note = element("p", { className: "notice" }, words, fullViewLink("Open this step in the full view"));
  byId("lacking").replaceChildren(...(scene.lacking ? [note] : []));
}

/** @param {number} index */
function openScene(index) {
  const isSameStage = byId("stage").firstChild && content.scenes[index].stage === scene.stage;
  scene = content.scenes[index];
  Object.assign(state, { fields: { ...scene.fields }, assumed: scene.assumed });
  Object.assign(state, { typed: Object.create(null), problems: Object.create(null) });
  byId("model-title").textContent = scene.title;
  byId("question").textContent = scene.question;
  fill(byId("controls"), scene.controls);
  for (const row of all("#controls [data-number]")) {
    if (scene.sliders.includes(row.dataset.number ?? "")) row.dataset.picked = "";
    else row.remove();
  }
  for (const group of all("#controls .group")) if (!group.querySelector(".control")) group.remove();
  all("aside")[0].hidden = !scene.sliders.length && !scene.regions;
  if (!isSameStage) {
    fill(byId("stage"), scene.stage);
    plots.mount();
  }
  for (const place of all("#stage :is([id$=-caption], .invitation)")) fill(place, scene.parts[place.id]?.children);
  showLacking();
  plots.load(scene);
  show();
  showSliderOfLesson(String(index));
}

function restyle() {
  applyTheme();
  plots.load(scene);
  drawSoon();
}

function bindButtons() {
  onClick("[data-action=reset]", () => {
    narrowSliders();
    edit(scene.fields);
  });
  onClick("[data-action=theme]", () => {
    switchTheme();
    restyle();
  });
  onClick(":is(.summary, #stage) [data-set]", ({ dataset }) => {
    focusOn(byId("stage")); // as the button may go
    edit(JSON.parse(dataset.set ?? ""));
  });
  onClick("#tray-fold", flip);
  onClick("#verdict-fold", (button) => {
    button.textContent = flip(button) ? "Less" : "More";
  });
  const closeExplanations = (/** @type {Element | null} */ except) => {
    for (const each of all(".explain[open]")) if (!each.contains(except)) each.removeAttribute("open");
  };
  onClick("html", (_, { target }) => closeExplanations(/** @type {Element} */ (target)));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeExplanations(null));
}

applyTheme();
document.documentElement.classList.toggle("embedded", window.parent !== window);
fill(document.body, content.frame);
afterEachEdit(show);
systemDark.addEventListener("change", restyle);
bindButtons();
bindHolds();
bindRoom();
bindTray();
if (lesson) lesson.start();
else openScene(0);
