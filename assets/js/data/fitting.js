// The boxes for a fit's bounds, which together edit the field `_bounds`, and the fit's start.
import { onClick } from "../core/clicks.js";
import { startJob } from "../core/panels.js";
import { type } from "../core/edits.js";
import { isSettled } from "../core/session.js";
import { state } from "../core/state.js";
import { fill, textBox } from "../widgets/typing.js";

let isStartWanted = false;

// The field leaves out the second scale while that has its usual bounds, which are the first one's.
function entries() {
  const read = (text = "") => text.split(";").map((each) => each.split(":"));
  const given = read(state.typed._bounds ?? state.fields._bounds);
  const [, ...usual] = read(state.defaults._bounds).find(([name]) => name === "_factor") ?? [];
  return given.some(([name]) => name === "_factor2") ? given : [...given, ["_factor2", ...usual]];
}

function submit({ bound, end }, text) {
  const all = entries();
  // Its separators must not reach the field. The server then refuses what is left.
  all.find(([name]) => name === bound)[1 + Number(end)] = text.replace(/[:;]/g, "?");
  type("_bounds", all.map((each) => each.join(":")).join(";"));
}

function mount(place) {
  const box = textBox({ inputMode: "decimal" }, (text) => submit(place.dataset, text));
  box.setAttribute("aria-label", place.dataset.name);
  box.setAttribute("aria-describedby", "problem-_bounds");
  return place.appendChild(box);
}

function showPeriod() {
  for (const end of ["first", "last"]) {
    const box = document.getElementById(`box-_${end}`);
    // A phone's number pad has no hyphen.
    if (box) Object.assign(box, { inputMode: "text", placeholder: document.getElementById("period").dataset[end] });
  }
}

// It unfolds by itself only when it comes into use, so that the user can still fold it.
function showForecast() {
  const [fold, isUsed] = [document.getElementById("forecast"), Boolean(state.fields._ahead || state.fields._hold)];
  if (isUsed && !fold.hasAttribute("data-used")) fold.open = true;
  fold.toggleAttribute("data-used", isUsed);
}

export function showFitting() {
  showPeriod();
  showForecast();
  const free = [...(state.fields._free ?? "").split(","), state.fields._free2 && "_factor2"];
  const bounds = new Map(entries().map(([name, ...ends]) => [name, ends]));
  for (const place of document.querySelectorAll("[data-bound]")) {
    const box = place.firstChild ?? mount(place);
    const text = bounds.get(place.dataset.bound)?.[place.dataset.end] ?? "";
    const isFaulty = "_bounds" in state.problems && Number.isNaN(Number(text || NaN));
    box.hidden = !free.includes(place.dataset.bound) && !isFaulty;
    box.setAttribute("aria-invalid", isFaulty);
    fill(box, /^[1-9]0{6,}$/.test(text) ? `${text[0]}e${text.length - 1}` : text);
  }
  const note = document.getElementById("problem-_bounds");
  const problem = state.problems._bounds ?? "";
  if (note.textContent !== problem) note.textContent = problem;
  // Estimates that are out of date must not reach the sliders.
  const report = document.getElementById("fit-caption");
  for (const button of document.querySelectorAll("#fit-caption button, #edge-caption button")) button.disabled = report.matches("[aria-busy=true] *");

  if (!isStartWanted || !isSettled()) return;
  isStartWanted = false;
  const period = document.querySelector("#period-notes > *") ? ", #period input" : "";
  const refused = document.querySelector(`input[aria-invalid=true]${period}`);
  if (refused) refused.focus();
  else startJob("fit");
}

// A value typed just before the click belongs in the fit, so the start waits for its check.
export function bindFitting() {
  const wait = (event) => {
    if (!event.target.closest("[data-job=fit] [data-action=start]")) return;
    event.stopPropagation();
    isStartWanted = true;
    showFitting();
  };
  document.addEventListener("click", wait, { capture: true });
  onClick("#edge-caption [data-set]", () => scrollTo(0, 0)); // it leads to another view
}
