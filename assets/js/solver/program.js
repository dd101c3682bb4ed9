// Equations as data: flat lists of operations on numbered registers, from
// epilag/equations/symbolic/_programs.py. Nothing in them is run as code.

/** @typedef {[name: string, target: number, ...operands: number[]]} Operation */
/** @typedef {{operations: Operation[], results: number[]}} Listing */
/**
 * The first registers are [t, states, lagged states, parameters].
 * @typedef {object} Equations
 * @property {Record<string, Listing>} programs
 * @property {{targets: number[], values: Listing}[]} jumps
 * @property {Operation[]} setup for all that depends on the parameters alone
 * @property {number[]} registers
 * @property {string[]} states
 * @property {string[]} parameters
 * @property {string[]} outputs
 * @property {number[]} followers the states whose starts the program `starts` gives, in order
 * @property {number[]} lagState
 * @property {number[]} lagDelay
 * @property {boolean[]} delayVaries
 * @property {boolean[]} nonnegative
 * @property {boolean} ratesUseTime
 * @property {boolean} historyUsesTime
 */

const { exp, log, abs, floor, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh } = Math;
const FUNCTIONS = [exp, log, floor, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh];
const BASIC = ["multiply", "add", "invert", "abs", "power", "less", "atMost", "choose"];
const NAMES = [...BASIC, ...FUNCTIONS.map((each) => each.name)];
const WIDTH = 5; // the operation, its target and three operands

export class Program {
  /** @param {Listing} listing */
  constructor({ operations, results }) {
    this.results = Int32Array.from(results);
    this.size = operations.length + results.length;
    this.code = new Int32Array(WIDTH * operations.length);
    operations.forEach(([name, ...registers], index) => {
      this.code.set([NAMES.indexOf(name), ...registers], WIDTH * index);
    });
  }

  /**
   * @param {Float64Array} r the registers
   * @param {Float64Array} out
   */
  run(r, out = new Float64Array(this.results.length)) {
    const { code, results } = this;
    for (let at = 0; at < code.length; at += WIDTH) {
      const kind = code[at];
      const a = r[code[at + 2]];
      const b = r[code[at + 3]];
      let value;
      if (kind === 0) value = a * b;
      else if (kind === 1) value = a + b;
      else if (kind === 2) value = 1 / a;
      else if (kind === 3) value = abs(a);
      else if (kind === 4) value = a ** b;
      else if (kind === 5) value = a < b ? 1 : 0;
      else if (kind === 6) value = a <= b ? 1 : 0;
      else if (kind === 7) value = a ? b : r[code[at + 4]];
      else value = FUNCTIONS[kind - BASIC.length](a);
      r[code[at + 1]] = value;
    }
    for (let i = 0; i < results.length; i++) out[i] = r[results[i]];
    return out;
  }
}
