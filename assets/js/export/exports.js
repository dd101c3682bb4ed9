// Saving files, and asking callbacks/export/handlers.py for what the browser cannot make alone.
import { wholeLink } from "../core/address.js";
import { saveFile } from "../core/files.js";
import { RequestQueue } from "../core/queue.js";
import { isSettled, keysOfState } from "../core/session.js";
import { appRoot, casesFor, state } from "../core/state.js";
import { until } from "../core/until.js";

const LONGEST_WAIT_MS = 20_000;
const queue = new RequestQueue("export");

export function askFor(kind, link = "") {
  const { model, code, fields, typed } = state;
  const request = { kind, link, model, code, fields: { ...fields }, typed: { ...typed } };
  if (kind === "script" && casesFor(state.fields)) request.cases = state.casesWithFiles;
  return queue.ask(() => request);
}

// A value typed just before the click belongs in what is made.
export async function settled() {
  // On an iPhone, a tap on a button does not leave the box.
  if (document.activeElement?.matches("input[type=text]:not([readonly])")) document.activeElement.blur();
  if (!(await until(isSettled, LONGEST_WAIT_MS))) throw new Error("The server is not answering. Try again soon.");
}

// Made of the state itself. The page's own link is of the last view that the server could draw.
export async function linksOfState() {
  const keys = keysOfState();
  // A lesson brings its own model.
  const studentKeys = state.fields._lesson ? keys.filter((pair) => !pair.startsWith("model=")) : keys;
  const { exact, short, student } = await askFor("links");
  return {
    exact: { address: exact, keys },
    short: { address: short, keys },
    student: { address: student, keys: studentKeys },
  };
}

export async function settledLink() {
  await settled();
  return wholeLink((await linksOfState()).exact);
}

export async function fetchTrajectories() {
  await settled();
  const { code } = state;
  const [model, query] = (await linksOfState()).exact.address.split("?");
  const response = await fetch(`${appRoot()}_table/trajectories/${model}`, { method: "POST", body: `${code}&${query}` });
  if (!response.ok) throw new Error("The download failed. Try again.");
  return response.text();
}

export async function saveScript() {
  const { text } = await askFor("script", await settledLink());
  saveFile(`${state.frame.replaceAll("-", "_")}.py`, text, "text/x-python");
}
