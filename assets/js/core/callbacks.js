// The requests that Dash's renderer would send: see callbacks/web/dash_protocol.py. Going through the
// renderer wakes every component on the page some twenty times, which takes as long as drawing two plots.
import { config } from "./config.js";
import { appRoot } from "./state.js";

const POLL_MS = 150;

/** @param {string} text @param {string} lane */
const named = (text, lane) => text.replaceAll("$LANE", lane);

/**
 * Throws the response if that is an error.
 * @param {string} body @param {Record<string, string>} query
 * @returns {Promise<any>} null if Dash has nothing to say
 */
async function post(body, query) {
  const search = String(new URLSearchParams(query));
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(appRoot() + config().protocol.path + (search && `?${search}`), {
    method: "POST",
    headers,
    body,
  });
  if (!response.ok) throw response;
  return response.status === 204 ? null : response.json();
}

/** @param {string} lane @param {unknown} message @param {Record<string, string>} query */
function send(lane, message, query = {}) {
  const body = named(config().protocol.request, lane).replace('"$MESSAGE"', () => JSON.stringify(message));
  return post(body, query);
}

/** @param {any} answer @param {"reply" | "progress"} kind @param {string} lane */
function messageIn(answer, kind, lane) {
  return config().protocol[kind].reduce((part, key) => part?.[named(key, lane)], answer);
}

/** @param {string} lane @param {object} message */
export async function callBack(lane, message) {
  return messageIn(await send(lane, message), "reply", lane);
}

/** One run of a background callback. */
export class Job {
  #lane;
  #isWanted = true;
  /** @type {Record<string, string> | null} what the server knows it by, while it runs */
  #handles = null;

  /** @param {string} lane */
  constructor(lane) {
    this.#lane = lane;
  }

  /**
   * @param {object} message
   * @param {(report: any) => void} onProgress
   * @param {Job} [replaced] the server ends it first, so that this one can have its slot
   * @returns {Promise<any>} the reply; nothing if the job was ended, or the server has lost it
   */
  async run(message, onProgress, replaced) {
    const [lane, { handles, replace }] = [this.#lane, config().protocol];
    const old = replaced ? replaced.#letGo() : undefined;
    let answer = await send(lane, message, old ? { [replace]: old } : {});
    const refusal = messageIn(answer, "reply", lane);
    if (refusal) {
      cancel(lane, old); // Dash never saw the request
      return refusal;
    }
    if (!handles.every((name) => answer?.[name])) return;
    const query = Object.fromEntries(handles.map((name) => [name, answer[name]]));
    this.#handles = query;
    if (!this.#isWanted) return this.cancel();

    while (answer && !messageIn(answer, "reply", lane)) {
      const report = messageIn(answer, "progress", lane);
      if (report) onProgress(report);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      if (!this.#isWanted) return;
      answer = await send(lane, null, query);
    }
    this.#handles = null;
    return messageIn(answer, "reply", lane);
  }

  cancel() {
    cancel(this.#lane, this.#letGo());
  }

  #letGo() {
    const handle = this.#handles?.[config().protocol.job];
    [this.#isWanted, this.#handles] = [false, null];
    return handle;
  }
}

/** If this does not arrive, the job ends once nobody asks about it. @param {string} lane @param {string} [handle] */
function cancel(lane, handle) {
  const { cancelRequest, cancel: argument } = config().protocol;
  if (handle) post(named(cancelRequest, lane), { [argument]: handle }).catch(() => {});
}
