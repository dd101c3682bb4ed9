// The page's entry point. docs/contributing/architecture.md describes how the parts fit.
import { bindActions } from "./js/actions.js";
import { bindCases } from "./js/data/cases.js";
import { bindCompare } from "./js/compare.js";
import { bindControls } from "./js/controls.js";
import { bindEditor } from "./js/editor/editor.js";
import { bindFigureSizes } from "./js/export/figures.js";
import { bindHolds } from "./js/widgets/holds.js";
import { bindLessons } from "./js/lessons/commands.js";
import { bindLinks } from "./js/core/links.js";
import { bindMaths } from "./js/widgets/maths.js";
import { bindPlots } from "./js/widgets/plots.js";
import { bindPresenting } from "./js/present.js";
import { bindPreview } from "./js/preview/preview.js";
import { bindScreen } from "./js/screen/screen.js";
import { bindUndo } from "./js/undo.js";
import { openLocation } from "./js/core/session.js";
import { applyTheme } from "./js/core/theme.js";

applyTheme();

function startOnceDrawn() {
  if (!document.getElementById("stage") || !window.dash_clientside?.set_props) {
    setTimeout(startOnceDrawn, 10);
    return;
  }
  bindEditor();
  bindHolds();
  bindControls();
  bindActions();
  bindFigureSizes();
  bindLinks();
  bindPlots();
  bindPreview();
  bindMaths();
  bindCases();
  bindCompare();
  bindPresenting();
  bindScreen();
  bindUndo();
  bindLessons();
  openLocation();
  addEventListener("popstate", openLocation);
}

startOnceDrawn();
