// What the browser does with a plot by itself: clicks and zoom.
import { refreshPanel } from "../core/panels.js";
import { forget } from "../core/parts.js";
import { edit } from "../core/edits.js";
import { graphIn, markedNames, moveMarker, placeMarker } from "./marker.js";
import { rounded } from "./sliders.js";
import { onChange, onMove, state } from "../core/state.js";

const bound = new WeakSet();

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
  graph.on("plotly_click", ({ xvals, yvals }) => markedNames(graph).length && moveMarker(graph, [xvals[0], yvals[0]]));
  graph.on("plotly_doubleclick", () => {
    // Where a click means "go there", the button alone zooms out.
    const { zoom } = plot.dataset;
    if (state.fields[zoom] && !markedNames(graph).length) edit({ [zoom]: "" });
  });
  placeMarker(plot);
}

export function bindPlots() {
  const plots = () => document.querySelectorAll("[data-graph]");
  for (const on of [onChange, onMove]) on(() => plots().forEach(placeMarker));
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
