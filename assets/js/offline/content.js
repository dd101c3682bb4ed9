// What a live page holds, from callbacks/export/live_page/. The scenes of a lesson have much in
// common, so the file has each large piece once.

/** @typedef {import("../core/fields.js").Fields} Fields */
/** @typedef {any} Markup Dash's components, as JSON */
/**
 * @typedef {object} Scene one view, with all that the server found for it
 * @property {string} title
 * @property {string} question
 * @property {Fields} fields
 * @property {Record<string, {symbol: string, least: number | null, most: number | null}>} quantities
 * @property {string[]} assumed
 * @property {Markup} controls
 * @property {string[]} sliders those of the `controls` that show
 * @property {Markup} stage
 * @property {Record<string, any>} parts by id. The figures are dark
 * @property {import("./regions.js").Regions | null} regions
 * @property {string[]} neutral the sliders that move no equilibrium, and no fact
 * @property {string} address of the full view
 * @property {string} code of an own model
 * @property {string} lacking what a lesson's step shows, and the file cannot
 * @property {import("../solver/program.js").Equations | null} equations
 * @property {string} unsolvable why there are no `equations`
 * @property {import("../preview/witness.js").Witness | null} [witness] only until the page is saved
 */
/** @typedef {{markup: Markup, report: import("../lessons/predictions.js").StepReport}} Strip */
/**
 * @typedef {object} Content
 * @property {string} server the address of the full view's
 * @property {Markup} frame
 * @property {Record<string, string>} colours the light one for each dark one
 * @property {Scene[]} scenes a lesson has two a step, for its question and its answer
 * @property {{name: string, code: string, strips: Strip[][]} | null} lesson with the strips of each scene
 */

const SHARED_FROM = 60; // letters
const REFERENCE = "$"; // which no name in a model can be

/** @param {any} value @param {(part: any) => any} change */
function withParts(value, change) {
  if (Array.isArray(value)) return value.map(change);
  if (!value || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, change(part)]));
}

/** As JSON that is safe within a script element, whatever its texts are. @param {Content} content */
export function packed(content) {
  /** @type {Map<string, number>} */
  const pieces = new Map();
  /** @param {any} value @returns {any} */
  function shared(value) {
    const short = withParts(value, shared);
    const text = JSON.stringify(short) ?? "";
    if (text.length < SHARED_FROM) return short;
    if (!pieces.has(text)) pieces.set(text, pieces.size);
    return { [REFERENCE]: pieces.get(text) };
  }
  const whole = JSON.stringify(shared(content));
  return `[${[...pieces.keys(), whole].join()}]`.replaceAll("<", "\\u003c");
}

/** Equal pieces become one object, so none may be changed. @param {string} text @returns {Content} */
export function unpacked(text) {
  /** @type {any[]} */
  const pieces = [];
  /** @param {any} value @returns {any} */
  const whole = (value) => (value?.[REFERENCE] === undefined ? withParts(value, whole) : pieces[value[REFERENCE]]);
  for (const piece of JSON.parse(text)) pieces.push(whole(piece));
  return pieces.pop();
}
