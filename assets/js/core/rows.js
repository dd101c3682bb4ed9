// Fits the time plot's rows and labels to its size in pixels, which the server does not know.
// epilag/plotting/_trajectories.py draws them.
import { setProps } from "./state.js";

/** @typedef {{data: any[], layout: any}} Figure */

const LINE = 1.3; // of the font's size
const POWER = 1.25; // Plotly sets powers of ten larger
const APART_PX = 10;
const ruler = document.createElement("canvas").getContext("2d");
/** @type {WeakMap<Element, Figure>} */
const drawn = new WeakMap();

/** @param {any} note @param {string} family */
function widthOf({ text, font }, family) {
  if (!ruler) return 0;
  ruler.font = `${text.startsWith("<b>") ? "bold " : ""}${font.size}px ${family}`;
  return ruler.measureText(text.replace(/<[^>]*>/g, "").replace(/&[^;]*;/g, "&")).width;
}

/**
 * No more ticks than have room.
 * @param {any} axis
 * @param {number} height of its row
 */
function fitTicks(axis, height) {
  const room = height / (axis.tickfont.size * (axis.type === "log" ? POWER : 1));
  axis.showticklabels = room >= 2;
  axis.nticks = room < 3 ? 2 : room < 6 ? 3 : room < 10 ? 4 : 5;
  const decades = axis.range[1] - axis.range[0];
  if (axis.type !== "log" || decades < 1) return;
  axis.dtick = decades < 1.5 && room > 5 ? undefined : Math.ceil(decades / Math.min(room, 3.5));
}

/**
 * Changes `layout`, and may be called again with another size.
 * @param {any} layout
 * @param {number} width of the area inside the margins
 * @param {number} height
 */
export function fitRows(layout, width, height) {
  /** @type {number[][] | undefined} */
  const domains = layout.meta?.rows;
  if (!domains || width <= 0 || height <= 0) return;
  const line = LINE * layout.annotations[0].font.size;
  const usualGap = domains.length > 1 ? domains[0][0] - domains[1][1] : 0;
  const gap = Math.min(Math.max(usualGap, (line + 1) / height), 0.9 / (domains.length - 1));
  const left = 1 - gap * (domains.length - 1);
  // The first row is the tallest only while the others can spare it.
  const isTight = (left * height) / domains.length < 2.2 * line;
  const weights = domains.map(([low, high]) => (isTight ? 1 : high - low));
  const total = weights.reduce((sum, each) => sum + each);
  let top = 1;
  weights.forEach((weight, row) => {
    const [suffix, share] = [row ? row + 1 : "", (left * weight) / total];
    const axis = layout[`yaxis${suffix}`];
    axis.domain = [Math.max(top - share, 0), top];
    top -= share + gap;
    fitTicks(axis, share * height);
    /** @type {any[]} */
    const notes = layout.annotations.filter((/** @type {any} */ note) => note.yref === `y${suffix} domain`);
    const [heading, level, crop] = ["heading", "level", "crop"].map((name) => notes.find((x) => x.name === name));
    const room = width - widthOf(heading, layout.font.family) - APART_PX;
    const fits = (/** @type {any} */ note) => widthOf(note, layout.font.family) < room;
    // In a low row the note on a cropped peak would cover the curve, so it takes the level's place.
    const isAbove = crop && share * height < 3 * line && fits(crop);
    if (crop) Object.assign(crop, { yanchor: isAbove ? "bottom" : "top", visible: isAbove || share * height > line });
    if (level) level.visible = !isAbove && fits(level);
  });
}

/** @param {Element} plot @param {any} layout */
export function fitInside({ clientWidth, clientHeight }, layout) {
  const { l, r, t, b } = layout.margin;
  fitRows(layout, clientWidth - l - r, clientHeight - t - b);
}

const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const figure = drawn.get(target);
    if (!figure || !target.isConnected) {
      resized.unobserve(target);
      continue;
    }
    const layout = structuredClone(figure.layout);
    fitInside(target, layout);
    if (JSON.stringify(layout) === JSON.stringify(figure.layout)) continue;
    drawn.set(target, { ...figure, layout });
    setProps(target.getAttribute("data-graph"), { figure: { ...figure, layout } });
  }
});

/**
 * For a figure that is about to be shown. It is fitted again whenever its plot changes size.
 * @param {string} name of the plot
 * @param {Figure} figure
 */
export function fitToPlot(name, figure) {
  const plot = document.querySelector(`[data-graph="${name}"]`);
  if (!plot) return;
  if (!figure.layout.meta?.rows) {
    drawn.delete(plot);
    return;
  }
  fitInside(plot, figure.layout);
  if (!drawn.has(plot)) resized.observe(plot);
  drawn.set(plot, figure);
}
