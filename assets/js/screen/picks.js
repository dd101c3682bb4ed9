// The sliders and cards that a presentation or a student's view shows, and the buttons that pick them.
import { all } from "../core/dom.js";
import { edit } from "../core/edits.js";
import { element } from "../core/elements.js";
import { fields, itemsOf } from "../core/fields.js";
import { slidersOfLesson } from "./groups.js";

export const LEADING_CARDS = "trajectories,chart,threshold";

const cards = () => all("#stage > .stage > .card");
/** @param {Element} card */
const nameOf = (card) => /\bcard-([a-z-]+)/.exec(card.className)?.[1] ?? "";

/** A lesson may be about any card, and an older presenter's link showed them all. */
const cardPicks = () => fields()._cards || (fields()._lesson || fields()._present ? "" : LEADING_CARDS);

/** All of this tab's, if none of them is picked. */
function pickedCards() {
  const picked = cards().filter((card) => cardPicks().split(",").includes(nameOf(card)));
  return picked.length ? picked : cards();
}

/** @param {boolean} isOn */
export function showPicks(isOn) {
  const sliders = [...itemsOf("_sliders"), ...slidersOfLesson()];
  for (const row of all("#controls [data-number]")) {
    row.toggleAttribute("data-picked", isOn && sliders.includes(row.dataset.number ?? ""));
  }
  const [every, picked] = [cards(), pickedCards()];
  const shown = isOn ? picked : every;
  for (const card of every) card.toggleAttribute("data-left-out", !shown.includes(card));
  const stage = document.querySelector("#stage > .stage");
  if (shown.length < every.length) stage?.setAttribute("data-cards", String(shown.length));
  else stage?.removeAttribute("data-cards");
  for (const chip of all("[data-card]")) {
    chip.setAttribute("aria-pressed", String(picked.some((card) => nameOf(card) === chip.dataset.card)));
  }
}

/** @param {string} name */
function toggleCard(name) {
  const [here, picked] = [cards().map(nameOf), pickedCards().map(nameOf)];
  const next = here.filter((each) => picked.includes(each) !== (each === name));
  if (!next.length) return;
  const elsewhere = cardPicks()
    .split(",")
    .filter((each) => each && !here.includes(each));
  edit({ _cards: [...elsewhere, ...next].join(",") });
}

/**
 * @param {string} text
 * @param {Record<string, string | undefined>} data
 */
export function chip(text, data) {
  const button = element("button", { className: "chip" }, text);
  Object.assign(button.dataset, data);
  return button;
}

/**
 * @param {string} title
 * @param {HTMLElement[]} chips
 */
export function chipRow(title, chips) {
  const row = element("div", { className: "chips" }, ...chips);
  return chips.length ? [element("fieldset", {}, element("legend", {}, title), row)] : [];
}

/** controls.js works the buttons that have a field. They show their state at the next change. */
export function sliderPicker() {
  const sliders = all("#controls [data-number]").map(({ dataset }) =>
    chip(dataset.name?.replace(/ \([^(]*\)$/, "") ?? "", { field: "_sliders", item: dataset.number }),
  );
  return chipRow("Sliders", sliders);
}

export function pickers() {
  const plots = cards().map((card) => {
    const button = chip(card.querySelector("h2")?.textContent ?? "", { card: nameOf(card) });
    return Object.assign(button, { onclick: () => toggleCard(nameOf(card)) });
  });
  return [...chipRow("Plots and tables", plots), ...sliderPicker()];
}

export function tabPicker() {
  const tabs = all("#tabs button").map((tab) => chip(tab.textContent ?? "", { ...tab.dataset }));
  return chipRow("View", tabs);
}
