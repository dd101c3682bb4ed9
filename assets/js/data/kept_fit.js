// A finished fit outlasts a reload. The user's own counts, a link's and the example each keep their latest.
import { fields } from "../core/fields.js";
import { kept } from "../core/kept.js";
import { discardPanel, wantPanels } from "../core/panels.js";
import { onChange } from "../core/state.js";
import { toast } from "../core/toast.js";
import { first, second, seriesOf } from "./sources.js";
import { keep, recall } from "./vault.js";

/** @typedef {{counts: string, isOfBoth: boolean, result: any}} Fit `result` is as in core/kept.js */

const PLACES = ["own", "link", "example"];

/** @type {Map<string, Fit | undefined>} */
const fits = new Map();
/** @type {WeakMap<object, string>} */
const texts = new WeakMap();
let onShow = { place: "", counts: "" };

/** Where the counts on show come from, and what tells them from others. That is empty if there are none. */
function origin() {
  if (fields()._cases) return { place: "example", counts: fields()._cases };
  const [place, series] = [first.linked ? "link" : "own", seriesOf(first)];
  if (!Array.isArray(series?.values)) return { place, counts: "" };
  if (!texts.has(series.values)) texts.set(series.values, JSON.stringify([series.times, series.values]));
  return { place, counts: texts.get(series.values) ?? "" };
}

function follow() {
  const { place, counts } = origin();
  const [stored, result] = [fits.get(place), kept.get("fit")];
  if (place !== onShow.place || counts !== onShow.counts) {
    onShow = { place, counts };
    discardPanel("fit");
    if (stored?.counts !== counts) return;
    kept.set("fit", stored.result);
    wantPanels();
  } else if (counts && result?.parts.fit && result !== stored?.result) {
    const fit = { counts, isOfBoth: place !== "example" && Boolean(seriesOf(second)), result };
    fits.set(place, fit);
    keep(`fit-${place}`, fit).catch(() => toast("This browser cannot store the fit, so a reload will lose it."));
  }
}

/** @param {string[]} places */
export function forgetFits(places = PLACES) {
  if (places.includes(onShow.place)) discardPanel("fit");
  for (const place of places) {
    fits.delete(place);
    keep(`fit-${place}`, null).catch(() => {}); // storage that is blocked holds nothing
  }
}

/** A fit to the first series alone is as good as before. */
export function forgetFitOfBoth() {
  if (fits.get(onShow.place)?.isOfBoth) forgetFits([onShow.place]);
}

export async function recallFits() {
  await Promise.all(PLACES.map(async (place) => fits.set(place, await recall(`fit-${place}`))));
  onChange(follow);
}
