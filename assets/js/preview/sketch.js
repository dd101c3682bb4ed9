// A plot that shows the browser's own run. Plotly keeps the bare axes, and the curves lie over them.
import { fitToPlot } from "../core/rows.js";
import { extentOf, fitted, followedAxes, holding, withRange } from "./axes.js";
import { curvesOf } from "./curves.js";
import { paint, wipe } from "./overlay.js";

/** @typedef {import("./axes.js").Figure} Figure */
/** @typedef {import("./axes.js").Range} Range */
/** @typedef {{curves: import("./curves.js").Curves, ranges: Record<string, Range>}} Painted */

const GLIDE_MS = 220;
const STALE_OPACITY = 0.3;
const isCalm = matchMedia("(prefers-reduced-motion: reduce)");

/** @param {any} note */
const isCropNote = ({ name }) => name === "crop";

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

/** Says that a row's curve runs off the top, as the server's figure would. @param {any} layout @param {string} key */
function cropNotes(layout, key) {
  const { peak } = layout.meta.follows[key];
  const yref = `y${key.slice(5)} domain`;
  const heading = layout.annotations?.find((/** @type {any} */ note) => note.name === "heading" && note.yref === yref);
  if (!peak || !heading) return [];
  const text = `early peak ${peak.toLocaleString("en", { maximumSignificantDigits: 3 })} is off the top`;
  const font = { ...heading.font, color: layout.font.color };
  return [{ ...heading, name: "crop", text, font, x: 1, xanchor: "right", yanchor: "top" }];
}

export class Sketch {
  /** @param {HTMLElement} plot that holds a Plotly graph */
  constructor(plot) {
    this.plot = plot;
    /** @type {Painted | null} */
    this.painted = null;
    this.glideFrame = 0;
    this.finishGlide = () => {};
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

  /** Has Plotly draw a figure, which it may change. @param {Figure} figure */
  react(figure) {
    fitToPlot(this.plot.dataset.graph ?? "", figure);
    /** @type {any} */ (window).Plotly.react(this.graph, figure);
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
    const hasOldNote = layout.annotations?.some(isCropNote);
    if (hasOldNote) layout.annotations = layout.annotations.filter((/** @type {any} */ note) => !isCropNote(note));
    if (!isStripped || hasOldNote || JSON.stringify(ranges) !== JSON.stringify(rangesOf(shown))) {
      this.react({ data, layout: structuredClone(layout) });
    }
    paint(this.plot, graph, curves, ranges);
    this.painted = { curves, ranges };
  }

  /**
   * Glides to axes that fit what was last drawn, for when no figure will come from the server.
   * @param {{mayCrop: boolean, glides: boolean}} options see `fitted`
   */
  fit({ mayCrop, glides }) {
    const { painted, graph } = this;
    if (!painted) return;
    const { curves } = painted;
    const layout = structuredClone(graph.layout);
    for (const [key, follows] of followedAxes(layout)) {
      if (follows.isZoomed) continue;
      const { range, ...held } = fitted(layout[key], curves.times, curves.along[key], mayCrop);
      Object.assign(follows, held);
      layout[key] = withRange(layout[key], range);
      layout.annotations?.push(...cropNotes(layout, key));
    }
    this.react({ data: graph.data, layout });
    const ranges = rangesOf(layout);
    this.painted = { curves, ranges };
    this.glide(painted, glides, () => paint(this.plot, this.graph, curves, ranges));
  }

  /**
   * For when Plotly has drawn a whole figure again.
   * @param {boolean} isOfSameRun so that the curves can glide to its axes, rather than jump
   */
  giveWay(isOfSameRun) {
    const { painted } = this;
    if (!painted) return;
    this.painted = null;
    this.glide(painted, isOfSameRun && this.isPossible, () => wipe(this.plot));
  }

  /**
   * Moves painted curves to the graph's axes.
   * @param {Painted} from @param {boolean} isWanted @param {() => void} finish
   */
  glide({ curves, ranges }, isWanted, finish) {
    this.endGlide();
    const goal = isWanted && !isCalm.matches ? rangesOf(this.graph.layout) : ranges;
    if (JSON.stringify(goal) === JSON.stringify(ranges)) return finish();
    const start = performance.now();
    const step = () => {
      const share = (performance.now() - start) / GLIDE_MS;
      if (share >= 1 || JSON.stringify(goal) !== JSON.stringify(this.isPossible && rangesOf(this.graph.layout))) {
        return this.endGlide();
      }
      const eased = share * share * (3 - 2 * share);
      const between = Object.entries(ranges).map(([key, ends]) => [
        key,
        ends.map((end, side) => end + eased * (goal[key][side] - end)),
      ]);
      paint(this.plot, this.graph, curves, Object.fromEntries(between));
      this.glideFrame = requestAnimationFrame(step);
    };
    this.finishGlide = finish;
    this.plot.classList.add("is-gliding");
    step();
  }

  endGlide() {
    if (!this.plot.classList.contains("is-gliding")) return;
    cancelAnimationFrame(this.glideFrame);
    this.plot.classList.remove("is-gliding");
    this.finishGlide();
  }
}
