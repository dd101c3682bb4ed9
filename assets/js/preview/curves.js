// The curves of a run on a figure's axes, as SVG paths.
import { followedAxes, positions } from "./axes.js";

/** @typedef {import("./axes.js").Range} Range */
/** @typedef {{times: Float64Array, along: Record<string, Float64Array>}} Curves positions by the axis's name */

const FAR_PX = 1e5; // browsers draw badly to points that are much farther off
const STRIP_PX = 1.5;
export const STRAY_PX = 0.25; // each corner costs the browser more to draw than to compute
const BLOT = 10; // a length of path, in widths of the plot
const LATEST_WAVES = 2;
const STRIDE = 4; // among the samples, to measure a path

/** @param {import("../solver/run.js").Run} run @param {any} layout @returns {Curves} */
export function curvesOf(run, layout) {
  const isAgainstTime = !layout.meta.follows.xaxis;
  const times = isAgainstTime ? run.sampleTimes(...layout.xaxis.range) : run.sampleTimes();
  /** @type {Curves["along"]} */
  const along = { xaxis: times };
  const axes = followedAxes(layout);
  const present = run.series(
    axes.map(([, { series }]) => series),
    times,
  );
  axes.forEach(([key, { series, isLagged }], index) => {
    const earlier = isLagged && times.map((t) => t - run.longestDelay);
    along[key] = positions(earlier ? run.series([series], earlier)[0] : present[index], layout[key].type === "log");
  });
  return { times, along };
}

/** @param {Float64Array} along @param {Range} range @param {number} length in pixels */
export function pixels(along, [low, high], length) {
  const scale = length / (high - low);
  const found = new Float64Array(along.length); // by a loop, as `map` is five times slower
  for (let k = 0; k < along.length; k++) found[k] = Math.min(Math.max((along[k] - low) * scale, -FAR_PX), FAR_PX);
  return found;
}

/** In tenths of a pixel, as whole numbers are far quicker to write. @param {number} x @param {number} y */
const point = (x, y) => `${Math.round(10 * x)} ${Math.round(10 * y)} `;

/**
 * A curve against time, by its highest and lowest point in each thin strip.
 * @param {Float64Array} x @param {Float64Array} y
 */
export function timePath(x, y) {
  const [across, up] = [new Float64Array(x.length), new Float64Array(x.length)];
  let [path, count] = ["", 0];
  for (let first = 0, last = 0; first <= x.length; first = ++last) {
    if (first === x.length || Number.isNaN(y[first])) {
      if (count) path += planePath(across.subarray(0, count), up.subarray(0, count), STRAY_PX);
      count = 0;
      continue;
    }
    let low = first;
    let high = first;
    while (last + 1 < x.length && x[last + 1] < x[first] + STRIP_PX && !Number.isNaN(y[last + 1])) {
      if (y[++last] < y[low]) low = last;
      if (y[last] > y[high]) high = last;
    }
    for (let k = Math.min(low, high), end = Math.max(low, high); k <= end; k += end - k || 1) {
      across[count] = x[k];
      up[count++] = y[k];
    }
  }
  return path;
}

/**
 * Without the points that lie within `tolerance` pixels of a straight stretch.
 * @param {Float64Array} x @param {Float64Array} y @param {number} tolerance
 */
export function planePath(x, y, tolerance) {
  let path = "";
  for (let from = -1, k = 0; k < x.length; k++) {
    if (Number.isNaN(x[k] + y[k])) continue;
    if (from >= 0 && k + 1 < x.length) {
      const dx = x[k + 1] - x[from];
      const dy = y[k + 1] - y[from];
      const px = x[k] - x[from];
      const py = y[k] - y[from];
      const squared = dx * dx + dy * dy;
      const reach = px * px + py * py;
      const middle = (from + k + 1) >> 1;
      const off = (x[middle] - x[from]) * dy - (y[middle] - y[from]) * dx;
      const isStraight = Math.max(off ** 2, (px * dy - py * dx) ** 2) <= tolerance ** 2 * squared && reach <= squared;
      if (isStraight || Math.max(squared, reach) < tolerance ** 2) continue;
    }
    path += (from < 0 ? "M" : "") + point(x[k], y[k]);
    from = k;
  }
  return path;
}

/**
 * Where the latest waves of a path begin if it would be a blot, or else 0. As in epilag/plotting/_phase_portrait.py.
 * @param {Float64Array} x @param {Float64Array} y in pixels
 * @param {number} width @param {number} height
 */
export function latestWaves(x, y, width, height) {
  const shares = (/** @type {Float64Array} */ all, /** @type {number} */ size) =>
    Array.from({ length: Math.ceil(all.length / STRIDE) }, (_, k) =>
      Math.min(Math.max(all[k * STRIDE] / size || 0, 0), 1),
    );
  const [across, up] = [shares(x, width), shares(y, height).map((share) => 1 - share)];
  let length = 0;
  for (let k = 1; k < up.length; k++) length += Math.sqrt((across[k] - across[k - 1]) ** 2 + (up[k] - up[k - 1]) ** 2);
  if (length <= BLOT) return 0;
  const [lively] = [across, up]
    .map((all) => {
      const tail = all.slice(-Math.ceil(all.length / 4));
      return { all, low: Math.min(...tail), high: Math.max(...tail) };
    })
    .sort((a, b) => b.high - b.low - (a.high - a.low));
  const middle = (lively.low + lively.high) / 2;
  const rises = [];
  for (let k = 1; k < up.length; k++) if (lively.all[k] > middle && lively.all[k - 1] <= middle) rises.push(k - 1);
  return rises.length > 2 * LATEST_WAVES ? STRIDE * rises[rises.length - LATEST_WAVES - 1] : 0;
}
