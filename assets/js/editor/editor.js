// Editing a model. The text travels on the live lane, so one reply has the model and its plots.
import { sameViewOf } from "../core/links.js";
import { base64Of, MOST_FILE_BYTES } from "../core/base64.js";
import { DraftList } from "../widgets/draft_list.js";
import { byId } from "../core/dom.js";
import { element } from "../core/elements.js";
import { saveFile } from "../core/files.js";
import { adoptReleasedDraft, draftOfCode, isRewrite, keepInTab, keptDrafts, saveDraft, store, workOfTab } from "./model_drafts.js";
import { showOwnModels } from "./picker.js";
import { RequestQueue } from "../core/queue.js";
import { open, refresh, useEditor } from "../core/session.js";
import { changed, onChange, state } from "../core/state.js";
import { TextBox } from "./textbox.js";
import { toast } from "../core/toast.js";

const OWN = "own";
const BLANK = "_blank";
const TYPING_PAUSE_MS = 80;

// `model` and `code` say which model the text belongs to: the last one that it gave.
// callbacks/views/editor.py explains `base`, `given` and `moved`.
let draft = null;
let isOpen = false;
let isUnread = false; // the server has not read the text as it is now
let typingTimer = null;
let sentDraft = null; // whose text the server is reading
let onItsWay = null; // the draft or template whose model has been asked for
let isFirstModel = true;
let storageFailure;
let box;
let list;
const asked = new RequestQueue("editor");

const fits = (each) => each?.model === state.model && each.code === state.code;

function ask(kind, more = {}) {
  return asked.ask(() => ({ model: state.model, fields: state.fields, kind, ...more }));
}

function hasUnsentEdit() {
  return typingTimer !== null || !asked.isEmpty;
}

function takeEdit() {
  if (!isUnread || !draft || (draft.isNew && !draft.text.trim())) return {};
  sentDraft = draft;
  const { text, base, filename, given, moved, isNew } = draft;
  return { edit: { text, base, filename, given, moved, isNew } };
}

function acceptEdit({ error, ...report }, sent) {
  if (!draft) return;
  // The page may now show the model of a text that the user has left meanwhile.
  if (draft !== sentDraft) return take({ ...draft, model: state.model, code: state.code, isUnread: true });
  if (draft.text === sent.text) isUnread = false;
  draft.error = error;
  if (!error) Object.assign(draft, report, { model: state.model, code: state.code, isNew: false });
  // The name said what the file is. From here on the text says so, unless it is too plain to.
  if (!error && report.form !== "ode") draft.filename = "";
  save();
  show();
}

// Only after a change, so that a tab that just looks at a draft never gets in another's way.
function save() {
  draft.isUnread = isUnread;
  const { note, failure } = draft.isTyped ? saveDraft(draft) : {};
  if (note) toast(note);
  storageFailure = failure;
  keepInTab({ ...draft, isOpen });
}

function show() {
  byId("editor").hidden = !isOpen;
  byId("editor").toggleAttribute("data-new", Boolean(draft?.isNew));
  byId("edit").setAttribute("aria-expanded", isOpen);
  box.area.readOnly = !draft;
  if (!draft) return;
  box.text = draft.text;
  box.show(draft, !isUnread, storageFailure);
  for (const button of document.querySelectorAll("#editor button[data-form]")) {
    button.setAttribute("aria-pressed", button.dataset.form === draft.form);
  }
  keepInTab({ ...draft, isOpen, isUnread });
}

function showPicker() {
  const drafts = keptDrafts();
  const own = state.code ? (draft?.isNew ? null : draft) : drafts[0];
  const title = state.code ? (own?.title ?? state.title) : own?.title;
  showOwnModels(title, drafts.filter(({ saved }) => saved.id !== own?.saved?.id));
  document.body.toggleAttribute("data-own-model", Boolean(state.code));
}

// Puts another text into the editor. With none, that of the model on screen is fetched.
function take(work) {
  clearTimeout(typingTimer);
  typingTimer = null;
  draft = work ? { ...work } : null;
  isUnread = Boolean(draft?.isUnread);
  storageFailure = undefined;
  if (isUnread) refresh();
  show();
  list.show();
  changed();
  if (isOpen && !draft) loadText("equations").catch((error) => toast(error.message));
}

async function loadText(form) {
  const asOf = { model: state.model, code: state.code };
  const before = draft;
  const { id: _, ...opened } = await ask(form);
  if (!fits(asOf) || draft !== before) return;
  draft = { ...opened, ...asOf, isTyped: draft?.isTyped, saved: draft?.saved };
  isUnread = false;
  show();
  changed();
}

