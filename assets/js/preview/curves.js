// The curves of a run on a figure's axes, as SVG paths.
import { followedAxes, positions } from "./axes.js";

/** @typedef {import("./axes.js").Range} Range */
/** @typedef {{times: Float64Array, along: Record<string, Float64Array>}} Curves positions by the axis's name */

const FAR_PX = 1e5; // browsers draw badly to points that are much farther off
const STRIP_PX = 1.5;
const BLOT = 10; // a length of path, in widths of the plot
const LATEST_WAVES = 2;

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
  return along.map((x) => Math.min(Math.max((x - low) * scale, -FAR_PX), FAR_PX));
}

/** In tenths of a pixel, as whole numbers are far quicker to write. @param {number} x @param {number} y */
const point = (x, y) => `${Math.round(10 * x)} ${Math.round(10 * y)} `;

/**
 * A curve against time, by its highest and lowest point in each thin strip.
 * @param {Float64Array} x @param {Float64Array} y
 */
export function timePath(x, y) {
  let path = "";
  for (let first = 0, isJoined = false; first < x.length; ) {
    let [last, low, high] = [first, first, first];
    if (Number.isNaN(y[first])) {
      isJoined = false;
    } else {
      while (x[last + 1] < x[first] + STRIP_PX && !Number.isNaN(y[last + 1])) {
        if (y[++last] < y[low]) low = last;
        if (y[last] > y[high]) high = last;
      }
      for (const k of low === high ? [low] : [Math.min(low, high), Math.max(low, high)]) {
        path += (isJoined ? "" : "M") + point(x[k], y[k]);
        isJoined = true;
      }
    }
    first = last + 1;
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
      const [dx, dy] = [x[k + 1] - x[from], y[k + 1] - y[from]];
      const [px, py] = [x[k] - x[from], y[k] - y[from]];
      const [squared, reach] = [dx * dx + dy * dy, px * px + py * py];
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
 * @param {Float64Array[]} shares of the plot, along each axis
 */
export function latestWaves(shares) {
  const [x, y] = shares.map((each) => each.map((share) => Math.min(Math.max(share || 0, 0), 1)));
  let length = 0;
  for (let k = 4; k < x.length; k += 4) length += Math.sqrt((x[k] - x[k - 4]) ** 2 + (y[k] - y[k - 4]) ** 2);
  if (length <= BLOT) return 0;
  const [lively] = [x, y]
    .map((all) => {
      const tail = all.subarray(-Math.floor(all.length / 4));
      return { all, low: Math.min(...tail), high: Math.max(...tail) };
    })
    .sort((a, b) => b.high - b.low - (a.high - a.low));
  const middle = (lively.low + lively.high) / 2;
  const rises = [];
  for (let k = 1; k < x.length; k++) if (lively.all[k] > middle && lively.all[k - 1] <= middle) rises.push(k);
  return rises.length > 2 * LATEST_WAVES ? rises[rises.length - LATEST_WAVES - 1] : 0;
}
