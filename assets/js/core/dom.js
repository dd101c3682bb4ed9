// Finding parts of the page.

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export const all = (selector, within = document) =>
  /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/** @param {string} id of a part that is always on the page */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Turns a button that folds something.
 * @param {Element} button
 * @returns {boolean} whether that is open now
 */
export function flip(button) {
  const isOpen = button.getAttribute("aria-expanded") !== "true";
  button.setAttribute("aria-expanded", String(isOpen));
  return isOpen;
}
