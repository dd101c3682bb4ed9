// A figure of the page, made to stand alone: on white, at its usual weight, with a legend and no
// hints. epilag/plotting/_paper.py does the same for `epilag.plot`.

/** @typedef {import("../core/rows.js").Figure} Figure */
/** @typedef {{legend: object, colours: Record<string, string>}} Paper from layouts/page/export_menu.py */

/**
 * A copy in the light colours, without what layouts/figures/presentation.py enlarged.
 * @param {any} item
 * @param {string} within the name that it has in its parent
 * @param {Paper["colours"]} colours
 * @param {{type: number, lines: number}} enlarged
 * @returns {any}
 */
export function restyled(item, within, colours, enlarged) {
  if (typeof item === "string") return (within.includes("color") && colours[item]) || item;
  if (Array.isArray(item)) return item.map((each) => restyled(each, within, colours, enlarged));
  if (!item || typeof item !== "object") return item;
  if (ArrayBuffer.isView(item) || item.bdata !== undefined) return item;
  const copy = Object.fromEntries(
    Object.entries(item).map(([name, value]) => [name, restyled(value, name, colours, enlarged)]),
  );
  const hasSize = within.endsWith("font") || within === "marker";
  const sizes = within === "line" ? ["width"] : within === "margin" ? [..."lrtb"] : hasSize ? ["size"] : [];
  for (const name of sizes.filter((each) => typeof copy[each] === "number")) {
    copy[name] = Math.round((10 * copy[name]) / (within === "line" ? enlarged.lines : enlarged.type)) / 10;
  }
  return copy;
}

/** Each label once, if something is drawn with it. @param {Figure} figure */
function listEntries({ data, layout }) {
  const listed = new Set();
  const traces = data.map((trace) => [trace, (trace.x.bdata ?? trace.x).length && trace.meta]);
  const shapes = (layout.shapes ?? []).map((/** @type {any} */ shape) => [shape, shape.name]);
  for (const [item, label] of [...traces, ...shapes]) {
    item.showlegend = Boolean(label) && !listed.has(label);
    if (label) item.name = label;
    listed.add(label);
  }
}

/**
 * @param {Figure} shown
 * @param {Paper} paper
 * @returns {Figure}
 */
export function forPaper({ data, layout }, { legend, colours }) {
  const figure = restyled({ data, layout }, "", colours, layout.meta?.enlarged ?? { type: 1, lines: 1 });
  const own = figure.layout;
  if (!own.showlegend) listEntries(figure);
  // Plotly's own thinning makes a polygon of a curve.
  for (const trace of figure.data) if (trace.line) trace.line.simplify = false;
  for (const name of Object.keys(own).filter((each) => /^[xy]axis/.test(each))) own[name].automargin = true;
  own.annotations = own.annotations?.filter((/** @type {any} */ note) => note.name !== "hint");
  own.margin.autoexpand = true;
  Object.assign(own, { showlegend: true, legend: structuredClone(legend) });
  return figure;
}
