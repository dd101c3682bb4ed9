// One listener serves every button, as the server replaces the buttons themselves.
import { toast } from "./toast.js";

/** @typedef {(control: HTMLElement, event: MouseEvent) => unknown} Handler */

/** @type {[string, Handler][]} */
const handlers = [];

/**
 * An error that the handler throws is shown to the user.
 * @param {string} selector
 * @param {Handler} handler
 */
export function onClick(selector, handler) {
  handlers.push([selector, handler]);
}

document.addEventListener("click", (event) => {
  handlers.forEach(async ([selector, handler]) => {
    const control = /** @type {Element} */ (event.target).closest(selector);
    try {
      if (control instanceof HTMLElement) await handler(control, event);
    } catch (error) {
      toast(/** @type {Error} */ (error).message);
    }
  });
});
