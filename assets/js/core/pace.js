// While the browser previews a drag, the server is asked only now and then, as often as it says.

const FIRST_PAUSE_MS = 350;
const REST_MS = 300; // without a move, after which the plots are worth asking for again

export class Pace {
  /** @param {() => void} ask */
  constructor(ask) {
    this.ask = ask;
    this.movedAt = 0;
    this.pauseMs = FIRST_PAUSE_MS;
    /** @type {number | undefined} */
    this.timer = undefined;
  }

  get isWaiting() {
    return this.timer !== undefined;
  }

  get isResting() {
    return performance.now() - this.movedAt > REST_MS;
  }

  now() {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.movedAt = performance.now();
    this.ask();
  }

  /** It goes on asking until it has done so at rest. */
  soon() {
    this.movedAt = performance.now();
    const tick = () => {
      this.timer = this.isResting ? undefined : setTimeout(tick, this.pauseMs);
      this.ask();
    };
    this.timer ??= setTimeout(tick, this.pauseMs);
  }
}
