// A run that no server will bear out. So it is solved at two tolerances, and is shown only as far
// as the two agree to a pixel.
import { agrees } from "../preview/witness.js";
import { FRAME_BUDGET, solve } from "../solver/solve.js";

/** @typedef {import("../core/fields.js").Fields} Fields */
/** @typedef {import("../solver/program.js").Equations} Equations */
/** @typedef {import("../solver/run.js").Run} Run */
/** @typedef {import("../preview/witness.js").Witness} Witness */
/** @typedef {{run: Run, stop: import("../solver/run.js").Status | "sensitive"}} Checked `stop` says why it ends early */

const IN_DRAG = { budget: 2 * FRAME_BUDGET, tolerances: [1e-4, 1e-6, 1e-8] };
const AT_REST = { budget: 20 * FRAME_BUDGET, tolerances: [1e-7, 1e-9, 1e-11] };
const AROUND_SERVERS = { ...AT_REST, tolerances: [1e-6, 1e-8] };
const TRUSTED_MS = 200;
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

/** @param {Equations} equations @param {Fields} fields @param {number} budget @param {number} rtol @returns {Checked} */
function solved(equations, fields, budget, rtol) {
  const run = solve(equations, fields, Number(fields._t), budget, rtol);
  const stop = run.status;
  return { run: Object.assign(run, { status: "ok" }), stop }; // as far as it goes
}

/** @param {Checked} found @param {number} end @returns {Checked} */
function cut({ run, stop }, end) {
  if (end < run.end) run.steps = run.stepAt(end, 0, run.steps - 1);
  return { run, stop };
}

/**
 * @param {Equations} equations @param {Fields} fields
 * @returns {Checked & {enough?: number}} with the loosest tolerance that gives the whole run
 */
export function checkedRun(equations, fields, { budget, tolerances } = AT_REST) {
  let rough = solved(equations, fields, budget, tolerances[0]);
  let [best, farthest] = [rough, -1];
  for (let k = 1; k < tolerances.length; k++) {
    const fine = solved(equations, fields, budget, tolerances[k]);
    const end = agreement(fine.run, rough.run, fields);
    const isWhole = end === Math.min(fine.run.end, rough.run.end);
    if (isWhole && fine.stop === rough.stop) {
      return fine.stop === "ok" ? { ...fine, enough: tolerances[k - 1] } : cut(fine, end);
    }
    const isTooLong = fine.stop === "step-budget";
    if (end > farthest) [best, farthest] = [{ ...fine, stop: isWhole && isTooLong ? fine.stop : "sensitive" }, end];
    if (isTooLong) break;
    rough = fine;
  }
  return cut(best, farthest);
}

/** The runs of one model. A drag has no time to solve twice in each frame, so a check lasts a moment. */
export class Runs {
  /** @type {{key: string, checked: Checked} | null} */
  #latest = null;
  #trust = { rtol: 0, until: 0 };

  /** @param {Equations} equations */
  constructor(equations) {
    this.equations = equations;
  }

  /** @param {Fields} fields @param {boolean} isDrag */
  at(fields, isDrag) {
    const key = JSON.stringify([fields, isDrag]);
    if (this.#latest?.key !== key) {
      this.#latest = { key, checked: isDrag ? this.#inDrag(fields) : checkedRun(this.equations, fields) };
    }
    return this.#latest.checked;
  }

  /** @param {Fields} fields */
  #inDrag(fields) {
    const { rtol, until } = this.#trust;
    const quick = rtol && performance.now() < until && solved(this.equations, fields, IN_DRAG.budget, rtol);
    if (quick && quick.stop === "ok") return quick;
    const checked = checkedRun(this.equations, fields, IN_DRAG);
    this.#trust = { rtol: checked.enough ?? 0, until: performance.now() + TRUSTED_MS };
    return checked;
  }
}

/**
 * Why the browser's solver is not fit for a model, or nothing if it passes through the server's run.
 * @param {Equations} equations @param {Fields} fields @param {Witness} witness
 */
export function whyUnfit(equations, fields, witness) {
  const { run, stop } = checkedRun(equations, fields, AROUND_SERVERS);
  const count = witness.times.filter((t) => t <= run.end).length;
  if (count < FEWEST_WITNESSES && stop === "step-budget") return "its run needs too many steps";
  const isBorneOut = count >= FEWEST_WITNESSES && agrees(run, firstPoints(witness, count), fields._scale === "log");
  return isBorneOut ? "" : "a browser's run of it differs from the server's";
}
