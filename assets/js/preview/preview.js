// While a slider moves, the browser solves the model and moves the curves in each frame. The server's
// figures follow when it rests or is let go. Where that cannot be done, they come with every move.
import { all, byId, isOnScreen } from "../core/dom.js";
import { changedValues, fields, hasSlider } from "../core/fields.js";
import { forget, isWaiting } from "../core/parts.js";
import { refresh, usePreview } from "../core/session.js";
import { state } from "../core/state.js";
import { FRAME_BUDGET, solve, TOLERANCES } from "../solver/solve.js";
import { followedAxes, keepAxes } from "./axes.js";
import { Sketch } from "./sketch.js";
import { agrees } from "./witness.js";

/** @typedef {import("../core/fields.js").Fields} Fields */

const PLOTS = ["trajectories", "phase"];

/** @type {import("../solver/program.js").Equations | null} */
let equations = null;
/** @type {{witness?: import("./witness.js").Witness | null, fields: Fields}} the last reply's */
let latest = { fields: {} };
/** @type {number | null | undefined} the loosest that bears that reply out, or null if none does */
let tolerance;
let hasGivenUp = false; // until the drag ends
let isFrameDue = false;
/** @type {WeakMap<Element, Sketch>} */
const sketches = new WeakMap();
/** @type {Map<string, Fields>} those of each plot's last figure from the server */
const figureFields = new Map();
/** @type {WeakMap<Sketch, Fields>} */
const paintedFields = new WeakMap();

/** @param {string} name */
function sketchOf(name) {
  const [plot] = all(`[data-graph="${name}"]`);
  if (plot && !sketches.has(plot)) {
    const sketch = new Sketch(plot);
    if (!sketch.graph?.on) return undefined;
    sketch.graph.on("plotly_afterplot", () => sketch.isBare || update());
    sketches.set(plot, sketch);
  }
  return sketches.get(plot);
}

/** @param {Fields} values @param {number} rtol */
const runAt = (values, rtol) => equations && solve(equations, values, Number(values._t), FRAME_BUDGET, rtol);

/** It is put to the test only once it is needed. */
function isTrusted() {
  const { witness, fields: values } = latest;
  if (!witness || hasGivenUp) return false;
  if (tolerance === undefined) {
    const isEnough = (/** @type {number} */ rtol) => {
      const run = runAt(values, rtol);
      return run && agrees(run, witness, values._scale === "log");
    };
    tolerance = TOLERANCES.find(isEnough) ?? null;
    hasGivenUp = !tolerance && state.dragging;
  }
  return tolerance !== null;
}

/** @param {Fields | undefined} a @param {Fields} b */
const haveSameSettings = (a, b) => a && Object.keys(b).every((name) => hasSlider(name) || a[name] === b[name]);

/** @param {string} name of a plot */
function covers(name) {
  return Boolean(haveSameSettings(figureFields.get(name), fields()) && sketchOf(name)?.isPossible && isTrusted());
}

const plotsOnScreen = () => PLOTS.filter((name) => all(`[data-graph="${name}"]`).some(isOnScreen));

/** Does the preview move every plot in sight that a drag would otherwise ask for? */
export function isPreviewing() {
  const names = plotsOnScreen();
  return names.length > 0 && names.every(covers);
}

function drawFrame() {
  isFrameDue = false;
  const now = { ...fields() };
  /** @type {import("../solver/run.js").Run | null | undefined} */
  let run;
  const onScreen = plotsOnScreen();
  for (const name of PLOTS) {
    const [sketch, drawnFor] = [sketchOf(name), figureFields.get(name)];
    if (!sketch || !drawnFor || isWaiting(name)) continue;
    const [moved, painted] = [changedValues(drawnFor), paintedFields.get(sketch)];
    const isPainted = painted !== undefined && !changedValues(painted).length;
    if (!(sketch.isBare || (state.dragging && moved.length)) || !onScreen.includes(name) || !covers(name)) {
      if (!sketch.isBare) sketch.giveWay(isPainted && !moved.length && Boolean(haveSameSettings(painted, drawnFor)));
      continue;
    }
    if (sketch.isBare && isPainted) continue;
    run ??= runAt(now, Number(tolerance));
    if (run?.status !== "ok") {
      tolerance = null;
      hasGivenUp = run?.status === "step-budget";
      return refresh();
    }
    forget(name);
    const keepsLevels = moved.every((each) => latest.witness?.neutral.includes(each));
    sketch.draw(run, { keepsLevels, span: now._zoom_time ? undefined : [0, Number(now._t)] });
    paintedFields.set(sketch, now);
  }
}

function update() {
  if (!state.dragging) hasGivenUp = false;
  if (!isFrameDue) requestAnimationFrame(drawFrame);
  isFrameDue = true;
}

/**
 * @param {{parts: Record<string, any>, fields: Fields, slots?: object, equations?: any, witness?: any}} reply
 * @returns {Record<string, any>} the parts to show: not a figure that the preview has already passed
 */
function accept(reply) {
  const parts = { ...reply.parts };
  latest = { witness: reply.witness, fields: reply.fields };
  tolerance = undefined;
  if (reply.slots) {
    equations = reply.equations;
    figureFields.clear();
  }
  for (const name of PLOTS.filter((each) => parts[each]?.figure)) {
    const sketch = sketchOf(name);
    const isAlike = sketch?.isPossible && haveSameSettings(figureFields.get(name), reply.fields);
    const isPassed = changedValues(reply.fields).length > 0;
    if (isAlike && sketch.isBare && isPassed && covers(name)) {
      delete parts[name];
      continue;
    }
    if (isAlike && state.dragging && followedAxes(parts[name].figure.layout).length) {
      keepAxes(parts[name].figure, sketch.graph.layout, sketch.isBare && !isPassed && covers(name));
    }
    figureFields.set(name, reply.fields);
  }
  return parts;
}

export function bindPreview() {
  usePreview({ update, accept, covers, coversAll: isPreviewing });
  new ResizeObserver(() => {
    for (const sketch of PLOTS.map(sketchOf)) if (sketch) paintedFields.delete(sketch);
    update();
  }).observe(byId("stage"));
}
