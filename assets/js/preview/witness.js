// The browser's run is shown only while it agrees with the server's.
import { positions } from "./axes.js";

/** @typedef {{times: number[], series: Record<string, (number | null)[]>, neutral: string[]}} Witness */

const APART = 1 / 1500; // of a series' range: under a pixel, with room for the times in between
const NARROWEST = 1e-4; // range that an axis has: of its top, or in decades

/** @param {import("../solver/run.js").Run} run @param {Witness} witness @param {boolean} isLog */
export function agrees(run, { times, series }, isLog) {
  if (run.status !== "ok") return false;
  return run.series(Object.keys(series), times).every((column, index) => {
    const given = Float64Array.from(Object.values(series)[index], (x) => x ?? Number.NaN);
    // A trough that has sunk into the error changes sign, and no two solvers draw that alike.
    if (isLog && given.some((x) => x < 0)) return false;
    const inDecades = isLog && given.some((x) => x > 0);
    const [own, theirs] = [column, given].map((values) => positions(values, inDecades));
    const finite = theirs.filter(Number.isFinite);
    const [low, high] = [Math.min(...finite), Math.max(...finite)];
    const width = Math.max(high - low, NARROWEST * (inDecades ? 1 : Math.abs(high)));
    return theirs.every((x, k) =>
      Number.isFinite(x) ? Math.abs(own[k] - x) <= APART * width : !Number.isFinite(own[k]),
    );
  });
}
