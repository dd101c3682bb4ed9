// Saving files, and asking callbacks/export/handlers.py for what the browser cannot make alone.
import { element } from "../core/elements.js";
import { Lane } from "../core/lanes.js";
import { currentAddress, isSettled } from "../core/session.js";
import { appRoot, casesFor, state } from "../core/state.js";

const LONGEST_WAIT_MS = 4000;
const queue = [];

const lane = new Lane(
  "export",
  () => queue[0].request,
  (reply) => {
    const { resolve, reject } = queue.shift();
    if (reply.failure) reject(new Error(reply.failure));
    else resolve(reply);
    if (queue.length) lane.ask();
  },
);

export function askFor(kind, link) {
  const request = { kind, link, model: state.model, fields: { ...state.fields } };
  if (kind === "script" && casesFor(state.fields)) request.cases = { ...state.cases, file: state.casesFile };
  return new Promise((resolve, reject) => {
    if (queue.push({ request, resolve, reject }) === 1) lane.ask();
  });
}

// Whether `isDone` came true in time.
export async function until(isDone, longestMs) {
  for (const start = performance.now(); !isDone(); ) {
    if (performance.now() - start > longestMs) return false;
    await new Promise((resume) => setTimeout(resume, 20));
  }
  return true;
}

// A value typed just before the click belongs in the link.
export async function settledAddress() {
  if (await until(isSettled, LONGEST_WAIT_MS)) return currentAddress();
  throw new Error("The server is not answering. Try again soon.");
}

export async function settledLink() {
  return location.origin + appRoot() + (await settledAddress()) + location.hash;
}

export function saveFile(download, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function saveScript() {
  const { text } = await askFor("script", await settledLink());
  saveFile(`${state.frame.replaceAll("-", "_")}.py`, text, "text/x-python");
}
