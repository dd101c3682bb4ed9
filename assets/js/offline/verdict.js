// The verdict, the facts and the chart. Only the server can tell them anew, so each is shown only
// for the values that it holds for.
import { all, byId } from "../core/dom.js";
import { element } from "../core/elements.js";
import { fields } from "../core/fields.js";
import { fullViewLink } from "./full_view.js";
import { fill } from "./markup.js";
import { verdictAt } from "./regions.js";

/** @typedef {import("./content.js").Scene} Scene */
/** @typedef {import("./regions.js").Verdict} Verdict */

const MOST_NAMED = 3;
const STABLE_IN_VAIN = "Stable, but this run stopped before it could settle.";

/** @type {WeakMap<Element, {scene: Scene, key: string}>} */
const shown = new WeakMap();

/**
 * So that a screen reader hears of a change once, and the keyboard keeps its place.
 * @param {Element} place @param {Scene} scene @param {string} key
 */
function isNew(place, scene, key) {
  const before = shown.get(place);
  shown.set(place, { scene, key });
  return before?.scene !== scene || before.key !== key;
}

/** @param {Scene} scene @param {string[]} names */
function listed({ quantities }, names) {
  return names.length > MOST_NAMED ? "these sliders" : names.map((name) => quantities[name].symbol).join(" and ");
}

/** @param {Scene} scene @param {string[]} names of the sliders that have moved */
function putBack(scene, names) {
  const button = element("button", { className: "button quiet" }, `Put ${listed(scene, names)} back`);
  button.dataset.set = JSON.stringify(Object.fromEntries(names.map((name) => [name, scene.fields[name]])));
  return button;
}

/** @param {Scene} scene @param {string[]} offChart @param {boolean} hasFailed the run @returns {Verdict} */
function verdictOf(scene, offChart, hasFailed) {
  if (!scene.regions || offChart.length) {
    return {
      tone: "lacking",
      headline: `No verdict: changing ${listed(scene, offChart)} needs the server.`,
      detail: "",
    };
  }
  const found = verdictAt(scene.regions, fields());
  return hasFailed && found.tone === "stable" ? { ...found, headline: STABLE_IN_VAIN } : found;
}

/** @param {Scene} scene @param {string[]} moved @param {string[]} offChart @param {boolean} hasFailed */
function showVerdict(scene, moved, offChart, hasFailed) {
  const place = byId("verdict");
  if (!moved.length) {
    if (!isNew(place, scene, "")) return;
    place.className = scene.parts.verdict.className;
    return fill(place, scene.parts.verdict.children);
  }
  const { tone, headline, detail } = verdictOf(scene, offChart, hasFailed);
  if (!isNew(place, scene, `${offChart} ${headline} ${detail}`)) return;
  const isKnown = tone === "stable" || tone === "unstable";
  const ways = isKnown ? [] : [fullViewLink("Get the verdict in the full view"), "."];
  if (offChart.length) ways.push(" ", putBack(scene, offChart));
  place.className = `is-${tone}`;
  place.replaceChildren(
    element("p", { className: "headline" }, headline),
    element("p", { className: "detail" }, `${detail} `, ...ways),
  );
}

/** @param {Scene} scene @param {string[]} moved */
function showFacts(scene, moved) {
  const place = byId("facts");
  const hold = moved.every((name) => scene.neutral.includes(name));
  if (!isNew(place, scene, String(hold))) return;
  fill(place, scene.parts.facts.children);
  if (hold) return;
  for (const missing of all(".is-missing", place)) missing.remove();
  for (const value of all("dd", place)) value.replaceChildren(fullViewLink("needs the server"));
}

/** @param {Scene} scene @param {string[]} offChart */
function coverChart(scene, offChart) {
  const [card] = all(".card-chart, .card-threshold");
  if (!card || !scene.regions || !isNew(card, scene, String(offChart))) return;
  card.querySelector(".cover")?.remove();
  card.classList.toggle("is-covered", offChart.length > 0);
  if (!offChart.length) return;
  const saved = offChart.slice(0, MOST_NAMED).map((name) => `${scene.quantities[name].symbol} = ${scene.fields[name]}`);
  const words = `This chart is for ${saved.join(", ")}. Another needs the server.`;
  const link = fullViewLink("Open it in the full view");
  card.append(element("div", { className: "cover" }, element("p", {}, words), link, putBack(scene, offChart)));
}

/**
 * @param {Scene} scene
 * @param {string[]} moved the sliders that differ from the scene's
 * @param {boolean} hasFailed whether the run at these values breaks down
 */
export function showFindings(scene, moved, hasFailed) {
  // A chart is about the long run, so it holds for any time span.
  const covered = scene.regions ? ["_t", ...scene.regions.axes.map(({ name }) => name)] : [];
  const offChart = moved.filter((name) => !covered.includes(name));
  showVerdict(scene, moved, offChart, hasFailed);
  showFacts(scene, moved);
  coverChart(scene, offChart);
}
