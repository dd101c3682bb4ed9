// Reads the number boxes, by the rules of callbacks/state/number_format.py.
import { fields } from "../core/fields.js";
import { state } from "../core/state.js";

const DECIMAL = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;
const THOUSANDS_OR_DECIMAL = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const LARGEST = 1e30;

/**
 * @param {string} typed
 * @param {{least: number | null, most: number | null}} limits
 * @returns {number | string} or what is wrong with it
 */
export function readNumber(typed, { least, most }) {
  const text = typed.trim().replace("−", "-");
  if (THOUSANDS_OR_DECIMAL.test(text)) {
    return `That can be read two ways. Write ${text.replace(",", "")} or ${text.replace(",", ".")}.`;
  }
  if (!DECIMAL.test(text)) return "That is not a number. Enter one such as 0.5.";
  const value = Number(text.replace(",", "."));
  if (value < (least ?? -LARGEST)) return `That is too small. Use ${least ?? -LARGEST} or more.`;
  if (value > (most ?? LARGEST)) return `That is too large. Use ${most ?? LARGEST} or less.`;
  return value;
}

/** @param {import("./content.js").Scene} scene */
export function acceptTyped({ quantities }) {
  for (const [name, text] of Object.entries(state.typed)) {
    const value = readNumber(text, quantities[name]);
    if (typeof value === "string") {
      state.problems[name] = value;
    } else {
      fields()[name] = String(value);
      delete state.typed[name];
      delete state.problems[name];
    }
  }
}
