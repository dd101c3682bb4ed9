// Light or dark: the system's choice, unless the user has made one in this browser.
const KEY = "epilag-theme";
export const systemDark = matchMedia("(prefers-color-scheme: dark)");

let chosen = null;
try {
  chosen = localStorage.getItem(KEY);
} catch {
  // Storage is blocked, as in some embedded pages. The choice then lasts until a reload.
}

export function isDark() {
  return chosen ? chosen === "dark" : systemDark.matches;
}

export function applyTheme() {
  document.documentElement.dataset.theme = isDark() ? "dark" : "light";
}

export function switchTheme() {
  chosen = isDark() ? "light" : "dark";
  applyTheme();
  try {
    localStorage.setItem(KEY, chosen);
  } catch {
    // As above.
  }
}
