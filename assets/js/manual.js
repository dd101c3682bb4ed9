// A page of the manual is light or dark as the dashboard is.
import { applyTheme, systemDark } from "./core/theme.js";

applyTheme();
systemDark.addEventListener("change", applyTheme);
