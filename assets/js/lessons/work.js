// The lesson that this tab is writing. Every change goes into its draft at once.
import { DraftStore } from "../core/drafts.js";
import { emptyScript, withSteps } from "./script.js";

/** @import {Script} from "./script.js" */
/** @typedef {import("../core/drafts.js").Draft<Script>} Draft */

const PLACE_KEY = "epilag-builder-1";
const FORKED = "Another tab changed or deleted this draft, so your work went into a new draft.";

/** @type {DraftStore<Script>} */
export const drafts = new DraftStore("lesson");

export const work = {
  script: emptyScript(),
  /** As this tab last read or saved it. @type {Draft | null} */
  draft: null,
  isUnsaved: false,
  isOpen: false,
  isFolded: false,
  /** The index of the step whose form is open, or -1. */
  selected: -1,
  /** The encoded lesson that was last previewed. */
  previewed: "",
};

/** So that a reload comes back to the same place. */
export function keepPlace() {
  const { draft, isOpen, isFolded, selected, previewed } = work;
  try {
    sessionStorage.setItem(PLACE_KEY, JSON.stringify({ id: draft?.id, isOpen, isFolded, selected, previewed }));
  } catch {
    // Saving the draft warns of a browser that stores nothing.
  }
}

export function recallPlace() {
  try {
    const { id, ...place } = JSON.parse(sessionStorage.getItem(PLACE_KEY) ?? "");
    const draft = drafts.get(id);
    Object.assign(work, place, draft && { draft, script: scriptIn(draft) });
  } catch {
    // This tab has written no lesson yet.
  }
}

/** @param {Draft} draft */
export function scriptIn({ content }) {
  if (!Array.isArray(content?.steps) || !content.models) throw new Error("This draft is damaged.");
  return structuredClone(content);
}

/** @returns {string} what the writer has to know, if anything */
export function save() {
  const { script, draft } = work;
  if (!draft && !script.title && !script.summary && !script.steps.length) return "";
  try {
    const title = script.title.trim() || script.steps[0]?.ask.trim() || "Untitled lesson";
    work.draft = drafts.save({ title, content: withSteps(script, script.steps) }, draft);
    work.isUnsaved = false;
    keepPlace();
    return draft && draft.id !== work.draft.id ? FORKED : "";
  } catch (error) {
    work.isUnsaved = true;
    return /** @type {Error} */ (error).message;
  }
}

/**
 * @param {Script} script
 * @param {Draft | null} draft without one, the script will get a new draft
 * @returns {boolean} false if the writer would rather keep what could not be saved
 */
export function replaceWork(script, draft) {
  if (work.isUnsaved && !confirm("This browser could not keep the lesson that you are writing. Discard it?")) {
    return false;
  }
  Object.assign(work, { script, draft, isUnsaved: false, selected: script.steps.length ? 0 : -1 });
  return true;
}

addEventListener("beforeunload", (event) => {
  if (work.isUnsaved) event.preventDefault();
});
