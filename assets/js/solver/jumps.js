// Jumps of the states: at set times, or when a test on the states turns true.
import { bisect } from "./discontinuities.js";
import { Program } from "./program.js";
import { MARGIN, POWERS } from "./run.js";

const LOOKS = 4; // at the tests, in each step

export class Jumps {
  /** @param {import("./run.js").Run} run @param {Float64Array} state where the next step starts */
  constructor(run, state) {
    this.run = run;
    this.state = state;
    const timing = run.programs.jumpTimes.run(run.registers);
    this.all = run.equations.jumps.map(({ targets, values }, index) => {
      const [first, period] = timing.subarray(2 * index);
      return { targets, values: new Program(values), first, period, due: first < 0 ? Infinity : first, count: 0 };
    });
    this.hasTests = this.all.some(({ first }) => first < 0);
    this.holding = this.tests();
  }

  get nextDue() {
    return this.all.reduce((soonest, { due }) => Math.min(soonest, due), Infinity);
  }

  /** At the run's end, or at a time in its last step. @param {number} [t] */
  tests(t) {
    const { run } = this;
    if (t === undefined) run.registers.set([run.end, ...this.state]);
    else run.load(run.steps - 1, t);
    if (run.steps) run.fillLagged(run.steps - 1);
    return run.programs.triggers.run(run.registers);
  }

  /** Ends the last step where a test first turns true in it. */
  cutAtTrigger() {
    const { run } = this;
    const [start, end] = run.times.subarray(run.steps - 1);
    const turnsTrue = (/** @type {number} */ t) => this.tests(t).some((holds, k) => holds > this.holding[k]);
    for (let look = 1; look <= LOOKS; look++) {
      const t = start + ((end - start) * look) / LOOKS;
      if (!turnsTrue(t)) {
        this.holding = this.tests(t);
        continue;
      }
      const cut = bisect(turnsTrue, t - (end - start) / LOOKS, t);
      const theta = run.fractionOf(run.steps - 1, cut);
      for (let i = 0; i < run.size; i++) {
        this.state[i] = run.within(run.steps - 1, i, theta);
        const at = ((run.steps - 1) * run.size + i) * POWERS;
        for (let power = 1; power < POWERS; power++) run.coefficients[at + power] *= theta ** power;
      }
      run.times[run.steps] = cut;
      return;
    }
  }

  /** Makes the first of the jumps that are due at the run's end. @returns {boolean} whether there was one */
  makeNext() {
    const { run, all } = this;
    const isDue = (/** @type {number} */ due) => due <= run.end * (1 + MARGIN / 2);
    if (!this.hasTests && !isDue(this.nextDue)) return false;
    const now = this.tests();
    this.holding = this.holding.map((held, k) => held && now[k]);
    const triggered = now.findIndex((holds, k) => holds > this.holding[k]);
    const jump = all[triggered] ?? all.find(({ due }) => isDue(due));
    if (!jump) return false;
    if (triggered >= 0) this.holding[triggered] = 1;
    else jump.due = jump.period > 0 ? jump.first + ++jump.count * jump.period : Infinity;
    jump.values.run(run.registers).forEach((value, k) => {
      this.state[jump.targets[k]] = value;
    });
    run.jumps.add(run.steps);
    return true;
  }
}
