// Axes that hold still until the curve leaves them. Ranges of logarithmic axes are powers of ten.
// A figure's `layout.meta.follows` names the series on each axis: see epilag/plotting/_axis_ranges.py.

/** @typedef {[low: number, high: number]} Range */
/** @typedef {{data: any[], layout: any}} Figure */
/** @typedef {{series: string, since: number, peak: number | null, isZoomed?: boolean, isLagged?: boolean, title?: string}} Follows */

const HEADROOM = 0.5; // of the range, so that a growing curve rarely needs another
const PADDING = 0.06; // as the server leaves
const RISE_FRACTION = 0.003; // of a run. A rise from exactly zero passes through any number of decades
// As in epilag/plotting/_axis_ranges.py.
const OPENING_FRACTION = 0.1;
const CROP_RATIO = 2.5;
const LASTING = 0.05; // of a run's height after its opening. One that ends lower dies out

/** @param {any} layout @returns {[string, Follows][]} */
export const followedAxes = (layout) => Object.entries(layout?.meta?.follows ?? {});

/** @param {Float64Array} values @param {boolean} isLog */
export const positions = (values, isLog) => (isLog ? values.map((x) => (x > 0 ? Math.log10(x) : Number.NaN)) : values);

/**
 * What an axis must hold of a curve.
 * @param {Float64Array} times @param {Float64Array} along the curve's positions @param {number} since a fraction
 * @returns {Range}
 */
export function extentOf(times, along, since) {
  const first = Math.max(since, Number.isNaN(along[0]) ? RISE_FRACTION : 0) * times[times.length - 1];
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < along.length; k++) {
    if (times[k] < first || !Number.isFinite(along[k])) continue;
    low = Math.min(low, along[k]);
    high = Math.max(high, along[k]);
  }
  return [low, high];
}

/** @param {any} axis @param {Range} extent @returns {Range} the axis's own range, if that holds the extent */
export function holding(axis, [least, most]) {
  const [low, high] = axis.range;
  if (!(least < low || most > high)) return axis.range;
  const width = Math.max(most, high) - Math.min(least, low);
  const floor = axis.type !== "log" && least >= 0 ? -PADDING * width : -Infinity;
  return [least < low ? Math.max(least - HEADROOM * width, floor) : low, most > high ? most + HEADROOM * width : high];
}

/**
 * An axis for this curve alone, much as the server would choose it.
 * @param {any} axis @param {Float64Array} times @param {Float64Array} along
 * @param {boolean} mayCrop an opening outbreak that dwarfs all that follows
 * @returns {{range: Range, since: number, peak: number | null}}
 */
export function fitted(axis, times, along, mayCrop) {
  const isLog = axis.type === "log";
  let [low, high] = extentOf(times, along, 0);
  if (low > high) return { range: axis.range, since: 0, peak: null };
  const [late, last] = [OPENING_FRACTION, 0.75].map((since) => extentOf(times, along, since)[1]);
  const peak = mayCrop && !isLog && low >= 0 && last > LASTING * late && high > CROP_RATIO * late ? high : null;
  if (peak) high = 1.45 * late;
  if (!isLog && low >= 0 && low < 0.3 * high) low = 0;
  const padding = PADDING * Math.max(high - low, 1e-3 * (isLog ? 1 : Math.abs(high))) || 0.5;
  return { range: [low - padding, high + padding], since: peak ? OPENING_FRACTION : 0, peak };
}

/** @param {any} axis @param {Range} range */
export function withRange(axis, range) {
  const decades = axis.type === "log" ? range[1] - range[0] : 0;
  return { ...axis, range, dtick: decades > 1.5 ? Math.ceil(decades / 3.5) : undefined };
}

/**
 * Puts a new figure on the axes of the `shown` layout.
 * @param {Figure} figure @param {any} shown
 * @param {boolean} isKnownToFit as a preview of the same values did
 */
export function keepAxes({ layout }, shown, isKnownToFit) {
  for (const [key, follows] of followedAxes(layout)) {
    const [axis, held, before] = [layout[key], shown[key], shown.meta.follows[key]];
    if (before?.series !== follows.series || held.type !== axis.type || follows.isZoomed) continue;
    const [low, high] = axis.range;
    const padding = ((high - low) * PADDING) / (1 + 2 * PADDING);
    const range = isKnownToFit ? held.range : holding(held, [low + padding, high - padding]);
    layout[key] = withRange(axis, range);
    if (isKnownToFit) follows.since = before.since;
    if (follows.peak === null || follows.peak > range[1]) continue;
    const isCropNote = (/** @type {any} */ note) => note.name === "crop" && note.yref === `y${key.slice(5)} domain`;
    layout.annotations &&= layout.annotations.filter((/** @type {any} */ note) => !isCropNote(note));
  }
}
