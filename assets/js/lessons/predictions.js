// A student's predictions, kept in this browser. The first answer to a question is the one that counts.

/**
 * @typedef {object} StepReport see callbacks/messages.py
 * @property {string} position
 * @property {string} model
 * @property {string} code
 * @property {Record<string, string>} [values] missing, like the rest, unless a step is shown
 * @property {string} lesson
 * @property {string} title
 * @property {string[]} questions
 * @property {number} number
 * @property {string[]} choices
 * @property {string} [right]
 * @property {string} [explanation]
 */

/** @typedef {{chosen: string, time: number, right?: string, explanation?: string}} Prediction */

/**
 * @typedef {object} Sheet one lesson's predictions
 * @property {string} lesson
 * @property {string} title
 * @property {string[]} questions
 * @property {(Prediction | null)[]} predictions
 */

const PREFIX = "epilag-predictions-1/";

/** Those that the browser would not store. They last until the page is closed. @type {Map<string, Sheet>} */
const unstored = new Map();

/**
 * @param {string} lesson
 * @returns {Sheet | undefined}
 */
export function sheetOf(lesson) {
  if (unstored.has(lesson)) return unstored.get(lesson);
  try {
    const sheet = JSON.parse(localStorage.getItem(PREFIX + lesson) ?? "");
    return Array.isArray(sheet.questions) && Array.isArray(sheet.predictions) ? sheet : undefined;
  } catch {
    return undefined;
  }
}

/** @returns {Sheet[]} the latest first */
export function sheets() {
  const lessons = new Set(unstored.keys());
  try {
    for (const key of Object.keys(localStorage)) if (key.startsWith(PREFIX)) lessons.add(key.slice(PREFIX.length));
  } catch {
    // Only the unstored ones, then.
  }
  /** @param {Sheet} sheet */
  const latest = ({ predictions }) => Math.max(...predictions.map((each) => each?.time ?? 0));
  return [...lessons].flatMap((lesson) => sheetOf(lesson) ?? []).sort((a, b) => latest(b) - latest(a));
}

/** @param {Sheet} sheet */
function keep(sheet) {
  try {
    localStorage.setItem(PREFIX + sheet.lesson, JSON.stringify(sheet));
    unstored.delete(sheet.lesson);
  } catch {
    unstored.set(sheet.lesson, sheet);
  }
}

/** @param {string} lesson */
export function forget(lesson) {
  unstored.delete(lesson);
  if (sheetOf(lesson)) localStorage.removeItem(PREFIX + lesson);
}

/**
 * @param {StepReport} step
 * @param {string} chosen
 * @returns {string} what the student has to know, if anything
 */
export function predict({ lesson, title, questions, number }, chosen) {
  const sheet = sheetOf(lesson) ?? { lesson, title, questions, predictions: questions.map(() => null) };
  const first = sheet.predictions[number - 1];
  if (first) return first.chosen === chosen ? "" : `Your first answer, “${first.chosen}”, is the one that is kept.`;
  sheet.predictions[number - 1] = { chosen, time: Date.now() };
  keep(sheet);
  return unstored.has(lesson) ? "This browser cannot keep your predictions. Save them before you leave the page." : "";
}

/**
 * Only for a question that the student has answered: a link can hold someone else's answer.
 * @param {StepReport} step
 */
export function noteOutcome({ lesson, number, right, explanation }) {
  const sheet = right ? sheetOf(lesson) : undefined;
  const prediction = sheet?.predictions[number - 1];
  if (!sheet || !prediction) return;
  Object.assign(prediction, { right, explanation });
  keep(sheet);
}

/** @param {Sheet} sheet */
export function progressOf({ questions, predictions }) {
  return `${predictions.filter(Boolean).length} of ${questions.length} answered`;
}
