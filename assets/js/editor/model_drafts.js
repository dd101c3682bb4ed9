// The models that the user has typed, kept in this browser. Each tab also keeps what its editor shows.
import { DraftStore } from "../core/drafts.js";

/**
 * The editor's text, and what goes with it. `model` and `code` name the last model that it gave.
 *
 * @typedef {object} Work
 * @property {string} text
 * @property {string} model
 * @property {string} code
 * @property {string} [title]
 * @property {string} [filename]
 * @property {boolean} [isTyped] false for a text that nobody has touched
 * @property {boolean} [isNew] true until the text has given a model of its own
 * @property {object} [error]
 * @property {{id: string, revision: string, time: number} | null} [saved] the draft that it continues
 */

// Release 0.1.0 kept its one draft under this key in localStorage too.
const TAB_KEY = "epilag-draft-1";
const FORKED = "Another tab has changed this draft, so your text is now a draft of its own.";

/** @type {DraftStore<Work>} */
export const store = new DraftStore("model");
/** Those that the browser refused. They last as long as the page. @type {Map<string, Work>} */
const unkept = new Map();
/** @type {Work[] | null} */
let listed = null;
store.onChange(() => {
  listed = null;
});

/** @param {Work | null} work */
const isWhole = (work) => [work?.text, work?.model, work?.code].every((each) => typeof each === "string");

/** @returns {Work[]} newest first. They are shared, so edit a copy. */
export function keptDrafts() {
  listed ??= store
    .list()
    .filter(({ content }) => isWhole(content))
    .map(({ id, revision, time, title, content }) => ({ ...content, title, saved: { id, revision, time } }));
  return [...[...unkept.values()].reverse(), ...listed];
}

/**
 * The draft that gave this model. One that has only started from it comes second.
 *
 * @param {string} code
 */
export function draftOfCode(code) {
  const found = keptDrafts().filter((each) => code && each.code === code && !each.isNew);
  return found.find((each) => !each.error) ?? found[0];
}

/** @param {Work} work */
const twinOf = (work) => keptDrafts().find((each) => each.text === work.text && each.code === work.code);

/**
 * Notes in `work.saved` where it went.
 *
 * @param {Work} work
 * @returns {{note?: string, failure?: string}} what the user should hear of
 */
export function saveDraft(work) {
  const { saved: previous, ...content } = work;
  // A twin is not continued: typing on would change a draft that the user never opened.
  if (!work.text.trim() || (!previous && twinOf(work))) return {};
  content.title ||= work.filename || "Unfinished model";
  try {
    const { id, revision, time } = store.save({ title: content.title, content }, previous);
    work.saved = { id, revision, time };
    listed = null;
    if (!previous) return {};
    unkept.delete(previous.id);
    return id !== previous.id && store.get(previous.id) ? { note: FORKED } : {};
  } catch (error) {
    work.saved ??= { id: `unkept-${performance.now()}`, revision: "", time: Date.now() };
    unkept.set(work.saved.id, { ...content, saved: work.saved });
    return { failure: /** @type {Error} */ (error).message };
  }
}

/**
 * Is it another model, typed or pasted over the whole text? That starts a new draft.
 *
 * @param {string} before
 * @param {string} after
 */
export function isRewrite(before, after) {
  const lines = before.split(/[\n;]/).filter((line) => line.trim());
  const lost = lines.filter((line) => !after.includes(line));
  if (lines.length > 1) return lost.length > 1 && 2 * lost.length >= lines.length;
  const isAtAnEnd = after.startsWith(before.slice(0, 4)) || after.endsWith(before.slice(-4));
  return before.length > 8 && lost.length > 0 && !isAtAnEnd;
}

/**
 * @param {"sessionStorage" | "localStorage"} storage
 * @returns {Work | null}
 */
function read(storage) {
  try {
    const work = JSON.parse(window[storage].getItem(TAB_KEY) ?? "");
    return isWhole(work) ? work : null;
  } catch {
    return null;
  }
}

export const workOfTab = () => read("sessionStorage");

/** @param {Work} work */
export function keepInTab(work) {
  try {
    sessionStorage.setItem(TAB_KEY, JSON.stringify({ saved: null, ...work }));
  } catch {
    // A reload then finds the text among the drafts, or in the link.
  }
}

/** What release 0.1.0 kept becomes a draft like any other. It is removed only once it is safe. */
export function adoptReleasedDraft() {
  for (const storage of /** @type {const} */ (["sessionStorage", "localStorage"])) {
    const work = read(storage);
    if (!work?.isTyped || "saved" in work || saveDraft(work).failure) continue;
    if (storage === "sessionStorage") keepInTab({ ...work, saved: twinOf(work)?.saved });
    else localStorage.removeItem(TAB_KEY);
  }
}
