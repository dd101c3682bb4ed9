// An SVG layer over a plot. Rewriting its paths takes a tenth of the time of a redraw by Plotly.
import { followedAxes } from "./axes.js";
import { latestWaves, pixels, planePath, STRAY_PX, timePath } from "./curves.js";

/** @typedef {import("./axes.js").Range} Range */
/** @typedef {{d: string, stroke: string, width: number, opacity?: number, cap?: string}} Stroke */

const TENTHS = 10; // the paths' units in a pixel

/** The `parent`'s child at `index`, made if need be. @param {Element} parent @param {number} index @param {string} tag */
function child(parent, index, tag) {
  return parent.children[index] ?? parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
}

/** @param {Element} element @param {Record<string, string | number>} attributes */
function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
  }
}

/**
 * @param {import("./axes.js").Figure} figure
 * @param {Float64Array} x @param {Float64Array} y @param {number} latest where the latest waves begin
 * @returns {Stroke[]}
 */
function phaseStrokes({ data, layout }, x, y, latest) {
  const { lines = 1, type = 1 } = layout.meta.enlarged ?? {};
  const ink = data.find(({ name }) => name === "path").line.color;
  const between = (/** @type {number} */ from, /** @type {number} */ to, /** @type {number} */ tolerance) =>
    planePath(x.subarray(from, to), y.subarray(from, to), tolerance);
  const start = between(0, 1, 0);
  return [
    { d: between(0, latest + 1, 2 * STRAY_PX), stroke: layout.font.color, width: 0.8 * lines, opacity: 0.35 },
    { d: between(latest, x.length, STRAY_PX), stroke: ink, width: (latest ? 1.8 : 1.3) * lines },
    { d: start && `${start}h0.1`, stroke: ink, width: 6 * type, cap: "square" },
  ];
}

/**
 * @param {Element} plot
 * @param {import("./axes.js").Figure} figure that gives the styles and the places of the axes
 * @param {import("./curves.js").Curves} curves
 * @param {Record<string, Range>} ranges by the axis's name
 */
export function paint(plot, figure, { along }, ranges) {
  const { layout, data } = figure;
  const { l, r, t, b } = layout.margin;
  const [width, height] = [plot.clientWidth - l - r, plot.clientHeight - t - b];
  const layer = plot.querySelector(".sketch") ?? child(plot, plot.children.length, "svg");
  set(layer, { class: "sketch", "aria-hidden": "true" });
  const x = pixels(along.xaxis, ranges.xaxis, width);
  const rows = followedAxes(layout).filter(([key]) => key !== "xaxis");
  rows.forEach(([key, { series }], index) => {
    const [foot, top] = layout[key].domain ?? [0, 1];
    const tall = (top - foot) * height;
    const y = pixels(along[key], [ranges[key][1], ranges[key][0]], tall);
    /** @type {Stroke[]} */
    let strokes;
    if (layout.meta.follows.xaxis) {
      strokes = phaseStrokes(figure, x, y, latestWaves(x, y, width, tall));
    } else {
      const { line } = data.find(({ name }) => name === series);
      strokes = [{ d: timePath(x, y), stroke: line.color, width: line.width }];
    }
    const row = child(layer, index, "svg"); // which clips
    set(row, { x: l, y: t + (1 - top) * height, width, height: tall, "data-series": series });
    strokes.forEach(({ d, stroke, width, opacity = 1, cap = "butt" }, at) => {
      const style = { stroke, "stroke-width": TENTHS * width, "stroke-opacity": opacity, "stroke-linecap": cap };
      set(child(row, at, "path"), { ...style, transform: `scale(${1 / TENTHS})`, d });
    });
  });
  while (layer.children.length > rows.length) layer.lastElementChild?.remove();
}

/** @param {Element} plot */
export function wipe(plot) {
  plot.querySelector(".sketch")?.remove();
}
