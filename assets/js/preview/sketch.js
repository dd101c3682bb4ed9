// A plot that shows the browser's own run. Plotly keeps the bare axes, and the curves lie over them.
import { fitToPlot } from "../core/rows.js";
import { extentOf, followedAxes, holding, withRange } from "./axes.js";
import { curvesOf } from "./curves.js";
import { paint, wipe } from "./overlay.js";

/** @typedef {import("./axes.js").Figure} Figure */
/** @typedef {import("./axes.js").Range} Range */

const GLIDE_MS = 220;
const STALE_OPACITY = 0.3;
const isCalm = matchMedia("(prefers-reduced-motion: reduce)");

/** @param {any} layout @returns {Record<string, Range>} */
const rangesOf = (layout) =>
  Object.fromEntries(["xaxis", ...Object.keys(layout.meta.follows)].map((key) => [key, layout[key].range]));

/**
 * Without its run, and without all that only the server can tell for other values.
 * @param {Figure} figure @param {boolean} keepsLevels of the equilibria. Their stability is never kept
 * @returns {Figure}
 */
function bare({ data, layout }, keepsLevels) {
  const traces = data.map((trace) => {
    if (keepsLevels && trace.meta === "Equilibrium") return trace;
    if (keepsLevels && trace.name === "equilibrium") {
      const grey = { color: layout.font.color, size: trace.marker.size };
      return { ...trace, marker: grey, opacity: STALE_OPACITY, hoverinfo: "skip" };
    }
    return { ...trace, x: [], y: [] };
  });
  const isKept = (/** @type {any} */ { name }) => name === "heading" || (name === "level" && keepsLevels);
  const meta = { ...layout.meta, isBare: true, keepsLevels };
  const plain = structuredClone({ ...layout, meta, annotations: layout.annotations?.filter(isKept), shapes: [] });
  for (const [key, { title }] of followedAxes(plain)) if (title) plain[key].title.text = title;
  return { data: traces, layout: plain };
}

export class Sketch {
  /** @param {HTMLElement} plot that holds a Plotly graph */
  constructor(plot) {
    this.plot = plot;
    /** @type {{curves: import("./curves.js").Curves, ranges: Record<string, Range>} | null} */
    this.painted = null;
    this.glideFrame = 0;
  }

  /** @returns {Figure & {on?: (event: string, listener: () => void) => void}} */
  get graph() {
    return /** @type {any} */ (this.plot.querySelector(".js-plotly-plot"));
  }

  /** It is not so in three dimensions, or with several starts. */
  get isPossible() {
    return followedAxes(this.graph?.layout).length > 0;
  }

  get isBare() {
    return Boolean(this.graph?.layout?.meta?.isBare);
  }

  /**
   * @param {import("../solver/run.js").Run} run
   * @param {{keepsLevels?: boolean, span?: Range}} options `span` is a new range of time
   */
  draw(run, { keepsLevels = false, span } = {}) {
    this.endGlide();
    const { graph } = this;
    const isStripped = this.isBare && (keepsLevels || !graph.layout.meta.keepsLevels);
    const { data, layout: shown } = isStripped ? graph : bare(graph, keepsLevels);
    const layout = { ...shown };
    if (span && !layout.meta.follows.xaxis) layout.xaxis = { ...layout.xaxis, range: span };
    const curves = curvesOf(run, layout);
    for (const [key, { since, isZoomed }] of followedAxes(layout)) {
      const range = holding(layout[key], extentOf(curves.times, curves.along[key], since));
      if (!isZoomed && range !== layout[key].range) layout[key] = withRange(layout[key], range);
    }
    const ranges = rangesOf(layout);
    if (!isStripped || JSON.stringify(ranges) !== JSON.stringify(rangesOf(shown))) {
      const figure = { data, layout: structuredClone(layout) };
      fitToPlot(this.plot.dataset.graph ?? "", figure);
      /** @type {any} */ (window).Plotly.react(graph, figure);
    }
    paint(this.plot, graph, curves, ranges);
    this.painted = { curves, ranges };
  }

  /**
   * For when Plotly has drawn a whole figure again.
   * @param {boolean} isOfSameRun so that the curves can glide to its axes, rather than jump
   */
  giveWay(isOfSameRun) {
    const { painted, graph, plot } = this;
    if (!painted) return;
    this.painted = null;
    const goal = isOfSameRun && this.isPossible && !isCalm.matches ? rangesOf(graph.layout) : painted.ranges;
    if (JSON.stringify(goal) === JSON.stringify(painted.ranges)) return wipe(plot);
    const start = performance.now();
    const glide = () => {
      const share = (performance.now() - start) / GLIDE_MS;
      if (share >= 1 || JSON.stringify(goal) !== JSON.stringify(this.isPossible && rangesOf(this.graph.layout))) {
        return this.endGlide();
      }
      const eased = share * share * (3 - 2 * share);
      const between = Object.entries(painted.ranges).map(([key, ends]) => [
        key,
        ends.map((end, side) => end + eased * (goal[key][side] - end)),
      ]);
      paint(plot, this.graph, painted.curves, Object.fromEntries(between));
      this.glideFrame = requestAnimationFrame(glide);
    };
    plot.classList.add("is-gliding");
    glide();
  }

  endGlide() {
    if (!this.plot.classList.contains("is-gliding")) return;
    cancelAnimationFrame(this.glideFrame);
    this.plot.classList.remove("is-gliding");
    wipe(this.plot);
  }
}
