// Small parts of the builder and of the predictions' dialog.
import { element } from "../core/elements.js";
import { toast } from "../core/toast.js";

/**
 * An error that `act` throws is shown to the user.
 * @param {() => unknown} act
 */
export async function attempt(act) {
  try {
    await act();
  } catch (error) {
    toast(/** @type {Error} */ (error).message);
  }
}

/**
 * @param {string | Node} content
 * @param {() => unknown} act
 * @param {{className?: string, label?: string, disabled?: boolean}} [options] `label` is its name, if that differs
 * @returns {HTMLButtonElement}
 */
export function button(content, act, { className = "", label = "", disabled = false } = {}) {
  const properties = { type: "button", className: `button ${className}`, disabled, onclick: () => attempt(act) };
  const made = element("button", properties, content);
  if (label) made.setAttribute("aria-label", label);
  if (label) made.title = label;
  return made;
}

/**
 * @param {string} label
 * @param {() => unknown} act
 */
export function crossButton(label, act) {
  return button(element("span", { className: "icon icon-close" }), act, { className: "bare", label });
}

/**
 * @param {"input" | "textarea"} tag
 * @param {object} properties
 * @param {(text: string) => void} onInput
 * @returns {HTMLInputElement}
 */
export function textBox(tag, properties, onInput) {
  const box = element(tag, { ...(tag === "input" && { type: "text" }), autocomplete: "off", ...properties });
  box.addEventListener("input", () => onInput(box.value));
  return box;
}

/**
 * @param {string} words
 * @param {HTMLElement} box
 * @returns {HTMLElement}
 */
export function labelled(words, box) {
  return element("label", { className: "labelled" }, element("span", {}, words), box);
}
