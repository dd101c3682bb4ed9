// The user's own models, at the top of the model picker.
import { element } from "../core/elements.js";
import { timeOf } from "../widgets/draft_list.js";

/** @typedef {import("./model_drafts.js").Work} Work */

const MOST_LISTED = 8; // the editor lists them all
let shown = "";

/**
 * @param {string | undefined} title of "Your model": the one on screen, or else the latest draft
 * @param {Work[]} others
 */
export function showOwnModels(title, others) {
  const titles = [title, ...others.map((each) => each.title)];
  const options = others.slice(0, MOST_LISTED).map(({ title: name, saved }) => {
    const hasNamesake = titles.indexOf(name) !== titles.lastIndexOf(name);
    return [saved?.id, hasNamesake && saved ? `${name} · ${timeOf(saved)}` : name];
  });
  const wanted = JSON.stringify([title, options]);
  if (wanted === shown) return;
  shown = wanted;

  const own = /** @type {HTMLElement} */ (document.getElementById("own-model"));
  own.hidden = title === undefined;
  own.textContent = title && title !== "Your model" ? `Your model: ${title}` : "Your model";
  // Safari shows a hidden group, so an empty one is taken away.
  document.getElementById("draft-options")?.remove();
  if (!options.length) return;
  const group = element("optgroup", { id: "draft-options", label: "Your other drafts" });
  for (const [id, label] of options) {
    group.appendChild(element("option", { value: `draft:${id}` }, label)).dataset.draft = id;
  }
  own.after(group);
}
