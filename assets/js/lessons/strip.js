// What the browser adds to the strip of a running lesson, which the server sends once a step.
import { onClick } from "../core/clicks.js";
import { fields } from "../core/fields.js";
import { onChange, state } from "../core/state.js";
import { toast } from "../core/toast.js";
import { isPreviewing } from "./builder.js";
import { noteOutcome, predict } from "./predictions.js";
import { isOnPage } from "./scenes.js";

/** @import {StepReport} from "./predictions.js" */

export const shownStep = () => /** @type {StepReport} */ (state.step);

/** @type {StepReport | null} */
let noted = null;

function showMoved() {
  const { model, code, values } = shownStep();
  const note = document.querySelector("#lesson .moved");
  if (note && values) note.toggleAttribute("hidden", isOnPage(model, code, values));
}

function followStep() {
  showMoved();
  if (noted === shownStep()) return;
  noted = shownStep();
  if (!isPreviewing()) noteOutcome(noted);
}

/** @param {HTMLElement} strip */
function complete(strip) {
  showMoved();
  if (fields()._lesson !== "own") return;
  // For "Open in new tab".
  for (const link of strip.querySelectorAll("a")) link.hash = `lesson=${state.lesson}`;
}

/** @param {HTMLElement} link */
function choose({ dataset, textContent }) {
  const step = shownStep();
  // The strip is drawn a moment after its report arrives.
  if (isPreviewing() || step.choices?.[Number(dataset.choice) - 1] !== textContent) return;
  const news = predict(step, textContent);
  if (news) toast(news);
}

export function bindStrip() {
  const strip = /** @type {HTMLElement} */ (document.getElementById("lesson"));
  new MutationObserver(() => complete(strip)).observe(strip, { childList: true, subtree: true });
  onClick("#lesson [data-choice]", choose);
  onChange(followStep);
}
