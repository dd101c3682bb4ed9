// Binds the questions and corrections of layouts/views/data/upload.py.
import { onClick } from "../core/clicks.js";

const ABOUT_THE_TABLE = ["column", "time", "where", "repeats", "time_format", "decimal"];
// An answer can make earlier ones meaningless.
const OUTDATES = {
  sheet: [...ABOUT_THE_TABLE, "header_row"],
  header_row: ABOUT_THE_TABLE,
  separator: ABOUT_THE_TABLE,
  encoding: ["column", "time", "where"],
  time: ["time_format"],
};
const shown = new WeakMap();

// The reader's options after an answer. Null takes an answer back.
export function answered(options, { option, column }, answer) {
  const next = { ...options, [option]: answer };
  if (option === "where") {
    const others = Object.entries(options.where ?? {}).filter(([name]) => name !== column);
    next.where = Object.fromEntries(answer === null ? others : [...others, [column, answer]]);
  }
  if (option === "repeats" && answer === "count") next.column = null;
  // A mark is either missing or zero, and the later answer stands.
  const other = { missing: "zero", zero: "missing" }[option];
  if (answer && next[other]) next[other] = next[other].filter((mark) => !answer.includes(mark));
  const isKept = ([name, value]) => value !== null && !OUTDATES[option]?.includes(name);
  return Object.fromEntries(Object.entries(next).filter(isKept));
}

// `version` stands for the reading on show, so that a choice on its way is not overwritten.
export function showReading(version) {
  for (const element of document.querySelectorAll("[data-chosen], [data-marks]")) {
    const { chosen, marks } = element.dataset;
    const last = shown.get(element);
    if (last?.version === version && last.text === (chosen ?? marks)) continue;
    shown.set(element, { version, text: chosen ?? marks });
    if (chosen !== undefined) element.value = chosen;
    else {
      const box = element.firstChild ?? element.appendChild(document.createElement("input"));
      Object.assign(box, { type: "text", id: "option-missing", placeholder: "such as <5; -999", value: marks });
    }
  }
}

export function bindReading(answer) {
  document.addEventListener("change", ({ target }) => {
    if (target.matches("select[data-option]")) answer(target.dataset, JSON.parse(target.value), target);
    if (target.id !== "option-missing") return;
    answer({ option: "missing" }, target.value.split(";").map((mark) => mark.trim()).filter(Boolean), target);
  });
  onClick("button[data-option]", (button) => {
    const list = "fromList" in button.dataset ? button.previousElementSibling : null;
    if (list && !list.value) list.focus();
    else answer(button.dataset, JSON.parse(list ? list.value : button.dataset.answer), button);
  });
}
