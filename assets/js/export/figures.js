// Saving a plot as a figure, at the size that the Export menu asks for. The server takes no part,
// so a fit to the user's counts stays in the browser.
import { element } from "../core/elements.js";
import { saveFile } from "../core/files.js";
import { fitRows } from "../core/rows.js";
import { state } from "../core/state.js";
import { until } from "../core/until.js";
import { forPaper } from "./paper.js";
import { withResolution } from "./png.js";

const PIXELS_A_MM = 96 / 25.4; // at which the page's type prints at 8 to 9 points
const DOTS_AN_INCH = 300;
const [LEAST_MM, MOST_MM] = [70, 340]; // Safari draws no larger canvas
const SIZE_AT_USUAL_TYPE_MM = [175, 110]; // the type grows and shrinks with the figure
const LEAST_ZOOM = 0.85; // but not below 7 points
const LONGEST_WAIT_MS = 4000;

/** @type {string | undefined} */
let size; // as picked in any view's menu
const boxes = ["120", "90"].map((value) => element("input", { type: "text", inputMode: "decimal", value }));

const picker = (/** @type {string} */ name) =>
  /** @type {HTMLSelectElement} */ (document.getElementById(`export-${name}`));

/** Width and height in millimetres. */
function chosenSize() {
  const named = picker("size").value;
  const sides = named ? named.split(" ").map(Number) : boxes.map((box) => Number(box.value.replace(",", ".")));
  if (sides.every((side) => side >= LEAST_MM && side <= MOST_MM)) return sides;
  throw new Error(`Give a width and a height from ${LEAST_MM} to ${MOST_MM} mm.`);
}

/** @param {string} name */
async function drawnGraph(name) {
  const plot = document.querySelector(`[data-graph="${name}"]`);
  const isAtRest = () => document.body.dataset.settled === "true" && !plot?.querySelector(".dash-graph--pending");
  await until(isAtRest, LONGEST_WAIT_MS);
  const graph = /** @type {any} */ (plot?.querySelector(".js-plotly-plot"));
  if (graph?.data?.length && !plot?.closest("[aria-busy=true], .card[data-holds~=refusal]")) return graph;
  throw new Error("That figure is not drawn for these values. Try again once it is.");
}

/**
 * Only a drawing tells how much room the legend leaves for the rows of a time plot.
 * @param {import("../core/rows.js").Figure} figure
 */
async function fitAroundLegend(figure) {
  const { Plotly } = /** @type {any} */ (window);
  const trial = document.body.appendChild(element("div", { className: "trial-figure" }));
  try {
    await Plotly.newPlot(trial, figure.data, structuredClone(figure.layout), { staticPlot: true });
    const { w: width, h: height } = trial._fullLayout._size;
    fitRows(figure.layout, width, height);
  } finally {
    Plotly.purge(trial);
    trial.remove();
  }
}

/** @param {"svg" | "png"} format */
export async function saveFigure(format) {
  const [name, sides] = [picker("figure").value, chosenSize()];
  const paper = JSON.parse(picker("own-size").dataset.paper ?? "");
  const figure = forPaper(await drawnGraph(name), paper);
  const zoom = Math.max(LEAST_ZOOM, Math.min(...sides.map((side, index) => side / SIZE_AT_USUAL_TYPE_MM[index])));
  const [width, height] = sides.map((side) => Math.round((side * PIXELS_A_MM) / zoom));
  Object.assign(figure.layout, { width, height, autosize: false });
  if (figure.layout.meta?.rows) await fitAroundLegend(figure);
  const scale = ((sides[0] * PIXELS_A_MM) / width) * (format === "png" ? DOTS_AN_INCH / 96 : 1);
  const options = { format, width, height, scale, imageDataOnly: true };
  const image = await /** @type {any} */ (window).Plotly.toImage(figure, options);
  const file = `${state.model}-${name}.${format}`;
  if (format === "svg") saveFile(file, image, "image/svg+xml");
  else saveFile(file, withResolution(image, DOTS_AN_INCH), "image/png");
}

function showOwnSize() {
  const [width, height] = boxes;
  const labelled = [element("label", {}, "Width", width), element("label", {}, "Height", height), "mm"];
  picker("own-size").replaceChildren(...(picker("size").value ? [] : labelled));
}

export function bindFigureSizes() {
  document.addEventListener("change", ({ target }) => {
    if (target !== picker("size")) return;
    size = picker("size").value;
    showOwnSize();
  });
  document
    .getElementById("exports")
    ?.closest("details")
    ?.addEventListener("toggle", () => {
      if (size === undefined || !picker("size")) return;
      picker("size").value = size;
      showOwnSize();
    });
}
