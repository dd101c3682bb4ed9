// Words that hold only while a slider is within a range.
import { all } from "../core/dom.js";
import { fields } from "../core/fields.js";

export function showWithin() {
  for (const element of all("[data-within]")) {
    const [field, low, high] = (element.dataset.within ?? "").split(" ");
    const value = Number(fields()[field]);
    element.hidden = !(value >= Number(low) && value <= Number(high));
  }
}
