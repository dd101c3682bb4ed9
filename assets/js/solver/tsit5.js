// One step of Tsitouras's Runge-Kutta 5(4) pair, as in epilag/solver/_tsit5.py.
import { MARGIN, POWERS } from "./run.js";

const STAGES = 7;
const NODES = Float64Array.of(0, 0.161, 0.327, 0.9, 0.9800255409045097, 1, 1);
// Each weight is for a later stage's difference from the first. There is a row for each stage,
// one for the error, and one each for the second to fourth powers of the fraction of the step.
// biome-ignore format: a table
const WEIGHTS = Float64Array.of(
  0, 0, 0, 0, 0, 0,
  0, 0, 0, 0, 0, 0,
  0.335480655492357, 0, 0, 0, 0, 0,
  -6.359448489975075, 4.3622954328695815, 0, 0, 0, 0,
  -11.748883564062828, 7.4955393428898365, -0.09249506636175525, 0, 0, 0,
  -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383, 0, 0,
  0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774, 0,
  -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629, 0.5823571654525552, -0.45808210592918697, 1 / 66,
  0.1317, 3.9302962368947516, -12.411077166933676, 37.50931341651104, -27.896526289197286, 1.5,
  -0.2234, -5.941033872131505, 30.33818863028232, -88.1789048947664, 65.09189467479366, -4,
  0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928, -34.87065786149661, 2.5,
);
const [ERROR_ROW, SQUARE_ROW] = [STAGES, STAGES + 1];

const ZERO_START_FRACTION = 1e-12; // of the largest state, for one that has no size of its own
const MAX_ITERATIONS = 10;
const FIXED_POINT_TOLERANCE = 0.1; // of the error's
const MAX_EXTRAPOLATION = 2; // in units of the previous step

/** @param {number} row @param {Float64Array} d the differences @param {number} at where a state's begin */
function weighted(row, d, at) {
  const w = 6 * row;
  const early = WEIGHTS[w] * d[at] + WEIGHTS[w + 1] * d[at + 1] + WEIGHTS[w + 2] * d[at + 2];
  return early + WEIGHTS[w + 3] * d[at + 3] + WEIGHTS[w + 4] * d[at + 4] + WEIGHTS[w + 5] * d[at + 5];
}

export class Tsit5 {
  /** @param {import("./run.js").Run} run @param {number} rtol */
  constructor(run, rtol) {
    const vector = () => new Float64Array(run.size);
    this.run = run;
    this.rtol = rtol;
    this.start = run.registers.slice(1, 1 + run.size);
    this.end = vector();
    this.middle = vector();
    this.first = vector();
    this.rates = vector();
    this.termSizes = vector();
    this.differences = new Float64Array(6 * run.size);
    this.passes = 0;
    this.error = 0.5; // of the last pass, in tolerances
  }

  /** @param {number} from @param {number} to the stages @param {number} newest step for the delays to read */
  evaluate(from, to, newest) {
    const { run, start, first, rates, differences } = this;
    const { registers, size, times, steps, rates: program } = run;
    const t = times[steps];
    const h = times[steps + 1] - t;
    const margin = Math.min(MARGIN * (t + h), 0.1 * h);
    let overlaps = false;
    for (let stage = from; stage < to; stage++) {
      const node = NODES[stage];
      registers[0] = t + (node === 0 ? margin : node === 1 ? h - margin : node * h);
      for (let i = 0; i < size; i++) {
        registers[1 + i] = stage ? start[i] + h * (node * first[i] + weighted(stage, differences, 6 * i)) : start[i];
      }
      if (run.fillLagged(newest)) overlaps = true;
      program.run(registers, stage ? rates : first);
      for (let i = 0; stage && i < size; i++) differences[6 * i + stage - 1] = rates[i] - first[i];
    }
    return overlaps;
  }

  /** Writes the step's quartics. With no differences yet, they are straight lines. @param {number} h */
  writeQuartics(h) {
    const { start, first, differences } = this;
    const { coefficients, steps, size } = this.run;
    for (let i = 0, at = steps * size * POWERS; i < size; i++, at += POWERS) {
      coefficients[at] = start[i];
      coefficients[at + 1] = h * first[i];
      for (let k = 0; k < 3; k++) coefficients[at + 2 + k] = h * weighted(SQUARE_ROW + k, differences, 6 * i);
    }
  }

  /**
   * Sets the error. Each state is held to its own size, but not below its rate's rounding noise.
   * @param {number} h @param {number} floor
   * @returns {number} how far this pass moved the step's middle and end, in tolerances
   */
  measure(h, floor) {
    const { run, start, end, middle, termSizes, differences, rtol } = this;
    const { registers, size } = run;
    run.termSizes.run(registers, termSizes);
    let change = 0;
    let error = 0;
    for (let i = 0; i < size; i++) {
      const last = registers[1 + i];
      const half = run.within(run.steps, i, 0.5);
      const noise = 4 * Number.EPSILON * h * termSizes[i];
      const before = Math.abs(start[i]) || ZERO_START_FRACTION * (Math.max(...start.map(Math.abs)) || 1);
      const share = 1 / (floor + rtol * Math.max(before, Math.abs(last)) + (noise < Infinity ? noise : 0));
      change = Math.max(change, share * Math.abs(last - end[i]), share * Math.abs(half - middle[i]));
      error = Math.max(error, share * Math.abs(h * weighted(ERROR_ROW, differences, 6 * i)));
      if (!Number.isFinite(last)) error = Number.NaN;
      end[i] = last;
      middle[i] = half;
    }
    this.error = error;
    return change;
  }

  /**
   * Tries the step that the run's next time sets. One that a delay overlaps is repeated until it settles.
   * @param {boolean} isAfresh after a discontinuity or a step that had no value
   * @param {number} floor the absolute tolerance
   * @returns {number} its error in tolerances: Infinity if it does not settle, NaN if a rate has no value
   */
  attempt(isAfresh, floor) {
    const { times, steps } = this.run;
    const h = times[steps + 1] - times[steps];
    const canContinue = !isAfresh && h <= MAX_EXTRAPOLATION * (times[steps] - times[steps - 1]);
    if (!canContinue) this.differences.fill(0);
    if (isAfresh) {
      this.first.fill(0);
      this.writeQuartics(h);
      this.evaluate(0, 1, steps);
    }
    if (!canContinue) this.writeQuartics(h);
    for (let pass = 0, before = Infinity; ; pass++) {
      const overlaps = this.evaluate(1, STAGES, canContinue && !pass ? steps - 1 : steps);
      this.passes++;
      this.writeQuartics(h);
      const change = this.measure(h, floor);
      if (!overlaps || !(this.error < Infinity) || (pass && change <= FIXED_POINT_TOLERANCE)) return this.error;
      if (change > before || pass === MAX_ITERATIONS) return Infinity;
      if (pass) before = change;
    }
  }

  accept() {
    for (let i = 0; i < this.start.length; i++) {
      this.start[i] = this.end[i];
      this.first[i] = this.rates[i];
    }
    this.run.addStep();
  }
}
