// Making a live page. The server gives its scenes one by one, and a template that the browser keeps.
import { element } from "../core/elements.js";
import { JobLane } from "../core/lanes.js";
import { RequestQueue } from "../core/queue.js";
import { appRoot, state } from "../core/state.js";
import { whyUnfit } from "./checked_run.js";
import { packed } from "./content.js";

/** @typedef {import("./content.js").Content} Content */
/** @typedef {import("./content.js").Scene} Scene */

const MOST_BYTES = 7e6;
// It outranks a site's own word on the encoding. Read in another, the scripts would fail their hashes.
const BYTE_ORDER_MARK = "\ufeff";
const SLOT = '<script type="application/json" id="content">';

const [quick, slow] = [new RequestQueue("live_page"), new RequestQueue("live_page_job", JobLane)];

/** @param {object} request @returns {Promise<any>} see LivePageReply in callbacks/messages.py */
async function askFor(request) {
  const reply = await quick.ask(() => request);
  return "isTooSlow" in reply ? slow.ask(() => request) : reply;
}

/** Without its equations, unless this browser solves them as the server does. @param {Scene} scene @returns {Scene} */
function vetted({ witness, ...scene }) {
  const unsolvable = scene.equations && witness ? whyUnfit(scene.equations, scene.fields, witness) : scene.unsolvable;
  return { ...scene, unsolvable, equations: unsolvable ? null : scene.equations };
}

async function template() {
  const response = await fetch(`${appRoot()}_live-page`).catch(() => null);
  if (!response?.ok) throw new Error("The server is not answering. Try again soon.");
  return response.text();
}

/**
 * Of the page's view, or of its running lesson.
 * @param {string} server where the page's links lead
 * @param {(done: number, count: number) => void} report it may throw, to end the work
 * @returns {Promise<Content>}
 */
export async function gatherContent(server, report) {
  const fields = /** @type {Record<string, string>} */ ({ ...state.fields });
  const code = fields._lesson === "own" ? state.lesson : "";
  const request = { model: state.model, code: state.code, fields, lesson: code };
  const replies = [];
  for (let index = 0, count = 1; index < count; index++) {
    const reply = await askFor({ ...request, index });
    count = reply.count;
    replies.push({ ...reply, scene: vetted(reply.scene) });
    report(index + 1, count);
  }
  const [{ frame, colours }] = replies;
  const lesson = fields._lesson ? { name: fields._lesson, code, strips: replies.map((each) => each.strips) } : null;
  return { server, frame, colours, scenes: replies.map((each) => each.scene), lesson };
}

/** @param {Content} content */
export async function livePage(content) {
  const title = element("title", {}, content.lesson?.strips[0][0].report.title ?? content.scenes[0].title);
  const text = (await template())
    .replace(SLOT, () => SLOT + packed(content))
    .replace("<title></title>", () => title.outerHTML);
  const file = new Blob([BYTE_ORDER_MARK, text]);
  if (file.size <= MOST_BYTES) return file;
  const advice = content.lesson
    ? "Choose fewer plots, or split the lesson in two."
    : "Choose fewer plots, or show fewer states.";
  const megabytes = Math.ceil(file.size / 1e5) / 10;
  throw new Error(`The file would take ${megabytes} MB, and the limit is ${MOST_BYTES / 1e6} MB. ${advice}`);
}
