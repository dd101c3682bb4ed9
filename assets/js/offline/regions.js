// The verdict at a point of the chart, from its regions: see callbacks/export/live_page/regions.py.

/** @typedef {{tone: string, headline: string, detail: string}} Verdict */
/**
 * Lengths and positions are shares of the chart.
 * @typedef {object} Regions
 * @property {{name: string, low: number, high: number}[]} axes one or two
 * @property {(Verdict & {rings: number[][]})[]} areas each ring is closed, as x, y, x, y…
 * @property {number} tolerance
 * @property {[axis: number, end: number][]} doubtfulBorders
 */

const INSET = 1e-7; // so that a point on the border is in the region beside it

/** @param {string} tone @param {string} headline @param {string} detail */
const verdict = (tone, headline, detail) => ({ tone, headline, detail });
const UNSURE = {
  outside: verdict("undetermined", "No verdict here: these values are outside the chart.", ""),
  near: verdict(
    "marginal",
    "On the edge, or too near it to tell.",
    "The values lie on or just beside a curve of the chart.",
  ),
  border: verdict(
    "undetermined",
    "No verdict here: this is the chart's very border.",
    "The model is another one there.",
  ),
  unknown: verdict("undetermined", "Undetermined: the chart cannot vouch for an answer here.", ""),
};

/** @param {number[]} ring @returns {Generator<number[]>} */
function* sides(ring) {
  for (let k = 0; k + 3 < ring.length; k += 2) yield ring.slice(k, k + 4);
}

/** @param {number[][]} rings @param {number} x @param {number} y */
function holds(rings, x, y) {
  let isInside = false;
  for (const ring of rings) {
    for (const [ax, ay, bx, by] of sides(ring)) {
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) isInside = !isInside;
    }
  }
  return isInside;
}

/** The chart's own border is no curve. @param {number[][]} rings @param {number} x @param {number} y */
function distanceToCurve(rings, x, y) {
  let least = Infinity;
  for (const ring of rings) {
    for (const [ax, ay, bx, by] of sides(ring)) {
      if ((ax === bx && ax % 1 === 0) || (ay === by && ay % 1 === 0)) continue;
      const [dx, dy] = [bx - ax, by - ay];
      const share = Math.min(Math.max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0, 0), 1);
      least = Math.min(least, Math.hypot(ax + share * dx - x, ay + share * dy - y));
    }
  }
  return least;
}

/** @param {Regions} regions @param {Record<string, string | number>} values @returns {Verdict} */
export function verdictAt({ axes, areas, tolerance, doubtfulBorders }, values) {
  const shares = axes.map(({ name, low, high }) => (Number(values[name]) - low) / (high - low));
  if (!shares.every((share) => share >= 0 && share <= 1)) return UNSURE.outside;
  const [x, y = 0.5] = shares.map((share) => Math.min(Math.max(share, INSET), 1 - INSET));
  const area = areas.find(({ rings }) => holds(rings, x, y));
  if (area?.tone === "undetermined") return verdict(area.tone, area.headline, area.detail);
  if (areas.some(({ rings }) => distanceToCurve(rings, x, y) <= tolerance)) return UNSURE.near;
  if (doubtfulBorders.some(([axis, end]) => Math.abs(shares[axis] - end) <= INSET)) return UNSURE.border;
  return area ? verdict(area.tone, area.headline, area.detail) : UNSURE.unknown;
}
