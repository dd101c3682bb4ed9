// The user's case counts: loading them, and showing how far that has got.
import { bindFitting, showFitting } from "./fitting.js";
import { showParts } from "../core/parts.js";
import { base64Of } from "../core/base64.js";
import { onClick } from "../core/clicks.js";
import { forgetFitOfBoth, forgetFits, recallFits } from "./kept_fit.js";
import { keepingMode } from "../core/links.js";
import { answered, bindReading, showReading } from "./reading.js";
import { edit } from "../core/edits.js";
import { open, refresh } from "../core/session.js";
import { byId } from "../core/dom.js";
import { first, ownOnShow, recallSources, remove, replace, second, seriesOf, setKind, share } from "./sources.js";
import { changed, onChange, state } from "../core/state.js";
import { toast } from "../core/toast.js";
import { LARGEST_FILE, read, stopReading } from "./upload.js";

let isAdding = false; // a second series has been asked for, and none is loaded yet
let checked = first; // the one whose reading the user last asked for
let drawn = {}; // the stage, and the parts that it shows

const stage = () => document.querySelector(".stage.data");
const part = (source, name) => byId(`${source.id}-${name}`);
const button = (source, command) => part(source, "source").querySelector(`[data-command=${command}]`);
const pasteBox = (source) => part(source, "paste").querySelector("textarea");
const previewed = () => (ownOnShow(checked)?.parts ? checked : first);

function sourceAt(element) {
  if (element.closest(".card-preview")) return previewed();
  return element.closest("#second-source") ? second : first;
}

function phase(source) {
  if (source === second && phase(first) !== "ready") return "closed";
  if (source.reading) return "reading";
  if (state.fields._cases) return "example";
  const series = seriesOf(source);
  if (series) return series.kind ? "ready" : "unsorted";
  if (ownOnShow(source)) return "asking";
  return source === first || isAdding ? "none" : "closed";
}

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function showSource(source) {
  const [now, own, { reading, linked }] = [phase(source), ownOnShow(source), source];
  const hasFile = Boolean(own?.parts) && !["example", "closed"].includes(now) && (!reading || reading.content === own.content);
  stage().dataset[source.id] = now;
  part(source, "source").toggleAttribute("data-has-file", hasFile);
  if (source === previewed()) stage().toggleAttribute("data-has-preview", hasFile);
  const when = source === first ? "data-when" : "data-when-second";
  for (const each of stage().querySelectorAll(`[${when}]`)) each.hidden = !each.getAttribute(when).split(" ").includes(now);
  setText(part(source, "name"), reading?.name ?? (linked ? `From the link: ${linked.name}` : (own?.name ?? "")));
  setText(part(source, "refusal"), source.refusal);
  for (const each of part(source, "source").querySelectorAll("[data-kind]")) {
    each.setAttribute("aria-pressed", each.dataset.kind === seriesOf(source)?.kind);
  }
}

function show() {
  const element = stage();
  if (!element) return;
  if (phase(second) === "closed") checked = first;
  const isNew = drawn.element !== element;
  // Each series has its own place for questions, and they take turns in the preview.
  const places = { "cases-doubts": [first, "cases-doubts"], "second-doubts": [second, "cases-doubts"], "cases-preview": [previewed(), "cases-preview"] };
  const before = isNew ? {} : drawn;
  drawn = { element };
  for (const [id, [source, name]] of Object.entries(places)) {
    drawn[id] = ownOnShow(source)?.parts;
    if (drawn[id] && drawn[id] !== before[id]) showParts({ [id]: drawn[id][name] });
  }
  [first, second].forEach(showSource);
  const whose = previewed() === first ? "First" : "Second";
  setText(byId("preview-of"), phase(second) === "closed" ? "" : `${whose} series: ${ownOnShow(previewed())?.name}`);
  element.querySelector("[data-command=share]").setAttribute("aria-pressed", state.sharesCases);
  button(second, "same").hidden = !ownOnShow(first)?.content;
  showReading(drawn["cases-preview"]);
  showFitting();
  // An address is opened without the counts, since it may lead to a view that has no use for them.
  if (isNew && state.cases) refresh();
}

function leaveSecond() {
  isAdding = false;
  second.refusal = pasteBox(second).value = "";
  const _bounds = state.fields._bounds.replace(/;_factor2:[^;]*/, "");
  edit({ _bounds, _observe2: "", _factor2: null, _free2: null, _noise2: null });
}

// The rows to use and the second series belong to the counts that they were made for.
function leaveCounts() {
  edit({ _cases: "", _first: "", _last: "", _hold: "" });
  leaveSecond();
}

// One file is read at a time.
function stop() {
  for (const each of [first, second]) {
    if (each.reading && each.own?.parts) each.own.parts = { ...each.own.parts }; // puts the lists back to the answers in force
    each.reading = null;
  }
  stopReading();
}

