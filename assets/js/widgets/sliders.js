// Number boxes and their sliders. They are plain inputs, so a drag costs Dash nothing.
import { edit, endDrag, type } from "../core/edits.js";
import { element } from "../core/elements.js";
import { state } from "../core/state.js";
import { bindTrack } from "./track.js";
import { dropTyping, fill, textBox } from "./typing.js";

const NOTCHES = 1000;
const KEY_NOTCHES = 5;
const KEY_DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };
const mounted = new WeakMap();

// `value`, without the digits that are finer than `resolution`.
export function rounded(value, resolution) {
  const step = 10 ** Math.floor(Math.log10(resolution));
  return Number((Math.round(value / step) * step).toPrecision(12));
}

function roundedOutwards(value) {
  const step = 10 ** Math.floor(Math.log10(Math.abs(value) || 1));
  return Number((Math.sign(value) * Math.ceil(Math.abs(value) / step) * step).toPrecision(12));
}

class Range {
  constructor({ low, high, log }) {
    Object.assign(this, { low: Number(low), high: Number(high), isLog: log !== undefined });
  }

  widenTo(value) {
    if (value > this.high) this.high = value > 0 ? roundedOutwards(value) : 0;
    if (value >= this.low) return;
    if (this.isLog && value === 0) this.startsAtZero = true;
    else if (value > 0) this.low = this.isLog ? value : 0;
    else Object.assign(this, { low: roundedOutwards(value), isLog: false });
  }

  notchOf(value) {
    const scale = this.isLog ? Math.log : Number;
    const share = (scale(value) - scale(this.low)) / (scale(this.high) - scale(this.low));
    return Math.max(0, Math.round(share * NOTCHES));
  }

  valueAt(notch) {
    const { low, high } = this;
    if (notch <= 0) return this.startsAtZero ? 0 : low;
    if (notch >= NOTCHES) return high;
    if (this.isLog) return Number((low * (high / low) ** (notch / NOTCHES)).toPrecision(3));
    return rounded(low + ((high - low) * notch) / NOTCHES, (high - low) / NOTCHES);
  }
}

class Control {
  constructor(row) {
    this.row = row;
    this.field = row.dataset.number;
    this.problem = document.getElementById(`problem-${this.field}`);
    this.mountBox();
    if (row.querySelector(".track")) this.mountSlider();
  }

  mountBox() {
    const properties = { inputMode: "decimal", id: `box-${this.field}` };
    this.box = textBox(properties, (text) => type(this.field, text));
    this.box.setAttribute("aria-label", this.row.dataset.name);
    this.box.setAttribute("aria-describedby", this.problem.id);
    this.box.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return;
      dropTyping(this.box);
      edit({ [this.field]: state.fields[this.field] });
    });
    this.row.querySelector(".box").replaceChildren(this.box);
  }

  mountSlider() {
    this.range = new Range(this.row.dataset);
    const properties = { type: "range", min: 0, max: NOTCHES, id: `slider-${this.field}` };
    this.slider = element("input", properties);
    this.slider.setAttribute("aria-label", this.row.dataset.name);
    this.slider.addEventListener("input", () => this.slide(true));
    // "change" does not fire if a drag ends where it began.
    for (const ending of ["change", "pointerup", "pointercancel", "keyup", "blur"]) {
      this.slider.addEventListener(ending, endDrag);
    }
    this.slider.addEventListener("keydown", (event) => {
      if (!KEY_DIRECTIONS[event.key] || event.altKey) return;
      event.preventDefault();
      this.slider.valueAsNumber += KEY_DIRECTIONS[event.key] * KEY_NOTCHES;
      this.slide(event.repeat);
    });
    this.row.querySelector(".track").replaceChildren(this.slider);
    bindTrack(this.row.querySelector(".track"), this.slider);
  }

  slide(isDrag) {
    state.dragging = isDrag;
    dropTyping(this.box);
    this.slidTo = this.range.valueAt(this.slider.valueAsNumber);
    edit({ [this.field]: String(this.slidTo) });
  }

  show() {
    const { field, box, slider, row } = this;
    const text = state.typed[field] ?? state.fields[field] ?? "";
    fill(box, text);
    const problem = state.problems[field] ?? "";
    if (this.problem.textContent !== problem) this.problem.textContent = problem;
    box.setAttribute("aria-invalid", Boolean(problem));
    row.toggleAttribute("data-assumed", state.assumed.includes(field));
    const value = Number(state.fields[field]);
    if (!slider || Number.isNaN(value)) return;
    this.range.widenTo(value);
    if (value !== this.slidTo) {
      this.slidTo = undefined;
      slider.value = this.range.notchOf(value);
    }
    slider.setAttribute("aria-valuetext", state.fields[field]);
    slider.style.setProperty("--filled", `${(100 * slider.valueAsNumber) / NOTCHES}%`);
  }
}

export function showNumbers() {
  for (const row of document.querySelectorAll("[data-number]")) {
    if (!mounted.has(row)) mounted.set(row, new Control(row));
    mounted.get(row).show();
  }
}

export function narrowSliders() {
  for (const row of document.querySelectorAll("[data-low]")) {
    Object.assign(mounted.get(row), { range: new Range(row.dataset), slidTo: undefined });
  }
}
