// What the browser does with a plot by itself: the marker, clicks and zoom.
import { refreshPanel } from "../core/panels.js";
import { forget } from "../core/parts.js";
import { edit } from "../core/session.js";
import { rounded } from "./sliders.js";
import { onChange, state } from "../core/state.js";

const CLICK_RESOLUTION = 1 / 400; // of an axis: about a pixel
const bound = new WeakSet();

const graphIn = (plot) => plot.querySelector(".js-plotly-plot");
// The parameters along x and y. A plot with only the first gets a line in place of a dot.
const markedNames = (graph) => graph?.layout?.meta?.marker ?? [];

// The marker is an element over the plot, so moving it redraws nothing.
function placeMarker(plot) {
  const graph = graphIn(plot);
  const shares = markedNames(graph).map((name, index) => {
    const [low, high] = graph.layout[index ? "yaxis" : "xaxis"].range;
    return (Number(state.fields[name]) - low) / (high - low);
  });
  let marker = plot.querySelector(".marker");
  if (!marker && !shares.length) return;
  marker ??= plot.appendChild(Object.assign(document.createElement("i"), { className: "marker" }));
  marker.hidden = !shares.length || !shares.every((share) => share >= 0 && share <= 1);
  if (marker.hidden) return;
  const { l, r, t, b } = graph.layout.margin;
  const isLine = shares.length === 1;
  marker.classList.toggle("is-line", isLine);
  marker.style.left = `calc(${l}px + ${shares[0]} * (100% - ${l + r}px))`;
  marker.style.top = `calc(${t}px + ${isLine ? 0 : 1 - shares[1]} * (100% - ${t + b}px))`;
  marker.style.bottom = isLine ? `${b}px` : "";
}

function goTo(graph, event) {
  const fields = markedNames(graph).map((name, index) => {
    const [low, high] = graph.layout[index ? "yaxis" : "xaxis"].range;
    const value = rounded((index ? event.yvals : event.xvals)[0], (high - low) * CLICK_RESOLUTION);
    return [name, String(Math.min(high, Math.max(low, value)))];
  });
  edit(Object.fromEntries(fields));
}

// The zoom becomes a field, so that it is in the link and outlasts a redraw.
function keepZoom(plot, graph, event) {
  const { zoom, ranges, graph: name } = plot.dataset;
  const keys = Object.keys(event);
  const eye = event["scene.camera"]?.eye;
  let parts;
  if (eye) parts = ["camera", ...[eye.x, eye.y, eye.z].map((value) => rounded(value, 0.001))];
  else if (keys.some((key) => /^[xy]axis\.range/.test(key))) {
    parts = ["xaxis", "yaxis"].flatMap((axis) => {
      const { fixedrange, range } = graph.layout[axis];
      const width = range[1] - range[0];
      return fixedrange ? [] : [axis, ...range.map((end) => rounded(end, width / 1000))];
    });
  }
  if (!parts || !(zoom || ranges)) return;
  forget(name);
  refreshPanel(name);
  if (zoom) return edit({ [zoom]: parts.join(",") });
  const ends = parts.filter((part) => typeof part === "number").map(String);
  edit(Object.fromEntries(ranges.split(" ").map((field, index) => [field, ends[index]])));
}

function bind(plot) {
  const graph = graphIn(plot);
  if (!graph?.on || bound.has(graph)) return;
  bound.add(graph);
  graph.on("plotly_afterplot", () => placeMarker(plot));
  graph.on("plotly_relayout", (event) => keepZoom(plot, graph, event));
  graph.on("plotly_click", (event) => markedNames(graph).length && goTo(graph, event));
  graph.on("plotly_doubleclick", () => {
    // Where a click means "go there", the button alone zooms out.
    const { zoom } = plot.dataset;
    if (state.fields[zoom] && !markedNames(graph).length) edit({ [zoom]: "" });
  });
  placeMarker(plot);
}

export function bindPlots() {
  const plots = () => document.querySelectorAll("[data-graph]");
  onChange(() => plots().forEach(placeMarker));
  // Plotly loads late and gives no notice of a new graph, except by drawing it.
  new MutationObserver(() => plots().forEach(bind)).observe(document.getElementById("stage"), {
    childList: true,
    subtree: true,
  });
}

// The figure with its marker drawn in, for use away from the page.
export function markedFigure(graph) {
  const [x, y] = markedNames(graph).map((field) => Number(state.fields[field]));
  const ink = graph.layout.meta?.ink;
  const data = [...graph.data];
  const shapes = [...(graph.layout.shapes ?? [])];
  if (y !== undefined) data.push({ x: [x], y: [y], mode: "markers", marker: { size: 12, color: ink } });
  else if (x !== undefined) {
    shapes.push({ type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line: { color: ink } });
  }
  return { data, layout: { ...graph.layout, shapes } };
}
