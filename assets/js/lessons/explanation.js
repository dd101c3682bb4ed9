// The part of a step's form where the explanation is typed, with its live numbers.
import { element } from "../core/elements.js";
import { askAbout } from "./requests.js";
import { BLANK, freeName, usedNumbers } from "./script.js";
import { button, labelled, textBox } from "./widgets.js";

/** @import {NumberReport} from "./requests.js" */
/** @import {Entry, Script, Step} from "./script.js" */

/** @param {Entry} entry */
const recipeOf = ({ expect: _, ...entry }) => JSON.stringify(Object.entries(entry).sort());

export class ExplanationField {
  #list = element("div", { className: "offers" });
  #picker = element("details", {}, element("summary", { className: "button quiet" }, "Insert a live number"));
  #reading = element("p", { className: "reading" });
  #used = element("ul", { className: "used-numbers" });
  /** The step's numbers and sliders, or null until the server has given them. @type {NumberReport[] | null} */
  #known = null;
  #script;
  #step;
  #onEdit;
  #box;

  /**
   * @param {Script} script
   * @param {Step} step
   * @param {(news?: string, undo?: () => void) => void} onEdit
   */
  constructor(script, step, onEdit) {
    this.#script = script;
    this.#step = step;
    this.#onEdit = onEdit;
    this.#box = textBox("textarea", { name: "explain", rows: 3, value: step.explain }, () => this.#typed());
    this.#picker.append(this.#list);
    this.#picker.addEventListener("toggle", () => this.#picker.open && this.#offer());
    /** @type {HTMLElement} */
    this.element = element("div", { className: "explanation" }, labelled("Explanation", this.#box));
    this.element.append(this.#picker, this.#reading, this.#used);
  }

  /** @param {NumberReport[] | null} known */
  show(known) {
    this.#known = known;
    this.#showReading();
    if (known) this.#used.replaceChildren(...known.filter(({ entry }) => entry).map((each) => this.#usedRow(each)));
  }

  /** For when its values are out of date. */
  closePicker() {
    this.#picker.open = false;
  }

  #typed() {
    this.#step.explain = this.#box.value;
    this.#onEdit();
    this.#showReading();
  }

  #showReading() {
    const pieces = this.#step.explain.split(BLANK); // text, a name, its ":%", text, …
    const filled = pieces.map((piece, index) => {
      if (index % 3 !== 1) return index % 3 ? "" : piece;
      const found = this.#known?.find(({ name }) => name === piece);
      if (!found && this.#known) return element("mark", {}, `[no number is named ${piece}]`);
      return element("strong", {}, (pieces[index + 1] ? found?.percentage : found?.text) ?? "…");
    });
    this.#reading.hidden = pieces.length === 1;
    this.#reading.replaceChildren(element("span", {}, "Students read: "), ...filled);
  }

  /** @param {NumberReport} number */
  #usedRow({ name, label, text, doubt }) {
    const entry = this.#step.numbers[name];
    const moment = entry.when === "before" ? ", before the answer" : "";
    const row = element("li", {}, element("code", {}, `{${name}}`), ` ${label}${moment}: ${text}. `);
    if (entry.expect) {
      const options = { className: "quiet", label: `Drop the check of ${name}` };
      const drop = button("Drop the check", () => this.#dropCheck(name), options);
      row.append(`The text relies on “${entry.expect}”. `, drop);
    }
    if (doubt) row.append(element("p", { className: "notice" }, doubt));
    return row;
  }

  /** @param {string} name */
  #dropCheck(name) {
    const { numbers } = this.#step;
    const checked = numbers[name];
    numbers[name] = { ...checked, expect: undefined };
    this.#onEdit(`The check of {${name}} is dropped.`, () => Object.assign(numbers, { [name]: checked }));
    this.#box.focus();
  }

  async #offer() {
    this.#list.replaceChildren(element("p", {}, "Computing…"));
    try {
      const { numbers, note } = await askAbout("offers", this.#script, [this.#step]);
      const sliders = numbers.filter(({ entry }) => !entry).map(({ name }) => name);
      const rows = numbers.flatMap((number, index) => [
        number.group === numbers[index - 1]?.group ? "" : element("p", {}, number.group),
        this.#offerButton(number, sliders),
      ]);
      this.#list.replaceChildren(...rows, note && element("p", { className: "notice" }, note));
      this.#list.scrollIntoView({ block: "nearest" });
    } catch (error) {
      this.#list.replaceChildren(element("p", { className: "notice" }, /** @type {Error} */ (error).message));
    }
  }

  /**
   * @param {NumberReport} number
   * @param {string[]} sliders
   */
  #offerButton(number, sliders) {
    const made = button(element("span", {}, number.label), () => this.#insert(number, sliders));
    made.append(" ", element("strong", {}, number.isFraction ? number.percentage : number.text));
    return made;
  }

  /**
   * @param {NumberReport} number
   * @param {string[]} sliders whose names a computed number must not take
   */
  #insert({ name, entry, isFraction }, sliders) {
    if (entry) {
      const { numbers } = this.#step;
      const same = Object.keys(numbers).find((each) => recipeOf(numbers[each]) === recipeOf(entry));
      name = same ?? freeName(name, [...sliders, ...Object.keys(usedNumbers(this.#step))]);
      if (!same) numbers[name] = entry;
    }
    const box = this.#box;
    box.setRangeText(`{${name}${isFraction ? ":%" : ""}}`, box.selectionStart ?? 0, box.selectionEnd ?? 0, "end");
    this.closePicker();
    box.focus();
    this.#typed();
  }
}
