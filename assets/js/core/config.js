// What the server declares for the page: see `_browser_config` in callbacks/wiring.py.

/**
 * @typedef {object} Config
 * @property {Record<"path" | "request" | "cancelRequest" | "job" | "replace" | "cancel", string> & Record<"reply" | "progress" | "handles", string[]>} protocol
 * @property {Record<"preset" | "button" | "model" | "link", string[]>} survivors settings, by reset
 * @property {string[]} lesson the settings of a running lesson
 */

/** @type {Config | undefined} */
let known;

/** @returns {Config} */
export function config() {
  known ??= /** @type {Config} */ (JSON.parse(document.querySelector(".page")?.getAttribute("data-config") ?? ""));
  return known;
}
