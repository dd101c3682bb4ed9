// How much of the window the cards have, as `--room`, so that the leading ones can fill it.
import { all, byId } from "../core/dom.js";

const root = document.documentElement;

export function trayHeight() {
  return root.classList.contains("has-tray") ? all("aside")[0].offsetHeight : 0;
}

function measure() {
  const above = byId("stage").getBoundingClientRect().top + scrollY;
  root.style.setProperty("--room", `${Math.floor(root.clientHeight - above - trayHeight())}px`);
}

/** @param {boolean} isHeld so that the plots do not jump each time that the verdict rewraps */
export function holdVerdictHeight(isHeld) {
  const [summary] = all(".summary");
  if (isHeld !== Boolean(summary.style.height)) summary.style.height = isHeld ? getComputedStyle(summary).height : "";
}

export function bindRoom() {
  const sizes = new ResizeObserver(() => requestAnimationFrame(measure));
  for (const part of all(".top, aside, main > :not(#stage)")) sizes.observe(part);
  addEventListener("resize", measure);
}
