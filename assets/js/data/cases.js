// The user's case counts: loading them, keeping them in this browser, and putting them in a link.
import { bindFitting, showFitting } from "./fitting.js";
import { fragmentValue, setFragmentValue } from "../core/address.js";
import { packed, unpacked } from "../core/fragment.js";
import { discardPanel } from "../core/panels.js";
import { showParts } from "../core/parts.js";
import { base64Of } from "../core/base64.js";
import { onClick } from "../core/clicks.js";
import { keepingMode } from "../core/links.js";
import { answered, bindReading, showReading } from "./reading.js";
import { edit } from "../core/edits.js";
import { open, refresh } from "../core/session.js";
import { byId } from "../core/dom.js";
import { changed, onChange, state } from "../core/state.js";
import { toast } from "../core/toast.js";
import { LARGEST_FILE, read, stopReading } from "./upload.js";
import { keep, recall } from "./vault.js";

const KEY = "cases"; // in the address's fragment

let own = null; // the file, the answers about it, and the series and the parts that they gave
let linked = null; // a series from a link. It leaves the user's own in storage
let reading = null; // what will be `own`, once the server has read it
let refusal = "";
let drawn = {}; // the stage, and the parts that it shows

const stage = () => document.querySelector(".stage.data");
const ownSeries = () => (own?.series ? { ...own.series, kind: own.kind } : null);

