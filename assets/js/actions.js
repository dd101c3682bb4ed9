// The buttons that do something other than set a field.
import { compareActions } from "./compare.js";
import { resetTo } from "./controls.js";
import { editorActions } from "./editor/editor.js";
import { saveFile } from "./core/files.js";
import { fetchTrajectories, saveScript } from "./export/exports.js";
import { onClick } from "./core/clicks.js";
import { copyLatex } from "./export/latex.js";
import { offerLivePage } from "./offline/dialog.js";
import { cancelJob, startJob, tableOf } from "./core/panels.js";
import { saveFigure } from "./export/figures.js";
import { presentActions } from "./present.js";
import { saveReport } from "./export/report.js";
import { refresh } from "./core/session.js";
import { share } from "./export/sharing.js";
import { setProps, state } from "./core/state.js";
import { applyTheme, switchTheme, systemDark } from "./core/theme.js";
import { undo } from "./undo.js";

async function saveTable({ table = document.getElementById("export-table").value }) {
  const text = table === "trajectories" ? await fetchTrajectories() : tableOf(table);
  if (text === undefined) throw new Error("That is not computed yet for these values. Try again once it is drawn.");
  if (!text) throw new Error("That table has no rows at these values.");
  saveFile(`${state.model}-${table}.csv`, text, "text/csv");
}

const actions = {
  ...editorActions,
  ...compareActions,
  ...presentActions,
  latex: copyLatex,
  livePage: offerLivePage,
  report: saveReport,
  script: saveScript,
  share,
  undo,
  table: saveTable,
  image: ({ kind }) => saveFigure(kind),
  start: ({ laneName }) => startJob(laneName),
  cancel: ({ laneName }) => cancelJob(laneName),
  reset: () => resetTo({}, "button"),
  dismiss: () => setProps("problems", { children: [] }),
  theme() {
    switchTheme();
    refresh();
  },
};

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".dropdown[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }
}

export function bindActions() {
  onClick("html", (_, { target }) => closeMenus(target.closest("[data-action]") ? null : target.closest(".dropdown")));
  onClick("[data-action]", ({ dataset }) => actions[dataset.action](dataset));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus());
  systemDark.addEventListener("change", () => {
    applyTheme();
    refresh();
  });
}
