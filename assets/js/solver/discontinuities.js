// The times that a step must end on, as in epilag/solver/_discontinuities.py.
import { MARGIN } from "./run.js";

/** @typedef {import("./run.js").Run} Run */

const LEVELS = 5; // of delays after a jump, by when it is too smooth to matter
const MAX_ECHOES = 200;
const FORCED_STEPS = 200; // at least, or they could stride over a smooth pulse
const SWITCH_SAMPLES = 8192;
const MAX_SWITCHES = 2000; // the rest are left to the error control

/**
 * The first time at which `hasChanged`, which it has by `high`.
 * @param {(t: number) => boolean} hasChanged @param {number} low @param {number} high
 */
export function bisect(hasChanged, low, high) {
  let [before, after] = [low, high];
  for (let round = 0; round < 60; round++) {
    const middle = (before + after) / 2;
    if (hasChanged(middle)) after = middle;
    else before = middle;
  }
  return after;
}

/** @param {Run} run @param {import("./program.js").Program} tests @param {number} start @param {number} end */
function switchTimes(run, tests, start, end) {
  /** @type {number[]} */
  const found = [];
  if (!tests.results.length) return found;
  const registers = run.atStart.slice();
  const now = new Float64Array(tests.results.length);
  const answersAt = (/** @type {number} */ t) => tests.run(registers.fill(t, 0, 1), now);
  const known = answersAt(start).slice();
  const hasChanged = (/** @type {number} */ t) => answersAt(t).some((answer, index) => answer !== known[index]);
  for (let k = 1, low = start; k <= SWITCH_SAMPLES; k++) {
    const high = start + ((end - start) * k) / SWITCH_SAMPLES;
    while (found.length < MAX_SWITCHES && hasChanged(high)) {
      low = bisect(hasChanged, low, high);
      known.set(answersAt(low));
      found.push(low);
    }
    low = high;
  }
  return found;
}

/** @param {number} span */
const evenly = (span) => Array.from({ length: FORCED_STEPS }, (_, k) => (span * (k + 1)) / FORCED_STEPS);

export class Stops {
  /** @param {Run} run @param {number} end */
  constructor(run, end) {
    const { equations, programs } = run;
    const delays = [...new Set(run.delays.filter((delay, d) => delay > 0 && !equations.delayVaries[d]))];
    this.shortestDelay = Math.min(...delays);
    this.end = end;
    this.echoes = [0];
    let level = [0];
    for (let order = 0; order < LEVELS; order++) {
      if (order && this.echoes.length + level.length * delays.length > MAX_ECHOES) break;
      level = [...new Set(level.flatMap((t) => delays.map((delay) => t + delay)))].filter((t) => t < end);
      this.echoes.push(...level);
    }
    /** @type {number[]} the latest first */
    this.times = [end, ...(equations.ratesUseTime ? evenly(end) : [])];
    const sources = [0, ...switchTimes(run, programs.rateSwitches, 0, end)];
    for (const delay of equations.historyUsesTime ? delays : []) {
      const span = Math.min(delay, end);
      this.times.push(...evenly(span));
      sources.push(...switchTimes(run, programs.historySwitches, -delay, span - delay).map((t) => t + delay));
    }
    this.addEchoes(sources);
  }

  /** The times of discontinuities, and those at which the delays bring them back. @param {number[]} sources */
  addEchoes(sources) {
    for (const t of sources) this.times.push(...this.echoes.map((lag) => t + lag).filter((x) => x < this.end));
    this.times.sort((a, b) => b - a);
  }

  /** @param {number} t @returns {number | undefined} */
  after(t) {
    const { times } = this;
    while (times[times.length - 1] <= t * (1 + MARGIN / 2) + 1e-17 * this.end) times.pop();
    return times[times.length - 1];
  }
}
