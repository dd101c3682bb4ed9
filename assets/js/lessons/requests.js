// Asking callbacks/views/lesson_builder.py. callbacks/messages.py describes the replies.
import { RequestQueue } from "../core/queue.js";
import { trimmed, withSteps } from "./script.js";

/** @import {Entry, Scene, Script, Step} from "./script.js" */

/** @typedef {{words: string, fields: Record<string, string>}} SceneReport */

/**
 * @typedef {object} NumberReport
 * @property {string} name
 * @property {string} label
 * @property {string} group
 * @property {Entry | null} entry
 * @property {string} text
 * @property {string} percentage
 * @property {boolean} isFraction
 * @property {string} doubt
 */

/**
 * @typedef {object} Replies by the kind of request
 * @property {{scene: Scene, code: string}} capture
 * @property {{script: Script}} copy
 * @property {{script: Script}} upload
 * @property {{text: string, code: string, filename: string}} file
 * @property {{before: SceneReport, after: SceneReport, numbers: NumberReport[]}} review
 * @property {{numbers: NumberReport[], note: string}} offers
 */

const queue = new RequestQueue("builder");

/**
 * @template {keyof Replies} Kind
 * @param {Kind} kind
 * @param {object} message as it is now, however long it waits for its turn
 * @returns {Promise<Replies[Kind]>}
 */
export function ask(kind, message) {
  const request = JSON.parse(JSON.stringify({ kind, ...message }));
  return /** @type {Promise<Replies[Kind]>} */ (/** @type {unknown} */ (queue.ask(() => request)));
}

/**
 * @template {"file" | "review" | "offers"} Kind
 * @param {Kind} kind
 * @param {Script} script
 * @param {Step[]} steps
 */
export function askAbout(kind, script, steps) {
  return ask(kind, { script: withSteps(script, steps.map(trimmed)) });
}
