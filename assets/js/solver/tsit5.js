// One step of Tsitouras's Runge-Kutta 5(4) pair, as in epilag/solver/_tsit5.py.
import { MARGIN, POWERS } from "./run.js";

const STAGES = 7;
const NODES = [0, 0.161, 0.327, 0.9, 0.9800255409045097, 1, 1];
// Each weight is for a later stage's difference from the first.
const WEIGHTS = [
  [],
  [],
  [0.335480655492357],
  [-6.359448489975075, 4.3622954328695815],
  [-11.748883564062828, 7.4955393428898365, -0.09249506636175525],
  [-12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383],
  [0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774],
].map((row) => Float64Array.from(row));
const ERROR_WEIGHTS = Float64Array.from([
  -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629, 0.5823571654525552, -0.45808210592918697,
  0.015151515151515152,
]);
// For the second, third and fourth powers of the fraction of the step.
const DENSE_WEIGHTS = [
  [0.1317, 3.9302962368947516, -12.411077166933676, 37.50931341651104, -27.896526289197286, 1.5],
  [-0.2234, -5.941033872131505, 30.33818863028232, -88.1789048947664, 65.09189467479366, -4],
  [0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928, -34.87065786149661, 2.5],
].map((row) => Float64Array.from(row));

export const RTOL = 1e-7; // the server's
const ZERO_START_FRACTION = 1e-12; // of the largest state, for one that has no size of its own
const MAX_ITERATIONS = 10;
const FIXED_POINT_TOLERANCE = 0.1; // of the error's
const MAX_EXTRAPOLATION = 2; // in units of the previous step

export class Tsit5 {
  /** @param {import("./run.js").Run} run */
  constructor(run) {
    const vector = () => new Float64Array(run.size);
    this.run = run;
    this.start = run.registers.slice(1, 1 + run.size);
    this.end = vector();
    this.middle = vector();
    this.tolerance = vector();
    this.stages = Array.from({ length: STAGES }, vector);
    this.passes = 0;
  }

  /** @param {Float64Array} weights @param {number} i the state */
  weighted(weights, i) {
    const { stages } = this;
    const first = stages[0][i];
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * (stages[k + 1][i] - first);
    return sum;
  }

  /** @param {number} stage @param {number} newest @returns {boolean} whether a delay overlaps the step */
  evaluate(stage, newest) {
    const { run, start } = this;
    const t = run.times[run.steps];
    const h = run.times[run.steps + 1] - t;
    const margin = Math.min(MARGIN * (t + h), 0.1 * h);
    run.registers[0] = t + Math.min(Math.max(NODES[stage] * h, margin), h - margin);
    for (let i = 0; i < run.size; i++) {
      const slope = stage ? NODES[stage] * this.stages[0][i] + this.weighted(WEIGHTS[stage], i) : 0;
      run.registers[1 + i] = start[i] + h * slope;
    }
    const overlaps = run.fillLagged(newest);
    run.programs.rates.run(run.registers, this.stages[stage]);
    return overlaps;
  }

  /** Writes the step's quartics, or only the straight lines that begin them. @param {number} h */
  writeQuartics(h, degree = POWERS - 1) {
    const { coefficients, steps, size } = this.run;
    for (let i = 0, at = steps * size * POWERS; i < size; i++, at += POWERS) {
      coefficients[at] = this.start[i];
      for (let power = 1; power < POWERS; power++) {
        if (power > degree) coefficients[at + power] = 0;
        else
          coefficients[at + power] = h * (power > 1 ? this.weighted(DENSE_WEIGHTS[power - 2], i) : this.stages[0][i]);
      }
    }
  }

  /**
   * Each state is held to its own size, but not below its rate's rounding noise.
   * @param {number} h @param {number} floor
   * @returns {number} how far this pass moved the step's middle and end, in tolerances
   */
  measure(h, floor) {
    const { run, start, end, middle, tolerance } = this;
    run.programs.termSizes.run(run.registers, tolerance);
    let largest = 0;
    for (let i = 0; i < run.size; i++) largest = Math.max(largest, Math.abs(start[i]));
    let change = 0;
    for (let i = 0; i < run.size; i++) {
      const last = run.registers[1 + i];
      const half = run.within(run.steps, i, 0.5);
      const noise = 4 * Number.EPSILON * h * tolerance[i];
      const size = Math.max(Math.abs(start[i]) || ZERO_START_FRACTION * (largest || 1), Math.abs(last));
      tolerance[i] = floor + RTOL * size + (Number.isFinite(noise) ? noise : 0);
      change = Math.max(change, Math.max(Math.abs(last - end[i]), Math.abs(half - middle[i])) / tolerance[i]);
      end[i] = last;
      middle[i] = half;
    }
    return change;
  }

  /**
   * Tries the step that the run's next time sets. One that a delay overlaps is repeated until it settles.
   * @param {boolean} isAfresh after a discontinuity
   * @param {number} floor the absolute tolerance
   * @returns {number} its error in tolerances: Infinity if it does not settle, NaN if a rate has no value
   */
  attempt(isAfresh, floor) {
    const { run } = this;
    const { times, steps } = run;
    const h = times[steps + 1] - times[steps];
    if (isAfresh) {
      this.writeQuartics(h, 0);
      this.evaluate(0, steps);
    }
    const canContinue = !isAfresh && h <= MAX_EXTRAPOLATION * (times[steps] - times[steps - 1]);
    if (!canContinue) this.writeQuartics(h, 1);
    for (let pass = 0, before = Infinity; ; pass++) {
      let overlaps = false;
      for (let stage = 1; stage < STAGES; stage++) {
        overlaps = this.evaluate(stage, canContinue && !pass ? steps - 1 : steps) || overlaps;
      }
      this.passes++;
      this.writeQuartics(h);
      const change = this.measure(h, floor);
      if (!overlaps || (pass && !(change > FIXED_POINT_TOLERANCE))) break;
      if (change > before || pass === MAX_ITERATIONS) return Infinity;
      if (pass) before = change;
    }
    let worst = 0;
    for (let i = 0; i < run.size; i++) {
      if (!Number.isFinite(this.end[i])) return Number.NaN;
      worst = Math.max(worst, Math.abs(h * this.weighted(ERROR_WEIGHTS, i)) / this.tolerance[i]);
    }
    return worst;
  }

  accept() {
    this.start.set(this.end);
    this.stages[0].set(this.stages[STAGES - 1]);
    this.run.addStep();
  }
}
