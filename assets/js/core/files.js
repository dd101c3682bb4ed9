// Handing the user a file.
import { element } from "./elements.js";

/** @param {string} download its name @param {BlobPart} text @param {string} type */
export function saveFile(download, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
