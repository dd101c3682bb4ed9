// A solution so far: a quartic for each state in each step, with the history before it.
import { Program } from "./program.js";

/** @typedef {import("./program.js").Equations} Equations */
/** @typedef {"ok" | "negative" | "blow-up" | "undefined" | "step-budget"} Status */

export const POWERS = 5;
// As a fraction of the time. Steps end on jumps, so a time at either end is moved inside by this.
export const MARGIN = 32 * Number.EPSILON;
const FIRST_ROOM = 2048; // steps
const SAMPLES = 4000;
const FEWEST_SAMPLES = 400;

/** @param {Float64Array} array */
function doubled(array) {
  const longer = new Float64Array(2 * array.length);
  longer.set(array);
  return longer;
}

export class Run {
  /**
   * @param {Equations} equations
   * @param {Record<string, string | number>} values of the parameters and starts, by name
   */
  constructor(equations, values) {
    const { states, parameters, lagState, followers } = equations;
    this.equations = equations;
    this.size = states.length;
    this.programs = Object.fromEntries(Object.entries(equations.programs).map(([name, x]) => [name, new Program(x)]));
    this.rates = this.programs.rates;
    this.termSizes = this.programs.termSizes;
    this.registers = Float64Array.from(equations.registers);
    const valuesOf = (/** @type {string[]} */ names) => names.map((name) => Number(values[name]));
    this.registers.set(valuesOf(states), 1);
    this.registers.set(valuesOf(parameters), 1 + this.size + lagState.length);
    new Program({ operations: equations.setup, results: [] }).run(this.registers);
    followers.forEach((state, index) => {
      this.registers[1 + state] = this.programs.starts.run(this.registers)[index];
    });
    lagState.forEach((state, lag) => {
      this.registers[1 + this.size + lag] = this.registers[1 + state];
    });
    this.atStart = this.registers.slice();
    this.history = this.programs.history.run(this.atStart);
    this.delays = this.programs.delays.run(this.registers);
    this.longestDelay = Math.max(0, ...this.delays);
    this.cursors = new Int32Array(this.delays.length);

    this.steps = 0;
    /** @type {Float64Array} */
    this.times = new Float64Array(FIRST_ROOM);
    /** @type {Float64Array} */
    this.coefficients = new Float64Array(FIRST_ROOM * this.size * POWERS);
    /** @type {Set<number>} the steps that begin with a jump */
    this.jumps = new Set();
    /** @type {Status} */
    this.status = "ok";
  }

  get end() {
    return this.times[this.steps];
  }

  addStep() {
    if (++this.steps + 1 < this.times.length) return;
    this.times = doubled(this.times);
    this.coefficients = doubled(this.coefficients);
  }

  /** @param {number} step @param {number} state @param {number} theta the fraction of the step */
  within(step, state, theta) {
    const c = this.coefficients;
    const at = (step * this.size + state) * POWERS;
    return c[at] + theta * (c[at + 1] + theta * (c[at + 2] + theta * (c[at + 3] + theta * c[at + 4])));
  }

  /** @param {number} t @param {number} step to search from @param {number} newest that may be given */
  stepAt(t, step, newest) {
    let found = Math.min(step, newest);
    while (found > 0 && t < this.times[found]) found--;
    while (found < newest && t >= this.times[found + 1]) found++;
    return found;
  }

  /** @param {number} step @param {number} t */
  fractionOf(step, t) {
    return (t - this.times[step]) / (this.times[step + 1] - this.times[step]);
  }

  /** @param {number} t before 0 */
  historyAt(t) {
    if (!this.equations.historyUsesTime) return this.history;
    this.atStart[0] = t;
    return this.programs.history.run(this.atStart, this.history);
  }

  /**
   * Completes the registers, which have the time and the states, with the lagged states.
   * @param {number} newest the last step to read. Later times continue it
   * @returns {boolean} whether a delay fell after the steps that are done
   */
  fillLagged(newest) {
    const { registers, delays, cursors, size } = this;
    const { lagState, lagDelay, delayVaries } = this.equations;
    let overlaps = false;
    for (let lag = 0; lag < lagState.length; lag++) {
      const d = lagDelay[lag];
      if (delayVaries[d]) this.programs.delays.run(registers, delays);
      const t = registers[0] - delays[d];
      let value;
      if (!(delays[d] > 0)) value = delays[d] === 0 ? registers[1 + lagState[lag]] : Number.NaN;
      else if (t < 0) value = this.historyAt(t)[lagState[lag]];
      else {
        cursors[d] = this.stepAt(t, cursors[d], newest);
        value = this.within(cursors[d], lagState[lag], this.fractionOf(cursors[d], t));
        overlaps ||= t > this.times[this.steps];
      }
      registers[1 + size + lag] = value;
    }
    return overlaps;
  }

  /** Sets the time and the states in the registers. @param {number} step @param {number} t */
  load(step, t) {
    this.registers[0] = t;
    const theta = this.fractionOf(step, t);
    for (let i = 0; i < this.size; i++) {
      this.registers[1 + i] = t < 0 ? this.historyAt(t)[i] : this.within(step, i, theta);
    }
  }

  /** Enough to draw the run by. A jump has one on either side. */
  sampleTimes(start = 0, end = this.end) {
    const last = Math.min(end, this.end);
    const [first, final] = [start, last].map((t) => this.stepAt(t, 0, this.steps - 1));
    const perStep = Math.min(Math.max(Math.floor(SAMPLES / (final - first + 1)), 2), 24);
    const times = new Float64Array((perStep + 2) * Math.max(final - first + 1, 0) + FEWEST_SAMPLES);
    let made = 0;
    for (let step = first; step <= final && start < last; step++) {
      const low = Math.max(this.times[step], start);
      const width = Math.min(this.times[step + 1], last) - low;
      const count = Math.max(perStep, Math.ceil((FEWEST_SAMPLES * width) / (last - start)));
      for (let k = 0; k < count; k++) times[made++] = low + (width * k) / count;
      if (step === final || (this.jumps.size && this.jumps.has(step + 1))) times[made++] = (low + width) * (1 - MARGIN);
    }
    return times.subarray(0, made);
  }

  /**
   * @param {string[]} names of states or outputs
   * @param {ArrayLike<number>} times
   */
  series(names, times) {
    const { states, outputs } = this.equations;
    const columns = names.map(() => new Float64Array(times.length));
    const indices = names.map((name) => [...states, ...outputs].indexOf(name));
    const hasOutputs = indices.some((index) => index >= this.size);
    const found = new Float64Array(outputs.length);
    for (let k = 0, step = 0; k < times.length; k++) {
      step = this.stepAt(times[k], step, this.steps - 1);
      this.load(step, times[k]);
      if (hasOutputs) {
        this.fillLagged(this.steps - 1);
        this.programs.outputs.run(this.registers, found);
      }
      for (let c = 0; c < indices.length; c++) {
        columns[c][k] = indices[c] < this.size ? this.registers[1 + indices[c]] : found[indices[c] - this.size];
      }
    }
    return columns;
  }
}
