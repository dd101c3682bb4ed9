/**
 * Browsers keep the clipboard from pages on plain http, as in many classrooms. There, only a
 * selection can be copied.
 * @param {string} text
 * @param {() => HTMLInputElement | HTMLTextAreaElement} showBox gives a box on the page that holds the text
 * @returns {Promise<boolean>} false if the user has to copy it from that box
 */
export async function copy(text, showBox) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const box = showBox();
    box.focus();
    box.select();
    return document.execCommand("copy");
  }
}
