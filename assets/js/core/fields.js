// The state's fields, with their types.
import { state } from "./state.js";

/** @typedef {Record<string, string>} Fields */

export const fields = () => /** @type {Fields} */ (state.fields);

/** @param {string} name of a field that holds a list */
export const itemsOf = (name) => (fields()[name] ?? "").split(",").filter(Boolean);

/** @param {string} name */
export const hasSlider = (name) => name === "_t" || !name.startsWith("_");

/** @param {string} name of a field with a slider */
export function differsFromDefault(name) {
  return Number(fields()[name]) !== Number(/** @type {Fields} */ (state.defaults)[name]);
}

/** The sliders that have moved since the fields were these. @param {Fields} before */
export function changedValues(before) {
  return Object.keys(fields()).filter((name) => hasSlider(name) && Number(fields()[name]) !== Number(before[name]));
}
