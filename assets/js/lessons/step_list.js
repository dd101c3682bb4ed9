// The builder's steps. One is open as a form, and each can be moved or deleted.
import { element } from "../core/elements.js";
import { whatIsMissing } from "./script.js";
import { StepForm } from "./step_form.js";
import { button, crossButton } from "./widgets.js";
import { keepPlace, work } from "./work.js";

/** @import {Step} from "./script.js" */

export class StepList {
  /** @type {HTMLElement} */
  element = element("ol", { className: "steps" });
  /** @type {StepForm | null} */
  form = null;
  #onEdit;

  /** @param {(news?: string, undo?: () => void) => void} onEdit */
  constructor(onEdit) {
    this.#onEdit = onEdit;
  }

  show() {
    const { script, selected } = work;
    const step = script.steps[selected];
    /** @type {(news?: string, undo?: () => void) => void} */
    const onEdit = (news, undo) => {
      const opener = this.element.children[script.steps.indexOf(step)]?.querySelector(".opener");
      opener?.replaceChildren(...caption(step, script.steps.indexOf(step)));
      this.#onEdit(news, undo);
    };
    this.form = step ? new StepForm(script, step, onEdit) : null;
    this.element.replaceChildren(...script.steps.map((each, index) => this.#row(each, index)));
    keepPlace();
  }

  /**
   * @param {number} index
   * @param {string} selector of the control in that step's row. The first that is empty is preferred
   */
  focus(index, selector) {
    const found = /** @type {HTMLInputElement[]} */ ([
      ...(this.element.children[index]?.querySelectorAll(selector) ?? []),
    ]);
    (found.find((each) => !each.value) ?? found[0])?.focus();
  }

  /**
   * @param {Step} step
   * @param {number} index
   */
  #row(step, index) {
    const isOpen = index === work.selected;
    const opener = button("", () => this.#select(isOpen ? -1 : index, index), { className: "bare opener" });
    opener.replaceChildren(...caption(step, index));
    opener.setAttribute("aria-expanded", String(isOpen));
    /** @type {(sign: string, word: string, to: number) => HTMLElement} */
    const mover = (sign, word, to) => {
      const options = { className: `bare ${word}`, label: `Move step ${index + 1} ${word}` };
      return button(sign, () => this.#move(index, to, word), { ...options, disabled: !work.script.steps[to] });
    };
    const cross = crossButton(`Delete step ${index + 1}`, () => this.#delete(index));
    const head = element("div", {}, opener, mover("↑", "up", index - 1), mover("↓", "down", index + 1), cross);
    return element("li", { className: isOpen ? "is-open" : "" }, head, isOpen ? this.form?.element : "");
  }

  /**
   * @param {number} selected
   * @param {number} focused
   */
  #select(selected, focused) {
    work.selected = selected;
    this.show();
    this.focus(focused, ".opener");
  }

  /** @param {(steps: Step[]) => void} change the open step stays open, wherever it goes */
  #rearrange(change) {
    const { steps } = work.script;
    const open = steps[work.selected];
    change(steps);
    work.selected = steps.indexOf(open);
    this.show();
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {string} direction
   */
  #move(from, to, direction) {
    this.#rearrange((steps) => steps.splice(to, 0, ...steps.splice(from, 1)));
    this.#onEdit(`Step ${from + 1} is now step ${to + 1}.`);
    this.focus(to, ".opener");
    this.focus(to, `.${direction}:enabled`);
  }

  /** @param {number} index */
  #delete(index) {
    const step = work.script.steps[index];
    this.#rearrange((steps) => steps.splice(index, 1));
    this.#onEdit(`Step ${index + 1} is deleted.`, () => {
      work.script.steps.splice(index, 0, step);
      work.selected = index;
    });
  }
}

/**
 * @param {Step} step
 * @param {number} index
 */
function caption(step, index) {
  return [
    element("b", {}, String(index + 1)),
    " ",
    element("span", {}, step.ask.trim() || "New step"),
    " ",
    whatIsMissing(step) ? element("small", {}, "Unfinished") : "",
  ];
}
