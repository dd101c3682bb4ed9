// The form of the step that is being written, in the order in which a student meets its parts.
import { element } from "../core/elements.js";
import { choicesField } from "./choices.js";
import { ExplanationField } from "./explanation.js";
import { askAbout } from "./requests.js";
import { isOnPage, presentScene, showScene } from "./scenes.js";
import { codeOf, usedNumbers } from "./script.js";
import { button, labelled, textBox } from "./widgets.js";

/** @import {Replies} from "./requests.js" */
/** @import {Script, Step} from "./script.js" */
/** @typedef {"before" | "after"} Moment */

const HEADINGS = { before: "View before the answer", after: "View after the answer" };
const NO_CHANGE = "Nothing changes yet. Move a slider or open another tab, then press “Use the present view”.";

export class StepForm {
  /** @type {Replies["review"] | null} */
  #review = null;
  #reviewed = "";
  #script;
  #step;
  #onEdit;
  #explanation;
  #views;

  /**
   * @param {Script} script
   * @param {Step} step
   * @param {(news?: string, undo?: () => void) => void} onEdit
   */
  constructor(script, step, onEdit) {
    this.#script = script;
    this.#step = step;
    /** @type {typeof onEdit} */
    this.#onEdit = (news, undo) => {
      onEdit(news, undo);
      this.#askForReview();
    };
    this.#explanation = new ExplanationField(script, step, this.#onEdit);
    this.#views = { before: this.#viewBox("before"), after: this.#viewBox("after") };
    const properties = { name: "ask", rows: 2, value: step.ask, placeholder: "What will happen if…?" };
    const question = textBox("textarea", properties, (text) => {
      step.ask = text;
      onEdit();
    });
    /** @type {HTMLElement} */
    this.element = element("div", { className: "step-form" }, this.#views.before.box, labelled("Question", question));
    this.element.append(choicesField(step, onEdit), this.#views.after.box, this.#explanation.element);
    this.#askForReview();
  }

  /** Marks the view that the page shows now. */
  followPage() {
    for (const moment of /** @type {Moment[]} */ (["before", "after"])) {
      const [scene, report] = [this.#step[moment], this.#review?.[moment]];
      const isShown = Boolean(report && isOnPage(scene.model, codeOf(this.#script, scene), report.fields));
      const { badge, use } = this.#views[moment];
      if (badge.hidden === isShown) badge.hidden = !isShown;
      // The natural next thing to press, once the page has moved on from a step with no change.
      use.classList.toggle("primary", report?.words === "" && !isShown);
    }
  }

  /** @param {Moment} moment */
  #viewBox(moment) {
    const badge = element("small", { hidden: true }, "On screen");
    const words = element("p", {}, "…");
    /** @param {string} text */
    const options = (text) => ({ className: "quiet", label: `${text} ${moment} the answer` });
    const use = button("Use the present view", () => this.#capture(moment), options("Use the present view"));
    const show = button("Show", () => this.#show(moment), options("Show the view"));
    const heading = element("h3", {}, HEADINGS[moment]);
    const box = element("div", { className: `view is-${moment}` }, heading, badge, words, use, show);
    return { box, badge, words, use };
  }

  /** @param {Moment} moment */
  #show(moment) {
    showScene(this.#script, this.#step[moment]);
    const stage = document.getElementById("stage");
    // On a narrow screen the plots are below the builder.
    if (stage && stage.getBoundingClientRect().top > innerHeight / 2) stage.scrollIntoView();
  }

  /** @param {Moment} moment */
  async #capture(moment) {
    const [step, scene] = [this.#step, await presentScene(this.#script)];
    const earlier = step[moment];
    step[moment] = scene;
    this.#explanation.closePicker();
    this.#onEdit(`The view ${moment} the answer is set.`, () => Object.assign(step, { [moment]: earlier }));
  }

  /** Typing changes nothing that the server would say, unless it adds or removes a number. */
  async #askForReview() {
    const step = this.#step;
    const asked = JSON.stringify([step.before, step.after, usedNumbers(step)]);
    if (asked === this.#reviewed) return;
    this.#reviewed = asked;
    this.#explanation.show(null);
    const outcome = await askAbout("review", this.#script, [step]).catch((/** @type {Error} */ error) => error);
    if (asked !== this.#reviewed) return;
    const hasFailed = outcome instanceof Error;
    this.#review = hasFailed ? null : outcome;
    this.#views.before.words.textContent = hasFailed ? outcome.message : outcome.before.words;
    this.#views.after.words.textContent = hasFailed ? "" : outcome.after.words || NO_CHANGE;
    this.#views.before.words.classList.toggle("notice", hasFailed);
    if (!hasFailed) this.#explanation.show(outcome.numbers);
    this.followPage();
  }
}