function phase() {
  if (reading) return "reading";
  if (state.fields._cases) return "example";
  if (!state.cases) return own ? "asking" : "none";
  return state.cases.kind ? "ready" : "unsorted";
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function show() {
  const element = stage();
  if (!element) return;
  const parts = linked ? undefined : own?.parts;
  const isNew = drawn.element !== element;
  if (parts && (isNew || drawn.parts !== parts)) showParts(parts);
  drawn = { element, parts };
  const now = (element.dataset.cases = phase());
  element.toggleAttribute("data-has-file", Boolean(parts) && now !== "example" && (!reading || reading.content === own.content));
  for (const part of element.querySelectorAll("[data-when]")) part.hidden = !part.dataset.when.split(" ").includes(now);
  setText("cases-name", reading?.name ?? (linked ? `From the link: ${linked.name}` : (own?.name ?? "")));
  setText("cases-refusal", refusal);
  for (const button of element.querySelectorAll("[data-kind]")) {
    button.setAttribute("aria-pressed", button.dataset.kind === state.cases?.kind);
  }
  element.querySelector("[data-command=share]").setAttribute("aria-pressed", state.sharesCases);
  showReading(parts);
  showFitting();
  // An address is opened without the counts, since it may lead to a view that has no use for them.
  if (isNew && state.cases) refresh();
}

function publish() {
  state.cases = linked ?? ownSeries();
  state.casesFile = !linked && own?.isFile ? { name: own.name, options: own.options } : null;
  state.sharesCases = fragmentValue(KEY) !== null;
  if (stage()) refresh();
}

function save() {
  keep(own).catch(() => own && toast("This browser cannot store the data, so a reload will lose it."));
}

// Other counts need a new consent before they go into a link.
function replaceOwn(record) {
  [own, linked] = [record, null];
  setFragmentValue(KEY, null);
  save();
  publish();
}

// The rows to use and the fit belong to the counts that they were made for.
function leaveCounts() {
  discardPanel("fit");
  edit({ _cases: "", _first: "", _last: "" });
}

function refuse(message) {
  [refusal, reading] = [message, null];
  stopReading();
  changed();
}

async function load(record) {
  const focused = document.activeElement.id;
  [reading, refusal] = [record, ""];
  changed();
  const { failure, series, parts } = await read(record);
  if (failure) {
    if (own) own.parts = { ...own.parts }; // puts the lists back to the answers in force
    return refuse(failure);
  }
  reading = null;
  const isOther = linked || state.fields._cases || record.content !== own?.content;
  replaceOwn({ ...record, series, parts });
  if (isOther) leaveCounts();
  // The control that was used has been drawn again, or is gone.
  setTimeout(() => {
    if (document.activeElement !== document.body) return;
    (byId(focused)?.offsetParent ? byId(focused) : byId("cases-name"))?.focus({ preventScroll: true });
  }, 150);
}

async function loadBlob(blob, name) {
  if (blob.size > LARGEST_FILE) {
    return refuse(`“${name}” is larger than 20 MB. Keep only the rows and columns you need.`);
  }
  const content = await base64Of(blob).catch(() => null);
  if (content === null) refuse(`“${name}” could not be opened. Choose it again.`);
  else load({ name, content, options: {}, kind: null, isFile: blob instanceof File });
}

function showPaste(isOpen) {
  stage().querySelector("[data-command=paste]").setAttribute("aria-expanded", isOpen);
  byId("paste").hidden = !isOpen;
  if (isOpen) byId("pasted").focus();
}

function focusFirstButton() {
  stage().querySelector("[data-command=upload]").focus();
}

const commands = {
  upload() {
    const picker = Object.assign(document.createElement("input"), { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xls,.ods" });
    picker.addEventListener("change", () => picker.files[0] && loadBlob(picker.files[0], picker.files[0].name));
    picker.click();
  },
  paste: (button) => showPaste(button.getAttribute("aria-expanded") !== "true"),
  read() {
    const text = byId("pasted").value;
    if (!text.trim()) return byId("pasted").focus();
    showPaste(false);
    loadBlob(new Blob([text]), "Pasted cells");
  },
  example({ dataset }) {
    refuse("");
    discardPanel("fit");
    open(keepingMode(dataset.address));
  },
  leave() {
    leaveCounts();
    focusFirstButton();
  },
  stop() {
    if (own) own.parts = { ...own.parts };
    refuse("");
    focusFirstButton();
  },
  restart: () => load({ ...own, options: {} }),
  kind({ dataset: { kind } }) {
    if (linked) linked = { ...linked, kind };
    else {
      own.kind = kind;
      save();
    }
    if (state.sharesCases) setFragmentValue(KEY, packed(linked ?? ownSeries()));
    publish();
  },
  share() {
    setFragmentValue(KEY, state.sharesCases ? null : packed(state.cases));
    publish();
    toast(state.sharesCases ? "Anyone with a link from this page can now see these counts." : "Links now leave the counts out.");
  },
  check() {
    byId("cases-preview").focus({ preventScroll: true });
    byId("cases-preview").scrollIntoView({ block: "center" });
  },
  remove() {
    refusal = byId("pasted").value = "";
    if (linked) {
      linked = null;
      setFragmentValue(KEY, null);
      publish();
    } else replaceOwn(null);
    leaveCounts();
    focusFirstButton();
  },
};

function followLink() {
  const text = fragmentValue(KEY);
  const isOthers = text !== null && text !== packed(ownSeries());
  // Damaged counts stand as damaged, or the user's own would pass for those of the link.
  linked = isOthers ? { name: "counts that were cut short or changed", ...unpacked(text) } : null;
  publish();
}

// What the user should know of a link to this view, if counts have a part in it.
export async function bindCases() {
  onClick(".stage.data [data-command]", (button) => commands[button.dataset.command](button));
  for (const name of ["dragover", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!stage() || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const [file] = event.dataTransfer.files;
      if (name === "drop" && file) loadBlob(file, file.name);
    });
  }
  bindReading((control, answer) => {
    const { options } = reading ?? own;
    // Another column may hold another kind of values.
    const kind = ["column", "sheet"].includes(control.option) ? null : (reading ?? own).kind;
    load({ ...own, kind, options: answered(options, control, answer) });
  });
  bindFitting();
  onChange(show);
  document.addEventListener("epilag:shown", () => {
    show();
    requestAnimationFrame(show);
  });
  own = (await recall()) ?? own;
  addEventListener("popstate", followLink);
  followLink();
}
