// Finding parts of the page.

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export const all = (selector, within = document) =>
  /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/** @param {string} id of a part that is always on the page */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

const SLIVER_PX = 30; // of a plot: too little to be worth a redraw

/** @param {Element} plot */
export function isOnScreen(plot) {
  const { top, bottom } = plot.getBoundingClientRect();
  return bottom > SLIVER_PX && top < innerHeight - SLIVER_PX;
}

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
