// Sending a file to be read: at once if it is small, and else as a background job.
import { JobLane, Lane } from "../core/lanes.js";

export const LARGEST_FILE = 20 * 2 ** 20;
const QUICK_BYTES = 300_000;
const PATIENCE_MS = 180_000; // for 20 MB to go up a slow line

class UploadLane extends JobLane {
  wait() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fail(), PATIENCE_MS);
  }
}

let pending = null; // the latest request, and who waits for it
let tickets = 0;

const quick = new Lane("reading", () => pending?.request ?? {}, accept);
const slow = new UploadLane("reading_job", () => pending.request, accept);

function accept(reply, { ticket }) {
  if (!pending || ticket !== pending.request.ticket) return;
  if (reply.isTooSlow) return slow.ask();
  const { resolve } = pending;
  pending = null;
  resolve(reply);
}

export function stopReading() {
  slow.cancel();
  pending = null;
}

// A reading that is stopped or overtaken never resolves.
export function read({ name, content, options }) {
  const isLarge = content.length * 0.75 > QUICK_BYTES;
  if (!isLarge) slow.cancel();
  return new Promise((resolve) => {
    pending = { request: { name, content, options, ticket: ++tickets }, resolve };
    (isLarge ? slow : quick).ask();
  });
}

export function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}
