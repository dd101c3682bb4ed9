// One-line boxes. What is being typed stays, whatever the server says meanwhile.

/** @type {WeakSet<HTMLInputElement>} */
const beingTyped = new WeakSet();

/**
 * @param {Partial<HTMLInputElement>} properties
 * @param {(text: string) => void} submit called on Enter or on leaving, if anything was typed
 */
export function textBox(properties, submit) {
  const box = Object.assign(document.createElement("input"), { type: "text", autocomplete: "off" }, properties);
  const finish = () => beingTyped.delete(box) && submit(box.value);
  box.addEventListener("input", () => beingTyped.add(box));
  box.addEventListener("blur", finish);
  box.addEventListener("keydown", ({ key }) => key === "Enter" && finish());
  return box;
}

/** @param {HTMLInputElement} box */
export function dropTyping(box) {
  beingTyped.delete(box);
}

/**
 * @param {HTMLInputElement} box
 * @param {string} text
 */
export function fill(box, text) {
  if (!beingTyped.has(box) && box.value !== text) box.value = text;
}
