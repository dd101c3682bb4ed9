// The browser's solver. It follows epilag/solver/, without the implicit method and sliding, and it
// leaves thresholds on the states to the error control. tests/solver/test_in_browser.py holds it to that one.
import { Stops } from "./discontinuities.js";
import { Jumps } from "./jumps.js";
import { Run } from "./run.js";
import { Tsit5 } from "./tsit5.js";

// In operations, rather than time, so that every device covers the same models.
export const FRAME_BUDGET = 8e6;
// Most models are right to a pixel at the first, in under a third of the time. The second is the server's.
export const TOLERANCES = [1e-4, 1e-7];
const MAX_STATE = 1e150;
const SHORTEST_STEP = 64 * Number.EPSILON; // as a fraction of the time
const LAG_WINDOW = 4; // steps

/**
 * `h`, or less if a delay would bring back an outbreak that needed far shorter steps.
 * @param {Run} run @param {number} longest
 */
function lagLimit(run, longest) {
  const { times, steps, delays, cursors } = run;
  let h = longest;
  for (let d = 0; d < delays.length; d++) {
    const past = run.end - delays[d];
    let step = Math.max(cursors[d], LAG_WINDOW);
    for (; delays[d] > 0 && step + LAG_WINDOW <= steps && times[step] < past + h; step++) {
      const window = times[step + LAG_WINDOW] - times[step];
      if (h > 12 * window && times[step + 1] > past) {
        h = Math.min(h, Math.max(times[step] - past, 0) + 3 * window + 1e-9 * run.end);
      }
    }
  }
  return h;
}

/**
 * Also updates the `peaks`.
 * @param {Float64Array} state @param {Float64Array} peaks @param {boolean[]} nonnegative @param {number} rtol
 * @returns {import("./run.js").Status}
 */
function statusAt(state, peaks, nonnegative, rtol) {
  let largest = 0;
  for (let i = 0; i < state.length; i++) {
    peaks[i] = Math.max(peaks[i], Math.abs(state[i]));
    largest = Math.max(largest, peaks[i]);
  }
  if (!(largest <= MAX_STATE)) return largest > MAX_STATE ? "blow-up" : "undefined";
  for (let i = 0; i < state.length; i++) {
    if (nonnegative[i] && state[i] < -Math.max(rtol * peaks[i], 1e-12 * largest)) return "negative";
  }
  return "ok";
}

/**
 * A run that cannot go on is returned as far as it got, with the reason as its `status`.
 * @param {import("./program.js").Equations} equations
 * @param {Record<string, string | number>} values
 * @param {number} end
 */
export function solve(equations, values, end, budget = FRAME_BUDGET, rtol = TOLERANCES[1]) {
  const run = new Run(equations, values);
  const method = new Tsit5(run, rtol);
  const [stops, jumps] = [new Stops(run, end), new Jumps(run, method.start)];
  const peaks = new Float64Array(run.size);
  const passCost = 7 * (run.programs.rates.size + 10 * run.size + 10 * equations.lagState.length);
  let [wanted, lastLogError, maxFactor, isAfresh, jumpCost] = [0.1 * rtol ** 0.2, 0, 5, true, 0];
  for (;;) {
    run.status = statusAt(method.start, peaks, equations.nonnegative, rtol);
    const t = run.end;
    const stop = Math.min(stops.after(t) ?? Number.NaN, jumps.nextDue);
    if (run.status !== "ok" || Number.isNaN(stop)) return run;
    if (method.passes * passCost + jumpCost > budget) return Object.assign(run, { status: "step-budget" });
    if (jumps.makeNext()) {
      stops.addEchoes([t]);
      jumpCost += 10 * stops.times.length + 10 * passCost;
      isAfresh = true;
      continue;
    }

    let h = lagLimit(run, wanted);
    // Two plain steps cost less than one that is repeated.
    if (h > stops.shortestDelay && h < 2 * stops.shortestDelay) h = stops.shortestDelay;
    const hitsStop = t + 1.01 * h >= stop;
    run.times[run.steps + 1] = hitsStop ? stop : t + h;
    h = run.times[run.steps + 1] - t;
    // Where a rate jumps, no step is short enough for a state that is near zero.
    const error = method.attempt(isAfresh, h < SHORTEST_STEP * t ? 1e-9 * (Math.max(...peaks) || 1) : 1e-300);
    if (error <= 1) {
      method.accept();
      if (jumps.hasTests) jumps.cutAtTrigger();
      isAfresh = hitsStop || jumps.hasTests;
      if (hitsStop) continue; // a step that was cut short says nothing about the next
      const logError = Math.log(Math.max(error, 1e-6));
      wanted = h * Math.min(0.85 * Math.exp(0.04 * lastLogError - 0.17 * logError), maxFactor);
      lastLogError = logError;
      maxFactor = 5;
    } else {
      wanted = h * Math.max(Number.isFinite(error) ? 0.85 * error ** -0.2 : 0.5, 0.2);
      maxFactor = 1;
      isAfresh ||= !Number.isFinite(error);
    }
    if (wanted < Math.max(8 * Number.EPSILON * t, 1e-100)) {
      return Object.assign(run, { status: Number.isNaN(error) ? "undefined" : "blow-up" });
    }
  }
}
