// The sliders' place on a plot. It is an element over the plot, so moving it redraws nothing.
import { edit, endDrag } from "../core/edits.js";
import { fields } from "../core/fields.js";
import { state } from "../core/state.js";
import { rounded } from "./sliders.js";

/** @typedef {{range: [number, number]}} Axis */
/** @typedef {{meta?: {marker?: string[]}, xaxis: Axis, yaxis: Axis, margin: Record<"l" | "r" | "t" | "b", number>}} Layout */
/** @typedef {Element & {layout: Layout}} Graph */

const RESOLUTION = 1 / 400; // of an axis: about a pixel
const KEY_STEP = 1 / 100;
const SHIFT_STEPS = 10;
/** @type {Record<string, [number, number]>} */
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** @param {Element} plot */
export const graphIn = (plot) => /** @type {Graph} */ (plot.querySelector(".js-plotly-plot"));

/**
 * The parameters along x and y. A plot with only the first gets a line in place of a dot.
 * @param {Graph} graph
 */
export const markedNames = (graph) => graph?.layout?.meta?.marker ?? [];

/** @param {Graph} graph */
function markedAxes(graph) {
  return markedNames(graph).map((name, index) => {
    const [low, high] = graph.layout[index ? "yaxis" : "xaxis"].range;
    const value = Number(fields()[name]);
    return { name, low, high, value, width: high - low, share: (value - low) / (high - low) };
  });
}

/**
 * @param {Graph} graph
 * @param {number[]} values along x and y
 */
export function moveMarker(graph, values) {
  const moved = markedAxes(graph).flatMap(({ name, low, high, value, width }, index) => {
    const next = Math.min(high, Math.max(low, rounded(values[index], width * RESOLUTION)));
    return values[index] === value || next === value ? [] : [[name, String(next)]];
  });
  document.documentElement.classList.add("has-moved-marker");
  if (moved.length) edit(Object.fromEntries(moved));
}

/**
 * @param {Element} plot
 * @param {HTMLElement} marker
 * @param {PointerEvent} start
 */
function drag(plot, marker, start) {
  const [graph, { width, height }] = [graphIn(plot), plot.getBoundingClientRect()];
  const [axes, { l, r, t, b }] = [markedAxes(graph), graph.layout.margin];
  marker.setPointerCapture(start.pointerId);
  marker.onpointermove = ({ clientX, clientY }) => {
    const shares = [(clientX - start.clientX) / (width - l - r), (start.clientY - clientY) / (height - t - b)];
    state.dragging = true;
    moveMarker(
      graph,
      axes.map((axis, index) => axis.value + shares[index] * axis.width),
    );
  };
  marker.onlostpointercapture = () => {
    marker.onpointermove = null;
    endDrag();
  };
}

/**
 * @param {Graph} graph
 * @param {KeyboardEvent} event
 */
function step(graph, event) {
  const [axes, way] = [markedAxes(graph), KEYS[event.key]];
  if (!way || event.altKey) return;
  event.preventDefault();
  const steps = axes.length === 1 ? [way[0] + way[1]] : way;
  state.dragging = event.repeat;
  const size = KEY_STEP * (event.shiftKey ? SHIFT_STEPS : 1);
  moveMarker(
    graph,
    axes.map((axis, index) => axis.value + steps[index] * size * axis.width),
  );
}

/** @param {Element} plot */
function newMarker(plot) {
  const marker = Object.assign(document.createElement("div"), { className: "marker", tabIndex: 0 });
  marker.setAttribute("role", "slider");
  marker.setAttribute("aria-label", "Marker. The arrow keys move it");
  marker.onpointerdown = (event) => event.button || drag(plot, marker, event);
  marker.onkeydown = (event) => step(graphIn(plot), event);
  marker.onkeyup = marker.onblur = endDrag;
  return plot.appendChild(marker);
}

/** @param {Element} plot */
export function placeMarker(plot) {
  const graph = graphIn(plot);
  const axes = markedAxes(graph);
  /** @type {HTMLElement | null} */
  let marker = plot.querySelector(".marker");
  if (!marker && !axes.length) return;
  marker ??= newMarker(plot);
  marker.hidden = !axes.length || !axes.every(({ share }) => share >= 0 && share <= 1);
  if (marker.hidden) return;
  const [[x, y], { l, r, t, b }] = [axes, graph.layout.margin];
  marker.classList.toggle("is-line", !y);
  marker.style.left = `calc(${l}px + ${x.share} * (100% - ${l + r}px))`;
  marker.style.top = `calc(${t}px + ${y ? 1 - y.share : 0} * (100% - ${t + b}px))`;
  marker.style.bottom = y ? "" : `${b}px`;
  const valuetext = axes.map(({ name, value }) => `${name} ${value}`).join(", ");
  for (const [name, value] of Object.entries({ valuemin: x.low, valuemax: x.high, valuenow: x.value, valuetext })) {
    marker.setAttribute(`aria-${name}`, String(value));
  }
}
