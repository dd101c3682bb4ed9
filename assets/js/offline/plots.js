// The plots: the server's figures at the saved values, and the browser's own run at any others.
import { all } from "../core/dom.js";
import { element } from "../core/elements.js";
import { changedValues, fields } from "../core/fields.js";
import { fitInside } from "../core/rows.js";
import { state } from "../core/state.js";
import { isDark } from "../core/theme.js";
import { restyled } from "../export/paper.js";
import { Sketch } from "../preview/sketch.js";
import { markedNames, moveMarker, placeMarker } from "../widgets/marker.js";
import { Runs } from "./checked_run.js";
import { fullViewLink } from "./full_view.js";

/** @typedef {import("./content.js").Scene} Scene */
/** @typedef {import("./checked_run.js").Checked} Checked */
/** @typedef {import("../preview/axes.js").Figure} Figure */

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false };
const STOPS = {
  negative: "Then a state that cannot be negative falls below zero.",
  "blow-up": "Then it grows without bound, or changes too fast to follow.",
  undefined: "Then the equations have no value, or a delay is negative.",
  "step-budget": "The rest needs more steps than a browser can take.",
  sensitive: "The rest hangs on the smallest error, as in chaos.",
};

const plotly = () => /** @type {any} */ (window).Plotly;

class Plot extends Sketch {
  /** @type {Figure | null} the server's, in the present colours */
  saved = null;
  /** @type {Checked | null} */
  drawn = null;
  size = "";

  /** @param {Figure} figure */
  react(figure) {
    const { clientWidth: width, clientHeight: height } = this.plot;
    Object.assign(figure.layout, { width, height, dragmode: false });
    fitInside(this.plot, figure.layout);
    plotly().react(this.graph, { ...figure, config: CONFIG });
  }

  /** @param {boolean} glides from a sketch of the same run */
  showSaved(glides) {
    this.endGlide();
    this.react(structuredClone(/** @type {Figure} */ (this.saved)));
    this.giveWay(glides);
    this.drawn = null;
    placeMarker(this.plot);
  }

  /** @param {Element} note or the one that it has, if that says the same */
  say(note) {
    const old = this.plot.querySelector(".run-note");
    if (old?.textContent === note.textContent) return;
    old?.remove();
    if (note.textContent) this.plot.append(note);
  }
}

/** @param {Scene} scene @param {Checked | null} checked @param {boolean} isMoved */
function runNote({ unsolvable }, checked, isMoved) {
  const note = element("p", { className: "notice run-note" });
  note.setAttribute("role", "status");
  if (isMoved && unsolvable) {
    note.append(
      `A browser cannot solve this model, as ${unsolvable}. `,
      fullViewLink("Open this run in the full view"),
    );
  } else if (checked && checked.stop !== "ok") {
    const end = checked.run.end.toLocaleString("en", { maximumSignificantDigits: 3 });
    const mayGoOn = state.dragging && ["step-budget", "sensitive"].includes(checked.stop);
    note.append(`This run is drawn only to t = ${end}. `);
    note.append(
      ...(mayGoOn ? ["Let go for more."] : [`${STOPS[checked.stop]} `, fullViewLink("Open it in the full view")]),
    );
  }
  return note;
}

export class Plots {
  /** @type {Plot[]} */
  #plots = [];
  /** @type {Runs | null} */
  #runs = null;
  #sizes;

  /** @param {Record<string, string>} colours @param {() => void} redraw asks for a call of `draw` */
  constructor(colours, redraw) {
    this.colours = colours;
    this.#sizes = new ResizeObserver(redraw);
  }

  /** For a new stage. */
  mount() {
    this.#sizes.disconnect();
    for (const old of this.#plots) {
      old.endGlide();
      plotly().purge(old.graph);
    }
    this.#plots = all("[data-graph]").map((plot) => new Plot(plot));
    for (const { plot } of this.#plots) this.#sizes.observe(plot);
  }

  /** For another scene or theme. @param {Scene} scene */
  load({ parts, equations }) {
    this.#runs = equations && new Runs(equations);
    for (const each of this.#plots) {
      const figure = parts[each.plot.dataset.graph ?? ""]?.figure;
      each.saved = figure && restyled(figure, "", isDark() ? {} : this.colours, { type: 1, lines: 1 });
      each.size = "";
    }
  }

  /** Does the run that is drawn break down? That is the model's doing, and not the browser's. */
  get hasFailed() {
    return this.#plots.some(({ drawn }) => drawn && ["negative", "blow-up", "undefined"].includes(drawn.stop));
  }

  /** @param {Scene} scene */
  draw(scene) {
    const moved = changedValues(scene.fields);
    // Before the plots are measured. They are about the saved run.
    for (const notes of all("#trajectories-caption")) notes.hidden = moved.length > 0;
    const sizes = this.#plots.map(({ plot }) => plot.clientHeight && `${plot.clientWidth} ${plot.clientHeight}`);
    this.#plots.forEach((each, index) => {
      const size = sizes[index];
      if (!each.saved || !size) return;
      const isAfresh = size !== each.size;
      each.size = size;
      if (isAfresh) this.#start(each);
      if (each.isPossible) this.#follow(each, scene, moved, isAfresh);
    });
  }

  /** @param {Plot} each */
  #start(each) {
    const isFirst = !each.graph.layout;
    each.showSaved(false);
    const graph = /** @type {any} */ (each.graph);
    if (!isFirst || !markedNames(graph).length) return;
    graph.on("plotly_click", (/** @type {any} */ { xvals, yvals }) => moveMarker(graph, [xvals[0], yvals[0]]));
  }

  /** @param {Plot} each @param {Scene} scene @param {string[]} moved @param {boolean} isAfresh */
  #follow(each, scene, moved, isAfresh) {
    const { equations, neutral } = scene;
    const { _t, _scale, _zoom_time } = fields();
    const checked = this.#runs && (moved.length || each.isBare) ? this.#runs.at(fields(), state.dragging) : null;
    const isSaved = !moved.length && !(state.dragging && checked);
    each.plot.classList.toggle("is-unsolved", !equations && !isSaved);
    const isFirst = each === this.#plots.find((plot) => plot.isPossible); // one note on a stop is enough
    each.say(runNote(scene, isFirst && !isSaved ? checked : null, !isSaved));
    if (!checked || checked === each.drawn) return;
    // Their lines are only as long as the saved run.
    const keepsLevels = moved.every((name) => name !== "_t" && neutral.includes(name));
    if (keepsLevels && each.isBare && !each.graph.layout.meta.keepsLevels && !state.dragging) each.showSaved(false);
    each.draw(checked.run, { keepsLevels, span: _zoom_time ? undefined : [0, Number(_t)] });
    each.drawn = checked;
    const mayCrop = _scale === "late" && !(_zoom_time && each.plot.dataset.graph === "trajectories");
    if (isSaved) each.showSaved(true);
    else if (!state.dragging) each.fit({ mayCrop, glides: !isAfresh });
  }
}
