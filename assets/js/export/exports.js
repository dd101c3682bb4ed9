// Saving files, and asking callbacks/export/handlers.py for what the browser cannot make alone.
import { saveFile } from "../core/files.js";
import { RequestQueue } from "../core/queue.js";
import { currentAddress, isSettled } from "../core/session.js";
import { appRoot, casesFor, state } from "../core/state.js";
import { until } from "../core/until.js";

const LONGEST_WAIT_MS = 4000;
const queue = new RequestQueue("export");

export function askFor(kind, link) {
  const request = { kind, link, model: state.model, fields: { ...state.fields } };
  if (kind === "script" && casesFor(state.fields)) request.cases = { ...state.cases, file: state.casesFile };
  return queue.ask(() => request);
}

// A value typed just before the click belongs in the link.
export async function settledAddress() {
  if (await until(isSettled, LONGEST_WAIT_MS)) return currentAddress();
  throw new Error("The server is not answering. Try again soon.");
}

export async function settledLink() {
  return location.origin + appRoot() + (await settledAddress()) + location.hash;
}

export async function saveScript() {
  const { text } = await askFor("script", await settledLink());
  saveFile(`${state.frame.replaceAll("-", "_")}.py`, text, "text/x-python");
}
