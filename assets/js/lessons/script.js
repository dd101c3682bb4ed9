// A lesson while it is being written: see `Script` in epilag/studies/teaching/_lesson_writer.py.

/**
 * @typedef {object} Scene
 * @property {string} model a catalogue name, or a key of the script's `models`
 * @property {Record<string, number>} values
 * @property {number} [t_end]
 * @property {Record<string, string>} settings
 */

/** @typedef {{expect?: string, [key: string]: unknown}} Entry how a number is computed */

/**
 * @typedef {object} Step
 * @property {string} ask
 * @property {string[]} choices
 * @property {string} answer
 * @property {string} explain
 * @property {Record<string, Entry>} numbers
 * @property {Scene} before
 * @property {Scene} after
 */

/**
 * @typedef {object} Script
 * @property {string} title
 * @property {string} summary
 * @property {Record<string, string>} models those that it carries, encoded
 * @property {Step[]} steps
 */

/** A place for a number in an explanation. */
export const BLANK = /\{([\p{L}\p{N}_]+)(:%)?\}/gu;

/** @param {string} text */
const tidy = (text) => text.trim().replace(/\s+/g, " ");

/** @returns {Script} */
export function emptyScript() {
  return { title: "", summary: "", models: {}, steps: [] };
}

/**
 * @param {Scene} scene
 * @returns {Step}
 */
export function emptyStep(scene) {
  return { ask: "", choices: ["", ""], answer: "", explain: "", numbers: {}, before: scene, after: scene };
}

/**
 * @param {string} wanted
 * @param {string[]} taken
 */
export function freeName(wanted, taken) {
  let name = wanted;
  for (let count = 2; taken.includes(name); count++) name = `${wanted}_${count}`;
  return name;
}

/**
 * Puts an encoded model into the script, unless it is there already, and gives its name.
 * @param {Script} script
 * @param {string} code
 */
export function carry(script, code) {
  const names = Object.keys(script.models);
  const name = names.find((each) => script.models[each] === code) ?? freeName("own", names);
  script.models[name] = code;
  return name;
}

/**
 * @param {Script} script
 * @param {Scene} scene
 * @returns {string} empty for a catalogue model
 */
export function codeOf(script, { model }) {
  return Object.hasOwn(script.models, model) ? script.models[model] : "";
}

/**
 * Those that the explanation quotes, or that check it. The rest stay in the draft for Ctrl+Z.
 * @param {Step} step
 */
export function usedNumbers({ explain, numbers }) {
  const quoted = [...explain.matchAll(BLANK)].map(([, name]) => name);
  return Object.fromEntries(Object.entries(numbers).filter(([name, { expect }]) => expect || quoted.includes(name)));
}

/**
 * @param {Script} script
 * @param {Step[]} steps
 * @returns {Script} with these steps, and only the models that they show
 */
export function withSteps(script, steps) {
  const shown = steps.flatMap(({ before, after }) => [before.model, after.model]);
  const models = Object.fromEntries(Object.entries(script.models).filter(([name]) => shown.includes(name)));
  return { ...script, models, steps };
}

/**
 * @param {Step} step
 * @returns {Step} without its empty choices and unused numbers
 */
export function trimmed(step) {
  return { ...step, choices: step.choices.filter(tidy), numbers: usedNumbers(step) };
}

/**
 * The first thing that keeps a step from being used, and the part of the form that mends it.
 * @param {Step} step
 * @returns {{part: string, advice: string} | null}
 */
export function whatIsMissing({ ask, choices, answer, explain }) {
  const given = choices.map(tidy).filter(Boolean);
  /** @type {[boolean, string, string][]} */
  const faults = [
    [!tidy(ask), "ask", "Write the question."],
    [ask.search(BLANK) >= 0, "ask", "Only the explanation can hold a live number. Write it out in the question."],
    [given.length < 2, "choice", "Write at least two choices."],
    [new Set(given).size < given.length, "choice", "Two choices are the same. Change one."],
    [!given.includes(tidy(answer)), "answer", "Mark the right choice."],
    [!tidy(explain), "explain", "Write the explanation."],
    [/[{}]/.test(explain.replace(BLANK, "")), "explain", "Curly brackets are for live numbers. Remove the others."],
  ];
  const [, part, advice] = faults.find(([isFault]) => isFault) ?? [];
  return part && advice ? { part, advice } : null;
}
