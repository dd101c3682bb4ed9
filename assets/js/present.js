// Presentation mode with its Play buttons, and the page without its controls for embedding.
import { element } from "./core/elements.js";
import { lanes } from "./core/lanes.js";
import { currentAddress, edit } from "./core/session.js";
import { appRoot, onChange, state } from "./core/state.js";

const TICK_MS = 60;
const TICKS = 200; // from one end of a slider to the other
let playing = null;

// For an address that replaces the whole view.
export function keepingMode(address) {
  const kept = ["_present", "_embed"].filter((name) => state.fields[name]);
  return address + kept.map((name) => `&${name}=1`).join("");
}

function stop() {
  if (!playing) return;
  const { slider, timer } = playing;
  playing = null;
  clearInterval(timer);
  slider.dispatchEvent(new Event("change"));
  show();
}

// Play is a drag by another hand. It waits for the server, so that a slow one skips nothing.
function tick() {
  const { slider } = playing;
  if (!slider.isConnected || slider.value === slider.max) return stop();
  if (!lanes.get("live").isIdle) return;
  slider.valueAsNumber += slider.max / TICKS;
  slider.dispatchEvent(new Event("input"));
}

function play({ slider: field }) {
  const slider = document.getElementById(`slider-${field}`);
  const wasPlaying = playing?.slider === slider;
  stop();
  if (wasPlaying) return;
  if (slider.value === slider.max) slider.value = 0;
  playing = { slider, timer: setInterval(tick, TICK_MS) };
  slider.dispatchEvent(new Event("input"));
}

function showPlayButton(row) {
  let button = row.querySelector(".play");
  if (!button) {
    button = row.querySelector(".track").appendChild(element("button", { className: "button quiet play" }));
    Object.assign(button.dataset, { action: "play", slider: row.dataset.number });
  }
  const word = playing && row.contains(playing.slider) ? "Pause" : "Play";
  if (button.textContent !== word) button.textContent = word;
  button.ariaLabel = `${word} ${row.dataset.name}`;
}

function showWayOut() {
  const link =
    document.getElementById("way-out") ??
    document.body.appendChild(element("a", { id: "way-out", target: "_blank" }, "Open in epilag"));
  link.href = appRoot() + (currentAddress() ?? "").replace("&_embed=1", "") + location.hash;
}

function show() {
  // Until the server has read the address, so that the controls do not flash by.
  const fields = state.model ? state.fields : Object.fromEntries(new URLSearchParams(location.search));
  const [isPresenting, isEmbedded] = [fields._present === "1", fields._embed === "1"];
  document.documentElement.classList.toggle("presenting", isPresenting);
  document.documentElement.classList.toggle("embedded", isEmbedded);
  document.getElementById("present").ariaPressed = String(isPresenting);
  if (isEmbedded) showWayOut();
  if (!isPresenting) return;
  const picked = (fields._sliders ?? "").split(",");
  for (const row of document.querySelectorAll(".control:has(.track input)")) {
    row.toggleAttribute("data-picked", picked.includes(row.dataset.number));
    showPlayButton(row);
  }
}

export const presentActions = {
  play,
  present: () => edit({ _present: state.fields._present ? "" : "1" }),
};

export function bindPresenting() {
  onChange(show);
  new MutationObserver(show).observe(document.getElementById("controls"), { childList: true });
  for (const name of ["pointerdown", "keydown"]) {
    const interrupt = ({ target, key }) => (key === "Escape" || !target.closest(".play")) && stop();
    document.addEventListener(name, interrupt, true);
  }
}
