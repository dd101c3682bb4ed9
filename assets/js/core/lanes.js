// Dash drops a reply once a newer request has gone out, so a drag over a slow network would
// never repaint. A lane keeps one request in flight, and then sends the latest state.
import { callBack, Job } from "./callbacks.js";
import { changed, state } from "./state.js";
import { toast } from "./toast.js";

const FIRST_PATIENCE_MS = 8000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
const FIRST_TURN_MS = 500;
const LONGEST_TURN_MS = 6000;
const REFUSALS = {
  400: "The server did not understand this page. Reload it: your values are in the address.",
  413: "That is too large for the server. Use a smaller file or model.",
};

export const lanes = new Map();
const failing = new Set();
let lastId = 0;

export class Lane {
  // `build` makes a request from the present state. `accept(reply, request)` uses its reply.
  constructor(name, build, accept) {
    Object.assign(this, { name, build, accept, inFlight: null, isWanted: false });
    this.recover();
    lanes.set(name, this);
  }

  get isIdle() {
    return !this.inFlight && !this.isWanted;
  }

  ask() {
    this.isWanted = true;
    if (!this.inFlight) this.send();
  }

  send() {
    this.isWanted = false;
    this.inFlight = { code: state.code, ...structuredClone(this.build()), id: ++lastId };
    this.wait();
    const request = this.inFlight;
    this.call(request).then(
      (reply) => this.receive(reply),
      (error) => request === this.inFlight && this.reject(error),
    );
  }

  call(request) {
    return callBack(this.name, request);
  }

  // Patience grows, so that a slow server is not asked the same thing for ever.
  wait() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.patience += FIRST_PATIENCE_MS;
      this.fail();
    }, this.patience);
  }

  receive(reply) {
    const request = this.inFlight;
    if (!request || reply?.id !== request.id) return;
    if (reply.isCompiling) return this.fail(reply.failure, "");
    clearTimeout(this.timer);
    this.inFlight = null;
    this.recover();
    try {
      this.accept(reply, request);
    } finally {
      if (this.isWanted && !this.inFlight) this.send();
    }
  }

  fail(why = "The server is not answering. Reconnecting… Your values are kept.", news = "Connected again.") {
    if (!this.inFlight) return;
    clearTimeout(this.timer);
    const pause = Math.min(FIRST_RETRY_MS * 2 ** this.failures++, LONGEST_RETRY_MS);
    failing.add(this);
    this.news = news;
    toast(why, { lasting: true });
    this.timer = setTimeout(() => this.send(), pause);
  }

  recover(news = this.news) {
    this.failures = 0;
    this.patience = FIRST_PATIENCE_MS;
    if (failing.delete(this) && !failing.size) toast(news);
  }

  // After a refusal, sending the same again would not help.
  reject({ status }) {
    if (REFUSALS[status]) this.receive({ id: this.inFlight?.id, failure: REFUSALS[status] });
    else this.fail();
  }
}

// A background job. A new request replaces the old one at once, and Dash ends its process.
export class JobLane extends Lane {
  // `showUnfinished(parts, request)` uses what the job has drawn so far.
  constructor(name, build, accept, showUnfinished) {
    super(name, build, accept);
    Object.assign(this, { showUnfinished, refusals: 0 });
  }

  ask() {
    this.share = 0;
    this.refusals = 0;
    this.losses = 0;
    this.send();
  }

  // The server has no room. The pause is uneven, or a whole class would come back at once.
  waitForRoom(request) {
    this.inFlight = request;
    const pause = Math.min(FIRST_TURN_MS * 2 ** this.refusals++, LONGEST_TURN_MS);
    this.timer = setTimeout(() => this.send(), pause * (0.5 + Math.random()));
  }

  // A lost job is asked for again at once. One that is lost again may be what ends its process, so it waits.
  async call(request) {
    const replaced = this.job;
    this.job = new Job(this.name);
    const reply = await this.job.run(request, (report) => this.progress(report), replaced);
    if (!reply && request === this.inFlight && !this.losses++) this.fail();
    return reply;
  }

  progress(report) {
    if (!this.inFlight || report?.id !== this.inFlight.id) return;
    this.share = report.share;
    if (report.share || report.unfinished) this.refusals = 0;
    if (report.unfinished) this.showUnfinished(report.unfinished, this.inFlight);
    this.recover();
    this.wait();
    changed();
  }

  cancel() {
    if (!this.inFlight) return;
    clearTimeout(this.timer);
    this.job.cancel();
    this.inFlight = null;
    this.recover("");
  }
}
