// Links from the file to the full view on its server.
import { all } from "../core/dom.js";
import { element } from "../core/elements.js";
import { fields } from "../core/fields.js";

/**
 * A web address with nothing after its path, or null. A "javascript:" one would be code.
 * @param {string} text
 */
export function serverAddress(text) {
  try {
    const { protocol, host, pathname } = new URL(text.trim());
    return /^https?:$/.test(protocol) ? `${protocol}//${host}${pathname.replace(/\/?$/, "/")}` : null;
  } catch {
    return null;
  }
}

/** `pointLinks` gives it its address. @param {string} words */
export function fullViewLink(words) {
  const link = element("a", { className: "to-full" }, words);
  return /** @type {HTMLElement} */ (link);
}

/**
 * @param {import("./content.js").Content} content
 * @param {import("./content.js").Scene} scene
 * @param {string[]} moved the sliders that differ from the scene's
 * @param {Record<string, string>} position in the lesson, if one is running
 */
export function pointLinks({ server, lesson }, scene, moved, position) {
  const root = serverAddress(server);
  if (!root) return;
  const [path, written] = scene.address.split("?");
  const query = new URLSearchParams(written);
  for (const name of moved) query.set(name, fields()[name]);
  for (const [name, text] of Object.entries(position)) query.set(name, text);
  query.delete("_end"); // it stays last
  const codes = Object.entries({ model: scene.code, lesson: (position._lesson && lesson?.code) || "" });
  const hash = String(new URLSearchParams(codes.filter(([, code]) => code)));
  const href = `${root}${path}?${query}&_end=1${hash && `#${hash}`}`;
  for (const link of all("#way-out, .to-full")) Object.assign(link, { href, target: "_blank" });
  for (const link of all('.explain a[href^="./"]'))
    link.setAttribute("href", root + link.getAttribute("href")?.slice(2));
}