// The page now shows a model that did not come from the text box.
function modelOpened() {
  // A catalogue model's text comes back only on a reload: later, "Edit a copy" starts afresh.
  const wanted = isFirstModel ? workOfTab() : onItsWay;
  if (isFirstModel) isOpen = fits(wanted) && Boolean(wanted.isOpen);
  isFirstModel = false;
  onItsWay = null;
  // An untouched text is made afresh, as the catalogue's file may have changed.
  const work = fits(wanted) ? wanted : draftOfCode(state.code);
  take(work?.isTyped ? work : null);
}

function onInput(text) {
  if (isRewrite(draft.text, text)) draft.saved = null;
  Object.assign(draft, { text, isTyped: true });
  isUnread = true;
  save();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => {
    typingTimer = null;
    refresh();
  }, TYPING_PAUSE_MS);
  changed();
}

async function openEditor() {
  isOpen = true;
  show();
  scrollTo(0, 0);
  box.area.focus({ preventScroll: true });
  if (!draft) await loadText("equations");
}

function closeEditor() {
  isOpen = false;
  show();
  byId("edit").focus();
}

// A draft, or with no text a template.
function openWork(work) {
  if (work.error || work.isNew) isOpen = true; // the plots alone would not be of its text
  if (fits(work)) return take(work.isTyped ? work : null);
  onItsWay = work;
  open(sameViewOf(work.model), true, work.code);
}

function openDraft(id) {
  const work = keptDrafts().find(({ saved }) => saved.id === id);
  if (work) openWork(work);
  else toast("That draft is damaged, or has been deleted.");
}

// The plots keep the model that they have, until this text gives one.
function startNew(text, filename = "") {
  isOpen = true;
  const { model, code } = state;
  take({ text, filename, model, code, form: "equations", isNew: true, isTyped: true, isUnread: Boolean(text) });
  save();
}

async function startFrom({ template }) {
  if (template === BLANK) {
    startNew("");
    return openEditor();
  }
  const { code } = await ask("template", { name: template });
  isOpen = true;
  openWork({ model: OWN, code });
}

// True if this option of the model picker is one of the editor's.
export function pickOwnModel({ value, dataset }) {
  if (dataset.template) startFrom(dataset).catch((error) => toast(error.message));
  else if (dataset.draft) openDraft(dataset.draft);
  else if (value !== OWN) return false;
  else if (state.code) open(sameViewOf(OWN));
  else openDraft(keptDrafts()[0]?.saved.id);
  return true;
}

async function showForm({ form }) {
  if (draft?.form === form) return;
  if (draft?.error) throw new Error("Mend the error first, or your last changes would be lost.");
  if (isUnread && draft.text.trim()) throw new Error("Your last changes are still being read. Try again.");
  await loadText(form);
  if (draft?.form !== form) toast("This model needs the whole file: equations alone cannot say it all.");
}

async function upload(file) {
  if (file.size > MOST_FILE_BYTES) throw new Error(`${file.name} is longer than 64 kB, which is the limit.`);
  const content = await base64Of(file);
  const { text } = await ask("upload", { content, filename: file.name });
  if (!text.trim()) throw new Error(`${file.name} is empty.`);
  startNew(text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n"), file.name);
}

async function saveModel({ kind }) {
  const { text, filename } = await ask(kind);
  saveFile(filename, text, "text/plain");
  if (draft?.error) toast("The text has an error, so the file holds the last text that worked.");
}

export const editorActions = {
  openEditor,
  toggleEditor: () => (isOpen ? closeEditor() : openEditor()),
  startFrom,
  showForm,
  saveModel,
  uploadModel: () => byId("model-file").click(),
};

export function bindEditor() {
  useEditor({ takeEdit, acceptEdit, hasUnsentEdit, modelOpened });
  box = new TextBox(byId("editor-text"), byId("editor-remarks"), onInput);
  const chooser = element("input", { id: "model-file", type: "file", accept: ".toml,.ode,.tex,.txt", hidden: true });
  chooser.addEventListener("change", async () => {
    if (chooser.files[0]) await upload(chooser.files[0]).catch((error) => toast(error.message));
    chooser.value = "";
  });
  byId("editor-text").append(chooser);
  adoptReleasedDraft();
  const onOpen = ({ id }) => {
    list.element.closest("details").open = false;
    box.area.focus({ preventScroll: true });
    openDraft(id);
  };
  list = new DraftList(store, { label: "Your models", onOpen, currentId: () => draft?.saved?.id });
  byId("model-drafts").append(list.element);
  store.onChange(changed);
  onChange(showPicker);
}
