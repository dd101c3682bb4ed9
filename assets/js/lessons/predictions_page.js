// A student's predictions as one HTML file to hand in. All of its words are text, never markup.
import { element } from "../core/elements.js";
import { saveFile } from "../core/files.js";
import { progressOf } from "./predictions.js";
import { button, labelled } from "./widgets.js";

/** @import {Prediction, Sheet} from "./predictions.js" */

const TIME = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeStyle: "short" });
const LONGEST_FILE_NAME = 80;
const STYLE = `
body { max-width: 44em; margin: 2em auto; padding: 0 1em; color: #1c2530; font: 16px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin-bottom: 0.2em; font-size: 1.5em; }
h2 { margin: 0; font-size: 1em; }
p { margin: 0.3em 0; }
section { margin-top: 1em; padding-top: 1em; border-top: 1px solid #c3cbd5; break-inside: avoid; }
small { color: #5a6675; }`;

/**
 * @param {string} question
 * @param {number} index
 * @param {Prediction | null} prediction
 */
function stepSection(question, index, prediction) {
  const section = element("section", {}, element("h2", {}, `${index + 1}. ${question}`));
  /** @param {(string | Node)[]} words */
  const say = (...words) => section.append(element("p", {}, ...words));
  if (!prediction) {
    say("Not answered.");
    return section;
  }
  const { chosen, right, explanation, time } = prediction;
  say("My prediction: ", element("b", {}, chosen), " ", element("small", {}, TIME.format(time)));
  if (right) say(chosen === right ? "✓ That is what happens." : `✗ What happens: ${right}`);
  if (explanation) say(explanation);
  return section;
}

/**
 * @param {Sheet} sheet
 * @param {string} name
 */
function pageText(sheet, name) {
  const { title, questions, predictions } = sheet;
  const rightOnes = predictions.filter((each) => each && each.chosen === each.right).length;
  const page = document.implementation.createHTMLDocument(`${name}: ${title}`);
  const encoding = element("meta");
  encoding.setAttribute("charset", "utf-8");
  page.documentElement.lang = "en";
  page.head.prepend(
    encoding,
    element("meta", { httpEquiv: "Content-Security-Policy", content: "default-src 'none'; style-src 'unsafe-inline'" }),
    element("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    element("style", {}, STYLE),
  );
  page.body.append(
    element("h1", {}, title),
    element("p", {}, "Predictions by ", element("b", {}, name), `: ${progressOf(sheet)}, ${rightOnes} right.`),
    element("small", {}, `Saved from epilag on ${TIME.format(Date.now())}. Each is the first answer given.`),
    ...questions.map((question, index) => stepSection(question, index, predictions[index])),
  );
  return `<!DOCTYPE html>\n${page.documentElement.outerHTML}`;
}

/**
 * Asks for the student's name, which goes into the file and nowhere else.
 * @param {Sheet} sheet
 */
export function offerPage(sheet) {
  const name = element("input", { type: "text", required: true, pattern: ".*\\S.*", autocomplete: "name" });
  const dialog = element("dialog", { className: "hand-in", onclose: () => dialog.remove() });
  const form = element(
    "form",
    { method: "dialog" },
    element("h2", {}, "Save your predictions"),
    element("p", {}, `${sheet.title}: ${progressOf(sheet)}. You get one page to print or hand in.`),
    labelled("Your name", name),
    element("button", { className: "button primary" }, "Save the page"),
    button("Cancel", () => dialog.close()),
  );
  form.addEventListener("submit", () => {
    const words = `predictions ${name.value} ${sheet.title}`.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
    saveFile(`${words.join("-").slice(0, LONGEST_FILE_NAME)}.html`, pageText(sheet, name.value.trim()), "text/html");
  });
  dialog.setAttribute("aria-label", "Save your predictions");
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
}
