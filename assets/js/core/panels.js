// The slower plots. Each live reply names the key that each should have; one that shows
// another key is out of date, and is asked for on its own lane.
import { focusOn } from "./elements.js";
import { inLook, kept } from "./kept.js";
import { JobLane, Lane, lanes } from "./lanes.js";
import { showParts } from "./parts.js";
import { casesFor, changed, state } from "./state.js";
import { isDark } from "./theme.js";
import { toast } from "./toast.js";

const LATEST_DRAG_REPLY_MS = 700;
const TABLE = "table-";
const NO_ROOM = "The server is busy. This starts as soon as there is room.";

let wanted = {};
let fields = {}; // those that the wanted keys were made from
const shown = new Map(); // by panel: the request that it answers, its tables, and whether it has a plot
const halted = new Map(); // by panel: the key that it gave up on, and why
const slowKeys = new Map(); // by panel: a key that took too long for a plain request
const sentAt = new Map(); // by panel: when its last request went out
const sluggish = new Set(); // the panels whose last reply came too late to follow a drag

const jobOf = (name) => lanes.get(`${name}_job`);

export function forgetPanels() {
  for (const name of Object.keys(wanted)) jobOf(name)?.cancel();
  shown.clear();
  halted.clear();
  sluggish.clear();
}

export function discardPanel(name) {
  kept.delete(name);
  if (shown.delete(name)) showParts({ [`${name}-caption`]: { children: [] } });
}

// After a visit to another view, or a change of look, the result is drawn from the browser's copy.
function showKept(name) {
  const [result, { look }] = [kept.get(name), wanted[name]];
  if (result?.frame !== state.frame || shown.get(name)?.look === look) return;
  shown.set(name, { ...result, look });
  showParts(inLook(result.parts, look));
}

export function isCurrent(name) {
  return !wanted[name] || shown.get(name)?.key === wanted[name].key;
}

// Does it wait for the user to press its button?
function isHalted(name) {
  const { key, costlyKey } = wanted[name];
  if (halted.get(name)?.key === key) return true;
  const started = [shown.get(name), jobOf(name)?.inFlight].map((each) => each?.costlyKey);
  return Boolean(costlyKey) && !started.includes(costlyKey);
}

export function panelsAreAtRest() {
  return Object.keys(wanted).every((name) => isCurrent(name) || isHalted(name));
}

export function refreshPanel(name) {
  if (shown.has(name)) shown.get(name).key = null;
}

export function tableOf(table) {
  const name = [...shown.keys()].find((each) => isCurrent(each) && table in shown.get(each).tables);
  return shown.get(name)?.tables[table];
}

export function wantPanels(panels = wanted, from = fields) {
  [wanted, fields] = [panels, from];
  for (const [name, { key, followsDrag }] of Object.entries(wanted)) {
    showKept(name);
    const lane = laneOf(name);
    if (lane.inFlight?.key === key) continue;
    const keepsUp = followsDrag && !sluggish.has(name) && !lane.inFlight && lane !== jobOf(name);
    const isDue = !isCurrent(name) && !isHalted(name) && (keepsUp || !state.dragging);
    if (!isDue || lane !== jobOf(name)) jobOf(name)?.cancel();
    if (isDue) lane.ask();
  }
}

export function startJob(name) {
  halted.delete(name);
  laneOf(name).ask();
  changed();
}

export function cancelJob(name) {
  halted.set(name, { key: wanted[name].key, reason: "Cancelled." });
  jobOf(name)?.cancel();
  changed();
}

export function showJob(element) {
  const name = element.dataset.job;
  if (!wanted[name]) return;
  const { inFlight, share, refusals } = jobOf(name) ?? {};
  const isWaiting = !isCurrent(name) && isHalted(name);
  const isGrowing = Boolean(inFlight) && shown.get(name)?.unfinishedBy === inFlight.id;
  element.closest(".card").toggleAttribute("data-drawn", Boolean(shown.get(name)?.isDrawn));
  element.closest(".card").toggleAttribute("data-growing", isGrowing);
  const hadFocus = element.contains(document.activeElement);
  element.dataset.state = inFlight ? "running" : isWaiting ? "waiting" : "done";
  if (hadFocus) {
    const button = element.querySelector(`[data-action=${inFlight ? "cancel" : "start"}]`);
    if (button.offsetParent) button.focus({ preventScroll: true });
    else focusOn(element.closest(".card"));
  }
  const bar = element.querySelector("progress");
  if (share) bar.value = share;
  else bar.removeAttribute("value");
  const outdated = shown.get(name)?.isDrawn ? "The values have changed since this was drawn." : "";
  const reason = halted.get(name)?.key === wanted[name].key ? halted.get(name).reason : outdated;
  const note = element.querySelector("p");
  const news = isGrowing ? "Still drawing…" : refusals ? NO_ROOM : "";
  const text = inFlight ? news : isWaiting ? reason : "";
  if (note.textContent !== text) note.textContent = text;
}

// It answers no key, so it is never taken as current, and is neither exported nor reported.
function showUnfinished(name, parts, request) {
  if (request.frame !== state.frame) return;
  shown.set(name, { key: null, tables: {}, isDrawn: true, unfinishedBy: request.id });
  showParts(parts);
}

// A late reply at rest proves little: the page may have been loading.
function notePace(name, reply, request) {
  const isLate = performance.now() - sentAt.get(name) > LATEST_DRAG_REPLY_MS;
  if (reply.isTooSlow || (isLate && state.dragging)) sluggish.add(name);
  else if (!isLate && slowKeys.get(name) !== request.key) sluggish.delete(name);
}

function accept(name, reply, request) {
  if (request.frame !== state.frame) return;
  if (reply.isFull) {
    jobOf(name).waitForRoom(request);
  } else if (reply.isTooSlow) {
    slowKeys.set(name, request.key);
  } else if (reply.failure) {
    halted.set(name, { key: request.key, reason: reply.failure });
    if (!document.querySelector(`[data-job="${name}"]`)) toast(reply.failure);
  } else {
    const [parts, tables] = [{}, {}];
    for (const [id, props] of Object.entries(reply.parts)) {
      if (id.startsWith(TABLE)) tables[id.slice(TABLE.length)] = props.csv ?? props.latex;
      else parts[id] = props;
    }
    const isDrawn = name in parts || shown.get(name)?.isDrawn; // a refusal leaves the last plot
    shown.set(name, { key: request.key, costlyKey: request.costlyKey, tables, isDrawn });
    if (wanted[name]?.look) kept.set(name, { ...shown.get(name), frame: request.frame, parts });
    else showParts(parts);
  }
  notePace(name, reply, request);
  wantPanels();
  changed();
}

function laneOf(name) {
  const build = () => {
    const { key, costlyKey } = wanted[name] ?? {};
    sentAt.set(name, performance.now());
    return { model: state.model, frame: state.frame, fields, dark: isDark(), key, costlyKey, cases: casesFor(fields) };
  };
  const isJob = wanted[name].isJob || slowKeys.get(name) === wanted[name].key;
  const [Kind, lane] = isJob ? [JobLane, `${name}_job`] : [Lane, name];
  return lanes.get(lane) ?? new Kind(lane, build, accept.bind(null, name), showUnfinished.bind(null, name));
}
