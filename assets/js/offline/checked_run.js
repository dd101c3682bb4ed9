// A run that no server will bear out. So it is solved at two tolerances, and is shown only as far
// as the two agree to a pixel.
import { agrees } from "../preview/witness.js";
import { FRAME_BUDGET, solve } from "../solver/solve.js";

/** @typedef {import("../core/fields.js").Fields} Fields */
/** @typedef {import("../solver/program.js").Equations} Equations */
/** @typedef {import("../solver/run.js").Run} Run */
/** @typedef {import("../preview/witness.js").Witness} Witness */
/** @typedef {{run: Run, stop: import("../solver/run.js").Status | "sensitive"}} Checked `stop` says why it ends early */

const IN_DRAG = { budget: 2 * FRAME_BUDGET, tolerances: [1e-5, 1e-7, 1e-9] };
const AT_REST = { budget: 20 * FRAME_BUDGET, tolerances: [1e-7, 1e-9, 1e-11] };
const AROUND_SERVERS = { ...AT_REST, tolerances: [1e-6, 1e-8] };
const POINTS = 200;
const FEWEST_WITNESSES = 3;
// Irrational, so that none falls on a jump, or in step with a season.
const SHARES = Array.from({ length: POINTS }, (_, k) => (k + (((k + 1) * Math.SQRT2) % 1)) / POINTS);

/** @param {Witness} witness @param {number} count */
function firstPoints({ times, series }, count) {
  const shortened = Object.entries(series).map(([name, values]) => [name, values.slice(0, count)]);
  return { times: times.slice(0, count), series: Object.fromEntries(shortened), neutral: [] };
}

/** How far, whatever stopped either of them. @param {Run} run @param {Run} other @param {Fields} fields */
function agreement(run, other, { _show, _px, _py, _scale }) {
  const end = Math.min(run.end, other.end);
  if (!(end > 0)) return 0;
  const names = [..._show.split(","), _px, _py].filter(Boolean);
  const times = SHARES.map((share) => share * end);
  const series = Object.fromEntries(other.series(names, times).map((values, k) => [names[k], [...values]]));
  for (let count = POINTS; count > 0; count -= POINTS / 20) {
    const witness = firstPoints({ times, series, neutral: [] }, count);
    if (agrees(run, witness, _scale === "log")) return count === POINTS ? end : times[count - 1];
  }
  return 0;
}

/** @param {Equations} equations @param {Fields} fields @param {typeof AT_REST} effort @returns {Checked} */
function checked(equations, fields, { budget, tolerances }) {
  /** @param {number} rtol @returns {Checked} */
  function solved(rtol) {
    const run = solve(equations, fields, Number(fields._t), budget, rtol);
    const stop = run.status;
    return { run: Object.assign(run, { status: "ok" }), stop }; // as far as it goes
  }
  let rough = solved(tolerances[0]);
  /** @type {Checked & {end: number}} */
  let best = { ...rough, end: -1 };
  for (const rtol of tolerances.slice(1)) {
    const fine = solved(rtol);
    const end = agreement(fine.run, rough.run, fields);
    const isWhole = end === Math.min(fine.run.end, rough.run.end);
    if (isWhole && fine.stop === rough.stop) return fine.stop === "ok" ? fine : cut({ ...fine, end });
    const isTooLong = fine.stop === "step-budget";
    if (end > best.end) best = { run: fine.run, stop: isWhole && isTooLong ? fine.stop : "sensitive", end };
    if (isTooLong) break;
    rough = fine;
  }
  return cut(best);
}

/** @param {Checked & {end: number}} found @returns {Checked} */
function cut({ run, stop, end }) {
  if (end < run.end) run.steps = run.stepAt(end, 0, run.steps - 1);
  return { run, stop };
}

/** @param {Equations} equations @param {Fields} fields @param {boolean} isHurried */
export const checkedRun = (equations, fields, isHurried) => checked(equations, fields, isHurried ? IN_DRAG : AT_REST);

/**
 * Why the browser's solver is not fit for a model, or nothing if it passes through the server's run.
 * @param {Equations} equations @param {Fields} fields @param {Witness} witness
 */
export function whyUnfit(equations, fields, witness) {
  const { run, stop } = checked(equations, fields, AROUND_SERVERS);
  const count = witness.times.filter((t) => t <= run.end).length;
  if (count < FEWEST_WITNESSES && stop === "step-budget") return "its run needs too many steps";
  const isBorneOut = count >= FEWEST_WITNESSES && agrees(run, firstPoints(witness, count), fields._scale === "log");
  return isBorneOut ? "" : "a browser's run of it differs from the server's";
}
