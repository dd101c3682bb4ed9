// The ways into the lesson builder and the predictions: any button with `data-lesson-command`.
import { base64Of, MOST_FILE_BYTES } from "../core/base64.js";
import { onClick } from "../core/clicks.js";
import { element } from "../core/elements.js";
import { toast } from "../core/toast.js";
import { addStep, bindBuilder, isPreviewing, openBuilder } from "./builder.js";
import { bindKeptLists } from "./kept_lists.js";
import { sheetOf } from "./predictions.js";
import { offerPage } from "./predictions_page.js";
import { ask } from "./requests.js";
import { leaveLessonList, showScene } from "./scenes.js";
import { emptyScript } from "./script.js";
import { bindStrip, shownStep } from "./strip.js";
import { replaceWork, scriptIn } from "./work.js";

const chooser = element("input", { id: "lesson-file", type: "file", accept: ".toml,.txt", hidden: true });

/**
 * @param {import("./script.js").Script} script
 * @param {import("./work.js").Draft | null} [draft]
 */
function startOn(script, draft = null) {
  if (!replaceWork(script, draft)) return;
  openBuilder();
  if (script.steps.length) showScene(script, script.steps[0].before);
  else leaveLessonList();
}

async function upload() {
  const [file] = chooser.files;
  if (!file) return;
  try {
    if (file.size > MOST_FILE_BYTES) throw new Error("It is longer than 64 kB, which is the limit.");
    toast("");
    startOn((await ask("upload", { content: await base64Of(file) })).script);
  } catch (error) {
    const dismiss = element("button", { className: "button quiet dismiss", onclick: () => toast("") }, "Dismiss");
    toast([`${file.name} cannot be opened. ${/** @type {Error} */ (error).message} `, dismiss], { lasting: true });
  }
  chooser.value = "";
}

/** @type {Record<string, (dataset: DOMStringMap) => unknown>} */
const commands = {
  add: addStep,
  write: () => startOn(emptyScript()),
  copy: async ({ name }) => startOn((await ask("copy", { name })).script),
  upload: () => chooser.click(),
  predictions() {
    if (isPreviewing()) throw new Error("Students save their predictions here. A preview keeps none.");
    const sheet = sheetOf(shownStep().lesson);
    if (!sheet) throw new Error("You have made no prediction in this lesson yet. Press Back, and choose an answer.");
    offerPage(sheet);
  },
};

export function bindLessons() {
  onClick("[data-lesson-command]", ({ dataset }) => commands[dataset.lessonCommand ?? ""](dataset));
  chooser.addEventListener("change", upload);
  document.body.append(chooser);
  bindStrip();
  bindKeptLists((draft) => startOn(scriptIn(draft), draft));
  bindBuilder();
}
