// Dash drops a reply once a newer request has gone out, so a drag over a slow network would
// never repaint. A lane keeps one request in flight, and then sends the latest state.
import { appRoot, changed, setProps, state } from "./state.js";
import { toast } from "./toast.js";

const FIRST_PATIENCE_MS = 8000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
const REFUSALS = {
  400: "The server did not understand this page. Reload it: your values are in the address.",
  413: "That is too large for the server. Use a smaller file or model.",
};

export const lanes = new Map();
const failing = new Set();
let lastId = 0;

// The request that Dash's renderer would send. Going through the renderer wakes every component
// on the page some twenty times, which takes as long as drawing two plots.
async function callBack(lane, value) {
  const [input, output] = [`${lane}-request`, `${lane}-reply`];
  const response = await fetch(`${appRoot()}_dash-update-component`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      output: `${output}.data`,
      outputs: { id: output, property: "data" },
      inputs: [{ id: input, property: "data", value }],
      changedPropIds: [`${input}.data`],
    }),
  });
  if (!response.ok) throw response;
  return (await response.json()).response[output].data;
}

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
    this.post(this.inFlight);
  }

  post(request) {
    callBack(this.name, request).then(
      (reply) => this.receive(reply),
      (error) => request === this.inFlight && this.reject(error),
    );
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
    clearTimeout(this.timer);
    this.inFlight = null;
    this.recover();
    try {
      this.accept(reply, request);
    } finally {
      if (this.isWanted && !this.inFlight) this.send();
    }
  }

  fail() {
    if (!this.inFlight) return;
    clearTimeout(this.timer);
    const pause = Math.min(FIRST_RETRY_MS * 2 ** this.failures++, LONGEST_RETRY_MS);
    failing.add(this);
    toast("The server is not answering. Reconnecting… Your values are kept.", { lasting: true });
    this.timer = setTimeout(() => this.send(), pause);
  }

  recover(news = "Connected again.") {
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
  ask() {
    this.share = 0;
    this.send();
  }

  post(request) {
    setProps(`${this.name}-request`, { data: request });
  }

  progress(report) {
    if (!this.inFlight || report?.id !== this.inFlight.id) return;
    this.share = report.share;
    this.recover();
    this.wait();
    changed();
  }

  cancel() {
    if (!this.inFlight) return;
    clearTimeout(this.timer);
    setProps(`${this.name}-cancel`, { data: this.inFlight.id });
    this.inFlight = null;
    this.recover("");
  }
}
