// The part of a step's form where the choices are typed, and the right one is marked.
import { element } from "../core/elements.js";
import { button, crossButton, textBox } from "./widgets.js";

const FEWEST = 2;
const MOST = 5;

/**
 * @param {import("./script.js").Step} step
 * @param {() => void} onEdit
 * @returns {HTMLElement}
 */
export function choicesField(step, onEdit) {
  const field = element("fieldset", { className: "choices" });
  let right = step.answer ? step.choices.indexOf(step.answer) : -1;

  function edited() {
    step.answer = step.choices[right] ?? "";
    onEdit();
  }

  /** @param {number} focused */
  function reshaped(focused) {
    edited();
    show();
    field.querySelectorAll("[name=choice]")[focused].focus();
  }

  function add() {
    reshaped(step.choices.push("") - 1);
  }

  /** @param {number} index */
  function remove(index) {
    step.choices.splice(index, 1);
    right = right === index ? -1 : right - Number(right > index);
    reshaped(Math.max(index - 1, 0));
  }

  /**
   * @param {string} value
   * @param {number} index
   */
  function row(value, index) {
    const name = `Choice ${index + 1}`;
    const mark = element("input", { type: "radio", name: "answer", checked: index === right });
    mark.setAttribute("aria-label", `${name} is right`);
    mark.addEventListener("change", () => {
      right = index;
      edited();
    });
    const box = textBox("input", { name: "choice", value, placeholder: name }, (text) => {
      step.choices[index] = text;
      edited();
    });
    box.setAttribute("aria-label", name);
    const cross = step.choices.length > FEWEST ? crossButton(`Remove choice ${index + 1}`, () => remove(index)) : "";
    return element("div", {}, element("label", { title: "The right choice" }, mark), box, cross);
  }

  function show() {
    const more = step.choices.length < MOST ? button("Add a choice", add, { className: "quiet" }) : "";
    field.replaceChildren(element("legend", {}, "Choices: mark the right one"), ...step.choices.map(row), more);
  }

  show();
  return field;
}
