// What this browser keeps, listed in the Lessons view: drafts of lessons, and predictions.
import { element, focusOn } from "../core/elements.js";
import { onChange } from "../core/state.js";
import { DraftList } from "../widgets/draft_list.js";
import { forget, progressOf, sheets } from "./predictions.js";
import { offerPage } from "./predictions_page.js";
import { attempt, button } from "./widgets.js";
import { drafts, work } from "./work.js";

/** @import {Sheet} from "./predictions.js" */

/**
 * @param {string} title
 * @param {Node[]} content
 * @returns {HTMLElement}
 */
function card(title, ...content) {
  return element("section", { className: "card lesson-card" }, element("h3", {}, title), ...content);
}

/**
 * @param {Sheet} sheet
 * @param {() => void} onForgotten
 */
function sheetRow(sheet, onForgotten) {
  const { lesson, title } = sheet;
  function clear() {
    if (!confirm(`Forget your predictions for “${title}”? This cannot be undone.`)) return;
    forget(lesson);
    onForgotten();
    focusOn(document.getElementById("stage"));
  }
  return element(
    "li",
    {},
    element("div", {}, element("strong", {}, title), element("small", {}, progressOf(sheet))),
    button("Save a page", () => offerPage(sheet), { label: `Save a page: ${title}` }),
    button("Forget", clear, { label: `Forget: ${title}` }),
  );
}

/** @param {(draft: import("./work.js").Draft) => void} onOpen */
export function bindKeptLists(onOpen) {
  const currentId = () => (work.isOpen ? work.draft?.id : undefined);
  const list = new DraftList(drafts, {
    label: "Your lessons",
    onOpen: (draft) => attempt(() => onOpen(draft)),
    currentId,
  });
  const [written, rows] = [card("Your lessons", list.element), element("ul")];
  const predicted = card("Your predictions", element("div", { className: "draft-list" }, rows));

  function show() {
    rows.replaceChildren(...sheets().map((sheet) => sheetRow(sheet, show)));
    predicted.hidden = !rows.children.length;
    written.hidden = !list.element.querySelector("li");
  }

  function place() {
    const holder = document.getElementById("lessons-kept");
    if (!holder || holder.contains(written)) return;
    list.show();
    show();
    holder.append(written, predicted);
  }

  let markedId = currentId();
  onChange(() => {
    if (markedId !== currentId()) list.show();
    markedId = currentId();
  });
  drafts.onChange(show);
  document.addEventListener("epilag:shown", place);
}