function refuse(source, message) {
  source.refusal = message;
  stop();
  changed();
}

async function load(source, record) {
  const focused = document.activeElement.id;
  if ((source === first ? second : first).reading) stop();
  Object.assign(source, { reading: record, refusal: "" });
  changed();
  const { failure, series, parts } = await read(record);
  if (failure) return refuse(source, failure);
  source.reading = null;
  const isOther = first.linked || record.content !== first.own?.content;
  if (source === first && isOther) forgetFits(["own"]);
  checked = source;
  replace(source, { ...record, series, parts });
  if (source === first && (isOther || state.fields._cases)) leaveCounts();
  // The control that was used has been drawn again, or is gone.
  setTimeout(() => {
    if (document.activeElement !== document.body) return;
    (byId(focused)?.offsetParent ? byId(focused) : part(source, "name"))?.focus({ preventScroll: true });
  }, 150);
}

async function loadBlob(source, blob, name) {
  if (blob.size > LARGEST_FILE) {
    return refuse(source, `“${name}” is larger than 20 MB. Keep only the rows and columns you need.`);
  }
  const content = await base64Of(blob).catch(() => null);
  if (content === null) refuse(source, `“${name}” could not be opened. Choose it again.`);
  else load(source, { name, content, options: {}, kind: null, isFile: blob instanceof File });
}

function showPaste(source, isOpen) {
  button(source, "paste").setAttribute("aria-expanded", isOpen);
  part(source, "paste").hidden = !isOpen;
  if (isOpen) pasteBox(source).focus();
}

function focusFirstButton(source) {
  const buttons = [...part(source, "source").querySelectorAll("button"), stage().querySelector("[data-command=add]")];
  buttons.find((each) => each.offsetParent)?.focus();
}

const commands = {
  upload(source) {
    const picker = Object.assign(document.createElement("input"), { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xls,.ods" });
    picker.addEventListener("change", () => picker.files[0] && loadBlob(source, picker.files[0], picker.files[0].name));
    picker.click();
  },
  paste: (source, control) => showPaste(source, control.getAttribute("aria-expanded") !== "true"),
  read(source) {
    const text = pasteBox(source).value;
    if (!text.trim()) return pasteBox(source).focus();
    showPaste(source, false);
    loadBlob(source, new Blob([text]), "Pasted cells");
  },
  add() {
    isAdding = true;
    changed();
    focusFirstButton(second);
  },
  // Without the answer that chose the first series, the reader asks that question again.
  same() {
    const choice = ["column", "where", "time"].find((name) => name in first.own.options);
    const { [choice]: _, ...options } = first.own.options;
    load(second, { ...first.own, options, kind: null });
  },
  example(source, { dataset }) {
    refuse(source, "");
    forgetFits(["example"]);
    open(keepingMode(dataset.address));
  },
  leave(source) {
    forgetFits(["example"]);
    leaveCounts();
    focusFirstButton(source);
  },
  stop(source) {
    refuse(source, "");
    focusFirstButton(source);
  },
  restart: (source) => load(source, { ...source.own, options: {} }),
  kind: (source, { dataset }) => setKind(source, dataset.kind),
  share() {
    share(!state.sharesCases);
    toast(state.sharesCases ? "Anyone with a link from this page can now see these counts." : "Links now leave the counts out.");
  },
  check(source) {
    checked = source;
    changed();
    byId("cases-preview").focus({ preventScroll: true });
    byId("cases-preview").scrollIntoView({ block: "center" });
  },
  remove(source) {
    pasteBox(source).value = "";
    refuse(source, "");
    // A fit holds the counts that it was made to.
    if (source === first) forgetFits(first.linked ? ["link"] : undefined);
    else forgetFitOfBoth();
    remove(source);
    (source === first ? leaveCounts : leaveSecond)();
    focusFirstButton(source);
  },
};

export async function bindCases() {
  onClick(".stage.data [data-command]", (control) => commands[control.dataset.command](sourceAt(control), control));
  for (const name of ["dragover", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!stage() || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const [file] = event.dataTransfer.files;
      const source = phase(second) === "none" || event.target.closest?.("#second-source") ? second : first;
      if (name === "drop" && file) loadBlob(source, file, file.name);
    });
  }
  bindReading((control, answer, element) => {
    const source = sourceAt(element);
    const latest = source.reading ?? source.own;
    // Another column may hold another kind of values.
    const kind = ["column", "sheet"].includes(control.option) ? null : latest.kind;
    load(source, { ...source.own, kind, options: answered(latest.options, control, answer) });
  });
  bindFitting();
  onChange(show);
  document.addEventListener("epilag:shown", () => {
    show();
    requestAnimationFrame(show);
  });
  await Promise.all([recallSources(), recallFits()]);
  changed();
}
