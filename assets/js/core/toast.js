// Short messages over the page.
const SHOWN_MS = 3000;
let timer;

// A lasting message stays until the next one, or until `toast("")`.
export function toast(content, { lasting = false } = {}) {
  clearTimeout(timer);
  const place = document.getElementById("toast");
  place.replaceChildren(...[content].flat().filter(Boolean));
  if (!lasting) timer = setTimeout(() => place.replaceChildren(), SHOWN_MS);
}
